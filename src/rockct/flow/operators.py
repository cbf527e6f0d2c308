"""What the solvers need from their arithmetic, which numba or else SciPy provides."""

from typing import Protocol

from rockct.flow.grid import Floats, Grid
from rockct.flow.threads import has_numba


class Operator(Protocol):
    """Symmetric and positive semi-definite. Vectors are flat, with 0 where there is no unknown."""

    def multiply(self, x: Floats, out: Floats) -> None: ...

    def precondition(self, b: Floats, out: Floats) -> None:
        """One multigrid cycle."""


class Arithmetic(Protocol):
    grid: Grid

    def viscous(self) -> Operator:
        """A, the negative Laplacian of velocity."""

    def darcy(self, mobility: Floats) -> tuple[Operator, Floats]:
        """G' W G and G' W f, for the faces' mobilities W and a unit force f along the axis."""

    def stokes_product(self, x: Floats, out: Floats, *, pushed: bool = False) -> float:
        """Set out = M x - f and return x . (M x - 2 f), with M = [A G; G' 0] and x the velocities
        followed by the pressures. f is a unit force along the axis if `pushed`, or else 0."""

    def dot(self, a: Floats, b: Floats) -> float: ...

    def combine(
        self, x: Floats, scale: float, a: Floats, a_scale: float, b: Floats, b_scale: float
    ) -> None:
        """Set x = scale x + a_scale a + b_scale b."""


def arithmetic_for(grid: Grid) -> Arithmetic:
    if has_numba():
        from rockct.flow.multigrid import Threaded

        return Threaded(grid)
    from rockct.flow.assembled import Assembled

    return Assembled(grid)
