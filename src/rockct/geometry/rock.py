"""Tell intact rock from its surroundings, its fractures and its vugs, in one slice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.morphology import dilate, fill_between, without_thin_parts
from rockct.geometry.noise import robust_sd
from rockct.units import AIR_HU
from rockct.volume import Image, Mask

THINNEST_ROCK_MM = 5.0
"""Anything thinner is a tray, a tube or a crumb."""
WIDEST_FRACTURE_MM = 8.0
THINNEST_LAMINA_MM = 3.5
"""An open fracture as wide as this is empty or full of fluid along its middle, not light rock."""
VOID_CONTRAST = 0.10
"""How much darker than rock a void is, beyond the noise, as a share of the contrast with air."""
BLURRED_EDGE_MM = 1.0
CERTAINLY_ROCK_HU = 700.0
"""About 1.5 g/cm3: above wax, water and most plastics."""
FLOOR_SHARE = 0.7
"""Beside a light rock, this share of its contrast with air stands for `CERTAINLY_ROCK_HU`."""
VOID_CONTRAST_IN_SD = 4
"""Smoothing goes on until a void's contrast is this many times the noise."""
NOISE_MARGIN_IN_SD = 3
"""A void is darker by this many times the noise as well, so that noise alone makes none."""
FEWEST_DIFFERENCES = 20
"""Fewer do not tell the noise."""


@dataclass(frozen=True)
class Noise:
    """The box filter that makes a scan quiet enough to threshold, and the noise it leaves."""

    box_px: int
    sd_hu: float

    def smooth(self, image: Image) -> Image:
        if self.box_px == 1:
            return image
        smooth: Image = ndimage.uniform_filter(image, self.box_px, output=np.float32)
        return smooth


def measure_noise(image: Image, rock: Mask) -> Noise:
    """The smallest filter that leaves noise under a quarter of a void's contrast."""
    contrast_hu = float(np.median(image[rock])) - AIR_HU
    noise = Noise(1, 0.0)
    for box_px in (1, 3, 5, 7, 9):
        # Neighbours share their noise; pixels this far apart hardly do.
        lag = box_px + 2
        smooth = Noise(box_px, 0.0).smooth(image).astype(np.float32)
        differences = np.concatenate(
            [
                (smooth[lag:] - smooth[:-lag])[rock[lag:] & rock[:-lag]],
                (smooth[:, lag:] - smooth[:, :-lag])[rock[:, lag:] & rock[:, :-lag]],
            ]
        )
        if len(differences) < FEWEST_DIFFERENCES:
            break
        noise = Noise(box_px, robust_sd(differences) / np.sqrt(2))
        if noise.sd_hu <= VOID_CONTRAST * contrast_hu / VOID_CONTRAST_IN_SD:
            break
    return noise


def rock_floor_hu(rock_hu: float) -> float:
    """The CT number below which a region beside this rock is no rock, whatever its shape."""
    return min(AIR_HU + FLOOR_SHARE * (rock_hu - AIR_HU), CERTAINLY_ROCK_HU)


def find_outline(solid: Mask, pixel_mm: float) -> Mask:
    """The core's whole section, with its fractures and vugs."""
    return fill_between(without_thin_parts(solid, THINNEST_ROCK_MM / 2 / pixel_mm))


def find_voids(
    smooth: Image,
    region: Mask,
    *,
    rock_hu: float,
    noise: Noise,
    pixel_mm: float,
    neighbours: Callable[[], Iterable[Image]],
) -> Mask:
    """Fractures and vugs in a region, with their blurred edges.

    A dark patch is lighter rock, and stays, if it is wide, dense enough to be rock and also seen
    in one of the `neighbours`, slices a little above and below. A low-angle fracture is wide too,
    but has moved on by then.
    """
    limit_hu = rock_hu - VOID_CONTRAST * (rock_hu - AIR_HU) - NOISE_MARGIN_IN_SD * noise.sd_hu
    dark = darker_than(smooth, limit_hu) & region
    if not dark.any():
        return dark
    edge_px = max(1.0, BLURRED_EDGE_MM / pixel_mm)
    # A bed that reads near the limit is dark only in specks, so its extent needs a looser one.
    halfway_hu = (rock_hu + limit_hu) / 2
    light_rock = region & darker_than(smooth, (limit_hu + halfway_hu) / 2)
    light_rock &= ~darker_than(smooth, rock_floor_hu(rock_hu))
    # A hairline fracture is blurred over three pixels, and over more by the smoothing.
    half_width_px = max(THINNEST_LAMINA_MM / 2 / pixel_mm, 2) + noise.box_px // 2
    wide = without_thin_parts(light_rock, min(half_width_px, WIDEST_FRACTURE_MM / 2 / pixel_mm))
    if wide.any():
        continues = [darker_than(image, halfway_hu) for image in neighbours()]
        if continues:
            wide = wide & np.logical_or.reduce(continues)
        dark &= ~(light_rock & dilate(wide, WIDEST_FRACTURE_MM / 2 / pixel_mm))
    return dilate(dark, edge_px) & region


def darker_than(image: Image, limit_hu: float) -> Mask:
    # A whole number spares an integer image its conversion to floating point.
    darker: Mask = image < round(limit_hu)
    return darker
