"""Conjugate gradients and MINRES, as generators that leave the decision to stop to their caller.

SciPy's would copy every vector in float64 on one thread, and stop on the residual, not on k.
"""

import math
from collections.abc import Callable, Iterator

from rockct.flow.grid import Floats, zeros
from rockct.flow.operators import Arithmetic, Operator


def conjugate_gradients(
    maths: Arithmetic, operator: Operator, b: Floats, x: Floats
) -> Iterator[tuple[float, float]]:
    """Improve x, which starts at 0, and use up b. Yields x . b and the residual's energy."""
    residual, z, direction = b, zeros(len(b)), zeros(len(b))
    work, before = 0.0, math.inf
    while True:
        operator.precondition(residual, z)
        energy = maths.dot(residual, z)
        yield work, max(energy, 0.0)
        maths.combine(direction, energy / before, z, 1.0, z, 0.0)
        operator.multiply(direction, z)
        curvature = maths.dot(direction, z)
        if energy <= 0 or curvature <= 0:
            return
        step = energy / curvature
        maths.combine(x, 1.0, direction, step, direction, 0.0)
        maths.combine(residual, 1.0, z, -step, z, 0.0)
        work, before = work + step * energy, energy


def minres(
    maths: Arithmetic, precondition: Callable[[Floats, Floats], None], residual: Floats, x: Floats
) -> Iterator[tuple[float, Floats]]:
    """Improve x for the Stokes matrix, using up its residual (Paige and Saunders, 1975).

    Yields the residual's energy under the preconditioner, and a vector that is free to be used.
    """
    v_old, z, spare, w, w_old = (zeros(len(x)) for _ in range(5))
    v = residual
    precondition(v, z)
    norm = math.sqrt(max(maths.dot(v, z), 0.0))
    remainder, norm_old = norm, 1.0
    cosine, cosine_old, sine, sine_old = 1.0, 1.0, 0.0, 0.0
    while True:
        yield remainder**2, spare
        if norm == 0:
            return
        # v and z are left unscaled; their norm goes into the coefficients.
        alpha = maths.stokes_product(z, spare) / norm**2
        maths.combine(v_old, -norm / norm_old, spare, 1 / norm, v, -alpha / norm)
        v, v_old = v_old, v
        precondition(v, spare)
        norm_new = math.sqrt(max(maths.dot(v, spare), 0.0))
        pivot = cosine * alpha - cosine_old * sine * norm
        length = math.hypot(pivot, norm_new)
        if length == 0:
            return
        near, far = sine * alpha + cosine_old * cosine * norm, sine_old * norm
        maths.combine(w_old, -far / length, z, 1 / (norm * length), w, -near / length)
        w, w_old, z, spare = w_old, w, spare, z
        cosine_old, sine_old, cosine, sine = cosine, sine, pivot / length, norm_new / length
        maths.combine(x, 1.0, w, cosine * remainder, w, 0.0)
        remainder, norm_old, norm = -sine * remainder, norm, norm_new
