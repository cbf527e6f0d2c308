"""Calibrate a log with a scanner profile. Rods, if there are any, only watch for drift."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TypedDict, cast

import numpy as np

from rockct.errors import InputError
from rockct.io.settings import read_settings
from rockct.jobs.static.measured import MeasuredScans
from rockct.jobs.static.scans import Scans
from rockct.jobs.static.settings import StaticSettings
from rockct.static.calibration.estimate import Estimate, VoxelReader
from rockct.static.calibration.noise import CoreNoise
from rockct.static.log import CoreLog
from rockct.static.profile.along_core import estimate_by_profile, voxels_by_profile
from rockct.static.profile.model import ScannerProfile
from rockct.static.profile.probes import probe_slices
from rockct.static.profile.rods import RodDrift
from rockct.static.profile.watch import (
    check_protocol,
    cup_doubt,
    drift_doubt,
    mud_doubt,
    protocol_of,
    range_warnings,
    rod_drifts,
)

PROFILE_FILE = "profile.toml"


@dataclass(frozen=True, eq=False)
class OnProfile:
    """A log's calibration by a scanner profile, with what the checks of it found."""

    estimate: Estimate
    read_voxels: VoxelReader
    profile: ScannerProfile
    drifts: list[RodDrift]
    warnings: list[str]


def profile_for(scans: Scans, settings: StaticSettings) -> tuple[ScannerProfile | None, list[str]]:
    """The settings' profile, if they name one, once it is known to suit these scans."""
    if not settings.profile:
        return None, []
    profile = read_profile(settings.profile)
    if not scans.low:
        raise InputError(
            f"{scans.name} has one energy, and a profile needs two. Give both scans, or leave the "
            "profile out for a log of CT numbers."
        )
    found = protocol_of(scans.high, scans.low)
    standards = f"the standards of {settings.profile.name}"
    return profile, check_protocol(found, profile.protocol, scans.name, standards)


def read_profile(path: Path) -> ScannerProfile:
    """Read a profile.toml. Another kind of file is refused as such."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the {PROFILE_FILE} that rockct profile wrote.")
    try:
        return read_settings(ScannerProfile, path)
    except InputError as error:
        if not path.exists():
            raise
        raise InputError(
            f"{path} is not a scanner profile that can be used. Give the {PROFILE_FILE} that "
            f"rockct profile wrote. ({error})"
        ) from None


def on_profile(
    profile: ScannerProfile,
    log: CoreLog,
    measured: MeasuredScans,
    noise: CoreNoise | None,
    settings: StaticSettings,
) -> OnProfile:
    """Estimate electron density and PEF by a profile, and check that it suits this core."""
    scans, readings, gathered = measured.scans, measured.measurement.readings, measured.core_terms
    assert scans.low
    assert gathered
    probes = probe_slices((scans.low, scans.high), measured.regions, log, profile, gathered.rays)
    drifts = rod_drifts(profile, [rod.material.name for rod in measured.rods], probes)
    of_drift, about_drift = drift_doubt(profile, drifts)
    of_cup, about_cup = cup_doubt(profile, probes)
    of_mud, about_mud = mud_doubt(probes)
    covariance = probes.covariance(log, noise.mean_covariance if noise else np.full((2, 2), np.nan))
    has_core = np.isfinite(log.ct_hu)
    terms = np.where(has_core[:, np.newaxis], gathered.of(readings), np.nan)
    estimate = estimate_by_profile(profile, terms, readings, covariance, [of_drift, of_cup, of_mud])

    diameter_mm = None
    if not settings.core:  # a circle may be any part of the core
        outline_px = measured.measurement.area_px[has_core] / (1 - log.excluded_fraction[has_core])
        diameter_mm = 2 * float(np.sqrt(np.median(outline_px) / np.pi)) * scans.high.pixel_mm
    return OnProfile(
        estimate,
        lambda _, low, high, window: voxels_by_profile(profile, gathered.rays, low, high, window),
        profile,
        drifts,
        [
            *range_warnings(profile.reach, estimate, diameter_mm),
            *about_drift,
            *about_cup,
            *about_mud,
        ],
    )


class DriftSummary(TypedDict):
    """A rod against its reading beside the standards, as shares."""

    material: str
    electron_density: float
    per_electron: float
    least_seen: float
    has_drifted: bool


class ProfileUse(TypedDict):
    """What a log's summary says of its profile."""

    standards: int
    protocol: str
    drift: list[DriftSummary]


def summarise_use(used: OnProfile) -> ProfileUse:
    """Which profile a log used, and what its rods say of drift."""
    return ProfileUse(
        standards=used.profile.standards,
        protocol=str(used.profile.protocol),
        drift=[cast(DriftSummary, asdict(rod)) for rod in used.drifts],
    )


def describe_drift(used: ProfileUse) -> str:
    """Whether the rods show that the scanner has drifted, in a few words."""
    if not used["drift"]:
        return "not watched, since no rod lay beside both the standards and the core"
    drifted = [rod["material"] for rod in used["drift"] if rod["has_drifted"]]
    return f"seen in {', '.join(drifted)}" if drifted else "none that the rods can show"
