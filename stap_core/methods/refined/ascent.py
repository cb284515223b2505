"""L-BFGS ascent over phases, or over arrays of fixed norm."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from stap_core.basics.numerics import Complex, Reals, power_of

# A code's value, and the gradient g for which d(value) = Re(gᴴ·d(code)).
Smooth = Callable[[Complex], tuple[float, Complex]]
_MEMORY = 10  # steps from which the curvature is estimated


class Stop(Exception):
    """Raised by a function being maximized, to end the ascent at the best point so far."""


def ascend_phases(
    smooth: Smooth, start: Complex, evaluations: int, tolerance: float, memory: int = _MEMORY, first_step_rad: float = 1
) -> Complex:
    """Maximize over the phases of `start`, keeping its moduli. The first step has this length, over all phases."""
    moduli = np.abs(start)

    def evaluate(steps: Reals) -> tuple[float, Reals, Complex]:
        code = moduli * np.exp(1j * (first_step_rad * steps).reshape(start.shape))
        value, gradient = smooth(code)
        return value, first_step_rad * (gradient * code.conj()).imag.ravel(), code

    return _maximize(evaluate, np.angle(start).ravel() / first_step_rad, start, evaluations, tolerance, memory)


def ascend_normalized(
    smooth: Smooth, start: np.ndarray, norm: float, axis: int | None, evaluations: int, tolerance: float
) -> Complex:
    """Maximize over arrays that have this norm along `axis`. A real start stays real."""

    def evaluate(point: Reals) -> tuple[float, Reals, Complex]:
        free = point.view(start.dtype).reshape(start.shape)
        lengths = np.sqrt(power_of(free).sum(axis=axis, keepdims=True))
        unit = free / lengths
        value, slope = smooth(norm * unit)
        gradient = slope if np.iscomplexobj(start) else slope.real
        along = (gradient * unit.conj()).real.sum(axis=axis, keepdims=True)
        return value, ((gradient - along * unit) * (norm / lengths)).ravel().view(float), norm * unit

    start = start / np.sqrt(power_of(start).sum(axis=axis, keepdims=True))
    return _maximize(evaluate, start.ravel().view(float), norm * start, evaluations, tolerance)


def _maximize(
    evaluate: Callable[[Reals], tuple[float, Reals, Complex]],
    point: Reals,
    best: Complex,
    evaluations: int,
    tolerance: float,
    memory: int = _MEMORY,
) -> Complex:
    best_value, first_value = -np.inf, None

    def negated(point: Reals) -> tuple[float, Reals]:
        nonlocal best, best_value, first_value
        value, gradient, code = evaluate(point)
        if value > best_value:
            best, best_value = code, value
        # Counted from the start, so that the stopping rule does not depend on the target's strength.
        first_value = value if first_value is None else first_value
        return first_value - value, -gradient

    options = {"maxfun": evaluations, "maxiter": evaluations, "ftol": tolerance, "gtol": 1e-12, "maxcor": memory}
    with suppress(Stop):
        minimize(negated, point, jac=True, method="L-BFGS-B", options=options)
    return best
