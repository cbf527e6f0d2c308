"""The arithmetic for a Python without numba: SciPy's sparse matrices and pyamg's multigrid.

`operators` explains the layout of the vectors. The matrices have a row and a column for every entry
of them, and those of an entry that is no unknown are empty.
"""

from typing import Any

import numpy as np
import pyamg
from scipy import sparse

from rockct.flow.grid import Floats, Grid

SHIFT = 1e-9
"""This share of its diagonal is added to a matrix, to stand in for the fixed pressure that a
periodic sample lacks."""


class _Matrix:
    """An `Operator` from a sparse matrix. The multigrid is built on its unknowns alone."""

    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix.tocsr()
        self._unknowns = np.flatnonzero(self._matrix.diagonal() > 0)
        core = sparse.csr_matrix(self._matrix[self._unknowns][:, self._unknowns])
        core = core + SHIFT * sparse.diags(core.diagonal(), format="csr")
        core.indices, core.indptr = core.indices.astype(np.int32), core.indptr.astype(np.int32)
        self._cycle = (
            pyamg.smoothed_aggregation_solver(core).aspreconditioner() if core.nnz else None
        )

    def multiply(self, x: Floats, out: Floats) -> float:
        out[:] = product = self._matrix @ x
        return float(x @ product)

    def precondition(self, b: Floats, out: Floats) -> float:
        out[:] = 0
        if self._cycle:
            out[self._unknowns] = self._cycle @ b[self._unknowns].astype(float)
        return Assembled.dot(b, out)


class Assembled:
    """The `Arithmetic` that stores its matrices, in far more memory than the kernels take."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        rows = grid.cells + 1
        is_open = sparse.diags((grid.drag.ravel() > 0).astype(float))
        has_pressure = sparse.diags(np.append(grid.in_sample, False).astype(float))
        adjacent = sparse.kron(_selection(grid.neighbours, rows), sparse.identity(3), format="csr")
        self._viscous = sparse.diags(grid.drag.ravel().astype(float)) - is_open @ adjacent @ is_open
        upper = _selection(grid.neighbours[:, 1::2].reshape(-1, 1), rows)
        own = _selection(np.arange(rows).repeat(3)[:, np.newaxis], rows)
        self._gradient = (is_open @ (upper - own) @ has_pressure).tocsr()
        self._whole = sparse.bmat(
            [[self._viscous, self._gradient], [self._gradient.T, None]], "csr"
        )

    def viscous(self) -> _Matrix:
        return _Matrix(self._viscous)

    def darcy(self, mobility: Floats) -> tuple[_Matrix, Floats]:
        divergence = self._gradient.T @ sparse.diags(mobility.astype(float))
        force = np.tile(np.eye(3)[self.grid.axis], self.grid.cells + 1)
        return _Matrix(divergence @ self._gradient), (divergence @ force).astype(np.float32)

    def add_stokes_product(self, out: Floats, out_scale: float, x: Floats, x_scale: float) -> float:
        product = self._whole @ x
        out[:] = out_scale * out + x_scale * product
        return float(x @ product)

    def add_scaled(self, out: Floats, out_scale: float, x: Floats, x_scale: float) -> None:
        out[:] = out_scale * out + x_scale * x

    @staticmethod
    def dot(a: Floats, b: Floats) -> float:
        return float(np.einsum("i,i", a, b, dtype=np.float64))


def _selection(columns: Any, width: int) -> Any:
    """The matrix with a 1 in each of the columns listed for each row."""
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    entries = (np.ones(columns.size), columns.ravel().astype(np.int64), starts)
    return sparse.csr_matrix(entries, shape=(len(columns), width))
