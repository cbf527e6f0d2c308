"""A thin section of sandstone in blue epoxy, as a microscope's camera sees it in plane light."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from rockct.volume import FloatArray, Image

GRAIN_PX = 62
WEDGE_PX = 3.0
"""Grains' sides slope through the slice, so epoxy thins out over this width."""
EPOXY = (0.2, 0.52, 0.84)
"""Like every colour here, it is that of a whole slice in white light, as a camera encodes it."""
CLAY_COAT = (0.36, 0.29, 0.22)
LAMP = (0.97, 0.95, 0.9)
GAMMA, WHITE_ELECTRONS = 2.2, 1500
CORNER_LIGHT = 0.6
"""What is left of the light at the corner that is farthest from the condenser's axis."""
POROSITY_LIMIT = 0.02
"""How far a measurement may be off: the standard error of a count of 400 points at 0.2."""


class Mineral(NamedTuple):
    """A kind of grain: its share of the grains, its colour, and how its flaws darken it."""

    share: float
    colour: tuple[float, float, float]
    cloudiness: float
    cleavage: float = 0.0


QUARTZ = Mineral(0.64, (0.96, 0.95, 0.94), 0.025)
FELDSPAR = Mineral(0.16, (0.84, 0.8, 0.74), 0.13, cleavage=0.3)
CALCITE = Mineral(0.06, (0.88, 0.84, 0.8), 0.06, cleavage=0.5)
ROCK_FRAGMENT = Mineral(0.12, (0.6, 0.51, 0.39), 0.3)
OPAQUE = Mineral(0.02, (0.11, 0.1, 0.09), 0.1)
MINERALS = (QUARTZ, FELDSPAR, CALCITE, ROCK_FRAGMENT, OPAQUE)


def sandstone_photograph(shape: tuple[int, int], porosity: float, seed: int = 0) -> Image:
    """Simulate the photograph, in 8-bit colour. `porosity` is the epoxy's share by volume."""
    rng = np.random.default_rng(seed)
    depth_px, contact_px, grains = _grains(shape, rng)
    depth_px = depth_px - _level_for(depth_px, porosity)
    epoxy = _epoxy_share(depth_px)[..., np.newaxis]
    rim_px = np.minimum(np.abs(depth_px - WEDGE_PX / 2), contact_px)
    coat = np.exp(-((rim_px / 1.3) ** 2)) * np.clip(0.5 + 0.3 * _patches(shape, 7, rng), 0.1, 1)
    absorbed = _absorbance_of_grains(grains, rng) - coat[..., np.newaxis] * np.log(CLAY_COAT)
    absorbed = (1 - epoxy) * absorbed - epoxy * np.log(EPOXY)
    thickness = 1 + 0.04 * _patches(shape, 60, rng)[..., np.newaxis]
    return _photographed(np.exp(-thickness * absorbed), rng)


def _patches(shape: tuple[int, ...], size_px: float, rng: np.random.Generator) -> FloatArray:
    """Smooth noise with a standard deviation of 1."""
    spectrum = ndimage.fourier_gaussian(np.fft.rfft2(rng.standard_normal(shape)), size_px, shape[1])
    smooth = np.fft.irfft2(spectrum, shape)
    return np.asarray((smooth - smooth.mean()) / smooth.std())


def _grains(
    shape: tuple[int, int], rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, Image]:
    """Each pixel's depth within a rounded grain, its distance from the next, and its number."""
    from scipy.spatial import KDTree

    reach = np.array(shape) + 2 * GRAIN_PX
    centres: list[FloatArray] = []
    for place in rng.uniform(0, reach, (round(2.2 * reach.prod() / GRAIN_PX**2), 2)) - GRAIN_PX:
        room_px = GRAIN_PX * rng.uniform(0.35, 0.95)
        if not centres or np.linalg.norm(np.subtract(centres, place), axis=1).min() > room_px:
            centres.append(place)
    points = np.array(centres)
    bends = [3 * _patches(shape, 22, rng) + 0.5 * _patches(shape, 4, rng) for _ in shape]
    pixels = np.moveaxis(np.indices(shape) + np.array(bends), 0, -1)
    distances, nearest = KDTree(points).query(pixels, k=5)
    apart = np.linalg.norm(points[:, np.newaxis] - points, axis=-1)
    to_sides = distances[..., 1:] ** 2 - distances[..., :1] ** 2
    to_sides /= 2 * apart[nearest[..., :1], nearest[..., 1:]]
    grains = nearest[..., 0]
    # A soft minimum of the distances to a cell's sides rounds its corners, where pores then lie.
    rounding_px = rng.uniform(9, 14, len(points))[grains]
    depth_px = -rounding_px * np.log(np.exp(-to_sides / rounding_px[..., np.newaxis]).sum(axis=-1))
    return depth_px + 1.5 * _patches(shape, 14, rng), to_sides.min(axis=-1), grains


def _epoxy_share(depth_px: FloatArray) -> FloatArray:
    return np.asarray(np.clip(0.5 - depth_px / WEDGE_PX, 0, 1))


def _level_for(depth_px: FloatArray, porosity: float) -> float:
    """How far the grains must shrink to leave this porosity."""
    from scipy.optimize import brentq

    ends = depth_px.min() - WEDGE_PX, depth_px.max() + WEDGE_PX
    return float(brentq(lambda at: _epoxy_share(depth_px - at).mean() - porosity, *ends, xtol=1e-4))


def _absorbance_of_grains(grains: Image, rng: np.random.Generator) -> FloatArray:
    """How much of each colour the grains absorb at each pixel, [y, x, colour].

    Each grain has a mineral, a shade and a direction of cleavage, and all have inclusions.
    """
    count, shape = grains.max() + 1, grains.shape
    shares, colours, cloudiness, cleavage = map(np.array, zip(*MINERALS, strict=True))
    kinds = rng.choice(len(MINERALS), count, p=shares)
    absorbed = -np.log(colours[kinds]) * rng.uniform(0.6, 1.5, (count, 1))
    angles, (rows, columns) = rng.uniform(0, np.pi, count)[grains], np.indices(shape)
    across_px = rows * np.cos(angles) + columns * np.sin(angles)
    cracks = np.clip(np.sin(across_px / 1.3) + np.sin(across_px / 2.1) - 1.1, 0, 1)
    clouds = np.clip(0.5 + 0.7 * _patches(shape, 0.9, rng) + 0.5 * _patches(shape, 4, rng), 0, None)
    inclusions = np.clip(_patches(shape, 0.8, rng) + 0.5 * _patches(shape, 9, rng) - 2.6, 0, 1)
    grey = cloudiness[kinds][grains] * clouds + cleavage[kinds][grains] * cracks + inclusions
    return np.asarray(absorbed[grains] + grey[..., np.newaxis] * (0.9, 1, 1.12))


def _photographed(passed: FloatArray, rng: np.random.Generator) -> Image:
    """The camera's picture of a slice that passes this share of the light.

    The lamp is warm and off centre, the lens blurs, and the sensor is noisy.
    """
    height, width, _ = passed.shape
    rows, columns = np.indices((height, width))
    off_axis = (rows - 0.42 * height) ** 2 + (columns - 0.44 * width) ** 2
    light = 1 - (1 - CORNER_LIGHT) * off_axis / off_axis.max()
    arriving = ndimage.gaussian_filter((passed * LAMP) ** GAMMA, 0.7, axes=(0, 1))
    electrons = rng.poisson(WHITE_ELECTRONS * arriving * light[..., np.newaxis])
    rgb = 255 * (electrons / WHITE_ELECTRONS) ** (1 / GAMMA)
    return np.asarray(np.clip(np.rint(rgb), 0, 255), dtype=np.uint8)
