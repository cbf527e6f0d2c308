"""The fast arithmetic: matrix-free float32 kernels, and multigrid by aggregation.

`operators` explains the layout of the vectors, and `kernels` that of the levels.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from rockct.flow import kernels
from rockct.flow.coarsening import Graph, GraphOperator, Strength, coarsen, coarsen_operator
from rockct.flow.grid import Floats, Grid, Indices, zeros
from rockct.flow.threads import in_blocks, run_on

WEAKEST_JOIN = 0.25
"""Merging across a throat would tie two pores' pressures together, so weak edges wait."""
DIRECT_UNKNOWNS = 2500
"""A level with no more unknowns than this is the last, and is solved by factorising it."""
VECTOR_BLOCK = 1 << 20
"""Entries that are worth handing to another thread."""


@dataclass(frozen=True)
class Cycle:
    """How a multigrid cycle uses the level below.

    A step function is about twice too stiff to stand for a smooth one, so corrections are enlarged.
    Below 2, a cycle with two visits stays positive definite.
    """

    overcorrection: float
    visits: int


VELOCITY_CYCLE = Cycle(1.5, visits=1)  # walls are near, so errors are local
PRESSURE_CYCLE = Cycle(1.8, visits=2)


@dataclass(frozen=True, eq=False)
class _Level:
    """An operator, its nodes' parents on the level below, and the two vectors of that level."""

    operator: GraphOperator
    parents: Indices
    b_below: Floats
    x_below: Floats


class Multigrid:
    """An `Operator` with its hierarchy of coarser levels.

    `graph` and `parents` are the voxels' first coarsening, which all operators share.
    """

    def __init__(self, operator: GraphOperator, graph: Graph, parents: Indices) -> None:
        is_pressure = len(operator.lanes) == 1
        self._cycle = PRESSURE_CYCLE if is_pressure else VELOCITY_CYCLE
        self._levels: list[_Level] = []
        while True:
            fine, operator = operator, coarsen_operator(operator, graph, parents)
            size = len(operator.diagonal)
            fine = replace(fine, leak=zeros(0))  # no longer needed
            self._levels.append(_Level(fine, parents, zeros(size), zeros(size)))
            if size <= DIRECT_UNKNOWNS or graph.ends.min() == graph.nodes:  # or no edges
                break
            strength = None
            # Once one block holds all the nodes, weak edges must be merged too.
            if is_pressure and graph.coordinates.any():
                strength = Strength(operator.weights, operator.diagonal, WEAKEST_JOIN)
            graph, parents = coarsen(graph, strength)
        self._factors = _factorise(graph, operator.weights, operator.leak, len(operator.lanes))

    def multiply(self, x: Floats, out: Floats) -> float:
        top = self._levels[0].operator
        return sum(run_on(top.graph.slabs, kernels.multiply, *top.arguments, x, out))

    def precondition(self, b: Floats, out: Floats) -> float:
        _clear(out)
        return self._visit(0, b, out)

    def _visit(self, depth: int, b: Floats, x: Floats) -> float:
        """Smooth, correct from the level below, and smooth in reverse. Returns b . x."""
        level = self._levels[depth]
        operator, b_below, x_below = level.operator, level.b_below, level.x_below
        slabs, system = operator.graph.slabs, (*operator.arguments, b, x)
        even, odd = slabs[::2], slabs[1::2]
        for apart in (even, odd):
            run_on(apart, kernels.sweep, *system, False)
        _clear(b_below)
        run_on(slabs, kernels.restrict_residual, *system, level.parents, b_below)
        if depth + 1 == len(self._levels):
            x_below[:] = self._factors.solve(b_below.astype(float))
        else:
            _clear(x_below)
            for _ in range(self._cycle.visits):
                self._visit(depth + 1, b_below, x_below)
        correction = (level.parents, self._cycle.overcorrection, x_below)
        run_on(slabs, kernels.prolong, operator.diagonal, operator.lanes, *correction, x)
        return sum(sum(run_on(apart, kernels.sweep, *system, True)) for apart in (odd, even))


class Threaded:
    """The `Arithmetic` of the compiled kernels, run in threads on slabs of the grid."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._voxels = Graph(grid.coordinates, np.empty(0, np.uint32), grid.neighbours.ravel())
        self._coarsening = coarsen(self._voxels)
        self._has_pressure = np.append(grid.in_sample, False)

    def viscous(self) -> Multigrid:
        top = GraphOperator(self._voxels, (0, 1, 2), zeros(0), self.grid.drag.ravel(), zeros(0))
        return Multigrid(top, *self._coarsening)

    def darcy(self, mobility: Floats) -> tuple[Multigrid, Floats]:
        voxels, (diagonal, b) = self._voxels, (zeros(self.grid.cells + 1) for _ in range(2))
        given = (voxels.ends, mobility, self._has_pressure, self.grid.axis)
        run_on(voxels.slabs, kernels.darcy_terms, *given, diagonal, b)
        top = GraphOperator(voxels, (0,), mobility, diagonal, zeros(0))
        return Multigrid(top, *self._coarsening), b

    def add_stokes_product(self, out: Floats, out_scale: float, x: Floats, x_scale: float) -> float:
        matrix = (self._voxels.ends, self.grid.drag.ravel(), self._has_pressure)
        vectors = (out, float(out_scale), x, float(x_scale))
        return sum(run_on(self._voxels.slabs, kernels.add_stokes_product, *matrix, *vectors))

    def add_scaled(self, out: Floats, out_scale: float, x: Floats, x_scale: float) -> None:
        vectors = (out, float(out_scale), x, float(x_scale))
        in_blocks(lambda at: kernels.add_scaled(at.start, at.stop, *vectors), len(x), VECTOR_BLOCK)

    def dot(self, a: Floats, b: Floats) -> float:
        return sum(in_blocks(lambda at: kernels.dot(at.start, at.stop, a, b), len(a), VECTOR_BLOCK))


def _clear(x: Floats) -> None:
    in_blocks(lambda part: x[part].view(np.uint8).fill(0), len(x), VECTOR_BLOCK)


def _factorise(graph: Graph, weights: Floats, leak: Floats, width: int) -> Any:
    """Assemble the coarsest level's matrix, and return its sparse LU factors."""
    rows = np.repeat(np.arange(graph.nodes), np.diff(graph.starts))
    at = [(width * nodes[:, np.newaxis] + np.arange(width)).ravel() for nodes in (rows, graph.ends)]
    links = sparse.csr_array(
        (weights.repeat(width).astype(float), tuple(at)), shape=(len(leak), len(leak))
    )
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
