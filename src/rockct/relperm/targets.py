"""Turn measurements into the points that a fit aims at, each with its noise.

Fine profiles and long logs are averaged, so that no instrument outweighs another by sampling more
often than the simulation resolves.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rockct.geometry.noise import robust_sd_about_zero
from rockct.relperm.experiment import FloodExperiment, Measurements, SaturationProfiles, TimeLog
from rockct.relperm.mesh import Mesh, mesh_of
from rockct.volume import FloatArray, IntArray

MOST_BINS = 50
"""A profile is averaged into about so many bins, and a log over the time steps of a mesh of so many
cells."""
LEAST_SATURATION_NOISE, LEAST_PRESSURE_NOISE = 0.003, 0.005
"""No simulation is nearer to a real flood than this, in saturation and as a share of pressure."""
USUAL_SATURATION_NOISE, USUAL_PRESSURE_NOISE = 0.01, 0.02
"""Taken where there are too few points to tell the noise from."""
FEWEST_FOR_NOISE = 12
"""The median of fewer deviations is itself uncertain by over a third."""
POSITION_NOISE = 0.005
"""A front is placed within this share of the plug's length, which adds noise on a steep profile."""
MOST_CORRELATION = 0.85
"""Neighbours' correlation is capped at this, so that a dozen points count as one at least."""
LEAST_PRESSURE_SHARE = 0.01
"""A reading near 0 is given the noise of one that is this share of the median."""
FLOOR_SHARES = np.geomspace(1e-3, 10, 25)
"""Floors of a gauge's noise that are tried, as shares of its largest reading. They span a noise
that is in proportion to the reading, and one that is constant."""
NOISE_PERCENTILE = 90
"""Larger deviations may be events in the flood, and not noise."""
WIDEST_BIN_SHARE = 0.1
"""Of the plug's length. Readings that lie farther apart are taken not to fill the gaps."""


@dataclass(frozen=True, kw_only=True)
class Target:
    """Averaged points of one instrument. `averaging` is [point, raw reading]."""

    value: FloatArray
    noise: FloatArray
    averaging: sparse.csr_array
    raw_minutes: FloatArray
    position_mm: FloatArray | None = None
    width_mm: float = 0.0

    @property
    def minutes(self) -> FloatArray:
        means: FloatArray = self.averaging @ self.raw_minutes
        return means

    def noise_factor(self, readings: FloatArray) -> float:
        """By how much the noise must be widened to stand for a simulation's differences.

        Points that are off together tell less than independent ones. So do scans that are all off
        at the same place, as they are where the rock is uneven or a reference scan is noisy.
        """
        differences = (readings - self.value) / self.noise
        variance = max(1.0, float(np.mean(differences**2)))
        orders = [differences]
        # Profiles are also gone through place by place. Scans' means have no place of their own.
        if self.position_mm is not None and len(self.position_mm) == len(differences):
            place = np.round(self.position_mm, 6)
            orders.append(differences[np.lexsort((self.raw_minutes, place))])
        factor = variance
        for ordered in orders:
            shared = float(np.sum(ordered[1:] * ordered[:-1])) / len(ordered) / variance
            correlation = min(max(shared, 0.0), MOST_CORRELATION)
            factor *= (1 + correlation) / (1 - correlation)
        return float(np.sqrt(factor))

    def sampler(self, mesh: Mesh) -> sparse.csr_array:
        """The matrix that takes a simulation's values, flattened, to these points."""
        in_time = _interpolation(self.raw_minutes, mesh.minutes)
        if self.position_mm is None:
            return self.averaging @ in_time
        # A bin is read at the middles of its five fifths.
        offsets_mm = self.width_mm * np.linspace(-0.4, 0.4, 5)
        along = sum(_interpolation(self.position_mm + mm, mesh.position_mm) for mm in offsets_mm)
        along = sparse.coo_array(along / len(offsets_mm))
        # Each point takes its cells at the two steps on either side of its time.
        steps = in_time.indices.reshape(-1, 2)[along.row]
        weights = in_time.data.reshape(-1, 2)[along.row] * along.data[:, None]
        columns = steps * len(mesh.position_mm) + along.col[:, None]
        return self.averaging @ sparse.csr_array(
            (weights.ravel(), (np.repeat(along.row, 2), columns.ravel())),
            shape=(len(self.raw_minutes), len(mesh.minutes) * len(mesh.position_mm)),
        )


def targets_of(experiment: FloodExperiment, measurements: Measurements) -> dict[str, Target]:
    """Make the points that the fit aims at, by instrument.

    The keys are "pressure", and then "profiles" with "scan_means", or "production", or all three.
    """
    bins = mesh_of(experiment, MOST_BINS)
    targets = {"pressure": _pressure_target(measurements.dp_kpa, bins)}
    if measurements.profiles:
        targets["profiles"] = _profile_target(measurements.profiles, experiment.length_mm)
        targets["scan_means"] = _scan_mean_target(targets["profiles"])
    if measurements.mean_sw:
        targets["production"] = _production_target(measurements.mean_sw, bins)
    return targets


def _pressure_target(log: TimeLog, bins: Mesh) -> Target:
    """Average the pressure log, and give each point a noise that grows with its reading."""
    averaging, counts = _averaging(_step_of(log.minutes, bins))
    size = np.abs(averaging @ log.value)
    size = np.maximum(size, LEAST_PRESSURE_SHARE * np.median(size) + np.finfo(float).tiny)
    roughness, places = _roughness(log.minutes, log.value, _stage_of(log.minutes, bins))
    if len(roughness) < FEWEST_FOR_NOISE:
        noise = USUAL_PRESSURE_NOISE * size
    else:
        share, floor_kpa = _gauge_noise(roughness, np.abs(log.value[places]))
        noise = share * np.hypot(size, floor_kpa)
    return Target(
        value=averaging @ log.value,
        noise=np.hypot(noise / np.sqrt(counts), LEAST_PRESSURE_NOISE * size),
        averaging=averaging,
        raw_minutes=log.minutes,
    )


def _gauge_noise(roughness: FloatArray, reading_kpa: FloatArray) -> tuple[float, float]:
    """Estimate the likeliest share and floor in: noise = share x hypot(reading, floor)."""
    floors_kpa = reading_kpa.max() * FLOOR_SHARES
    sizes = np.hypot(reading_kpa, floors_kpa[:, None])
    shares = np.abs(roughness) / sizes
    caps = np.percentile(shares, NOISE_PERCENTILE, axis=1, keepdims=True)
    spread = np.minimum(shares, caps).mean(axis=1)
    best = np.argmin(np.log(spread + np.finfo(float).tiny) + np.log(sizes).mean(axis=1))
    return robust_sd_about_zero(shares[best]), float(floors_kpa[best])


def _production_target(log: TimeLog, bins: Mesh) -> Target:
    """Average the mean saturations that the production gives. Their noise is even."""
    averaging, counts = _averaging(_step_of(log.minutes, bins))
    noise = _saturation_noise(log.minutes, log.value, _stage_of(log.minutes, bins))
    return Target(
        value=averaging @ log.value,
        noise=np.hypot(noise / np.sqrt(counts), LEAST_SATURATION_NOISE),
        averaging=averaging,
        raw_minutes=log.minutes,
    )


def _profile_target(profiles: SaturationProfiles, length_mm: float) -> Target:
    """Average each scan's slices into bins. These then stand as the target's raw readings."""
    times, scan = np.unique(profiles.minutes, return_inverse=True)
    slices_mm = np.unique(profiles.position_mm)
    spacing_mm = float(np.median(np.diff(slices_mm))) if len(slices_mm) > 1 else length_mm
    # Whole slices to a bin, so that all bins have about the same noise.
    width_mm = spacing_mm * max(1, round(length_mm / MOST_BINS / spacing_mm))
    place = np.floor((profiles.position_mm - slices_mm[0] + spacing_mm / 2) / width_mm).astype(int)
    averaging, _ = _averaging(scan * (place.max() + 1) + place)
    sw, position_mm = averaging @ profiles.sw, averaging @ profiles.position_mm
    scan = np.rint(averaging @ scan).astype(int)
    noise = np.hypot(_saturation_noise(position_mm, sw, scan), LEAST_SATURATION_NOISE)
    slope = np.zeros(len(sw))
    for number in range(len(times)):
        if (points := scan == number).sum() > 1:
            slope[points] = np.gradient(sw[points], position_mm[points])
    return Target(
        value=sw,
        noise=np.hypot(noise, POSITION_NOISE * length_mm * slope),
        averaging=sparse.eye_array(len(sw), format="csr"),
        raw_minutes=times[scan],
        position_mm=position_mm,
        width_mm=min(width_mm, WIDEST_BIN_SHARE * length_mm),
    )


def _scan_mean_target(profiles: Target) -> Target:
    """Make each scan's mean saturation a target of its own.

    Uneven rock spoils a profile's shape but not its mean, so the means keep their weight when the
    profiles' noise is widened.
    """
    averaging, counts = _averaging(np.unique(profiles.raw_minutes, return_inverse=True)[1])
    noise = np.sqrt(averaging @ profiles.noise**2 / counts + LEAST_SATURATION_NOISE**2)
    return replace(profiles, value=averaging @ profiles.value, noise=noise, averaging=averaging)


def _saturation_noise(x: FloatArray, sw: FloatArray, group: IntArray) -> float:
    roughness, _ = _roughness(x, sw, group)
    if len(roughness) < FEWEST_FOR_NOISE:
        return USUAL_SATURATION_NOISE
    return robust_sd_about_zero(roughness)


def _roughness(x: FloatArray, y: FloatArray, group: IntArray) -> tuple[FloatArray, IntArray]:
    """How far points lie from the line through their two neighbours, and which points those are.

    It is scaled so that its standard deviation is that of independent noise in `y`.
    """
    middle = np.flatnonzero((group[2:] == group[:-2]) & (x[2:] > x[:-2])) + 1
    share = (x[middle] - x[middle - 1]) / (x[middle + 1] - x[middle - 1])
    off_line = y[middle] - (1 - share) * y[middle - 1] - share * y[middle + 1]
    return off_line / np.sqrt(1 + share**2 + (1 - share) ** 2), middle


def _step_of(minutes: FloatArray, mesh: Mesh) -> IntArray:
    return np.clip(np.searchsorted(mesh.minutes, minutes) - 1, 0, len(mesh.stage_of_step) - 1)


def _stage_of(minutes: FloatArray, mesh: Mesh) -> IntArray:
    return mesh.stage_of_step[_step_of(minutes, mesh)]


def _averaging(bin_of_reading: IntArray) -> tuple[sparse.csr_array, IntArray]:
    """The matrix that averages the readings of each bin that has any, and their counts."""
    _, row, counts = np.unique(bin_of_reading, return_inverse=True, return_counts=True)
    return sparse.csr_array((1 / counts[row], (row, np.arange(len(row))))), counts


def _interpolation(wanted: FloatArray, known: FloatArray) -> sparse.csr_array:
    """The matrix of linear interpolation, which is level beyond the known points."""
    place = np.interp(wanted, known, np.arange(len(known)))
    before = np.minimum(place.astype(int), len(known) - 2)
    weights = np.stack([1 - (place - before), place - before], axis=1).ravel()
    columns = np.stack([before, before + 1], axis=1).ravel()
    starts = np.arange(0, len(columns) + 1, 2)
    return sparse.csr_array((weights, columns, starts), shape=(len(wanted), len(known)))
