"""The figures of a core log that go into summary.json and the report."""

from collections.abc import Mapping, Sequence
from typing import TypedDict, cast

import numpy as np

from rockct.io.account import InputRead
from rockct.io.settings import plain
from rockct.jobs.static.analysis import StaticResult
from rockct.jobs.static.anchored import AnchorSummary
from rockct.jobs.static.basis import BasisSummary, summarise_basis
from rockct.jobs.static.correction import FittedLines
from rockct.jobs.static.on_profile import ProfileUse, summarise_use
from rockct.jobs.static.registration_summary import (
    RegistrationSummary,
    summarise_registration,
)
from rockct.jobs.static.rod_summary import (
    Coefficients,
    HardeningSummary,
    RodSummary,
    summarise_coefficients,
    summarise_hardening,
    summarise_rods,
)
from rockct.jobs.static.settings import StaticSettings
from rockct.static.flags import Flag
from rockct.static.interpretation.lithology import Lithology
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.static.interpretation.lookalikes import lookalikes
from rockct.static.interpretation.plug_sites import suggest_plugs
from rockct.static.log import CoreLog
from rockct.static.materials import Method, PoreFluid
from rockct.static.regions.statistics import Statistic
from rockct.units import DepthUnit
from rockct.volume import IntArray, Mask, known_mean


class Means(TypedDict):
    """The means of the log's columns of these names; None where a column has no value."""

    rhob: float | None
    electron_density: float | None
    zeff: float | None
    pef: float | None
    porosity: float | None
    ct_hu: float | None
    excluded_fraction: float | None
    rhob_sd: float | None
    pef_sd: float | None
    fractures_per_m: float | None
    heterogeneity_hu: float | None
    rhob_error: float | None
    pef_error: float | None
    porosity_error: float | None
    mineral_share: float | None


class RockSummary(Means):
    """One lithology or lithotype. `could_be` names other rocks that would read the same."""

    name: str
    grain_density: float | None
    slices: int
    could_be: list[str]


class PlugSite(TypedDict):
    """A place to cut a plug."""

    depth: float
    lithology: str
    lithotype: str
    rhob: float | None
    pef: float | None
    porosity: float | None
    variation: float


class DepthSummary(BasisSummary):
    """What is read off a log itself."""

    depth_unit: DepthUnit
    top: float
    base: float
    slices: int
    slices_with_rock: int
    clipped_left_out: int
    """The slices with rock that the means, lithologies and lithotypes do not count."""
    fluid_density: float
    minerals: list[str]
    mean: Means
    lithologies: list[RockSummary]
    lithotypes: list[RockSummary]
    flags: dict[str, int]
    plugs: list[PlugSite]
    anchor: AnchorSummary | None


class LogSummary(DepthSummary):
    """What a section's summary and a well's have in common."""

    section: str
    method: Method | None
    energies: int
    inputs_read: list[InputRead]
    warnings: list[str]


class StaticSummary(LogSummary):
    """A section's summary.json. `rods` and `calibration` are empty if a profile was used."""

    statistic: Statistic
    pore_fluid: PoreFluid
    high_kv: float | None
    low_kv: float | None
    high_kev: float | None
    low_kev: float | None
    left_out: list[str]
    """The warnings about rock that was scanned but not logged, which a well repeats."""
    barrel: bool | None
    registration: RegistrationSummary | None
    beam_hardening: HardeningSummary
    correction: FittedLines | None
    profile: ProfileUse | None
    rods: list[RodSummary]
    calibration: Coefficients | None


def summarise(result: StaticResult) -> StaticSummary:
    """Gather a section's summary.json."""
    settings = result.settings
    scans = result.measured.scans if result.measured else None
    layout = result.measured.regions.layout if result.measured else None
    anchor = result.anchored.summary if result.anchored else None
    return {
        "section": result.name,
        "method": settings.method if result.conversion else None,
        **summarise_log(result.log, settings, anchor, has_images=scans is not None),
        "statistic": settings.statistic,
        "pore_fluid": settings.pore_fluid,
        "energies": 2 if result.conversion else 1,
        "high_kv": scans.high.kv if scans else None,
        "low_kv": scans.low.kv if scans and scans.low else None,
        "high_kev": scans.high.kev if scans else None,
        "low_kev": scans.low.kev if scans and scans.low else None,
        "left_out": list(scans.left_out) if scans else [],
        "barrel": layout.barrel is not None if layout else None,
        "registration": summarise_registration(scans.registration) if scans else None,
        "beam_hardening": summarise_hardening(result),
        "correction": plain(result.conversion.correction) if result.conversion else None,
        "profile": summarise_use(result.on_profile) if result.on_profile else None,
        "rods": summarise_rods(result),
        "calibration": summarise_coefficients(result),
        "inputs_read": list(result.inputs_read),
        "warnings": list(result.warnings),
    }


def summarise_log(
    log: CoreLog, settings: StaticSettings, anchor: AnchorSummary | None, *, has_images: bool
) -> DepthSummary:
    """Gather what a section's summary and a well's both read off the log itself."""
    has_rock = np.isfinite(log.ct_hu)
    counted = has_rock & ~_misleading(log)
    sites = suggest_plugs(log, settings.plug_diameter_mm, settings.plug_spacing_mm)
    lithologies, lithotypes = log.lithology_names, log.lithotype_names
    return {
        **summarise_basis(
            log, counted, settings, is_anchored=anchor is not None, has_images=has_images
        ),
        "depth_unit": settings.depth_unit,
        "top": float(log.depth[0]),
        "base": float(log.depth[-1]),
        "slices": len(log.depth),
        "slices_with_rock": int(has_rock.sum()),
        "clipped_left_out": int(np.sum(has_rock & ~counted)),
        "fluid_density": settings.pore_fluid_density,
        "minerals": list(settings.minerals),
        "mean": _means(log, counted),
        "lithologies": _by_rock(
            log,
            log.lithologies,
            np.where(counted, log.lithology, -1),
            lookalikes(log, settings.rock_model),
        ),
        "lithotypes": _by_rock(log, log.lithotypes, np.where(counted, log.lithotype, -1), {}),
        "flags": {flag.text: int(rows.sum()) for flag in Flag if (rows := log.flagged(flag)).any()},
        "plugs": [
            PlugSite(
                depth=float(log.depth[site.row]),
                lithology=lithologies[site.row],
                lithotype=lithotypes[site.row],
                rhob=known_mean(log.rhob[site.rows]),
                pef=known_mean(log.pef[site.rows]),
                porosity=known_mean(log.porosity[site.rows]),
                variation=site.variation,
            )
            for site in sites
        ],
        "anchor": anchor,
    }


def _misleading(log: CoreLog) -> Mask:
    """The clipped slices, which means leave out unless all are clipped.

    Clipping can make limestone a sandstone of 4 g/cm3.
    """
    has_density = np.isfinite(log.rhob)
    is_clipped = has_density & log.flagged(Flag.CLIPPED)
    return is_clipped if np.any(has_density & ~is_clipped) else np.zeros_like(is_clipped)


def _by_rock(
    log: CoreLog,
    rocks: Sequence[Lithology | Lithotype],
    indices: IntArray,
    could_be: Mapping[str, list[str]],
) -> list[RockSummary]:
    return [
        {
            "name": each.name,
            "grain_density": _grain_density(log, each, rows),
            "slices": int(rows.sum()),
            "could_be": could_be.get(each.name, []),
            **_means(log, rows),
        }
        for index, each in enumerate(rocks)
        if (rows := indices == index).any()
    ]


def _grain_density(log: CoreLog, rock: Lithology | Lithotype, rows: Mask) -> float | None:
    """The rock's own, unless named minerals have given each slice one."""
    is_solved = np.isfinite(log.mineral_share[rows]).any()
    return known_mean(log.grain_density[rows]) if is_solved else rock.grain_density


def _means(log: CoreLog, rows: Mask) -> Means:
    return cast(
        Means, {name: known_mean(getattr(log, name)[rows]) for name in Means.__annotations__}
    )
