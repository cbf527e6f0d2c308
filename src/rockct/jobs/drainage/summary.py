"""What a drainage's summary holds, and how it reads in a few lines."""

from collections.abc import Iterator

from rockct.flow.drainage_summary import CurveSummary, FlowsSummary
from rockct.jobs.pores.permeability_summary import md_text
from rockct.jobs.pores.segment import describe_pores
from rockct.jobs.pores.segment_summary import SegmentSummary


class DrainageSummary(SegmentSummary, CurveSummary, FlowsSummary):
    """What summary.json holds."""


def describe_drainage(summary: DrainageSummary) -> Iterator[str]:
    """The result in a few lines."""
    yield from describe_pores(summary)
    fluids, limit, lab = summary["fluids"], summary["resolution_limit"], summary["lab"]
    yield (
        f"Drainage along {summary['axis']}: {fluids['name']}, {fluids['tension_mn_m']:g} mN/m at "
        f"{fluids['contact_angle_deg']:g} degrees"
    )
    if entry := summary["entry"]:
        doubt = "" if entry["resolved"] else "  NOT RESOLVED"
        yield (
            f"Entry pressure {entry['pc_kpa']:.4g} kPa, through throats of radius "
            f"{entry['radius_um']:.3g} um{doubt}"
        )
    if lab and lab["entry_pc_kpa"]:
        yield f"Entry pressure of {lab['file']}: {lab['entry_pc_kpa']:.4g} kPa"
    yield f"The resolution ends at {limit['pc_kpa']:.4g} kPa, where Sw is {limit['sw']:.2f}"
    if water := summary["water_limit"]:
        doubt = "" if summary["converged"] else "  NOT CONVERGED"
        m, n = (
            "not known" if exponent is None else f"{exponent:.2f}"
            for exponent in (summary["archie_m"], summary["archie_n"])
        )
        yield f"k {md_text(summary['k_md'] or 0)} mD; Archie's m {m}, n {n}{doubt}"
        yield f"krw and the resistivity index end at Sw {water['sw']:.2f}"
