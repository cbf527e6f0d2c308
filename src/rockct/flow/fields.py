"""Velocity and pressure, from the pore voxels back to the image's grid."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from rockct.flow.grid import Floats
from rockct.flow.solution import Solution
from rockct.volume import FloatArray

STEP_VOXELS = 0.5
"""A streamline advances this far at a time, so that it skips no voxel."""
LONGEST_PATH = 5
"""A streamline that has run this many lengths of the sample is caught in an eddy, and is ended."""
VOXELS_FOR_MIDDLE = 10_000
"""The middle of the flow, where its section is cut, is found from about this many voxels."""
LEAST_SPEED = 1e-20
"""This only keeps still fluid from being divided by 0."""


@dataclass(frozen=True, eq=False)
class Fields:
    """The flow at the voxels that carry it, in the units of `Solution`.

    Each array has a row for each such voxel, in order of z. The columns of `coordinates` and of
    `velocity` are z, y and x.
    """

    axis: int
    shape: tuple[int, ...]
    coordinates: NDArray[np.uint16]
    velocity: Floats
    pressure: Floats

    @classmethod
    def of(cls, solution: Solution) -> "Fields":
        """Take a solution's fields, without its repeated inlet layer."""
        grid, inside = solution.grid, solution.grid.in_sample
        coordinates = grid.coordinates.compress(inside, axis=0)
        if not grid.periodic:
            coordinates[:, grid.axis] -= 1
        velocity = solution.velocity.compress(inside, axis=0)
        return cls(grid.axis, grid.shape, coordinates, velocity, solution.pressure[inside])

    @property
    def speed(self) -> Floats:
        speed: Floats = np.sqrt(np.einsum("ij,ij->i", self.velocity, self.velocity))
        return speed

    @property
    def path_tortuosity(self) -> float:
        """The mean speed over the mean velocity along the axis: path length over distance.

        Both are of this one field, so its errors cancel and the ratio cannot fall below 1.
        """
        onward = abs(float(self.velocity[:, self.axis].sum(dtype=float)))
        return max(1.0, float(self.speed.sum(dtype=float)) / onward) if onward else math.nan

    def planes(self, index: int) -> tuple[Floats, Floats]:
        """Velocity [y, x, (x, y, z)] and pressure above the outlet's; 0 and NaN where still."""
        part = slice(*np.searchsorted(self.coordinates[:, 0], np.array([index, index + 1], "u2")))
        _, rows, columns = self.coordinates[part].T
        velocity = np.zeros((*self.shape[1:], 3), dtype=np.float32)
        pressure = np.full(self.shape[1:], np.nan, dtype=np.float32)
        velocity[rows, columns] = self.velocity[part, ::-1]
        to_outlet = self.shape[self.axis] - self.coordinates[part, self.axis].astype(np.float32)
        pressure[rows, columns] = self.pressure[part] + to_outlet
        return velocity, pressure

    def speed_section(self) -> FloatArray:
        """The speed in a central section that holds the axis. It is NaN where nothing flows."""
        across = 2 if self.axis == 1 else 1
        if 1 in self.shape and self.shape[self.axis] > 1:
            across = self.shape.index(1)
        (other,) = {0, 1, 2} - {self.axis, across}
        middle = np.median(
            self.coordinates[:: 1 + len(self.coordinates) // VOXELS_FOR_MIDDLE, across]
        )
        near = self.coordinates[:, across] == int(middle)
        section = np.full((self.shape[self.axis], self.shape[other]), np.nan, dtype=np.float32)
        at = self.coordinates[near]
        section[at[:, self.axis], at[:, other]] = np.linalg.norm(self.velocity[near], axis=1)
        return section

    def streamlines(self, count: int) -> list[FloatArray]:
        """Paths of [z, y, x, speed] from the inlet, each carrying about the same flow."""
        dense = np.zeros((3, *self.shape), dtype=np.float32)
        dense[(slice(None), *self.coordinates.T)] = self.velocity.T

        def heading(points: FloatArray) -> tuple[FloatArray, FloatArray]:
            velocity = np.array(
                [ndimage.map_coordinates(lane, points, order=1, mode="nearest") for lane in dense]
            )
            speed = np.linalg.norm(velocity, axis=0)
            return velocity / np.maximum(speed, LEAST_SPEED), speed

        inlet = np.flatnonzero(self.coordinates[:, self.axis] == 0)
        inflow = np.cumsum(np.maximum(self.velocity[inlet, self.axis], 0), dtype=float)
        seeds = inlet[
            np.unique(np.searchsorted(inflow, (np.arange(count) + 0.5) / count * inflow[-1]))
        ]
        points, alive = self.coordinates[seeds].T.astype(float), np.ones(len(seeds), bool)
        trail: list[FloatArray] = []
        while alive.any() and len(trail) < LONGEST_PATH * self.shape[self.axis] / STEP_VOXELS:
            direction, speed = heading(points)
            trail.append(np.where(alive, [*points, speed], np.nan))
            points = points + STEP_VOXELS * heading(points + STEP_VOXELS / 2 * direction)[0]
            inside = (points >= -0.5) & (points <= np.array(self.shape)[:, np.newaxis] - 0.5)
            alive &= inside.all(axis=0) & (speed > 0)
        return [path[np.isfinite(path[:, 0])] for path in np.transpose(trail, (2, 0, 1))]
