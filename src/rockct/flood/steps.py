"""The parts of a flood's history: a scan as it was measured, its row of the series, and a stage."""

from dataclasses import dataclass, field

import numpy as np

from rockct.flood.phases import Basis
from rockct.flood.saturation import Estimate
from rockct.flood.schedule import Fluid, Injection


@dataclass(frozen=True, eq=False)
class Moment:
    """One timed scan. `so` is by slice and not clipped; it is NaN if `basis` is "unknown"."""

    minutes: float
    so: Estimate
    produced_ml: float | None = None
    basis: Basis = "two fluids"
    error_scale: float = 1.0


@dataclass(frozen=True)
class Balance:
    """Before breakthrough: the volume that the scans show displaced, and what the pumps imply."""

    displaced_ml: float
    injected_ml: float


@dataclass
class Step:
    """One row of the series. `stage` counts from 1, and is None before any injection.

    `mean_so` is NaN where it is unknown. Without a pore volume, no volume is known.
    """

    minutes: float
    mean_so: float
    basis: Basis = "two fluids"
    oil_ml: float | None = None
    water_ml: float | None = None
    gas_ml: float | None = None
    stage: int | None = None
    pore_volumes: float | None = None
    """Since the flood began. A drainage with oil only prepares the plug, and counts by itself."""
    stage_pore_volumes: float | None = None
    total_pore_volumes: float | None = None
    recovery_percent: float | None = None
    """Of the oil first in place, through every later stage."""
    stage_recovery_percent: float | None = None
    """Of the oil that the stage found."""
    front_mm: float | None = None
    front_speed_mm_min: float | None = None
    injected_ml: float | None = None
    displaced_ml: float | None = None
    produced_ml: float | None = None
    balance: Balance | None = None

    @property
    def balance_percent(self) -> float | None:
        """Displaced over injected, less 100 %."""
        if not self.balance:
            return None
        return 100 * (self.balance.displaced_ml / self.balance.injected_ml - 1)

    @property
    def is_from_collected_oil(self) -> bool:
        """Whether the oil collected stands in for a scan that could not tell three fluids apart."""
        return self.basis == "unknown" and bool(np.isfinite(self.mean_so))


@dataclass
class Stage:
    """One injection and what it did. Scans are given by their place in time."""

    injection: Injection
    name: str
    oil_share: float
    """Of what it injects. A pause has that of the stage before."""
    sign: int
    """Of the change in oil saturation that it causes."""
    end_minutes: float
    """The next stage's start, and infinite for the last."""
    first: int | None = None
    """The scan that it is measured from, or None for the plug full of water."""
    origin: int | None = None
    """The scan that shows the oil first in place, if the stage recovers oil."""
    scans: list[int] = field(default_factory=list)
    start_so: float = 0.0
    end_so: float = 0.0
    """Without scans, the last saturation that was seen."""
    is_settled: bool = False
    sweep: int = 0
    """The place of the stage whose front it carries on, as a rise in rate does, or else its own."""
    has_broken_through: bool = False
    breakthrough_minutes: float | None = None
    breakthrough_pore_volumes: float | None = None

    @property
    def fluid(self) -> Fluid:
        return self.injection.fluid

    @property
    def start_minutes(self) -> float:
        return self.injection.start_minutes

    @property
    def later_scans(self) -> list[int]:
        """Its scans, less the one that it is measured from."""
        return [index for index in self.scans if index != self.first]
