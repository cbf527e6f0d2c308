"""Core floods drawn at random, each with its true curves and what a laboratory would measure.

The same number always gives the same flood. Most curves are of forms that the fit does not have.
"""

import hashlib
import os
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.relperm.experiment import (
    AlongPlug,
    FloodExperiment,
    Measurements,
    RateStage,
    SaturationProfiles,
    TimeLog,
)
from simulation import two_phase
from simulation.two_phase import M2_PER_MD, SimulatedFlood, TrueCurves, simulate_flood

FAMILIES = ("corey", "let", "burdine", "van genuchten", "chierici", "bumpy")
SCHEDULES = ("one rate", "several rates", "steady")
SATURATION_GAIN = 0.03
TABLE_ROWS = 1001
SLICE_MM = 2.0
READINGS_A_STAGE = 60


@dataclass(frozen=True)
class RandomFlood:
    """A flood and its truth. `exact` is the simulation, free of noise and of gains."""

    experiment: FloodExperiment
    measurements: Measurements
    truth: TrueCurves
    exact: SimulatedFlood
    family: str
    wetting: str
    schedule: str
    saturation_gain: float

    @property
    def description(self):
        measured = {"profiles": self.measurements.profiles, "production": self.measurements.mean_sw}
        words = [self.family, self.wetting, self.schedule]
        words.append("+".join(name for name, data in measured.items() if data is not None))
        if self.saturation_gain:
            words.append(f"gain {self.saturation_gain:+.0%}")
        if self.experiment.buoyancy_kpa_m:
            words.append("vertical")
        return ", ".join(words)


def random_flood(number, *, schedule=None):
    """Draw flood `number`. The families take turns, and every third flood has a saturation gain."""
    random = np.random.default_rng([2016, number])
    family = FAMILIES[number % len(FAMILIES)]
    has_gain = (number + number // len(FAMILIES)) % 3 == 0
    gain = SATURATION_GAIN * random.choice([-1, 1]) if has_gain else 0.0
    wetting = str(random.choice(["water-wet", "mixed-wet", "drainage"], p=[0.3, 0.4, 0.3]))
    drawn = str(random.choice(SCHEDULES, p=[0.25, 0.45, 0.3]))
    schedule = schedule or drawn
    kinds = ["profiles", "both"] if has_gain else ["profiles", "both", "production"]
    measured = random.choice(kinds)

    porosity, permeability_md = random.uniform(0.14, 0.3), _log_uniform(random, 20, 1500)
    truth = _curves(random, family, wetting, porosity, permeability_md)
    experiment = _experiment(random, truth, wetting, schedule, porosity, permeability_md)
    log_minutes, scan_minutes = _times(experiment, schedule)
    exact = _simulate_once(experiment, truth, np.union1d(log_minutes, scan_minutes))

    logged = np.isin(exact.minutes, log_minutes)
    profiles = _profiles(random, experiment, exact, scan_minutes, gain)
    production = _production(random, experiment, log_minutes, exact.mean_sw[logged])
    measurements = Measurements(
        dp_kpa=_pressures(random, log_minutes, exact.dp_kpa[logged]),
        profiles=None if measured == "production" else profiles,
        mean_sw=None if measured == "profiles" else production,
    )
    return RandomFlood(experiment, measurements, truth, exact, family, wetting, schedule, gain)


def _log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _shapes(random, family, s):
    """The water's and the oil's curve, from 0 to 1, of the mobile water's share `s`."""
    draw = random.uniform
    if family == "corey":
        return s ** draw(1.8, 4.5), (1 - s) ** draw(1.6, 4)
    if family == "let":

        def let(x):
            rising = x ** draw(1.5, 4)
            return rising / (rising + _log_uniform(random, 0.7, 6) * (1 - x) ** draw(0.9, 2))

        return let(s), let(1 - s)
    if family == "burdine":
        sorting = draw(1, 4)
        return s ** (3 + 2 / sorting), (1 - s) ** 2 * (1 - s ** (1 + 2 / sorting))
    if family == "van genuchten":
        m = draw(0.6, 0.9)
        empty = (1 - s ** (1 / m)) ** m
        return np.sqrt(s) * (1 - empty) ** 2, np.sqrt(1 - s) * empty**2
    if family == "chierici":
        ratio = np.clip(s, 1e-12, 1) / np.clip(1 - s, 1e-12, 1)
        water = np.exp(-draw(1, 2.5) * ratio ** -draw(0.6, 1))
        return water, np.exp(-draw(1, 2.5) * ratio ** draw(0.6, 1))

    def bumpy(x):
        """A power law whose slope swells and shrinks, as in a rock of two pore systems."""
        waves = 1 + draw(0.3, 0.6) * np.sin(2 * np.pi * (draw(1.2, 2.5) * x + draw()))
        summed = np.cumsum(x ** draw(1, 2.5) * waves)
        return summed / summed[-1]

    return bumpy(s), bumpy(s)[::-1]


def _leverett_j(random, family, wetting, s):
    """Capillary pressure without its unit, falling with `s`."""
    draw = random.uniform
    wet, dry = s + draw(0.01, 0.05), 1 - s + draw(0.01, 0.05)
    if wetting == "drainage" and family == "van genuchten":
        m = draw(0.6, 0.8)
        return draw(0.2, 0.4) * ((wet / wet[-1]) ** (-1 / m) - 1) ** (1 - m)
    if wetting == "drainage":
        return draw(0.1, 0.3) * (wet / wet[-1]) ** -draw(0.25, 0.7)
    crossing = draw(0.8, 1) if wetting == "water-wet" else draw(0.2, 0.65)
    forced = draw(0.05, 0.3) if wetting == "water-wet" else draw(0.5, 1.5)
    j = wet ** -draw(0.25, 0.7) - forced * dry ** -draw(0.25, 0.7)  # Skjaeveland's form
    return draw(0.04, 0.15) * (j - np.interp(crossing, s, j))


def _curves(random, family, wetting, porosity, permeability_md):
    s = np.linspace(0, 1, TABLE_ROWS)
    water, oil = _shapes(random, family, s)
    swr, sor = random.uniform(0.1, 0.3), random.uniform(0.12, 0.35)
    krw_end = random.uniform(0.1, 0.35) if wetting == "water-wet" else random.uniform(0.3, 0.75)
    if wetting == "drainage":
        sor, krw_end = 0.0, 1.0
    tension_n_m = random.uniform(0.015, 0.035)
    scale_kpa = tension_n_m * np.sqrt(porosity / (permeability_md * M2_PER_MD)) / 1e3
    return TrueCurves(
        sw=swr + s * (1 - sor - swr),
        krw=krw_end * water,
        kro=random.uniform(0.55, 1) * oil,
        pc_kpa=scale_kpa * _leverett_j(random, family, wetting, s),
    )


def _experiment(random, truth, wetting, schedule, porosity, permeability_md):
    drains = wetting == "drainage"
    length_mm = SLICE_MM * random.integers(25, 76)
    area_mm2 = np.pi * random.choice([25.4, 38.1]) ** 2 / 4
    water_cp = random.uniform(0.6, 1.2)
    is_gas = drains and random.random() < 0.3
    oil_cp = random.uniform(0.03, 0.08) if is_gas else _log_uniform(random, 0.7, 15)

    # A laboratory picks the rate by how the viscous drop compares with the capillary pressure.
    middle_kpa = np.abs(truth.pc_kpa[TABLE_ROWS // 10 : -TABLE_ROWS // 10]).max()
    drop_pa = 1e3 * middle_kpa * _log_uniform(random, 1.5, 8)
    viscosity_pa_s = 1e-3 * np.sqrt(water_cp * oil_cp)
    speed_m_s = permeability_md * M2_PER_MD * drop_pa / (viscosity_pa_s * length_mm * 1e-3)
    rate_ml_min = 60 * speed_m_s * area_mm2

    steps = _steps(random, schedule)
    pore_ml, stages, start = porosity * area_mm2 * length_mm / 1e3, [], 0.0
    for rate_factor, fraction, pore_volumes in steps:
        rate = float(rate_factor * rate_ml_min)
        end = start + float(pore_volumes * pore_ml / rate)
        stages.append(RateStage(start, end, rate, 1.0 - fraction if drains else fraction))
        start = end

    position_mm = np.linspace(0, length_mm, 41)
    waves = np.sin(2 * np.pi * (random.uniform(0.5, 3) * position_mm / length_mm + random.random()))
    unevenness = random.choice([0, 0.05, 0.12])
    # A vertical flood runs the stable way: water upward, and oil or gas downward.
    buoyancy_kpa_m = (7.0 if is_gas else 2.0) * (1 if drains else -1)
    return FloodExperiment(
        length_mm=float(length_mm),
        area_mm2=float(area_mm2),
        permeability_md=permeability_md,
        water_cp=water_cp,
        oil_cp=oil_cp,
        porosity=AlongPlug(position_mm, porosity * (1 + unevenness * waves)),
        initial_sw=AlongPlug.uniform(1.0 if drains else truth.sw[0]),
        stages=tuple(stages),
        buoyancy_kpa_m=buoyancy_kpa_m if random.random() < 0.2 else 0.0,
    )


def _steps(random, schedule):
    """Each stage's factor on the rate, share of the displacing fluid, and pore volumes."""
    if schedule == "one rate":
        return [(1.0, 1.0, random.uniform(3, 10))]
    if schedule == "several rates":
        factors = np.geomspace(0.3, random.uniform(3, 10), random.integers(3, 5))
        return [(factor, 1.0, random.uniform(1.5, 3) * 1.7**n) for n, factor in enumerate(factors)]
    fractions = (0.05, 0.2, 0.5, 0.8, 0.95, 1.0)
    steps = [(1.0, fraction, random.uniform(6, 15)) for fraction in fractions]
    return [*steps, (4.0, 1.0, 20.0)]


def _times(experiment, schedule):
    """When the gauges are read, and when the plug is scanned."""
    first = experiment.stages[0]
    logs, scans = [], [first.start_minutes]
    for stage in experiment.stages:
        readings = READINGS_A_STAGE * (3 if stage is first and schedule != "steady" else 1)
        logs.extend(np.linspace(stage.start_minutes, stage.end_minutes, readings + 1)[1:])
        scans.append(stage.end_minutes)
        if schedule == "several rates":
            scans.append(0.75 * stage.start_minutes + 0.25 * stage.end_minutes)
    if schedule != "steady":
        pore_volumes = np.array([0.06, 0.12, 0.2, 0.3, 0.45, 0.7, 1.0, 1.4])
        scans.extend(pore_volumes * _pore_ml(experiment) / first.rate_ml_min)
    return np.array(logs), np.unique(scans)


def _pore_ml(experiment):
    return experiment.porosity.value.mean() * experiment.area_mm2 * experiment.length_mm / 1e3


def _simulate_once(experiment, truth, minutes):
    """The simulation, which is kept for later runs in the folder that ROCKCT_STUDY names."""
    if "ROCKCT_STUDY" not in os.environ:
        return simulate_flood(experiment, truth, minutes)
    inputs = pickle.dumps((experiment, truth, minutes)) + Path(two_phase.__file__).read_bytes()
    name = hashlib.sha256(inputs).hexdigest()[:16]
    path = Path(os.environ["ROCKCT_STUDY"]) / "floods" / f"{name}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.npz")
        np.savez(partial, **vars(simulate_flood(experiment, truth, minutes)))
        partial.replace(path)
    with np.load(path) as stored:
        return SimulatedFlood(**stored)


def _pressures(random, minutes, dp_kpa):
    """A gauge with a slight gain and offset, and noise that grows with the reading."""
    read = dp_kpa * (1 + random.normal(0, 0.005)) + random.normal(0, 0.02)
    noise = np.hypot(random.uniform(0.003, 0.015) * dp_kpa, random.uniform(0.01, 0.05))
    return TimeLog(minutes, random.normal(read, noise))


def _profiles(random, experiment, exact, minutes, gain):
    edges_mm = np.arange(0, experiment.length_mm + SLICE_MM / 2, SLICE_MM)
    sw = np.array([exact.slices(at, edges_mm) for at in np.searchsorted(exact.minutes, minutes)])
    start = experiment.initial_sw.value[0]
    read = random.normal(start + (1 + gain) * (sw - start), random.uniform(0.004, 0.015))
    position_mm, times = np.meshgrid(edges_mm[:-1] + SLICE_MM / 2, minutes)
    return SaturationProfiles(times.ravel(), position_mm.ravel(), read.ravel())


def _production(random, experiment, minutes, mean_sw):
    """A separator read to some hundredths of a millilitre, over a slightly wrong pore volume."""
    start = experiment.initial_sw.value[0]
    read = start + (1 + random.normal(0, 0.005)) * (mean_sw - start)
    return TimeLog(minutes, random.normal(read, random.uniform(0.02, 0.06) / _pore_ml(experiment)))
