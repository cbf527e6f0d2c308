"""What the summary of a permeability holds, and the few lines that tell it."""

from collections.abc import Iterator

from rockct.flow.experiment import Boundary, Solver
from rockct.flow.summary import CheckFigures, DirectionFigures, FractureFigures, TensorFigures
from rockct.flow.walls import Walls
from rockct.jobs.pores.segment import describe_pores
from rockct.jobs.pores.segment_summary import SegmentSummary

FOUR_DIGITS_MD = 1000
"""From here on, k is written as a whole number, so that it gets no exponent."""


class PermeabilitySummary(SegmentSummary, DirectionFigures, TensorFigures, CheckFigures):
    """What summary.json holds for a permeability. `flat_axis` is the axis that a 2D image lacks."""

    solver: Solver
    boundary: Boundary
    walls: Walls
    flat_axis: str | None
    fracture: FractureFigures | None


def describe_permeability(summary: PermeabilitySummary) -> Iterator[str]:
    """The result in a few lines. A summary in an old scene lacks the keys read with `get`."""
    yield from describe_pores(summary)
    ranges = summary.get("k_range_md") or {}
    for name, k_md in summary["k_md"].items():
        line = f"k along {name}: {md_text(k_md)} mD"
        if name in ranges and any(ranges[name]):
            least, most = ranges[name]
            line += f", range {md_text(least)} to {md_text(most)}"
        if not summary["converged_by_axis"][name]:
            line += "  NOT CONVERGED"
        yield f"{line}  (does not percolate)" if k_md == 0 else line
    if principal := summary["principal_md"]:
        doubt = "" if summary["converged"] else "  NOT CONVERGED"
        listed = ", ".join(map(md_text, principal[: len(summary["k_md"])]))
        yield f"Principal values: {listed} mD{doubt}"
    if fracture := summary.get("fracture"):
        apertures = [f"mean {fracture['mean_aperture_um']:.3g} um"] + [
            f"hydraulic {aperture_um:.3g} um along {name}"
            for name, aperture_um in fracture["hydraulic_aperture_um"].items()
        ]
        yield f"Fracture's aperture: {', '.join(apertures)}"
    if summary.get("walls") == "smooth":
        yield "k is for smooth walls."
    if basis := describe_range(summary):
        yield basis


def describe_range(summary: PermeabilitySummary) -> str:
    """Say what `k_range_md` spans, or nothing if there is no range."""
    basis, ranges = summary.get("k_range_basis"), summary.get("k_range_md") or {}
    if not basis or not any(most for _, most in ranges.values()):
        return ""
    spans = (
        " and the threshold's uncertainty"
        if basis["threshold"]
        else ". The image was already segmented, so the threshold's uncertainty is left out"
    )
    where = " Its ratios are from a crop." if basis["crops"] else ""
    return f"The range spans staircase and smooth walls{spans}.{where}"


def md_text(k_md: float) -> str:
    """Write a permeability in millidarcies with at least four digits."""
    return f"{k_md:.0f}" if k_md >= FOUR_DIGITS_MD else f"{k_md:.4g}"
