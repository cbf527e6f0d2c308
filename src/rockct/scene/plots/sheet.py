"""What a log view shows: a picture of the core, curves, and strips of colour, all by depth."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rockct.report.log_tracks import Overlay, Track, slice_edges, track_limits
from rockct.scene.plots.raster import Colours, rgb
from rockct.volume import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class TrackCurve:
    """One curve of a sheet. Its track's title is its name, a line break and its unit."""

    track: Track
    digits: int
    rejected: Overlay | None = None
    """Plugs that were left out."""
    overlay_name: str = "wireline"


@dataclass(frozen=True, eq=False)
class Strip:
    """A column of colours. `index` gives each row's place in `names` and `colours`, or -1."""

    title: str
    index: IntArray
    names: Sequence[str]
    colours: Sequence[str]
    never_lost: int | None = None
    """The class that must show even where it is thinner than a pixel."""
    tints_curves: bool = False

    @cached_property
    def row_colours(self) -> Colours:
        colours: Colours = np.array([*map(rgb, self.colours), rgb("#ffffff")])[self.index]
        return colours

    @cached_property
    def keys(self) -> list[tuple[str, str]]:
        """The name and the colour of each class that occurs."""
        return [(self.names[n], self.colours[n]) for n in np.unique(self.index) if n >= 0]


@dataclass(frozen=True, eq=False)
class CorePicture:
    """Greys from 0 to 255, indexed [row, column]. `width` is a multiple of a curve's track."""

    title: str
    subtitle: str
    grey: NDArray[np.float32]
    width: float


@dataclass(frozen=True, eq=False)
class Sheet:
    """All that a log view shows. `depth` never falls, and the cursor reads out the `notes`."""

    title: str
    unit: str
    depth: FloatArray
    curves: Sequence[TrackCurve]
    strips: Sequence[Strip] = ()
    picture: CorePicture | None = None
    notes: Sequence[Sequence[str]] = field(default_factory=tuple)

    @cached_property
    def edges(self) -> FloatArray:
        return slice_edges(self.depth)

    @cached_property
    def limits(self) -> list[tuple[float, float]]:
        return [track_limits(curve.track, self.depth) for curve in self.curves]

    @cached_property
    def step(self) -> float:
        """The usual distance between rows."""
        steps = np.diff(self.edges)
        return float(np.median(steps[steps > 0])) if steps.any() else 0.001

    def row_at(self, depth: float) -> int:
        return int(np.searchsorted(self.edges[1:-1], depth))

    def depth_text(self, row: int) -> str:
        digits = max(1, 1 - int(np.floor(np.log10(self.step * 5))))
        return f"{self.depth[row]:.{digits}f}"
