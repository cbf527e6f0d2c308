"""The fast arithmetic: matrix-free float32 kernels, and multigrid by aggregation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from rockct.flow import kernels
from rockct.flow.coarsening import Graph, coarsen, coarsen_operator
from rockct.flow.grid import Floats, Grid, Indices, zeros

WEAKEST_JOIN = 0.25
"""Merging across a throat would tie two pores' pressures together, so weak edges wait."""
DIRECT_UNKNOWNS = 2500


@dataclass(frozen=True)
class Cycle:
    """A step function is about twice too stiff to stand for a smooth one, so corrections are
    enlarged. Below 2, a cycle with two visits stays positive definite."""

    overcorrection: float
    visits_twice: bool


VELOCITY_CYCLE = Cycle(1.5, visits_twice=False)  # walls are near, so errors are local
PRESSURE_CYCLE = Cycle(1.8, visits_twice=True)


@dataclass(frozen=True, eq=False)
class _Level:
    starts: Indices | None
    ends: Indices
    weights: Floats | None
    inverse: Floats
    work: Floats
    b: Floats
    x: Floats


class Multigrid:
    """With `weights` it is an operator on pressure; without, on the three velocities."""

    def __init__(
        self, grid: Grid, graph: Graph, weights: Floats | None, diagonal: Floats, leak: Floats
    ) -> None:
        self._diagonal, self._graphs = diagonal, [graph]
        self._lanes = (0, 1, 2) if weights is None else (0,)
        self._cycle = VELOCITY_CYCLE if weights is None else PRESSURE_CYCLE
        width, inverse, unused = len(self._lanes), np.empty_like(diagonal), zeros(0)
        kernels.invert(diagonal, inverse)
        ends = grid.neighbours.ravel()
        self._levels = [_Level(None, ends, weights, inverse, zeros(len(diagonal)), unused, unused)]
        while True:
            fine, size = self._levels[-1], width * (graph.nodes + 1)
            new_weights, new_leak = zeros(width * len(graph.ends)), zeros(size)
            level = _Level(graph.starts, graph.ends, new_weights, *(zeros(size) for _ in range(4)))
            coarsen_operator(
                *(fine.starts, fine.ends, fine.weights, fine.inverse, leak, self._lanes),
                (graph.starts, graph.ends, graph.parents, graph.firsts, graph.members),
                *(new_weights, level.inverse, new_leak),
            )
            self._levels.append(level)
            leak = new_leak
            if size <= DIRECT_UNKNOWNS or not len(graph.ends):
                break
            is_choosy = weights is not None and graph.coordinates.any()
            strength = (new_weights, level.inverse, WEAKEST_JOIN) if is_choosy else None
            graph = coarsen(graph.coordinates, graph.starts, graph.ends, strength)
            self._graphs.append(graph)
        self._factors = _factorise(graph, new_weights, leak, width)

    def multiply(self, x: Floats, out: Floats) -> None:
        top = self._levels[0]
        kernels.multiply(top.ends, top.weights, self._diagonal, self._lanes, x, out)

    def precondition(self, b: Floats, out: Floats) -> None:
        self._visit(0, b, out, from_zero=True)

    def _visit(self, depth: int, b: Floats, x: Floats, *, from_zero: bool) -> None:
        """Smooth, correct from the level below, and smooth again."""
        level, lanes = self._levels[depth], self._lanes
        graph, below, work = self._graphs[depth], self._levels[depth + 1], level.work
        operator = (level.starts, level.ends, level.weights, level.inverse, lanes)
        if from_zero:
            kernels.first_sweep(level.inverse, b, work)
        else:
            kernels.sweep(*operator, b, x, work, True)
        kernels.sweep(*operator, b, work, x, False)
        kernels.restrict(graph.firsts, graph.members, lanes, x, below.b)
        if depth + 1 == len(self._graphs):
            below.x[:] = self._factors.solve(below.b.astype(float))
        else:
            self._visit(depth + 1, below.b, below.x, from_zero=True)
            if self._cycle.visits_twice:
                self._visit(depth + 1, below.b, below.x, from_zero=False)
        kernels.prolong(
            graph.parents, level.inverse, lanes, self._cycle.overcorrection, below.x, work
        )
        kernels.sweep(*operator, b, work, x, True)


class Threaded:
    dot = staticmethod(kernels.dot)
    combine = staticmethod(kernels.combine)

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._ends = grid.neighbours.ravel()
        self._graph = coarsen(grid.coordinates, None, self._ends)
        self._has_pressure = np.append(grid.in_sample, False)

    def viscous(self) -> Multigrid:
        drag = self.grid.drag.ravel()
        return Multigrid(self.grid, self._graph, None, drag, drag)

    def darcy(self, mobility: Floats) -> tuple[Multigrid, Floats]:
        rows = self.grid.cells + 1
        weights, diagonal, leak, b = (zeros(size) for size in (6 * rows, rows, rows, rows))
        kernels.darcy_operator(
            self._ends, mobility, self._has_pressure, self.grid.axis, weights, diagonal, leak, b
        )
        return Multigrid(self.grid, self._graph, weights, diagonal, leak), b

    def stokes_product(self, x: Floats, out: Floats, *, pushed: bool = False) -> float:
        drag, axis = self.grid.drag.ravel(), self.grid.axis if pushed else -1
        return kernels.stokes_product(self._ends, drag, self._has_pressure, axis, x, out)


def _factorise(graph: Graph, weights: Floats, leak: Floats, width: int) -> Any:
    rows = np.repeat(np.arange(graph.nodes), np.diff(graph.starts))
    at = [(width * nodes[:, np.newaxis] + np.arange(width)).ravel() for nodes in (rows, graph.ends)]
    links = sparse.csr_array((weights.astype(float), tuple(at)), shape=(len(leak), len(leak)))
    links.eliminate_zeros()
    diagonal = leak + links.sum(axis=1)
    # A periodic sample fixes no pressure, so one is fixed in each of its clusters.
    _, clusters = connected_components(links, directed=False)
    _, first_nodes = np.unique(clusters, return_index=True)
    floating = first_nodes[np.bincount(clusters, leak) == 0]
    diagonal[floating] += np.maximum(diagonal[floating], 1)
    matrix = (sparse.diags_array(diagonal) - links).tocsc()
    return splu(
        matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
