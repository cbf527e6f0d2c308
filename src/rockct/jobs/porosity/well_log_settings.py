"""What the well-log job is given."""

from dataclasses import dataclass
from math import inf, isfinite
from pathlib import Path

from rockct.declaration import setting
from rockct.jobs.checks import DENSEST_GRAINS, normalise, require
from rockct.jobs.interval import Interval
from rockct.jobs.porosity.curve_kinds import KINDS
from rockct.porosity import well_log as physics
from rockct.porosity.borehole import WASHOUT_INCHES
from rockct.static.minerals import MINERALS
from rockct.units import DepthUnit


def _usual_names(kind: str) -> str:
    return f"{', '.join(KINDS[kind].names[:3])} and the like"


@dataclass(frozen=True, kw_only=True)
class WellLogSettings:
    """The settings for computing shale volume and porosity from a wireline log."""

    file: Path | None = setting(
        None,
        "The log: a LAS or DLIS file, or a table with a column of depths.",
        command_line="argument",
    )
    depth_unit: DepthUnit | None = setting(
        None,
        "Depths are converted to this unit. A file that gives no unit is taken to be in it.",
        default_words="the file's",
    )
    gr_curve: str | None = setting(
        None,
        "The name of the gamma-ray curve, or several to splice.",
        default_words=_usual_names("gr"),
        metavar="NAME",
    )
    rhob_curve: str | None = setting(
        None,
        "The name of the bulk-density curve, or several to splice.",
        default_words=_usual_names("rhob"),
        metavar="NAME",
    )
    nphi_curve: str | None = setting(
        None,
        "The name of the neutron-porosity curve, or several to splice.",
        default_words=_usual_names("nphi"),
        metavar="NAME",
    )
    caliper_curve: str | None = setting(
        None,
        "The name of the caliper curve, or several to splice.",
        default_words=_usual_names("caliper"),
        metavar="NAME",
    )
    matrix_density: float = setting(
        MINERALS["quartz"].density,
        f"The grains' density: {MINERALS['quartz'].density:g} for sandstone, "
        f"and {MINERALS['calcite'].density:g} for limestone.",
        unit="g/cm3",
    )
    fluid_density: float = setting(1.0, "The density of the mud filtrate.", unit="g/cm3")
    gr_factor: float = setting(1.0, "A factor that multiplies the gamma ray.")
    gr_chart: Path | None = setting(
        None,
        "The gamma-ray tool's chart, as a table of hole size in inches, mud weight and factor.",
    )
    mud_weight: float | None = setting(None, "The mud's weight, in the chart's unit.")
    hole_inches: float | None = setting(
        None, "The hole's size, for the chart.", unit="inches", default_words="from the caliper"
    )
    gr_clean: float | None = setting(
        None,
        "The gamma ray of clean sand, after correction.",
        unit="API",
        default_words="the 5th percentile",
    )
    gr_shale: float | None = setting(
        None,
        "The gamma ray of shale, after correction.",
        unit="API",
        default_words="the 95th percentile",
    )
    net_vsh: float = setting(
        physics.NET_SHALE_VOLUME, "Net sand has a smaller fraction of shale than this."
    )
    gas: tuple[Interval, ...] = setting(
        (), "Intervals of depth in which porosity is corrected for gas.", metavar="TOP:BASE"
    )
    well: str | None = setting(None, "The well to read, if the file holds several.", metavar="NAME")
    sheet: str | None = setting(
        None,
        "The sheet of a workbook, frame of DLIS or data section of LAS 3.0 to read.",
        default_words="the one with density",
        metavar="NAME",
    )
    bit_inches: float | None = setting(
        None,
        "The bit's size, against which the caliper shows bad hole.",
        unit="inches",
        default_words="from the file, or else from the caliper",
    )
    washout_inches: float = setting(
        WASHOUT_INCHES, "Bad hole is this much wider than the bit.", unit="inches"
    )

    def __post_init__(self) -> None:
        normalise(self)
        require(
            0 <= self.fluid_density < self.matrix_density < DENSEST_GRAINS,
            "matrix_density and fluid_density are in g/cm3, and the matrix must be the denser.",
        )
        require(0 < self.gr_factor < inf, "gr_factor must be above 0.")
        require(0 < self.net_vsh <= 1, "net_vsh is a fraction.")
        require(0 < self.washout_inches < inf, "washout_inches must be above 0.")
        for name in ("gr_clean", "gr_shale", "mud_weight"):
            require(isfinite(getattr(self, name) or 0), f"{name} must be a number.")
        least, most = KINDS["bit"].possible
        for name in ("bit_inches", "hole_inches"):
            require(
                getattr(self, name) is None or least <= getattr(self, name) <= most,
                f"{name} is in inches, from {least:g} to {most:g}.",
            )
