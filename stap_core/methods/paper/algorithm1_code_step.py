"""The code step: Dinkelbach's transform of (27), around Algorithm 1 accelerated by SQUAREM."""

import math
from collections.abc import Callable

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.methods.paper.relaxation import FixedFilter, unit_columns
from stap_core.running.monitor import Monitor

# Against tr(U·Q_t·Uᴴ), since the objective itself starts at 0. A stop at 1e-3 costs about 0.2 dB.
_MM_TOLERANCE = 1e-6
_MAX_MM_CYCLES = 5000
_MAX_TRANSFORMS = 200

Product = Callable[[Complex], Complex]


def code_step(fixed: FixedFilter, factor: Complex, amplitude: float, tolerance: float, monitor: Monitor) -> Complex:
    """Raise tr(U·Q_t·Uᴴ) / tr(U·R_u·Uᴴ) over the U whose columns have norm √p_s, by the ratios (40)."""
    shifted_product = shifted_products(fixed)
    sinr = fixed.sinr(factor)
    for _ in range(_MAX_TRANSFORMS):
        signal_power = fixed.powers(factor)[0].sum()
        factor = maximize_quadratic(shifted_product(sinr), factor, amplitude, signal_power, monitor)
        previous, sinr = sinr, fixed.sinr(factor)
        if sinr - previous < tolerance * sinr or monitor.cancelled():
            break
    return factor


def shifted_products(fixed: FixedFilter) -> Callable[[float], Product]:
    """For a ratio x, the map U ↦ U·K_pos, where K = Q_t − x·R_u and K_pos = K − k_min·I.

    K is a multiple of I plus a matrix of low rank, so a long code never needs all of it.
    """
    columns = np.column_stack([fixed.target, fixed.clutter])
    is_long = len(columns) > 2 * columns.shape[1]
    basis, inside = np.linalg.qr(columns) if is_long else (None, columns)
    signal = np.outer(inside[:, 0], inside[:, 0].conj())
    clutter = inside[:, 1:] @ inside[:, 1:].conj().T

    def for_ratio(ratio: float) -> Product:
        core = signal - ratio * clutter
        lowest = np.linalg.eigvalsh(core)[0]
        if basis is None:
            core[np.diag_indices_from(core)] -= lowest
            return lambda factor: factor @ core
        back, shift = core @ basis.conj().T, -min(lowest, 0)
        return lambda factor: factor @ basis @ back + shift * factor

    return for_ratio


def maximize_quadratic(product: Product, factor: Complex, amplitude: float, scale: float, monitor: Monitor) -> Complex:
    """Algorithm 1: raise tr(U·K·Uᴴ), (28), by steps (34) until a cycle gains little against `scale`."""
    pull = product(factor)
    value = np.vdot(factor, pull).real
    for _ in range(_MAX_MM_CYCLES):
        first = unit_columns(pull, amplitude)
        second = unit_columns(product(first), amplitude)
        change = first - factor
        curvature = second - first - change
        bend = np.vdot(curvature, curvature).real
        stride = max(1.0, math.sqrt(np.vdot(change, change).real / bend)) if bend > 0 else 1.0
        start, previous = factor, value
        # A stride of 1 is two plain steps, which never descend; back off toward it when a leap does.
        while True:
            factor = unit_columns(start + 2 * stride * change + stride**2 * curvature, amplitude)
            pull = product(factor)
            value = np.vdot(factor, pull).real
            if value >= previous or stride == 1:
                break
            stride = (stride + 1) / 2 if stride > 1.5 else 1.0
        if value - previous <= _MM_TOLERANCE * scale or monitor.cancelled():
            break
    return factor
