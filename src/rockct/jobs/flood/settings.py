"""The settings of a core flood. docs/settings.md describes each."""

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from rockct.flood.front import FrontMethod
from rockct.flood.series import Injection
from rockct.geometry.circles import Circle
from rockct.jobs.checks import normalise, require
from rockct.units import AIR_HU


@dataclass(frozen=True, kw_only=True)
class FluidRegion:
    """A circle of pure fluid, in pixels of `scan`: by default, that fluid's own reference."""

    column: float
    row: float
    radius: float
    scan: Path | None = None
    slices: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        normalise(self)


@dataclass(frozen=True, kw_only=True)
class Fluids:
    """Each fluid's CT number, or where to measure it. Gas stands in the place of oil."""

    oil_hu: float | None = None
    gas_hu: float | None = None
    water_hu: float | None = None
    air_hu: float = AIR_HU
    oil_region: FluidRegion | None = None
    water_region: FluidRegion | None = None

    def __post_init__(self) -> None:
        given = sum(each is not None for each in (self.oil_hu, self.gas_hu, self.oil_region))
        require(given < 2, "Give one of oil_hu, gas_hu and oil_region.")
        require(
            self.water_hu is None or not self.water_region,
            "Give water_hu or water_region, not both.",
        )


@dataclass(frozen=True, kw_only=True)
class ReferenceScans:
    """The plug dry, or full of one fluid. Any two will do."""

    dry: Path | None = None
    oil: Path | None = None
    gas: Path | None = None
    water: Path | None = None

    def __post_init__(self) -> None:
        normalise(self)
        require(not (self.oil and self.gas), "Give an oil reference or a gas one, not both.")

    def by_fill(self) -> dict[str, Path]:
        """The one that the others are registered to comes first."""
        paths = {"water": self.water, "oil": self.oil or self.gas, "dry": self.dry}
        return {name: path for name, path in paths.items() if path}


@dataclass(frozen=True)
class TimedScan:
    """`produced_ml` is the displaced fluid collected since its stage began."""

    path: Path
    minutes: float | None = None
    produced_ml: float | None = None

    def __post_init__(self) -> None:
        normalise(self)


@dataclass(frozen=True, kw_only=True)
class FloodSettings:
    """An experiment. With no `scans` it gives the plug's porosity alone."""

    name: str = ""
    reverse: bool = False
    register: bool = True
    rim_mm: float = 2.0
    slices: tuple[int, int] | None = None
    regions: Path | None = None
    front: FrontMethod = "space"
    maps: bool = False
    block_px: int = 1
    fluids: Fluids = field(default_factory=Fluids)
    references: ReferenceScans = field(default_factory=ReferenceScans)
    core: Circle | None = None
    drift: Circle | None = None
    injection: tuple[Injection, ...] = ()
    scans: tuple[TimedScan, ...] = ()

    def __post_init__(self) -> None:
        normalise(self)
        require(self.rim_mm >= 0, "rim_mm cannot be negative.")
        require(1 <= self.block_px <= 64, "block_px must be from 1 to 64.")
        require(
            not self.slices or 0 <= self.slices[0] <= self.slices[1],
            "slices must be the first and the last.",
        )
        require(
            not self.drift or self.drift.radius >= 1,
            "The drift vial's radius must be 1 pixel or more.",
        )
        for stage in self.injection:
            require(
                stage.rate_ml_min is None or stage.rate_ml_min > 0, "rate_ml_min must be above 0."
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
    def input_paths(self) -> list[Path]:
        regions = filter(None, [self.fluids.oil_region, self.fluids.water_region])
        paths = [*self.references.by_fill().values(), *(scan.path for scan in self.scans)]
        return [*paths, *filter(None, [self.regions, *(region.scan for region in regions)])]
