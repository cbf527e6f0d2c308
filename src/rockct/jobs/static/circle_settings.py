"""A circle around the core, as a setting."""

from dataclasses import dataclass

from rockct.geometry.circles import Circle
from rockct.jobs.checks import require


@dataclass(frozen=True, kw_only=True)
class CoreCircle:
    """The core's region in pixels, from a slice until the next circle. Slices count from 0."""

    column: float
    row: float
    radius: float
    from_slice: int = 0

    def __post_init__(self) -> None:
        require(self.radius >= 1, f"The core's radius is {self.radius:g}; give 1 pixel or more.")
        require(self.from_slice >= 0, "from_slice cannot be negative.")

    @property
    def circle(self) -> Circle:
        return Circle(self.column, self.row, self.radius)
