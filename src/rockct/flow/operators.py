"""What the solvers need from their arithmetic, which numba or else SciPy provides.

All vectors are flat float32. With `rows` one more than the grid's cells, they are laid out so:

| vector | length | entry |
| --- | --- | --- |
| pressure | rows | [cell] |
| velocity, or anything else on faces | 3 rows | [3 cell + axis], on the cell's upper face |
| Stokes | 4 rows | a velocity vector, then a pressure vector |

What is no unknown holds 0: the last row, which is the solid; a face that is shut; and the pressure
of the repeated inlet layer.

The operators have the same letters in every module. A is the viscous operator, from velocities to
forces on the faces. G is the gradient, from pressures to forces on the faces, and its transpose G'
gives each cell's net inflow. M = [A G; G' 0] is the Stokes matrix.
"""

from collections.abc import Callable
from typing import Protocol

from rockct.flow.grid import Floats, Grid
from rockct.flow.threads import has_numba


class Operator(Protocol):
    """A symmetric, positive semi-definite matrix A, with a way to solve it roughly."""

    def multiply(self, x: Floats, out: Floats) -> float:
        """Set out = A x, and return x . out."""

    def precondition(self, b: Floats, out: Floats) -> float:
        """Set `out` to one multigrid cycle's answer to A x = b, and return b . out."""


class Arithmetic(Protocol):
    """The matrices of one grid, and the operations on vectors that the solvers are written in."""

    grid: Grid

    def viscous(self) -> Operator:
        """A, the negative Laplacian of velocity."""

    def darcy(self, mobility: Floats) -> tuple[Operator, Floats]:
        """G' W G and G' W f, for the faces' mobilities W and a unit force f along the axis."""

    def add_stokes_product(self, out: Floats, out_scale: float, x: Floats, x_scale: float) -> float:
        """Set out = out_scale out + x_scale M x and return x . M x, with M = [A G; G' 0]."""

    def add_scaled(self, out: Floats, out_scale: float, x: Floats, x_scale: float) -> None:
        """Set out = out_scale out + x_scale x."""

    def dot(self, a: Floats, b: Floats) -> float: ...


def best_arithmetic() -> Callable[[Grid], Arithmetic]:
    """Choose the compiled arithmetic if numba is there, or else the assembled one.

    The first call imports its libraries.
    """
    if has_numba():
        from rockct.flow.multigrid import Threaded

        return Threaded
    from rockct.flow.assembled import Assembled

    return Assembled
