"""Lay the crossplot out: density downward against PEF or Zeff, as on a logging chart."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rockct.report.drawing import INK, MUTED
from rockct.scene.plots import raster
from rockct.scene.plots.marks import (
    LETTER_PX,
    LINE_PX,
    Box,
    Clip,
    Dot,
    Line,
    Mark,
    Picture,
    Text,
    frame,
    ticks,
)
from rockct.static.interpretation.crossplot import (
    POROSITIES,
    crowding,
    mineral_points,
    porosity_lines,
)
from rockct.static.materials import ZEFF_EXPONENT
from rockct.volume import FloatArray

CROWDING_COLOURS = ("#3b4cc0", "#22b5d6", "#74c943", "#f9a825", "#cc260d")
"""From the sparsest to the thickest, blue to red as in Ortiz Meneses and others (2015)."""
LEFT_PX, RIGHT_PX, TOP_PX, FOOT_PX = 58, 12, 8, 44
LEAST_SPAN = np.array([1.2, 0.35])
"""In PEF or Zeff, and g/cm3: one rock's noise should not fill the plot."""
STRAY_SHARE = 0.002
"""So many slices at each end may lie outside the first view, lest one nodule squeeze the rest."""
ROOM_SHARE = 0.18
"""Of the points' span, left free on each side, so that an outline can be drawn around them."""
LEAST_ON_AXES = 0.05
"""The axes start above 0, which is where a lithotype puts a lower limit that was not given."""
MANY_POINTS = 3000
"""More points than this are drawn smaller."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """Each row of a log, with NaN where it has no value. Densities are in g/cm3."""

    pef: FloatArray
    rhob: FloatArray
    fluid_density: float

    @cached_property
    def points(self) -> FloatArray:
        return np.column_stack([self.pef, self.rhob])

    @cached_property
    def coloured(self) -> tuple[FloatArray, raster.Colours]:
        """The points that have values, from the loneliest up, and their colours."""
        points = self.points[np.isfinite(self.pef + self.rhob)]
        thickness = crowding(*points.T)
        order = np.argsort(thickness)
        return points[order], crowding_colours(thickness[order])

    def extent(self, *, is_zeff: bool = False) -> FloatArray:
        """Indexed [(least, most), (across, density)], with room to draw around the points."""
        low, high = on_axes(self._range, is_zeff=is_zeff)
        half = np.maximum((0.5 + ROOM_SHARE) * (high - low), LEAST_SPAN / 2)
        return np.maximum([(low + high) / 2 - half, (low + high) / 2 + half], LEAST_ON_AXES)

    @cached_property
    def _range(self) -> FloatArray:
        points, _ = self.coloured
        if not len(points):
            points = np.array([[3.0, 2.5]])  # any ordinary rock, so that the axes can be drawn
        low = np.quantile(points, STRAY_SHARE, axis=0, method="lower")
        return np.array([low, np.quantile(points, 1 - STRAY_SHARE, axis=0, method="higher")])


def crowding_colours(shares: FloatArray) -> raster.Colours:
    stops = np.array([raster.rgb(colour) for colour in CROWDING_COLOURS])
    places = np.linspace(0, 1, len(stops))
    return np.transpose([np.interp(shares, places, each) for each in stops.T]).astype(np.float32)


def on_axes(points: FloatArray, *, is_zeff: bool) -> FloatArray:
    """From (PEF, density) to what the axes show."""
    pef, rhob = np.transpose(points)
    across = 10 * np.maximum(pef, 0) ** (1 / ZEFF_EXPONENT) if is_zeff else pef
    return np.stack([across, rhob], axis=-1)


@dataclass(frozen=True, eq=False)
class CrossPage:
    """The crossplot on a page. `view` has its left, upper, right and lower limits, as shown."""

    cloud: Cloud
    is_zeff: bool
    view: tuple[float, ...]
    width: int
    height: int
    pixel_ratio: float

    @cached_property
    def body(self) -> Box:
        width, height = self.width - LEFT_PX - RIGHT_PX, self.height - TOP_PX - FOOT_PX
        return Box(LEFT_PX, TOP_PX, max(width, 10), max(height, 10))

    def to_pixels(self, points: FloatArray) -> FloatArray:
        """From (PEF, density)."""
        return self._placed(on_axes(points, is_zeff=self.is_zeff))

    def to_axes(self, places: FloatArray) -> FloatArray:
        body, (low, high) = self.body, np.reshape(self.view, (2, 2))
        shares = (places - (body.left, body.top)) / (body.width, body.height)
        return np.asarray(low + shares * (high - low))

    def to_points(self, places: FloatArray) -> FloatArray:
        """From pixels to (PEF, density)."""
        across, rhob = np.transpose(np.maximum(self.to_axes(places), 0))
        return np.stack([(across / 10) ** ZEFF_EXPONENT if self.is_zeff else across, rhob], axis=-1)

    @cached_property
    def marks(self) -> list[Mark]:
        body = self.body
        inside = [Picture(body, self._painted().astype(np.uint8)), *self._minerals()]
        return [Clip(body), *inside, Clip(None), *self._axes(), *self._key(), frame(body)]

    def _placed(self, shown: FloatArray) -> FloatArray:
        body, (low, high) = self.body, np.reshape(self.view, (2, 2))
        shares = (shown - low) / (high - low)
        return np.asarray(shares * (body.width, body.height) + (body.left, body.top))

    def _painted(self) -> raster.Colours:
        body, ratio, (points, colours) = self.body, self.pixel_ratio, self.cloud.coloured
        picture = np.full((round(body.height * ratio), round(body.width * ratio), 3), 255, "f4")
        places = (self.to_pixels(points) - (body.left, body.top)) * ratio
        raster.stamp(picture, places, colours, (1.5 if len(points) > MANY_POINTS else 2.8) * ratio)
        return picture

    def _axes(self) -> Iterator[Mark]:
        body, (left, upper, right, lower) = self.body, self.view
        for value, text in ticks(left, right, body.width / 50):
            x = round(self._placed(np.array([value, upper]))[0])
            yield Line([(x, body.top), (x, body.bottom)], opacity=0.15)
            yield Text(Box(x - 30, body.bottom + 3, 60, LINE_PX), text)
        for value, text in ticks(upper, lower, body.height / 40):
            y = round(self._placed(np.array([left, value]))[1])
            yield Line([(body.left, y), (body.right, y)], opacity=0.15)
            yield Text(Box(0, y - LINE_PX / 2, body.left - 5, LINE_PX), text, align="right")
        across = "Zeff" if self.is_zeff else "PEF (b/e)"
        yield Text(Box(body.left, body.bottom + 22, body.width, LINE_PX), across, bold=True)
        side = Box(2, body.top, LINE_PX, body.height)
        yield Text(side, "Bulk density (g/cm\N{SUPERSCRIPT THREE})", bold=True, upward=True)

    def _key(self) -> Iterator[Mark]:
        scale = Box(self.body.right - 92, self.body.bottom + 26, 54, 8)
        colours = crowding_colours(np.linspace(0, 1, int(scale.width)))
        yield Picture(scale, colours[np.newaxis].astype(np.uint8))
        yield Text(Box(scale.left - 44, scale.top - 4, 40, LINE_PX), "few", MUTED, "right")
        yield Text(Box(scale.right + 4, scale.top - 4, 44, LINE_PX), "many", MUTED, "left")

    def _minerals(self) -> Iterator[Mark]:
        fluid_density = self.cloud.fluid_density
        for name, line in porosity_lines(fluid_density).items():
            places = self.to_pixels(np.transpose(line))
            yield Line(places, INK, opacity=0.45)
            for (x, y), porosity in zip(places, POROSITIES, strict=True):
                yield Dot(x, y, 2.5, MUTED)
                label = f"{porosity:.0%}" if porosity else name
                yield self._label(x, y, label)
        for name, point in mineral_points(fluid_density).items():
            x, y = self.to_pixels(np.array(point))
            yield Dot(x, y, 3, "", MUTED)
            yield self._label(x, y, name)

    def _label(self, x: float, y: float, text: str) -> Text:
        """To the right of a point, unless the frame would cut it there."""
        width = LETTER_PX * len(text) + 8
        if x < self.body.right < x + width:
            return Text(Box(x - 6 - width, y - LINE_PX / 2, width, LINE_PX), text, MUTED, "right")
        return Text(Box(x + 6, y - LINE_PX / 2, width, LINE_PX), text, MUTED, "left")
