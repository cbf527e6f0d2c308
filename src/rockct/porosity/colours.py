"""A photograph's colours, and the reduced copy on which guesses about it are made."""

from dataclasses import dataclass

import numpy as np

from rockct.volume import FloatArray, Image, Mask

REDUCED_PIXELS = 100_000
"""The reduced copy has about this many pixels, which makes each guess quick."""
SHORTEST_SIDE_PX = 8
"""A narrow strip is reduced less, so that it keeps this many pixels across."""
STRONGEST_CAST = 0.7
"""The least that a white grain's weakest channel may be of its strongest."""
VIVID = 0.25
"""A chroma that colourless grains do not reach, whatever the lamp."""
HUE_BIN_DEGREES, PEAK_REACH_DEGREES = 10, 20
"""The commonest hue is sought in bins this wide, and refined from the hues this near to it."""
LEAST_PALE_SHARE = 0.01
"""A photograph with fewer pale pixels does not show its lamp, which is then taken to be white."""
PALEST_QUANTILE, BRIGHTEST_QUANTILE = 0.9, 0.98
"""White has the colour of the palest grains, and at least the brightness of the brightest pixels,
not counting a few glints."""

Hues = tuple[float, float]
"""An arc of the colour circle in degrees: 0 is red, 120 green and 240 blue."""


@dataclass(frozen=True, eq=False)
class Colours:
    """Each pixel's hue in degrees, and its chroma and brightness as shares of white."""

    hue: FloatArray
    chroma: FloatArray
    brightness: FloatArray

    def vivid(self, hues: Hues, chroma: float = VIVID) -> Mask:
        """The pixels that lie in this arc of hues, and have more than this chroma."""
        first, last = hues
        return (self.chroma > chroma) & ((self.hue - first) % 360 < (last - first) % 360)

    def hue_of(self, chosen: Mask) -> float:
        """The commonest hue of these pixels."""
        hues = self.hue[chosen]
        counts = np.bincount((hues // HUE_BIN_DEGREES).astype(int), minlength=1)
        peak = HUE_BIN_DEGREES * (int(counts.argmax()) + 0.5)
        offsets = turn(hues, peak)
        return float((peak + np.median(offsets[np.abs(offsets) <= PEAK_REACH_DEGREES])) % 360)


def turn(hue: FloatArray, start: float) -> FloatArray:
    """The degrees from the hue `start` to `hue`, between -180 and 180."""
    return np.asarray((hue - start + 180) % 360 - 180)


def opponents(red: FloatArray, green: FloatArray, blue: FloatArray) -> tuple[FloatArray, ...]:
    """A colour's place in the plane where grey is the origin and hue is the angle."""
    return red - (green + blue) / 2, 3**0.5 / 2 * (green - blue)


def colours_of(rgb: Image, white: FloatArray | float) -> Colours:
    """Convert a photograph to hue, chroma and brightness, taking `white` as the lamp's colour."""
    red, green, blue = np.moveaxis(rgb / np.asarray(white, dtype=np.float32), -1, 0)
    across, up = opponents(red, green, blue)
    brightness = np.maximum(np.maximum(red, green), blue)
    chroma = brightness - np.minimum(np.minimum(red, green), blue)
    return Colours(np.degrees(np.arctan2(up, across)) % 360, chroma, brightness)


def white_point(pixels: Image) -> FloatArray:
    """The colour of the palest grains, which is that of the lamp and the camera."""
    pixels = pixels.astype(np.float32)
    brightest = np.maximum.reduce(list(pixels.T))
    grains = pixels[pixels[:, 0] > STRONGEST_CAST * brightest]
    if len(grains) <= LEAST_PALE_SHARE * len(pixels):
        return np.full(3, 255, np.float32)
    paleness = np.minimum.reduce(list(grains.T))
    white = np.median(grains[paleness >= np.quantile(paleness, PALEST_QUANTILE)], axis=0)
    # A dark rock has no white grains: its brightness and brown are its own, not the lamp's.
    white = np.maximum(white, STRONGEST_CAST * white.max())
    return np.asarray(
        white * max(1.0, np.quantile(brightest, BRIGHTEST_QUANTILE) / white.max()), dtype=np.float32
    )


def reduced(rgb: Image) -> Image:
    """Make the small copy of a photograph. Each pixel is a mean of four, against noise."""
    step = _step(rgb.shape)
    rows, columns = reduced_mask(rgb[..., 0]).shape
    parts = [
        rgb[row::step, column::step][:rows, :columns]
        for row in (step // 4, 3 * step // 4)
        for column in (step // 4, 3 * step // 4)
    ]
    return np.asarray(np.sum(parts, axis=0, dtype=np.uint16) // 4, dtype=np.uint8)


def reduced_mask(mask: Mask) -> Mask:
    """A mask of the photograph, at the size of the reduced copy."""
    step = _step(mask.shape)
    return mask[step // 2 :: step, step // 2 :: step][: len(mask) // step, : mask.shape[1] // step]


def enlarged_mask(mask: Mask, shape: tuple[int, ...]) -> Mask:
    """A mask of the reduced copy, at the size of the photograph."""
    step = _step(shape)
    padded = np.pad(mask, (0, 1), mode="edge")
    return padded.repeat(step, axis=1).repeat(step, axis=0)[: shape[0], : shape[1]]


def _step(shape: tuple[int, ...]) -> int:
    """How many of the photograph's pixels lie along one of the reduced copy's."""
    by_area = round((shape[0] * shape[1] / REDUCED_PIXELS) ** 0.5)
    return max(1, min(by_area, min(shape[:2]) // SHORTEST_SIDE_PX))
