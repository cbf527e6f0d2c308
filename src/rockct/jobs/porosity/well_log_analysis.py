"""Shale volume, porosity and net sand from a wireline log."""

from collections.abc import Iterator, Mapping

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import counted
from rockct.io.depth_logs.log import Log
from rockct.io.logs import read_log
from rockct.jobs.checks import require
from rockct.jobs.porosity.bad_hole import judge_hole
from rockct.jobs.porosity.curves import WirelineCurve, account_of, find_curve, usefulness
from rockct.jobs.porosity.gr_chart import chart_factor
from rockct.jobs.porosity.well_log_settings import WellLogSettings
from rockct.jobs.porosity.well_log_summary import WellLogSummary
from rockct.porosity import well_log as physics
from rockct.porosity.sands import DEPTH_DECIMALS, layers_of, sand_intervals
from rockct.volume import FloatArray, Mask

CURVES = ("gr", "rhob", "nphi", "caliper")
PICKED_QUANTILES = (0.05, 0.95)
"""The levels of clean sand and of shale are picked at these quantiles of gamma ray, so that a few
spikes do not set them."""
LEAST_GR_RANGE = 15.0
"""A log that varies by fewer API units has no shale, or no clean rock, to pick a level from."""
NOTABLE_POROSITY = 0.005
"""Bad hole deserves a warning when it moves the net sand's mean porosity by this much."""
NOTABLE_GAIN = 0.02
"""Correcting for gas should lower the density porosity. A gain above this is more than noise."""
CLEARLY_NEGATIVE, OFTEN_NEGATIVE = -0.02, 0.05
"""A density porosity below the first is more than noise. In over this share of the rows, it shows
that the matrix density is wrong."""


def analyse_well_log(settings: WellLogSettings) -> tuple[physics.LogColumns, WellLogSummary]:
    """Interpret a wireline log. It returns the columns of log.csv, and what summary.json holds."""
    if not settings.file:
        raise InputError("Give the log: a LAS or DLIS file, or a table.")
    log = read_log(
        settings.file, well=settings.well, sheet=settings.sheet, continuous=True, prefer=usefulness
    ).in_unit(settings.depth_unit)
    depth, warnings = (log.top + log.base) / 2, list(log.warnings)
    curves = _curves(log, settings, warnings)
    nothing = np.full(len(depth), np.nan)
    gr, rhob, nphi, caliper = (
        curves[kind].values if kind in curves else nothing for kind in CURVES
    )
    gr = gr * settings.gr_factor * _chart_factor(settings, curves, gr, warnings)
    clean, shale = _gr_levels(gr, settings, warnings)
    volumes = physics.shale_volumes(gr, clean=clean, shale=shale)
    vsh = np.minimum.reduce(list(volumes.values()))
    phid = physics.density_porosity(
        rhob, grain_density=settings.matrix_density, fluid_density=settings.fluid_density
    )
    is_gas = _is_gas(log, settings, curves)
    phia = np.where(is_gas, physics.gas_porosity(phid, nphi), phid)
    warnings += _gas_warnings(phid[is_gas], phia[is_gas])
    phie, net = phia * (1 - vsh), np.where(np.isfinite(vsh), vsh < settings.net_vsh, np.nan)
    hole = judge_hole(log, caliper, settings.bit_inches, settings.washout_inches)
    layers = layers_of(log.top, log.base, np.isfinite([gr, rhob]).sum(axis=0))
    flags = {f"bad_{kind}": curve.impossible == 1 for kind, curve in curves.items()}
    flags |= {"bad_hole": hole.is_bad == 1, "repeat": ~layers.counted}
    columns = physics.LogColumns(
        depth=depth,
        vsh=vsh,
        phid=phid,
        phia=phia,
        phie=phie,
        net=net,
        porosity_class=physics.porosity_class(phie),
        flag=_joined(flags),
        gr=gr,
        rhob=rhob,
        nphi=nphi,
        vsh_linear=volumes["linear"],
        vsh_curved=volumes["curved"],
        vsh_clavier=volumes["clavier"],
        vsh_stieber=volumes["stieber"],
        caliper=caliper,
        bit_size=hole.bit_inches,
        bad_hole=hole.is_bad,
    )

    def thickness(marks: FloatArray) -> float | None:
        is_known = np.isfinite(marks).any() and layers.thickness.any()
        marked = float(layers.thickness[marks == 1].sum())
        return round(marked, DEPTH_DECIMALS) if is_known else None

    summary = WellLogSummary(
        well=log.well or log.path.name,
        depth_unit=log.depth_unit,
        top=float(depth[0]),
        base=float(depth[-1]),
        curves={kind: curve.taken for kind, curve in curves.items()},
        gr_unit=curves["gr"].unit if "gr" in curves else None,
        gr_clean=None if np.isnan(clean) else clean,
        gr_shale=None if np.isnan(shale) else shale,
        matrix_density=settings.matrix_density,
        fluid_density=settings.fluid_density,
        gas_zones=[[zone.top, zone.base] for zone in settings.gas],
        net_thickness=thickness(net),
        net_to_gross=layers.mean(net),
        mean_phid=layers.mean(phid),
        mean_net_phie=layers.mean(phie, net == 1),
        bit_size=hole.source,
        washout_inches=settings.washout_inches,
        bad_hole_thickness=thickness(hole.is_bad),
        mean_net_phie_good_hole=layers.mean(phie, (net == 1) & (hole.is_bad == 0)),
        sands=sand_intervals(layers, physics.numeric_curves(columns)),
        las_notes=[],
        inputs_read=_account(log, settings, curves, layers.counted),
        warnings=[*warnings, *_curve_warnings(curves, phid, settings)],
    )
    summary["warnings"] += _hole_warnings(
        summary, layers.mean(phie, (net == 1) & ~flags["bad_hole"])
    )
    return columns, summary


def _curves(log: Log, settings: WellLogSettings, warnings: list[str]) -> dict[str, WirelineCurve]:
    """Find the curves by their kinds. A log with neither density nor gamma ray is refused."""
    faults: list[str] = []
    curves = {
        kind: curve
        for kind in CURVES
        if (curve := find_curve(log, kind, getattr(settings, f"{kind}_curve"), faults))
    }
    if not curves.keys() & {"gr", "rhob"}:
        names = ", ".join(each.name for each in log.columns if np.isfinite(each.values).any())
        remedy = (
            f"If one of {names} is such a curve, name it with --rhob-curve or --gr-curve."
            if names
            else "None of its curves has values; export it again."
        )
        cause = f"{log.path} has no density or gamma-ray values under a usual name."
        raise InputError(" ".join([cause, *faults, remedy]))
    advice = [curves[kind].advice for kind in ("gr", "rhob") if kind in curves]
    warnings += dict.fromkeys(filter(None, [*faults, *advice]))
    return curves


def _is_gas(log: Log, settings: WellLogSettings, curves: Mapping[str, WirelineCurve]) -> Mask:
    """Mark the rows that lie in the gas zones of the settings."""
    depth = (log.top + log.base) / 2
    is_gas = np.zeros(len(depth), dtype=bool)
    extent = f"{depth[0]:.10g} to {depth[-1]:.10g} {log.depth_unit or ''}".strip()
    for interval in settings.gas:
        require(
            interval.holds(depth).any(),
            f"The gas zone {interval.top:g} to {interval.base:g} is outside the log, or holds "
            f"none of its rows. The log runs from {extent}.",
        )
        require(
            "nphi" in curves,
            "Correcting for gas needs a neutron curve. Name it with --nphi-curve, or give no gas "
            "zone.",
        )
        is_gas |= interval.holds(depth)
    return is_gas


def _gas_warnings(phid: FloatArray, phia: FloatArray) -> Iterator[str]:
    """Warn of the rows of the gas zones that the correction empties or makes more porous."""
    if lost := int(np.sum(np.isfinite(phid) & np.isnan(phia))):
        yield (
            f"The gas zones have no neutron porosity in {counted(lost, 'row')}, so there is no "
            "total or effective porosity there."
        )
    gains = (phia - phid)[phia - phid > NOTABLE_GAIN]
    if gains.size:
        yield (
            f"The correction for gas raises the porosity in {counted(gains.size, 'row')}, by up to "
            f"{gains.max():.2f}. The neutron reads higher than the density there, as in shale or "
            "a tight streak. Narrow the gas zones."
        )


def _joined(flags: Mapping[str, Mask]) -> list[str]:
    """Write each row's flags as one word, such as bad_hole+repeat."""
    rows = zip(*flags.values(), strict=True)
    return [
        "+".join(name for name, is_set in zip(flags, row, strict=True) if is_set) for row in rows
    ]


def _chart_factor(
    settings: WellLogSettings,
    curves: Mapping[str, WirelineCurve],
    gr: FloatArray,
    warnings: list[str],
) -> FloatArray | float:
    """The correction of gamma ray at each row from the tool's chart, or 1 without a chart."""
    if not settings.gr_chart:
        return 1.0
    require(
        settings.hole_inches or "caliper" in curves,
        "The GR chart needs the size of the hole. Give --caliper-curve or --hole-inches.",
    )
    holes = (
        np.full(len(gr), settings.hole_inches) if settings.hole_inches else curves["caliper"].values
    )
    factor = chart_factor(settings.gr_chart, holes, settings.mud_weight)
    require(
        np.isfinite(factor).any(),
        f"The hole size and mud weight lie outside {settings.gr_chart}. Extend the chart, or "
        "check their units.",
    )
    if lost := int(np.sum(np.isfinite(gr) & np.isnan(factor))):
        warnings.append(
            f"At {lost} depths the hole size is unknown or off the chart, so they have no GR."
        )
    return factor


def _gr_levels(
    gr: FloatArray, settings: WellLogSettings, warnings: list[str]
) -> tuple[float, float]:
    """The gamma ray of clean sand and of shale, as given or as picked from the log.

    Both are NaN if they are not given and the log has too little range to pick them from.
    """
    low, high = np.nanquantile(gr, PICKED_QUANTILES) if np.isfinite(gr).any() else (np.nan, np.nan)
    clean = float(low) if settings.gr_clean is None else settings.gr_clean
    shale = float(high) if settings.gr_shale is None else settings.gr_shale
    given = [level for level in (settings.gr_clean, settings.gr_shale) if level is not None]
    require(
        not (given and clean >= shale),
        f"The clean GR ({clean:g}) must be below the shale's ({shale:g}). Give both --gr-clean "
        "and --gr-shale, in that order of size.",
    )
    if len(given) == 2 or np.isnan(gr).all():
        return clean, shale
    if shale - clean < LEAST_GR_RANGE:
        warnings.append(
            "GR varies too little to pick clean sand and shale, so there is no shale volume or "
            "net sand. Give --gr-clean and --gr-shale, from a log of the same field that has both."
        )
        return np.nan, np.nan
    warnings.append(
        f"GR of {clean:.1f} in clean sand and {shale:.1f} in shale were taken; not all "
        "were given. Check them on the plot."
    )
    return clean, shale


def _account(
    log: Log, settings: WellLogSettings, curves: Mapping[str, WirelineCurve], is_counted: Mask
) -> list[InputRead]:
    taken = account_of(curves)
    if repeats := int(np.sum(~is_counted)):
        taken.append(f"{repeats} rows that repeat a depth are flagged, and are not counted.")
    inputs = [log.input_read(*taken)]
    if settings.gr_chart:
        hole = f"{settings.hole_inches:g} inches" if settings.hole_inches else "the caliper"
        note = f"Factors for gamma ray, looked up by a hole size of {hole}."
        inputs.append({"file": settings.gr_chart.name, "notes": [note]})
    return inputs


def _curve_warnings(
    curves: Mapping[str, WirelineCurve], phid: FloatArray, settings: WellLogSettings
) -> Iterator[str]:
    for kind, lost in (
        ("gr", "shale volume, effective porosity or net sand"),
        ("rhob", "porosity"),
    ):
        if kind not in curves:
            yield (
                f"No {kind.upper()} curve was found, so there is no {lost}. Name one with "
                f"--{kind}-curve."
            )
    has_levels = (settings.gr_clean, settings.gr_shale) != (None, None)
    if "gr" in curves and curves["gr"].unit != "API" and has_levels:
        yield f"GR is in {curves['gr'].unit}, not API. Its clean and shale levels must be too."
    for curve in curves.values():
        if count := int(curve.impossible.sum()):
            yield f"{count} values of {curve.taken} are impossible. They are flagged, and not used."
    if np.sum(phid < CLEARLY_NEGATIVE) > OFTEN_NEGATIVE * np.isfinite(phid).sum():
        yield "Density porosity is often negative, so the matrix is denser than the one given."


def _hole_warnings(summary: WellLogSummary, without_bad_hole: float | None) -> Iterator[str]:
    """Warn if washed-out hole has moved the net sand's mean porosity."""
    mean = summary["mean_net_phie"]
    if mean is None:
        return
    if without_bad_hole is None:
        yield "All the net sand is in bad hole, where density porosity may read too high."
    elif abs(mean - without_bad_hole) >= NOTABLE_POROSITY:
        yield (
            "Some net sand is in bad hole, where density porosity may read too high. Without it, "
            f"the effective porosity of net sand is {without_bad_hole:.3f}, not {mean:.3f}."
        )
