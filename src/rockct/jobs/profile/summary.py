"""The figures of a scanner profile that go into summary.json and the report."""

from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from rockct.io.account import InputRead
from rockct.static.cross_sections import pef_from_attenuation
from rockct.static.profile.fit import by_material, fit_without
from rockct.static.profile.model import ScannerProfile
from rockct.static.profile.standards import Standard
from rockct.static.profile.zones import WHOLE
from rockct.units import AIR_HU

LEAST_ROCK_PEF = 1.0
"""Below this a small error in PEF is a large share of it, and says little about rock."""


class StandardSummary(TypedDict):
    """One standard, against a profile that has not seen it.

    `_left_out` is what a profile fitted to the other standards reads, and `_error` that as a share
    off the known value. `_sd` is the scatter of repeated scans.
    """

    material: str
    scan: str
    scans: int
    diameter_mm: float
    high_hu: float
    low_hu: float
    electron_density: float
    electron_density_left_out: float
    electron_density_error: float
    electron_density_sd: float | None
    pef: float
    pef_left_out: float
    pef_error: float
    pef_sd: float | None


class ErrorSummary(TypedDict):
    """The median and the largest size of some errors, as shares."""

    typical: float
    worst: float


class ProfileSummary(TypedDict):
    """A scanner profile's summary.json."""

    high_kv: float | None
    low_kv: float | None
    protocol: str
    standards: list[StandardSummary]
    materials: int
    """How many they are of. Standards of one material count once, whatever their names."""
    electron_density_leave_one_out: ErrorSummary
    pef_leave_one_out: ErrorSummary
    rods: list[str]
    inputs_read: list[InputRead]
    warnings: list[str]


def summarise_profile(
    profile: ScannerProfile,
    standards: Sequence[Standard],
    warnings: list[str],
    inputs_read: Sequence[InputRead] = (),
) -> ProfileSummary:
    """Judge a profile by how each standard reads when it is left out of the fit."""
    rows = [_standard(profile, standards, standard) for standard in standards]
    like_rock = [row for row in rows if row["pef"] >= LEAST_ROCK_PEF] or rows
    return ProfileSummary(
        high_kv=profile.protocol.high_kv,
        low_kv=profile.protocol.low_kv,
        protocol=str(profile.protocol),
        standards=rows,
        materials=len(by_material(standards)),
        electron_density_leave_one_out=_sizes([row["electron_density_error"] for row in rows]),
        pef_leave_one_out=_sizes([row["pef_error"] for row in like_rock]),
        rods=[rod.material for rod in profile.rods],
        inputs_read=list(inputs_read),
        warnings=warnings,
    )


def describe_profile(summary: ProfileSummary) -> Iterator[str]:
    """The result in a few lines."""
    rows = summary["standards"]
    yield (
        f"{len(rows)} standards of {summary['materials']} materials in "
        f"{sum(row['scans'] for row in rows)} scans, at {summary['protocol']}"
    )
    for title, error in (
        ("electron density", summary["electron_density_leave_one_out"]),
        ("PEF", summary["pef_leave_one_out"]),
    ):
        yield (
            f"Leave-one-out error in {title}: typically {error['typical']:.1%}, at worst "
            f"{error['worst']:.1%}"
        )
    yield f"Rods that will watch for drift: {', '.join(summary['rods']) or 'none were found'}"


def _standard(
    profile: ScannerProfile, standards: Sequence[Standard], standard: Standard
) -> StandardSummary:
    make, terms = standard.make, standard.zones[WHOLE]
    electrons, attenuation = terms @ fit_without(standards, [standard]).coefficients
    # A metal lies off the chain of rock minerals, which is no error of the profile's.
    as_read, as_known = pef_from_attenuation(np.array([attenuation / electrons, make.per_electron]))
    pef = make.pef + float(as_read - as_known)
    by_scan, per_electron = profile.read(np.array([scan.zones[WHOLE] for scan in standard.scans]))
    is_repeated = len(standard.scans) > 1
    _, high, excess, *_ = terms.tolist()
    return StandardSummary(
        material=make.name,
        scan=", ".join(scan.source for scan in standard.scans),
        scans=len(standard.scans),
        diameter_mm=round(standard.diameter_mm),
        high_hu=AIR_HU * (1 - high),
        low_hu=AIR_HU * (1 - high - excess),
        electron_density=make.electron_density,
        electron_density_left_out=float(electrons),
        electron_density_error=float(electrons / make.electron_density - 1),
        electron_density_sd=float(by_scan.std(ddof=1)) if is_repeated else None,
        pef=make.pef,
        pef_left_out=pef,
        pef_error=pef / make.pef - 1,
        pef_sd=float(pef_from_attenuation(per_electron).std(ddof=1)) if is_repeated else None,
    )


def _sizes(errors: Sequence[float]) -> ErrorSummary:
    sizes = np.abs(errors)
    return ErrorSummary(typical=float(np.median(sizes)), worst=float(sizes.max()))
