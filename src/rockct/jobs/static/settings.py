"""The settings of a core log."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from rockct.declaration import setting
from rockct.io.depth_logs.porosity import PorosityUnit
from rockct.jobs.checks import DENSEST_GRAINS, require
from rockct.jobs.interval import Interval
from rockct.jobs.scan_inputs import CoreScanFormat
from rockct.jobs.static.circle_settings import CoreCircle
from rockct.jobs.static.rod_settings import DEFAULT_RODS, RodSettings
from rockct.static.interpretation.lithology import DEFAULT_LITHOLOGIES, Lithology
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.static.interpretation.minerals import named_minerals
from rockct.static.interpretation.named import check_minerals
from rockct.static.interpretation.points import DensityScale
from rockct.static.interpretation.rock_types import RockModel
from rockct.static.materials import (
    BUILT_IN,
    FLUID_DENSITY,
    ConstantSet,
    Method,
    PoreFluid,
)
from rockct.static.regions.plan import Rod
from rockct.static.regions.statistics import Statistic
from rockct.units import DepthUnit

__all__ = ["DEFAULT_RODS", "CoreCircle", "RodSettings", "StaticSettings"]

DENSEST_FLUID = 2.5
"""In g/cm3. A denser fluid could not be told from the grains."""


# The headings under which the command lists its options.
THIS_SECTION = "this section"
CALIBRATION = "calibration"
DEPTH = "depth"
REGIONS = "regions, found automatically unless given"
INTERPRETATION = "interpretation"
NAMES = "names for the report and the files"


@dataclass(frozen=True, kw_only=True)
class StaticSettings(CoreScanFormat):
    """The settings of a core log from dual-energy CT. Only `inputs` has no useful default."""

    inputs: tuple[Path, ...] = setting(
        (),
        "One or two DICOM folders, volume files or stacks, or a table of CT numbers.",
        metavar="INPUT",
        command_line="argument",
    )
    series: tuple[int, ...] = setting(
        (),
        "The numbers of the two DICOM series, such as 2,3, if there are more than two.",
        default_words="paired by kV",
        metavar="N,N",
    )
    section: str | None = setting(
        None,
        "The section's core, tray, top and base, such as C2T03 4553-4555.",
        default_words="the patient name",
        group=THIS_SECTION,
    )
    sheet: str | None = setting(
        None,
        "The sheet of CT numbers, if the workbook holds several.",
        metavar="NAME",
        group=THIS_SECTION,
    )
    method: Method = setting(
        "composition",
        "With composition, each rod is known by its formula. With classic, the log matches "
        "DualCal's.",
        group=CALIBRATION,
    )
    beam_hardening: bool = setting(
        True,
        "Correct beam hardening, by as much as the core is cupped. The classic method never does.",
        group=CALIBRATION,
    )
    correction: Path | None = setting(
        None, "A laboratory's correction.toml, as rockct correction writes it.", group=CALIBRATION
    )
    profile: Path | None = setting(
        None,
        "A scanner's profile.toml for the same voltages and kernel, as rockct profile writes "
        "it. Rods then only watch for drift, and are optional.",
        group=CALIBRATION,
    )
    plugs: Path | None = setting(
        None,
        "A table of plugs to anchor the density to: depth and bulk density, or depth, porosity "
        "and grain density.",
        metavar="TABLE",
        group=CALIBRATION,
    )
    plug_columns: tuple[str, ...] = setting(
        (),
        "The plugs' column of bulk density, or their columns of porosity and grain density.",
        default_words="found by their headings",
        metavar="A[,B]",
        group=CALIBRATION,
    )
    plug_shift: float | None = setting(
        None,
        "What is added to the plugs' depths, in the log's unit. With 0 they stay as written.",
        default_words="sought",
        metavar="DEPTH",
        group=CALIBRATION,
    )
    plug_well: str | None = setting(
        None,
        "The well whose plugs are used, if the table holds several.",
        metavar="NAME",
        group=CALIBRATION,
    )
    plug_sheet: str | None = setting(
        None,
        "The sheet of plugs, if the workbook holds several.",
        metavar="NAME",
        group=CALIBRATION,
    )
    plug_porosity_unit: PorosityUnit | None = setting(
        None,
        "The unit of the plugs' porosity.",
        default_words="by the heading, or else by the values",
        group=CALIBRATION,
    )
    register: bool = setting(
        True,
        "Align the two energies before measuring, in the plane and along the core.",
        group=CALIBRATION,
    )
    minerals: tuple[str, ...] = setting(
        (),
        "The rock's one or two minerals, such as quartz,calcite. Porosity is then solved for "
        "them and the fluid, and no longer from each lithology's grain density.",
        metavar="A,B",
        group=INTERPRETATION,
    )
    statistic: Statistic = setting(
        "mean", "How a slice's CT number is taken, for the core and the rods.", group=CALIBRATION
    )
    smoothing_mm: float = setting(
        25.0,
        "The length over which the rods' values are averaged. With 0 they are not.",
        unit="mm",
        group=CALIBRATION,
    )
    constants: ConstantSet | None = setting(
        None,
        "The rods' CT numbers from the program DualCal or RockStatic, for a scan without rods. "
        "They hold only for the scanners that they came from.",
        group=CALIBRATION,
    )
    pore_fluid: PoreFluid = setting(
        "water", "What fills the pores. Choose air for a dried core.", group=CALIBRATION
    )
    fluid_density: float | None = setting(
        None,
        "The pore fluid's density, for porosity.",
        unit="g/cm3",
        default_words="1 for water, 0 for air",
        group=CALIBRATION,
    )
    top: float | None = setting(
        None,
        "The depth of the section's top, in the unit of depth.",
        default_words="from the section's name",
        group=THIS_SECTION,
    )
    base: float | None = setting(
        None,
        "The depth of the section's base, which is checked against the scanned length.",
        default_words="from the section's name",
        group=THIS_SECTION,
    )
    depth_unit: DepthUnit = setting(
        "ft", "The unit of the log's depths, and of the top and the base.", group=DEPTH
    )
    reverse: bool = setting(False, "The base was scanned first, and not the top.", group=DEPTH)
    slices: tuple[int, int] | None = setting(
        None,
        "The first and the last slice to log, counted from 0.",
        default_words="all",
        metavar="FIRST:LAST",
        group=THIS_SECTION,
    )
    regions: Path | None = setting(
        None,
        "A label map of the core and the rods, such as the regions.nrrd written with the maps.",
        group=THIS_SECTION,
    )
    core_number: int | None = setting(
        None,
        "Which of several cores side by side to log, from 1 at the left.",
        default_words="the leftmost of the widest",
        group=REGIONS,
    )
    rim_mm: float = setting(
        3.0, "How much of the core's outside is left out.", unit="mm", group=REGIONS
    )
    min_rock_hu: float = setting(
        150.0,
        "A slice that reads below this is a gap. Raise it if mud fills the gaps.",
        unit="HU",
        group=REGIONS,
    )
    exclude_voids: bool = setting(
        True,
        "Leave out fractures and vugs, so that the log describes the matrix and not the whole "
        "rock.",
        group=REGIONS,
    )
    maps: bool = setting(
        False, "Make voxel maps of density, Zeff and PEF, which are saved as NRRD."
    )
    crop_maps: bool = setting(False, "Crop the maps to the core.")
    cluster: bool = setting(
        False, "Use the lithotypes that clustering suggests.", group=INTERPRETATION
    )
    plug_diameter_mm: float = setting(
        25.4,
        "The diameter of a suggested plug, and the length of log that is averaged at a measured "
        "one.",
        unit="mm",
        group=INTERPRETATION,
    )
    plug_spacing_mm: float = setting(
        304.8,
        "The least distance between suggested plugs, but for the first in each kind of rock.",
        unit="mm",
        group=INTERPRETATION,
    )
    company: str = setting(
        "Company", "The company, for the report and the exported files.", group=NAMES
    )
    project: str = setting(
        "Project", "The project, for the report and the exported files.", group=NAMES
    )
    well: str = setting("", "The well's name, for the report and the LAS header.", group=NAMES)
    core: tuple[CoreCircle, ...] = setting(
        (),
        "The core as a circle in pixels, from a slice onward.",
        default_words="found",
        metavar="COLUMN,ROW,RADIUS[@SLICE]",
        group=REGIONS,
    )
    exclude: tuple[Interval, ...] = setting(
        (), "Intervals of depth that get no value.", metavar="TOP:BASE", group=REGIONS
    )
    rods: tuple[RodSettings, ...] = setting(
        DEFAULT_RODS,
        f"Three or more calibration rods. A name is enough for any of {', '.join(BUILT_IN)}.",
        default_words=", ".join(rod.material for rod in DEFAULT_RODS),
        metavar="A,B,C",
        group=CALIBRATION,
    )
    lithologies: tuple[Lithology, ...] = setting(
        DEFAULT_LITHOLOGIES,
        "Lithology by rising PEF, and the grain density that gives porosity.",
        default_words=", ".join(each.name for each in DEFAULT_LITHOLOGIES),
    )
    lithotypes: tuple[Lithotype, ...] = setting(
        (), "Regions of the crossplot. A slice takes the first that holds it."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.core_number is None or self.core_number >= 1,
            "core_number counts from 1, at the left.",
        )
        for name in ("smoothing_mm", "rim_mm", "top", "base", "min_rock_hu", "plug_shift"):
            require(math.isfinite(getattr(self, name) or 0), f"{name} must be a number.")
        require(
            not self.profile or self.method == "composition",
            "A profile cannot be used with the classic method, which exists to match old logs. "
            "Leave one of them out.",
        )
        require(
            not (self.profile and self.correction),
            "A laboratory correction is fitted to logs made on rods, and would spoil one made with "
            "a profile. Leave it out, and list its rocks among the profile's standards.",
        )
        require(self.smoothing_mm >= 0, "smoothing_mm cannot be negative; 0 turns smoothing off.")
        require(self.rim_mm >= 0, "rim_mm cannot be negative.")
        if self.top is not None and self.base is not None:
            require(
                self.base > self.top,
                f"The base ({self.base:g}) must be deeper than the top ({self.top:g}). "
                "For a core that was scanned base first, reverse it.",
            )
        if self.slices:
            first, last = self.slices
            require(
                0 <= first <= last,
                "slices must be the first and the last slice, counted from 0.",
            )
        starts = [circle.from_slice for circle in self.core]
        require(
            len(set(starts)) == len(starts), "Two core circles start at one slice; see from_slice."
        )
        self._check_rocks()
        object.__setattr__(self, "minerals", tuple(each.name for each in self.rock_model.minerals))

    def _check_rocks(self) -> None:
        require(
            all(one.max_pef < other.max_pef for one, other in pairwise(self.lithologies)),
            "List the lithologies in order of rising max_pef.",
        )
        require(
            0 <= self.pore_fluid_density < DENSEST_FLUID,
            f"fluid_density must be in g/cm3, from 0 to {DENSEST_FLUID}.",
        )
        require(
            self.plug_diameter_mm > 0 and self.plug_spacing_mm >= 0,
            "plug_diameter_mm must be above 0, and plug_spacing_mm cannot be negative.",
        )
        rocks: list[Lithology | Lithotype] = [*self.lithologies, *self.lithotypes]
        for rock in rocks:
            require(
                rock.grain_density is None
                or self.pore_fluid_density < rock.grain_density < DENSEST_GRAINS,
                f"The grain density of {rock.name} must be in g/cm3 and above the fluid's.",
            )
        model = self.rock_model
        require(
            not model.minerals or self.method == "composition",
            "minerals cannot be used with the classic method, whose PEF is not on the minerals' "
            "scale. Leave one of them out.",
        )
        check_minerals(model.minerals, model.scale)

    @property
    def rock_model(self) -> RockModel:
        """What the interpretation needs: the kinds of rock, the minerals and the fluid."""
        scale = DensityScale(
            self.method, self.pore_fluid, self.pore_fluid_density, self.plugs is not None
        )
        return RockModel(self.lithologies, self.lithotypes, named_minerals(self.minerals), scale)

    @property
    def has_circles(self) -> bool:
        return bool(self.core) or any(rod.radius for rod in self.rods)

    @property
    def corrects_hardening(self) -> bool:
        """Whether beam hardening is corrected. It was not in the logs that `classic` matches."""
        return self.beam_hardening and self.method == "composition"

    @property
    def files_read(self) -> list[Path]:
        """Every file and folder that the settings name."""
        others = [self.regions, self.correction, self.profile, self.plugs]
        return [*self.inputs, *filter(None, others)]

    @property
    def pore_fluid_density(self) -> float:
        return FLUID_DENSITY[self.pore_fluid] if self.fluid_density is None else self.fluid_density

    def resolved_rods(self) -> list[Rod]:
        return [rod.resolve(self.method, self.constants) for rod in self.rods]
