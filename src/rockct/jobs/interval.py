"""A stretch of a well, as a setting."""

from dataclasses import dataclass, field

from rockct.declaration import required
from rockct.jobs.checks import require
from rockct.volume import FloatArray, Mask

ROUNDING = 1e-9
"""A depth that arithmetic has left this far outside an interval is on its end."""


@dataclass(frozen=True)
class Interval:
    """A stretch of the well, in the unit of depth."""

    top: float = field(metadata=required("The depth of its top, in the results' unit of depth."))
    base: float = field(metadata=required("The depth of its base, in the same unit."))

    def __post_init__(self) -> None:
        require(
            self.base > self.top,
            f"The interval {self.top:g} to {self.base:g} must have its base deeper than its top.",
        )

    def holds(self, depth: FloatArray) -> Mask:
        """Which of these depths lie in the interval, with both of its ends."""
        return (depth >= self.top - ROUNDING) & (depth <= self.base + ROUNDING)
