"""The settings of a fit of relative permeability."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal

from rockct.declaration import setting
from rockct.jobs.checks import normalise, require
from rockct.relperm.experiment import InstrumentErrors, RateStage

FormChoice = Literal["auto", "corey", "let", "flexible"]
FitTo = Literal["auto", "profiles", "production", "both"]
FlowDirection = Literal["horizontal", "upward", "downward"]
FluidPairName = Literal["oil-water", "gas-water", "gas-oil"]
"""The second is the wetting liquid, whose saturation the curves call `sw`."""
PressureUnit = Literal["kpa", "pa", "mpa", "bar", "mbar", "psi", "atm"]

ABOVE_ZERO = (
    "length_mm",
    "diameter_mm",
    "permeability_md",
    "water_cp",
    "oil_cp",
    "gas_cp",
    "water_kg_m3",
    "oil_kg_m3",
    "gas_kg_m3",
    "rate_ml_min",
    "darcy_speed_m_s",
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


# The headings under which the command lists its options.
DATA = "data"
PLUG_AND_FLUIDS = "plug and fluids"
FIT = "the fit"
ERRORS = "calibration errors"


@dataclass(frozen=True, kw_only=True)
class RelpermSettings:
    """The settings for fitting relative permeability and capillary pressure to a core flood.

    They describe the plug, the fluids, the pumps and the tables. With `flood`, the results of
    `rockct flood` give whatever is not set here.
    """

    name: str = setting(
        "", "The report's title.", default_words="the case file's", command_line="never"
    )
    flood: Path | None = setting(
        None, "A folder of results that rockct flood wrote.", metavar="DIR", group=DATA
    )
    flood_stages: tuple[int, ...] = setting(
        (),
        "The flood's stages to fit, such as 2,3. They count from 1, and must follow one another.",
        default_words="found",
        metavar="N,N",
        group=DATA,
    )

    folder: Path | None = setting(
        None,
        "Where tables that are not named are looked for.",
        default_words="the case file's",
        command_line="never",
        is_folder_of_the_file=True,
    )
    find_tables: bool = setting(
        True, "Look for the tables that are not named.", command_line="never"
    )
    pressure: Path | None = setting(
        None,
        "A table of the pressure drop against the flood's time, such as minutes and dp_kpa.",
        metavar="TABLE",
        group=DATA,
    )
    profiles: Path | None = setting(
        None, "A table of saturation by time and position.", metavar="TABLE", group=DATA
    )
    production: Path | None = setting(
        None, "A table of the cumulative volume produced against time.", metavar="TABLE", group=DATA
    )
    steps: Path | None = setting(
        None,
        "A table of the pressure drop at each steady fraction of water.",
        metavar="TABLE",
        group=DATA,
    )
    porosity_profile: Path | None = setting(
        None, "A table of porosity by position.", metavar="TABLE", group=DATA
    )
    pressure_column: str | None = setting(
        None,
        "The heading of the column that holds the pressure drop.",
        default_words="found",
        metavar="NAME",
        group=DATA,
    )
    pressure_unit: PressureUnit | None = setting(
        None, "The unit of the pressure drop.", default_words="from its heading", group=DATA
    )
    pressure_start_minutes: float = setting(
        0.0,
        "The flood's time at which the pressure table's time is 0.",
        unit="minutes",
        metavar="MIN",
        group=DATA,
    )
    clock_start: str | None = setting(
        None,
        "What the clock read at the flood's minute 0, such as 09:30, if a table holds clock times.",
        default_words="the first pressure reading",
        metavar="TIME",
        group=DATA,
    )
    reverse: bool | None = setting(
        None,
        "The positions of the profiles and the porosity run from the outlet.",
        default_words="found",
        group=DATA,
    )

    length_mm: float | None = setting(None, "The plug's length.", unit="mm", group=PLUG_AND_FLUIDS)
    diameter_mm: float | None = setting(
        None, "The plug's diameter.", unit="mm", group=PLUG_AND_FLUIDS
    )
    porosity: float | None = setting(
        None,
        "The plug's mean porosity, to which a porosity profile is scaled.",
        unit="fraction",
        default_words="the profile's",
        group=PLUG_AND_FLUIDS,
    )
    permeability_md: float | None = setting(
        None,
        "The plug's absolute permeability, to which the curves are relative.",
        unit="mD",
        group=PLUG_AND_FLUIDS,
    )
    initial_sw: float | None = setting(
        None,
        "The water saturation at the start.",
        unit="fraction",
        default_words="from the last scan before the flood",
        group=PLUG_AND_FLUIDS,
    )
    connate_sw: float = setting(
        0.0, "The immobile water, where gas displaces oil.", unit="fraction", group=PLUG_AND_FLUIDS
    )

    fluids: FluidPairName | None = setting(
        None,
        "The two fluids that flow. The second is the wetting liquid.",
        default_words="by the viscosities given",
        group=PLUG_AND_FLUIDS,
    )
    water_cp: float | None = setting(
        None, "The water's viscosity at the flood's temperature.", unit="cP", group=PLUG_AND_FLUIDS
    )
    oil_cp: float | None = setting(
        None, "The oil's viscosity at the flood's temperature.", unit="cP", group=PLUG_AND_FLUIDS
    )
    gas_cp: float | None = setting(
        None,
        "The gas's viscosity at the flood's temperature and pressure.",
        unit="cP",
        group=PLUG_AND_FLUIDS,
    )
    water_kg_m3: float | None = setting(
        None,
        "The water's density, for a vertical flood.",
        unit="kg/m3",
        metavar="DENSITY",
        group=PLUG_AND_FLUIDS,
    )
    oil_kg_m3: float | None = setting(
        None,
        "The oil's density, for a vertical flood.",
        unit="kg/m3",
        metavar="DENSITY",
        group=PLUG_AND_FLUIDS,
    )
    gas_kg_m3: float | None = setting(
        None,
        "The gas's density, for a vertical flood.",
        unit="kg/m3",
        metavar="DENSITY",
        group=PLUG_AND_FLUIDS,
    )
    flow: FlowDirection = setting(
        "horizontal",
        "The direction of flow. A vertical flood needs both fluids' densities.",
        group=PLUG_AND_FLUIDS,
    )
    rate_ml_min: float | None = setting(
        None,
        "The total rate of steady steps.",
        unit="mL/min",
        metavar="RATE",
        group=PLUG_AND_FLUIDS,
    )
    darcy_speed_m_s: float | None = setting(
        None,
        "The total rate of steady steps over the plug's area, in place of the rate.",
        unit="m/s",
        metavar="SPEED",
        group=PLUG_AND_FLUIDS,
    )

    form: FormChoice = setting(
        "auto", "The family of curves. With auto, it is the simplest that fits.", group=FIT
    )
    fit_to: FitTo = setting(
        "auto",
        "What is matched besides the pressure drop. With auto, it is all that is independent.",
        group=FIT,
    )
    keep_outliers: bool = setting(
        False,
        "Fit every scan and every produced volume, even one that lies far from its neighbours.",
        group=FIT,
    )
    saturation_gain_error: float | None = setting(
        None,
        "How far the scans' change in saturation may be off, as the half-width of the 95 % range.",
        unit="fraction",
        default_words=f"the flood's, or else {InstrumentErrors.saturation_gain:g}",
        group=ERRORS,
    )
    saturation_offset_error: float | None = setting(
        None,
        "How far all saturations may be shifted, as the half-width of the 95 % range.",
        unit="fraction",
        default_words=f"the flood's, or else {InstrumentErrors.saturation_offset:g}",
        group=ERRORS,
    )
    pressure_gain_error: float = setting(
        InstrumentErrors.pressure_gain,
        "How far the gauge, the permeability and the viscosities may be off, as the half-width "
        "of the 95 % range.",
        unit="fraction",
        group=ERRORS,
    )
    pressure_offset_error_kpa: float = setting(
        InstrumentErrors.pressure_offset_kpa,
        "How far the gauge's zero may be off, as the half-width of the 95 % range.",
        unit="kPa",
        group=ERRORS,
    )
    production_gain_error: float = setting(
        InstrumentErrors.production_gain,
        "How far the produced volumes may be off, as the half-width of the 95 % range.",
        unit="fraction",
        group=ERRORS,
    )
    pore_volume_error: float | None = setting(
        None,
        "How far the pore volume may be off, as the half-width of the 95 % range.",
        unit="fraction",
        default_words=f"the flood's, or else {InstrumentErrors.pore_volume_gain:g}",
        group=ERRORS,
    )

    stages: tuple[RateStage, ...] = setting((), "What the pumps inject in each stage, and when.")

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
        require(
            math.isfinite(self.pressure_start_minutes), "pressure_start_minutes must be a number."
        )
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
