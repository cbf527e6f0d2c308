"""The permeability tensor. Here, as in every result, components are in the order x, y, z."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.flow.experiment import Flow
from rockct.volume import FloatArray, Mask

PATENT_NOTICE = (
    "The six-subvolume route is covered by the first claim of patent EP 2 368 106, which may be in "
    "force until 2029. Its American counterpart is US 8,081,802. Check that you may use it."
)
"""The European patent was filed in November 2009, and such a patent lasts twenty years at most. The
American one has a term of its own."""

ROUNDING = 1e-12
"""A principal value under this share of the largest is 0."""
IMPERMEABLE = 1e-6
"""A direction with under this share of the largest k lets nothing through but the solver's
error."""
PARALLEL = 1e-2
"""Two flows whose directions differ by less than this, in radians, span no plane."""

_ROOT_HALF = np.sqrt(0.5)
SIX_DIRECTIONS = {
    "x": (1, 0, 0),
    "y": (0, 1, 0),
    "z": (0, 0, 1),
    "xy": (_ROOT_HALF, _ROOT_HALF, 0),
    "xz": (_ROOT_HALF, 0, _ROOT_HALF),
    "yz": (0, _ROOT_HALF, _ROOT_HALF),
}


@dataclass(frozen=True, eq=False)
class Tensor:
    """A symmetric permeability tensor in voxel^2, with its principal values.

    `principal` is largest first, and `directions` has their unit vectors as rows.

    `asymmetry` is the size of the antisymmetric part that was removed, over that of the rest. No
    rock has a negative principal value, so one is raised to 0; `negative_share` is its size over
    the largest.
    """

    matrix: FloatArray
    principal: FloatArray
    directions: FloatArray
    asymmetry: float
    negative_share: float = 0.0

    @classmethod
    def of(cls, measured: FloatArray) -> "Tensor":
        """Make a measured 3 x 3 matrix symmetric, and find its principal values and directions."""
        matrix = (measured + measured.T) / 2
        values, vectors = np.linalg.eigh(matrix)
        directions = vectors.T[::-1]
        leading = directions[np.arange(3), np.abs(directions).argmax(axis=1)]
        size = float(np.linalg.norm(matrix))
        asymmetry = float(np.linalg.norm(measured - matrix)) / size if size else 0.0
        least, _, most = values
        values[values <= ROUNDING * most] = 0
        if least < -ROUNDING * most:
            matrix = (vectors * values) @ vectors.T
        return cls(
            matrix,
            values[::-1],
            directions * np.sign(leading)[:, np.newaxis],
            asymmetry,
            negative_share=float(max(-least, 0) / most) if most > 0 else 0.0,
        )

    @property
    def anisotropy(self) -> float | None:
        """The largest principal value over the smallest; None if that one lets nothing through."""
        most, _, least = self.principal
        return float(most / least) if least > IMPERMEABLE * most else None


def from_three_flows(flows: Sequence[Flow | None]) -> Tensor:
    """Darcy's law for the means of the flows along x, y and z, V = K G, solved for K.

    Where an axis has no flow, K is found in the plane or line that the other flows follow, which
    may be tilted, and is 0 across it.
    """
    moving = {axis: flow for axis, flow in enumerate(flows) if flow and flow.k_voxel2}
    if not moving:
        return Tensor.of(np.zeros((3, 3)))
    axes = list(moving)
    velocities = np.column_stack([flow.mean_velocity[::-1] for flow in moving.values()])
    gradients = np.column_stack([flow.mean_gradient[::-1] for flow in moving.values()])
    within = velocities[axes] @ np.linalg.pinv(gradients[axes])
    headings = velocities / np.linalg.norm(velocities, axis=0)
    tilt = headings @ np.linalg.pinv(headings[axes], rcond=PARALLEL)
    tilt[axes] = np.eye(len(axes))
    return Tensor.of(tilt @ within @ tilt.T)


def from_six_directions(k_along: Sequence[float]) -> Tensor:
    """Solve k = n.K.n for `SIX_DIRECTIONS`: along xy, for one, it is (Kxx + Kyy) / 2 + Kxy."""
    matrix = np.diag(np.array(k_along[:3], dtype=float))
    for (one, other), k in zip(((0, 1), (0, 2), (1, 2)), k_along[3:], strict=True):
        matrix[one, other] = matrix[other, one] = k - (matrix[one, one] + matrix[other, other]) / 2
    return Tensor.of(matrix)


def subvolume_along(pores: Mask, direction: Sequence[float]) -> Mask:
    """The central cube whose first axis has this direction, small enough to turn by 45 degrees."""
    first = np.array(direction, dtype=float)[::-1]
    third = np.eye(3)[np.flatnonzero(first == 0)[0]]
    axes = np.column_stack([first, np.cross(third, first), third])
    side = int(min(pores.shape) / np.sqrt(2))
    # Rounded so that a cube along an axis falls on whole voxels.
    offset = (
        (np.array(pores.shape) - side) // 2 + (side - 1) / 2 - axes @ np.full(3, (side - 1) / 2)
    )
    turned = ndimage.affine_transform(
        pores.view(np.uint8), axes, offset, (side,) * 3, np.float32, order=1, mode="nearest"
    )
    inside: Mask = turned >= 0.5
    return inside
