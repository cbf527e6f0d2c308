"""The settings of a fit of relative permeability. docs/relperm.md describes each."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Literal

from rockct.io.settings import FOLDER_OF_THE_FILE
from rockct.jobs.checks import normalise, require
from rockct.relperm.experiment import InstrumentErrors, RateStage

FormChoice = Literal["auto", "corey", "let", "flexible"]
FitTo = Literal["auto", "profiles", "production", "both"]
FlowDirection = Literal["horizontal", "upward", "downward"]
FluidPairName = Literal["oil-water", "gas-water", "gas-oil"]
"""The second is the wetting liquid, whose saturation the curves call `sw`."""
PressureUnit = Literal["kpa", "pa", "mpa", "bar", "mbar", "psi", "atm"]

ABOVE_ZERO = (
    *("length_mm", "diameter_mm", "permeability_md", "water_cp", "oil_cp", "gas_cp"),
    *("water_kg_m3", "oil_kg_m3", "gas_kg_m3", "rate_ml_min", "darcy_speed_m_s"),
)
ERRORS_AS_SHARES = (
    "saturation_gain_error",
    "saturation_offset_error",
    "pressure_gain_error",
    "production_gain_error",
    "pore_volume_error",
)
LARGEST_ERROR = 0.5
"""A larger share was surely typed as a percentage."""


@dataclass(frozen=True, kw_only=True)
class RelpermSettings:
    """A core flood whose curves are wanted: the plug, the fluids, the pumps and the tables.

    Tables that are not named are looked for in `folder`, which is that of the case file. With
    `flood`, the results of `rockct flood` give whatever is not set here.
    """

    name: str = ""
    flood: Path | None = None
    flood_stages: tuple[int, ...] = ()

    folder: Path | None = field(default=None, metadata={FOLDER_OF_THE_FILE: True})
    find_tables: bool = True
    pressure: Path | None = None
    profiles: Path | None = None
    production: Path | None = None
    steps: Path | None = None
    porosity_profile: Path | None = None
    pressure_column: str | None = None
    pressure_unit: PressureUnit | None = None
    pressure_start_minutes: float = 0.0
    clock_start: str | None = None
    reverse: bool | None = None

    length_mm: float | None = None
    diameter_mm: float | None = None
    porosity: float | None = None
    permeability_md: float | None = None
    initial_sw: float | None = None
    connate_sw: float = 0.0

    fluids: FluidPairName | None = None
    water_cp: float | None = None
    oil_cp: float | None = None
    gas_cp: float | None = None
    water_kg_m3: float | None = None
    oil_kg_m3: float | None = None
    gas_kg_m3: float | None = None
    flow: FlowDirection = "horizontal"
    rate_ml_min: float | None = None
    darcy_speed_m_s: float | None = None

    form: FormChoice = "auto"
    fit_to: FitTo = "auto"
    keep_outliers: bool = False
    saturation_gain_error: float | None = None
    saturation_offset_error: float | None = None
    pressure_gain_error: float = InstrumentErrors.pressure_gain
    pressure_offset_error_kpa: float = InstrumentErrors.pressure_offset_kpa
    production_gain_error: float = InstrumentErrors.production_gain
    pore_volume_error: float | None = None

    stages: tuple[RateStage, ...] = ()

    def __post_init__(self) -> None:
        normalise(self)
        for name in ABOVE_ZERO:
            value = getattr(self, name)
            require(value is None or 0 < value < math.inf, f"{name} must be above 0.")
        for name in ERRORS_AS_SHARES:
            value = getattr(self, name)
            require(
                value is None or 0 <= value <= LARGEST_ERROR,
                f"{name} is a fraction from 0 to {LARGEST_ERROR}, such as 0.03 for 3 %.",
            )
        require(
            0 <= self.pressure_offset_error_kpa < math.inf,
            "pressure_offset_error_kpa cannot be negative.",
        )
        require(math.isfinite(self.pressure_start_minutes), "pressure_start_minutes is no number.")
        require(
            self.porosity is None or 0 < self.porosity < 1,
            "porosity is a fraction between 0 and 1, such as 0.22.",
        )
        require(
            self.initial_sw is None or 0 <= self.initial_sw <= 1,
            "initial_sw is a fraction from 0 to 1, such as 0.2.",
        )
        require(0 <= self.connate_sw < 1, "connate_sw is a fraction from 0 to below 1.")
        require(
            not (self.rate_ml_min and self.darcy_speed_m_s),
            "Give rate_ml_min or darcy_speed_m_s, not both.",
        )
        require(
            self.flood or not self.flood_stages,
            "flood_stages chooses among the stages of a flood's results. Give flood too.",
        )
        require(
            all(later == one + 1 for one, later in pairwise(self.flood_stages)),
            "flood_stages must follow one another, as 2, 3, 4 do.",
        )
        self._check_stages()

    def _check_stages(self) -> None:
        for number, stage in enumerate(self.stages, start=1):
            require(
                stage.start_minutes < stage.end_minutes, f"Stage {number} must end after it starts."
            )
            require(stage.rate_ml_min >= 0, f"Stage {number}: rate_ml_min cannot be negative.")
            require(
                0 <= stage.water_fraction <= 1,
                f"Stage {number}: water_fraction is a fraction from 0 to 1.",
            )
        require(
            all(one.end_minutes <= later.start_minutes for one, later in pairwise(self.stages)),
            "Each of the [[stages]] must start when the one before has ended, or later.",
        )
        require(
            not self.stages or any(stage.rate_ml_min > 0 for stage in self.stages),
            "Nothing is injected in any of the [[stages]].",
        )
