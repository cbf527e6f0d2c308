"""A stretch of a well, as a setting."""

from dataclasses import dataclass

from rockct.jobs.checks import require
from rockct.volume import FloatArray, Mask


@dataclass(frozen=True)
class Interval:
    """A stretch of the well, in the unit of depth."""

    top: float
    base: float

    def __post_init__(self) -> None:
        require(
            self.base > self.top,
            f"The interval {self.top:g} to {self.base:g} must have its base deeper than its top.",
        )

    def holds(self, depth: FloatArray) -> Mask:
        return (depth >= self.top - 1e-9) & (depth <= self.base + 1e-9)
