"""Plugging and dissolution: how the porosity after cleaning differs from that at the start."""

from dataclasses import dataclass
from typing import Literal

from rockct.flood.saturation import Estimate
from rockct.volume import FloatArray

Verdict = Literal["plugging", "dissolution", "plugging and dissolution", "no significant change"]


@dataclass(frozen=True)
class Zone:
    """A stretch of the plug whose porosity has changed significantly, in mm from the inlet."""

    verdict: Verdict
    from_mm: float
    to_mm: float
    change: float
    error: float


@dataclass(frozen=True, eq=False)
class PorosityChange:
    """Porosity after cleaning less that at the start. Errors are 95 % half-widths."""

    mean: float
    error: float
    verdict: Verdict
    zones: list[Zone]
    profile: Estimate
    """By slice, with its noise."""
    section: FloatArray
    """[slice, column], in a slab through the axis."""
    references: str
    """The fills that were compared, as in "dry" or "dry and water"."""
