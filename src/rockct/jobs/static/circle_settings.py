"""A circle around the core, as a setting."""

from dataclasses import dataclass, field

from rockct.declaration import required, setting
from rockct.geometry.circles import Circle
from rockct.jobs.checks import require


@dataclass(frozen=True, kw_only=True)
class CoreCircle:
    """The core's region in pixels, from a slice until the next circle. Slices count from 0."""

    column: float = field(metadata=required("The centre's column, from 0.", unit="pixels"))
    row: float = field(metadata=required("The centre's row, from 0.", unit="pixels"))
    radius: float = field(metadata=required("The circle's radius.", unit="pixels"))
    from_slice: int = setting(0, "The slice at which this circle takes over, counted from 0.")

    def __post_init__(self) -> None:
        require(self.radius >= 1, f"The core's radius is {self.radius:g}; give 1 pixel or more.")
        require(self.from_slice >= 0, "from_slice cannot be negative.")

    @property
    def circle(self) -> Circle:
        return Circle(self.column, self.row, self.radius)
