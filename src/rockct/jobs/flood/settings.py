"""The settings of a core flood."""

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from rockct.declaration import required, setting
from rockct.flood.front import FrontMethod
from rockct.flood.series import Injection
from rockct.geometry.circles import Circle
from rockct.jobs.checks import normalise, require
from rockct.units import AIR_HU

WIDEST_BLOCK_PX = 64
"""A wider block would cover much of a plug, and leave no map."""


@dataclass(frozen=True, kw_only=True)
class FluidRegion:
    """A circle of pure fluid in a scan, in which the fluid's CT number is measured."""

    column: float = field(metadata=required("The centre's column, from 0.", unit="pixels"))
    row: float = field(metadata=required("The centre's row, from 0.", unit="pixels"))
    radius: float = field(metadata=required("The circle's radius.", unit="pixels"))
    scan: Path | None = setting(
        None,
        "The scan in which the circle lies.",
        default_words="that fluid's reference, or else another",
    )
    slices: tuple[int, int] | None = setting(
        None,
        "The first and the last slice that hold the fluid, counted from 0.",
        default_words="all",
    )

    def __post_init__(self) -> None:
        normalise(self)


@dataclass(frozen=True, kw_only=True)
class Fluids:
    """Each fluid's CT number, or where to measure it.

    A gas stands in the place of oil if no oil is given here. Beside an oil, it stands in the place
    of water if there is none, and is otherwise a third fluid.
    """

    oil_hu: float | None = setting(None, "The pure oil's CT number.", unit="HU")
    gas_hu: float | None = setting(
        None,
        "The gas's CT number, if gas takes part in the flood. Unless the oil's is given too, the "
        "gas takes the oil's place, and an oil reference is taken to hold gas.",
        unit="HU",
    )
    water_hu: float | None = setting(None, "The pure water's CT number.", unit="HU")
    air_hu: float = setting(
        AIR_HU,
        "What empty pores read in the dry scan. Inside rock and a metal holder it is more than "
        "in open air.",
        unit="HU",
    )
    oil_region: FluidRegion | None = setting(
        None, "A circle of pure oil, in which its CT number is measured."
    )
    water_region: FluidRegion | None = setting(
        None, "A circle of pure water, in which its CT number is measured."
    )

    def __post_init__(self) -> None:
        require(self.oil_hu is None or not self.oil_region, "Give oil_hu or oil_region, not both.")
        require(
            self.water_hu is None or not self.water_region,
            "Give water_hu or water_region, not both.",
        )


@dataclass(frozen=True, kw_only=True)
class ReferenceScans:
    """The plug dry, or full of one fluid. A list of paths is repeated scans, to be averaged."""

    dry: Path | tuple[Path, ...] | None = setting(
        None, "The scan of the dry plug. Each of these may be a list of repeats, to be averaged."
    )
    oil: Path | tuple[Path, ...] | None = setting(None, "The scan of the plug full of oil.")
    gas: Path | tuple[Path, ...] | None = setting(
        None,
        "The scan of the plug full of gas. It stands for oil, or for water beside an oil "
        "reference.",
    )
    water: Path | tuple[Path, ...] | None = setting(None, "The scan of the plug full of water.")

    def __post_init__(self) -> None:
        normalise(self)
        require(
            not (self.oil and self.gas and self.water),
            "Give two of the oil, gas and water references, not all three. In a flood with all "
            "three fluids, give the oil and water ones, and oil_hu, water_hu and gas_hu under "
            "[fluids].",
        )

    def repeats_by_name(self) -> dict[str, tuple[Path, ...]]:
        """Every scan of each reference, under the name that the settings give it."""
        paths = {"dry": self.dry, "oil": self.oil, "gas": self.gas, "water": self.water}
        return {name: _listed(path) for name, path in paths.items() if path}

    def repeats_by_fill(self) -> dict[str, tuple[Path, ...]]:
        """Every scan of each reference. The one that the others are registered to comes first.

        A gas reference stands for oil, or for water beside an oil reference.
        """
        water = self.gas if self.oil and self.gas else self.water
        paths = {"water": water, "oil": self.oil or self.gas, "dry": self.dry}
        return {name: _listed(path) for name, path in paths.items() if path}

    def by_fill(self) -> dict[str, Path]:
        """The first scan of each reference, in the same order."""
        return {name: paths[0] for name, paths in self.repeats_by_fill().items()}


@dataclass(frozen=True)
class TimedScan:
    """A scan of the plug at one time of the flood."""

    path: Path | tuple[Path, ...] = field(
        metadata=required("The scan, or a list of repeats to be averaged.")
    )
    minutes: float | None = setting(
        None,
        "The scan's time. Give it for every scan or for none.",
        unit="minutes",
        default_words="by the scanner's clock",
    )
    produced_ml: float | None = setting(
        None,
        "The displaced fluid that was collected since the stage began, less any of it that was "
        "injected.",
        unit="mL",
    )

    def __post_init__(self) -> None:
        normalise(self)
        require(self.path, "A timed scan's path is an empty list. Name at least one scan.")

    @property
    def paths(self) -> tuple[Path, ...]:
        return _listed(self.path)


@dataclass(frozen=True, kw_only=True)
class FloodSettings:
    """The settings of a core flood that was scanned with CT.

    With no timed `scans`, it gives the plug's porosity alone.
    """

    name: str = setting("", "The report's title.", command_line="never")
    reverse: bool = setting(False, "The outlet was scanned first, and not the inlet.")
    register: bool = setting(
        True, "Correct the plug's movement, by registering every scan to the reference."
    )
    rim_mm: float = setting(
        2.0, "The rim that is left out of the averages, but not of the volume.", unit="mm"
    )
    slices: tuple[int, int] | None = setting(
        None,
        "The first and the last slice to use, counted from 0.",
        default_words="the plug's",
        metavar="FIRST:LAST",
    )
    regions: Path | None = setting(
        None, "The plug as a label map.", default_words="found", command_line="never"
    )
    front: FrontMethod = setting(
        "space",
        "The front is the steepest change along the core (space), or since the scan before (time).",
    )
    maps: bool = setting(
        False, "Make maps of porosity and saturation, which are saved with their noise as NRRD."
    )
    block_px: int = setting(
        1,
        "The maps are averaged over squares this wide, to lower their noise.",
        unit="pixels",
        metavar="N",
    )
    lab_porosity: float | None = setting(
        None,
        "The laboratory's porosity. It then sets the volumes, and the fluids' CT numbers are "
        "not needed.",
        unit="fraction",
        default_words="from the scans",
    )
    lab_pore_ml: float | None = setting(
        None,
        "The laboratory's pore volume, in place of its porosity.",
        unit="mL",
        default_words="from the scans",
    )
    fluids: Fluids = setting(Fluids(), "Each fluid's CT number, or where to measure it.")
    references: ReferenceScans = setting(
        ReferenceScans(), "Scans of the plug when dry or full of one fluid. Any two are enough."
    )
    cleaned: ReferenceScans | None = setting(
        None, "Reference scans after cleaning, to map plugging or dissolution."
    )
    core: Circle | None = setting(None, "The plug as a circle, in pixels.", default_words="found")
    drift: Circle | None = setting(
        None, "A circle in a sealed vial, in pixels, which shows the scanner's drift."
    )
    injection: tuple[Injection, ...] = setting(
        (), "The stages of injection, in order.", default_words="inferred from the scans"
    )
    scans: tuple[TimedScan, ...] = setting((), "The timed scans.")

    def __post_init__(self) -> None:
        normalise(self)
        require(self.rim_mm >= 0, "rim_mm cannot be negative.")
        require(
            1 <= self.block_px <= WIDEST_BLOCK_PX, f"block_px must be from 1 to {WIDEST_BLOCK_PX}."
        )
        if self.slices:
            first, last = self.slices
            require(
                0 <= first <= last, "slices must be the first and the last slice, counted from 0."
            )
        require(
            not self.drift or self.drift.radius >= 1,
            "The drift vial's radius must be 1 pixel or more.",
        )
        require(
            self.lab_porosity is None or 0 < self.lab_porosity < 1,
            "lab_porosity must be a fraction between 0 and 1, such as 0.21 for 21 %.",
        )
        require(self.lab_pore_ml is None or self.lab_pore_ml > 0, "lab_pore_ml must be above 0.")
        require(
            self.lab_porosity is None or self.lab_pore_ml is None,
            "Give lab_porosity or lab_pore_ml, not both.",
        )
        self._check_references()
        self._check_times()

    def _check_references(self) -> None:
        require(
            self.references.oil or not (self.references.gas and self.has_oil_and_gas),
            "With an oil and a gas under [fluids], a gas reference needs an oil one beside it.",
        )
        require(
            not (self.references.oil and self.references.gas and self.has_water),
            "An oil and a gas reference are for a plug without water. Leave out the water under "
            "[fluids], or give a water reference in place of the gas one.",
        )

    def _check_times(self) -> None:
        for stage in self.injection:
            require(
                stage.rate_ml_min is None or stage.rate_ml_min >= 0,
                "rate_ml_min cannot be negative.",
            )
            require(stage.dead_volume_ml >= 0, "dead_volume_ml cannot be negative.")
        require(
            all(one.start_minutes < other.start_minutes for one, other in pairwise(self.injection)),
            "Give each [[injection]] a start_minutes later than that of the one before.",
        )
        timed = [scan.minutes is not None for scan in self.scans]
        require(
            all(timed) or not any(timed),
            "Give minutes for every scan, or for none to use the scanner's clock.",
        )

    @property
    def has_oil_and_gas(self) -> bool:
        """Whether the settings describe both, so that the gas does not stand for the oil."""
        fluids, references = self.fluids, self.references
        has_oil = fluids.oil_hu is not None or fluids.oil_region
        return bool((has_oil and fluids.gas_hu is not None) or (references.oil and references.gas))

    @property
    def has_water(self) -> bool:
        fluids = self.fluids
        return bool(fluids.water_hu is not None or fluids.water_region or self.references.water)

    @property
    def fill_names(self) -> dict[str, str]:
        """What the fills "dry", "oil" and "water" really are, since a gas may stand for one."""
        names = {"dry": "dry", "oil": "oil", "water": "water"}
        if self.has_oil_and_gas:
            return names if self.has_water else names | {"water": "gas"}
        has_gas = self.references.gas or self.fluids.gas_hu is not None
        return names | {"oil": "gas"} if has_gas else names

    @property
    def input_paths(self) -> list[Path]:
        """Every file and folder that the settings name."""
        regions = filter(None, [self.fluids.oil_region, self.fluids.water_region])
        groups = [*self.references.repeats_by_fill().values(), *(scan.paths for scan in self.scans)]
        if self.cleaned:
            groups += self.cleaned.repeats_by_fill().values()
        paths = [path for group in groups for path in group]
        return [*paths, *filter(None, [self.regions, *(region.scan for region in regions)])]


def _listed(paths: Path | tuple[Path, ...]) -> tuple[Path, ...]:
    return paths if isinstance(paths, tuple) else (paths,)
