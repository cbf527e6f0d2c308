"""Conjugate gradients and MINRES, as generators that leave the decision to stop to their caller.

SciPy's would copy every vector in float64 on one thread, and stop on the residual, not on k.

`operators` explains the layout of the vectors. Conjugate gradients takes pressure or velocity
vectors, as its operator does. MINRES takes Stokes vectors, whose last quarter is the pressure.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rockct.flow.grid import Floats, zeros
from rockct.flow.operators import Arithmetic, Operator


def conjugate_gradients(
    maths: Arithmetic, operator: Operator, b: Floats, x: Floats
) -> Iterator[tuple[float, float]]:
    """Solve A x = b step by step. x must start at 0, and b is used up.

    It yields x . b after each step, and the energy of the residual before it, which is the larger.
    """
    residual, z, direction = b, zeros(len(b)), zeros(len(b))
    work, before = 0.0, math.inf
    while True:
        energy = operator.precondition(residual, z)
        maths.add_scaled(direction, energy / before, z, 1)
        curvature = operator.multiply(direction, z)
        if energy <= 0 or curvature <= 0:
            yield work, max(energy, 0.0)
            return
        step = energy / curvature
        maths.add_scaled(x, 1, direction, step)
        work, before = work + step * energy, energy
        yield work, energy
        maths.add_scaled(residual, 1, z, -step)


def minres(
    maths: Arithmetic,
    precondition: Callable[[Floats, Floats], float],
    residual: Floats,
    pressure: Floats,
) -> Iterator[tuple[float, float]]:
    """Solve the Stokes system step by step, by the method of Paige and Saunders (1975).

    It finds the change d with M d = r, for a `residual` r, which is used up. Only d's pressure is
    formed, and added to `pressure`. It yields 2 r.d - d.Md, and the energy under the preconditioner
    of the residual that is left.

    Only three vectors are whole: the last two Lanczos vectors v, and z, the last preconditioned.
    """
    v, v_old, z = residual, zeros(len(residual)), zeros(len(residual))
    w, w_old, z_pressure = zeros(len(pressure)), zeros(len(pressure)), z[-len(pressure) :]
    norm = math.sqrt(max(precondition(v, z), 0.0))
    steps = _LanczosSteps(norm)
    remainder, norm_old, length, length_old = norm, 1.0, 1.0, 1.0
    cosine, cosine_old, sine, sine_old = 1.0, 1.0, 0.0, 0.0
    while True:
        yield steps.gain, remainder**2
        if norm == 0:
            return
        # v, z and w are left unscaled; their norms and lengths go into the coefficients.
        alpha = maths.add_stokes_product(v_old, -norm / norm_old, z, 1 / norm) / norm**2
        maths.add_scaled(v_old, 1, v, -alpha / norm)
        near = (sine * alpha + cosine_old * cosine * norm) / length
        far = sine_old * norm / length_old
        maths.add_scaled(w_old, -far, z_pressure, 1 / norm)
        maths.add_scaled(w_old, 1, w, -near)
        v, v_old, w, w_old = v_old, v, w_old, w
        norm_new = math.sqrt(max(precondition(v, z), 0.0))
        pivot = cosine * alpha - cosine_old * sine * norm
        length_old, length = length, math.hypot(pivot, norm_new)
        if length == 0:
            return
        cosine_old, sine_old, cosine, sine = cosine, sine, pivot / length, norm_new / length
        step = cosine * remainder / length
        maths.add_scaled(pressure, 1, w, step)
        steps.advance(alpha, norm_new, near, far, step)
        remainder, norm_old, norm = -sine * remainder, norm, norm_new


class _LanczosSteps:
    """MINRES's steps in the Lanczos basis, where vectors are short and M is tridiagonal.

    They give the gain in flux without the velocity being formed. A vector here has one entry for
    each iteration so far.
    """

    def __init__(self, first_norm: float) -> None:
        self._alphas, self._norms = list[float](), [first_norm]
        self._change, self._w, self._w_old = (np.zeros(0) for _ in range(3))

    def advance(self, alpha: float, norm: float, near: float, far: float, step: float) -> None:
        """The new direction is the newest basis vector less `near` and `far` of the last two."""
        w = np.append(-near * self._w - far * self._w_old, 1.0)
        self._w, self._w_old = w, np.append(self._w, 0.0)
        self._change = np.append(self._change, 0.0) + step * w
        self._alphas.append(alpha)
        self._norms.append(norm)

    @property
    def gain(self) -> float:
        """2 r.d - d.Md. The residual r is the first basis vector times its norm."""
        d = self._change
        curvature = (d * d) @ self._alphas + 2 * (d[:-1] * d[1:]) @ self._norms[1:-1]
        return float(2 * self._norms[0] * d[:1].sum() - curvature)
