"""The settings of a drainage."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from rockct.declaration import setting
from rockct.jobs.checks import require
from rockct.jobs.pores.settings import FLOW, Axis, PermeabilitySettings, SolverSettings
from rockct.pores.fluids import PAIRS, FluidPair, PairName
from rockct.pores.invasion import Inlet

DEFAULT_FLUIDS = "air-brine"
RIGHT_ANGLE_DEG = 90
"""A larger contact angle was measured through the fluid that does not wet the rock."""
NEUTRAL_DEG = 2.0
"""This near a right angle, neither fluid wets the rock and there is no capillary pressure."""
LARGEST_SW_STEP = 0.5
"""A longer step would leave no point between the ends of the curves."""


# The headings under which the command lists its options.
FLUIDS = "fluids"
INVASION = "invasion"
LAB_CURVE = "a laboratory's curve"


@dataclass(frozen=True, kw_only=True)
class DrainageSettings(SolverSettings):
    """The settings for draining a micro-CT image's pores, for its capillary pressure and kr."""

    fluids: PairName | None = setting(
        None,
        f"A named pair of fluids: {'; '.join(map(str, PAIRS.values()))}.",
        default_words=f"the laboratory's, or else {DEFAULT_FLUIDS}",
        metavar="PAIR",
        group=FLUIDS,
    )
    tension_mn_m: float | None = setting(
        None,
        "The interfacial tension, which is the same number in dyn/cm. With no pair named, it "
        "describes a pair of your own.",
        unit="mN/m",
        default_words="the pair's",
        metavar="SIGMA",
        group=FLUIDS,
    )
    contact_angle_deg: float | None = setting(
        None,
        "The contact angle, through either fluid. It only scales the pressures.",
        unit="degrees",
        default_words="the pair's, or else 0",
        metavar="THETA",
        group=FLUIDS,
    )
    axis: Axis | None = setting(
        None,
        "The axis of the invasion and the flows.",
        default_words="the first of z, y and x that a path crosses",
        group=INVASION,
    )
    inlet: Inlet = setting(
        "first",
        "Where the fluid enters: the first or the last face along the axis, or all six faces, "
        "as for mercury.",
        group=INVASION,
    )
    lab_curve: Path | None = setting(
        None,
        "A laboratory's table of saturation and pressure, with the unit in its heading.",
        metavar="TABLE",
        group=LAB_CURVE,
    )
    lab_sheet: str | None = setting(
        None,
        "The sheet of that table, if the workbook holds several.",
        metavar="NAME",
        group=LAB_CURVE,
    )
    lab_fluids: PairName | None = setting(
        None,
        "The named pair with which the laboratory measured.",
        default_words="from the table's headings, title or name",
        metavar="PAIR",
        group=LAB_CURVE,
    )
    flows: bool = setting(
        True,
        "Solve for relative permeability and resistivity, with one or two flows at each step of "
        "saturation. The capillary curve alone is far quicker.",
        group=FLOW,
    )
    sw_step: float = setting(
        0.05,
        "The fall of saturation between solves. With 0, every point of the curve is solved.",
        metavar="SW",
        group=FLOW,
    )
    maps: bool = setting(
        False, "Write the pressure at which each voxel fills, as NRRD.", group=INVASION
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        tension, angle = self.tension_mn_m, self.contact_angle_deg
        require(tension is None or 0 < tension < math.inf, "tension_mn_m must be above 0.")
        require(
            angle is None or 0 <= angle <= 2 * RIGHT_ANGLE_DEG,
            "contact_angle_deg must be from 0 to 180.",
        )
        require(
            angle is None or abs(angle - RIGHT_ANGLE_DEG) >= NEUTRAL_DEG,
            "At a contact angle so near 90 degrees neither fluid wets the rock, so none drains.",
        )
        require(
            0 <= self.sw_step <= LARGEST_SW_STEP,
            f"sw_step is a fraction of the pores, from 0 to {LARGEST_SW_STEP}.",
        )
        require(self.memory_gb is None or self.memory_gb > 0, "memory_gb must be above 0.")
        require(
            self.lab_curve or not (self.lab_fluids or self.lab_sheet),
            "lab_fluids and lab_sheet describe a laboratory's curve. Give lab_curve too.",
        )
        self.of_one_flow()  # refuses bad settings of the solver

    def of_one_flow(self) -> PermeabilitySettings:
        """The settings of one of the drainage's flows. Making them checks the solver's."""
        return PermeabilitySettings(
            axis=self.axis or "z",
            walls=self.walls,
            boundary=self.boundary,
            solver=self.solver,
            tolerance=self.tolerance,
            max_iterations=self.max_iterations,
            memory_gb=self.memory_gb,
            checks=False,
        )

    def fluid_pair(self, lab_fluids: str | None = None) -> FluidPair:
        """The fluids to drain with: the named pair, or else the laboratory's.

        A tension that is given with no pair makes a pair of its own.
        """
        if self.tension_mn_m and not self.fluids:
            return FluidPair("custom", self.tension_mn_m, self.contact_angle_deg or 0.0)
        pair = PAIRS[self.fluids or lab_fluids or DEFAULT_FLUIDS]
        if self.contact_angle_deg is not None:
            pair = replace(pair, contact_angle_deg=self.contact_angle_deg)
        return replace(pair, tension_mn_m=self.tension_mn_m or pair.tension_mn_m)
