"""What a fit is given: how the flood was run, and what was measured in it.

"Oil" is the other fluid than water, and may be a gas. Positions are from the inlet.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from rockct.declaration import required
from rockct.units import UM2_PER_MILLIDARCY
from rockct.volume import FloatArray

STEADY_PORE_VOLUMES = 200.0
"""Stands for the length of a stage that ran until it was steady, and whose time is not known."""


@dataclass(frozen=True)
class AlongPlug:
    """A fraction that varies along the plug: linear between positions, and level beyond them."""

    position_mm: FloatArray
    value: FloatArray

    @classmethod
    def uniform(cls, value: float) -> Self:
        return cls(np.zeros(1), np.array([value], dtype=float))


@dataclass(frozen=True)
class RateStage:
    """A time of steady injection."""

    start_minutes: float = field(metadata=required("When the stage starts.", unit="minutes"))
    end_minutes: float = field(metadata=required("When it ends.", unit="minutes"))
    rate_ml_min: float = field(
        metadata=required(
            "The rate of both fluids together. A rate of 0 is a pause.", unit="mL/min"
        )
    )
    water_fraction: float = field(
        metadata=required(
            "Water's share of the rate, or the oil's where gas displaces oil.", unit="fraction"
        )
    )


@dataclass(frozen=True, kw_only=True)
class FloodExperiment:
    """The plug, the fluids and the pumps' schedule.

    Stages are in order, and nothing flows in a gap between two. `initial_sw` is that at the start
    of the first. `buoyancy_kpa_m` is the water's weight less the oil's, along the flow:
    (water - oil density) x g for a flood that runs downward, its negative for one that runs
    upward, and 0 for a horizontal one. In a vertical flood the pressure drop is taken to be
    free of the water's head, as between two gauges that read alike when water stands still.
    """

    length_mm: float
    area_mm2: float
    permeability_md: float
    water_cp: float
    oil_cp: float
    porosity: AlongPlug
    initial_sw: AlongPlug
    stages: tuple[RateStage, ...]
    buoyancy_kpa_m: float = 0.0

    @property
    def conductance(self) -> float:
        """The rate in ml/min at which a gradient of 1 kPa/mm drives a fluid of 1 cP."""
        permeability_m2 = self.permeability_md * UM2_PER_MILLIDARCY * 1e-12
        area_m2, gradient_pa_m, viscosity_pa_s = self.area_mm2 * 1e-6, 1e6, 1e-3
        return permeability_m2 * area_m2 * gradient_pa_m / viscosity_pa_s * 60e6


@dataclass(frozen=True)
class SaturationProfiles:
    """Water saturations, with one entry in each array for each point of each scan."""

    minutes: FloatArray
    position_mm: FloatArray
    sw: FloatArray


@dataclass(frozen=True)
class TimeLog:
    """One quantity against rising time. A time that ends a stage belongs to that stage."""

    minutes: FloatArray
    value: FloatArray


@dataclass(frozen=True, kw_only=True)
class Measurements:
    """The data to match: the pressure drop with profiles, production or both.

    All are finite and lie within the stages' times. `dp_kpa` is between points outside the plug.
    `mean_sw` is the production, as the plug's mean saturation by the balance of volumes. The
    fit estimates each one's noise from the data, and averages long logs and fine profiles.
    """

    dp_kpa: TimeLog
    profiles: SaturationProfiles | None = None
    mean_sw: TimeLog | None = None


@dataclass(frozen=True, kw_only=True)
class InstrumentErrors:
    """How far the calibrations may be off, as 95 % half-widths.

    A gain is a share of the reading; for saturation, of its change since the start. The pressure's
    gain stands for the errors of permeability and viscosity too.
    """

    saturation_gain: float = 0.05
    saturation_offset: float = 0.01
    pressure_gain: float = 0.02
    pressure_offset_kpa: float = 0.1
    production_gain: float = 0.02
    pore_volume_gain: float = 0.01
