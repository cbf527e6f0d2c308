"""Rigid registration of one scan of a plug to another, although its fluids differ.

The plug's surface fixes its place across its axis, and its tilt. Only the rock's texture fixes a
slide along that axis or a twist about it, and a front must not be taken for either. So the two
are found from different images, each rid of what the fluids change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, ndimage

from rockct.geometry.circles import Circle
from rockct.volume import FloatArray, Image

WORKING_PIXEL_MM = 1.0
BACKGROUND_MM = 4.0
"""Whatever is smooth over this distance is taken to be the fluids' doing."""
SURFACE_MM = 3.0
POINTS = 12_000
LONGEST_SLIDE_MM = 60.0
LEAST_CORRELATION, PLAIN_GAIN = 0.4, 0.05
"""A slide or a twist must make the textures correlate, and lower their mismatch by this share."""
STRONGEST_LAYER_HU = 30.0
BEYOND_FLUIDS_HU, END_WEIGHT_HU = 250.0, 25.0
"""A slice that differs from the plug by the first is an end piece. It weighs up to the second."""
TWIST, SLIDE = 2, 5
"""Places among an Euler transform's three angles and three shifts."""
LEAST_GAIN = 0.005
"""A mismatch that falls by less does so by chance, however small it was."""
FEWEST_VOXELS = 4
"""A volume with fewer binned voxels along a side is too thin to register."""
BLUR_VOXELS = 0.9
"""Edges and textures are smoothed by this many working voxels before they are matched."""
UNMOVED_PX = 0.2
"""A volume that has moved less than this anywhere would lose more by resampling than it gains."""


@dataclass(frozen=True)
class Movement:
    """How the plug moved since the reference, along columns, rows and slices, and about them."""

    shift_mm: tuple[float, ...] = (0.0, 0.0, 0.0)
    turn_degrees: tuple[float, ...] = (0.0, 0.0, 0.0)

    @property
    def distance_mm(self) -> float:
        return float(np.linalg.norm(self.shift_mm))

    @property
    def angle_degrees(self) -> float:
        return float(np.linalg.norm(self.turn_degrees))

    @property
    def parameters(self) -> FloatArray:
        """As an Euler transform takes them: three angles in radians, then three shifts."""
        return np.concatenate([np.radians(self.turn_degrees), self.shift_mm])


def scene_shift(reference: Image, image: Image) -> FloatArray:
    """The rows and columns by which a scene has moved, from the peak of the cross-correlation."""
    one, other = (
        fft.rfft2(ndimage.laplace(each.astype(np.float32))) for each in (reference, image)
    )
    correlation = ndimage.gaussian_filter(
        fft.irfft2(other * one.conj(), image.shape), 1, mode="wrap"
    )
    row, column = np.unravel_index(correlation.argmax(), image.shape)
    shift = []
    for at, line in ((row, correlation[:, column]), (column, correlation[row])):
        before, top, after = line.take([at - 1, at, at + 1], mode="wrap")
        fraction = (after - before) / (2 * (2 * top - before - after) or np.inf)
        shift.append((at + len(line) // 2) % len(line) - len(line) // 2 + fraction)
    return np.array(shift)


def whole_pixel_shift(reference: Image, image: Image) -> tuple[int, int]:
    """The `scene_shift`, rounded so that undoing it needs no interpolation."""
    rows, columns = scene_shift(reference, image).tolist()
    return round(rows), round(columns)


class Registration:
    """Aligns volumes [z, y, x] that lie within a pixel or two of a reference. NaN is missing."""

    def __init__(self, reference: Image, plug: Circle, pixel_mm: float, step_mm: float) -> None:
        self._spacing = np.array([pixel_mm, pixel_mm, step_mm])
        self._bins = [max(1, round(WORKING_PIXEL_MM / side)) for side in self._spacing]
        self._bins[2] = min(self._bins[2], max(1, len(reference) // 8))
        self._sides = self._spacing * self._bins
        self._origin = (self._sides - self._spacing) / 2
        self.centre_mm = np.array([plug.column, plug.row, (len(reference) - 1) / 2]) * self._spacing
        binned = self._binned(reference)
        rows, columns = np.indices(binned.shape[1:]) * self._sides[0] + self._origin[0]
        beyond_mm = (
            np.hypot(columns - self.centre_mm[0], rows - self.centre_mm[1]) - plug.radius * pixel_mm
        )
        self._interior = beyond_mm < -min(SURFACE_MM, plug.radius * pixel_mm / 3)
        self._ring = np.broadcast_to(np.abs(beyond_mm) < SURFACE_MM, binned.shape)
        self._edges = self._without_background(binned)
        self._scales = self._curvatures()

        # Points lie off the grid, so that interpolation favours no fraction of a voxel.
        rng = np.random.default_rng(0)
        inside = np.argwhere(np.broadcast_to(self._interior, binned.shape))
        points = rng.choice(inside, POINTS) + rng.uniform(-0.5, 0.5, (POINTS, 3))
        self._arms = self._arms_of(points)
        self._textures = {
            place: ndimage.map_coordinates(texture, points.T, order=1, mode="nearest")
            for place, texture in self._textures_of(binned).items()
        }

    def find(self, volume: Image) -> Movement:
        """How the plug in a volume has moved: first by its surface, then by its texture."""
        binned = self._binned(volume)
        if min(binned.shape) < FEWEST_VOXELS:
            return Movement()
        edges, textures = self._without_background(binned), self._textures_of(binned)
        found = self._match_surface(edges, np.zeros(6))
        reach = int(min(LONGEST_SLIDE_MM / self._sides[2], len(binned) // 3))
        searches = {
            SLIDE: np.arange(-reach, reach + 1) * self._sides[2],
            TWIST: np.radians(np.arange(-180, 180, 5)),
        }
        for place in (SLIDE, TWIST, SLIDE):
            mismatch = self._mismatch_along(textures[place], found, place)
            found[place] = _search(mismatch, searches[place])
            if place == TWIST and not found[TWIST]:
                break
        if found[SLIDE] or found[TWIST]:
            found = self._match_surface(edges, found)
        return Movement(tuple(found[3:].tolist()), tuple(np.degrees(found[:3]).tolist()))

    def mismatch(self, volume: Image, movement: Movement) -> float:
        """How unlike the reference's the rock's texture is once moved back: 0 to about 1."""
        texture, found = self._textures_of(self._binned(volume))[SLIDE], movement.parameters
        return self._mismatch_along(texture, found, SLIDE)(found[SLIDE], POINTS)

    def undo(self, volume: Image, movement: Movement) -> Image:
        """The volume where the reference lay. One that has hardly moved is spared the blur."""
        import SimpleITK as sitk

        farthest_mm = (
            movement.distance_mm + np.radians(movement.angle_degrees) * np.abs(self._arms).max()
        )
        if farthest_mm < UNMOVED_PX * self._spacing[0]:
            return volume
        image, transform = _image(volume, self._spacing), self._transform(movement.parameters)
        return np.asarray(
            sitk.GetArrayFromImage(sitk.Resample(image, image, transform, sitk.sitkLinear, np.nan))
        )

    def moved_point(self, point_mm: FloatArray, movement: Movement) -> FloatArray:
        """Where a point (x, y, z) of the reference has gone."""
        return np.array(self._transform(movement.parameters).TransformPoint(point_mm.tolist()))

    def _binned(self, volume: Image) -> Image:
        """The volume in working voxels, with its nearest neighbour in a missing slice's place."""
        import SimpleITK as sitk

        binned = sitk.GetArrayFromImage(sitk.BinShrink(_image(volume, self._spacing), self._bins))
        known = np.flatnonzero(np.isfinite(binned).all(axis=(1, 2)))
        return np.asarray(
            binned[known[np.abs(np.arange(len(binned))[:, None] - known).argmin(axis=1)]]
        )

    def _background(self, binned: Image) -> Image:
        width = round(2 * BACKGROUND_MM / self._sides[0]) | 1
        return np.asarray(ndimage.uniform_filter(binned, width, axes=(-2, -1)))

    def _without_background(self, binned: Image) -> Image:
        return np.asarray(
            ndimage.gaussian_filter(binned - self._background(binned), BLUR_VOXELS, truncate=2.5)
        )

    def _textures_of(self, binned: Image) -> dict[int, Image]:
        """Detail within the plug, its thin layers, and its ends, for a twist and for a slide."""
        interior = self._interior.astype(np.float32)
        detail = binned - self._background(binned * interior) / np.maximum(
            self._background(interior), 1e-3
        )
        levels = binned[:, self._interior].mean(axis=1)
        ends = np.clip(np.abs(levels - np.median(levels)) - BEYOND_FLUIDS_HU, 0, END_WEIGHT_HU)
        # A median keeps the step of a front, which so cancels, unless it is near an end.
        width, layers = round(4 * BACKGROUND_MM / self._sides[2]) | 1, np.zeros_like(levels)
        rock = levels[ends == 0]
        layers[ends == 0] = rock - ndimage.median_filter(rock, width, mode="nearest")
        layers = layers.clip(-STRONGEST_LAYER_HU, STRONGEST_LAYER_HU)
        texture = (detail + (layers + ends)[:, np.newaxis, np.newaxis]) * interior
        texture = ndimage.gaussian_filter(texture, BLUR_VOXELS, truncate=2.5)
        # What all slices share, such as cupping, would match at any slide and so prove none.
        return {TWIST: texture, SLIDE: texture - np.median(texture, axis=0)}

    def _arms_of(self, points: Image) -> FloatArray:
        """From the plug's centre to points [z, y, x] of the binned volume, as (x, y, z) in mm."""
        return np.asarray(points[:, ::-1] * self._sides + self._origin - self.centre_mm)

    def _curvatures(self) -> FloatArray:
        """The scales of the six parameters, with which each step of descent is near Newton's."""
        slopes = [
            np.gradient(self._edges, axis=axis)[self._ring] / self._sides[0] for axis in (2, 1)
        ]
        slope = np.column_stack([*slopes, np.zeros_like(slopes[0])])
        turns = np.cross(self._arms_of(np.argwhere(self._ring)), slope)
        return np.asarray(2 * np.mean(np.c_[turns, slope] ** 2, axis=0) + 1e-6)

    def _transform(self, parameters: FloatArray) -> Any:
        import SimpleITK as sitk

        transform = sitk.Euler3DTransform()
        transform.SetCenter(self.centre_mm.tolist())
        transform.SetParameters(parameters.tolist())
        return transform

    def _match_surface(self, edges: Image, start: FloatArray) -> FloatArray:
        """Improve the tilt and the shift across the axis, leaving the twist and the slide."""
        import SimpleITK as sitk

        fixed, moving, ring = (
            _image(each, self._sides, self._origin)
            for each in (self._edges, edges, self._ring.astype(np.uint8))
        )
        method, transform = sitk.ImageRegistrationMethod(), self._transform(start)
        method.SetMetricAsMeanSquares()
        method.SetMetricFixedMask(ring)
        method.SetMetricSamplingStrategy(method.RANDOM)
        method.SetMetricSamplingPercentage(min(1.0, POINTS / int(self._ring.sum())), 1)
        method.SetMetricUseFixedImageGradientFilter(False)
        method.SetMetricUseMovingImageGradientFilter(False)
        method.SetInterpolator(sitk.sitkLinear)
        method.SetOptimizerAsGradientDescent(
            learningRate=0.7,
            numberOfIterations=7,
            convergenceMinimumValue=0.0,
            convergenceWindowSize=7,
            estimateLearningRate=method.Never,
        )
        method.SetOptimizerScales(self._scales.tolist())
        method.SetOptimizerWeights([float(place not in (TWIST, SLIDE)) for place in range(6)])
        method.SetInitialTransform(transform, inPlace=True)
        method.Execute(fixed, moving)
        return np.array(transform.GetParameters())

    def _mismatch_along(
        self, texture: Image, found: FloatArray, place: int
    ) -> Callable[[float, int], float]:
        """The textures' mismatch as a function of one parameter, and of the points used."""

        def mismatch(value: float, count: int) -> float:
            """One less the correlation, since the fluids change the texture's contrast."""
            parameters = np.where(np.arange(6) == place, value, found)
            turn = np.reshape(self._transform(parameters).GetMatrix(), (3, 3))
            moved_mm = (
                np.einsum("ij,nj->ni", turn, self._arms[:count]) + self.centre_mm + parameters[3:]
            )
            at = ((moved_mm - self._origin) / self._sides).T[::-1]
            is_seen = (at[0] > -0.5) & (at[0] < len(texture) - 0.5)
            moved = ndimage.map_coordinates(texture, at[:, is_seen], order=1, mode="nearest")
            (one, shared), (_, other) = np.cov(moved, self._textures[place][:count][is_seen])
            return float(1 - shared / np.sqrt(one * other + 1e-12))

        return mismatch


def _search(mismatch: Callable[[float, int], float], candidates: FloatArray) -> float:
    """The best value among and between the candidates, or 0 if that is nearly as good."""
    from scipy.optimize import minimize_scalar

    best = min(candidates, key=lambda value: mismatch(value, POINTS // 8))
    spacing = candidates[1] - candidates[0]
    found = minimize_scalar(
        mismatch,
        bounds=(best - spacing, best + spacing),
        args=(POINTS,),
        options={"xatol": spacing / 50},
    )
    is_plain = found.fun < min(
        1 - LEAST_CORRELATION, (1 - PLAIN_GAIN) * mismatch(0.0, POINTS) - LEAST_GAIN
    )
    return float(found.x) if is_plain else 0.0


def _image(voxels: Image, spacing: FloatArray, origin: FloatArray | None = None) -> Any:
    import SimpleITK as sitk

    image = sitk.GetImageFromArray(voxels)
    image.SetSpacing(spacing.tolist())
    image.SetOrigin([0, 0, 0] if origin is None else origin.tolist())
    return image
