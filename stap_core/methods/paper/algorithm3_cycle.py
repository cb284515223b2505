"""The outer loop of the paper's Algorithm 3, which CycSDR shares: filter step, code step, repeat.

The relaxed code is the paper's U_s, r × L·N_T, except that its columns run through one transmitter's chips
before the next transmitter's. Row c of U_s is the conjugate of layer c.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stap_core.basics.numerics import Complex, Reals, power_of
from stap_core.methods.method import History
from stap_core.physics.canceller import Canceller, Echoes
from stap_core.physics.model import SignalModel
from stap_core.result import CANCELLED
from stap_core.running.monitor import Monitor
from stap_core.settings import Settings

_MAX_CYCLES = 2000
_TYPICAL_CYCLES = 25


@dataclass(frozen=True)
class FixedFilter:
    """The SINR under one filter w, as two quadratic forms: Q_t(w) = q·qᴴ and R_u(w) = H·Hᴴ + β·I."""

    target: Complex  # q
    clutter: Complex  # H
    noise: float  # β

    @classmethod
    def of(cls, model: SignalModel, whitened: Complex) -> "FixedFilter":
        """From a whitened filter over chips × channels."""
        rings, transmitters, size = model.patches.transmit.shape
        length = len(whitened)
        signatures = model.patches.independent_signatures.reshape(rings, transmitters, -1, size)
        seen = whitened @ signatures.conj()
        clutter = np.zeros((transmitters, length, rings, size), complex)
        for ring, lag in enumerate(model.lags):
            first, last = max(0, -lag), min(length, length - lag)
            clutter[:, first:last, ring] = seen[ring, :, first + lag : last + lag]
        target = model.gather(whitened @ model.target.signatures[..., 0].conj().T)
        noise = power_of(whitened).sum() / model.scenario.radar.energy
        return cls(target.ravel(), clutter.reshape(target.size, -1), noise)

    def powers(self, rows: Complex) -> tuple[Reals, Reals]:
        """Signal and interference power at the filter's output, for each row of a factor U."""
        interference = power_of(rows @ self.clutter).sum(axis=1) + self.noise * power_of(rows).sum(axis=1)
        return power_of(rows @ self.target), interference

    def sinr(self, factor: Complex) -> float:
        signal, interference = self.powers(factor)
        return float(signal.sum() / interference.sum())


@dataclass(frozen=True)
class Relaxation:
    """Where the cycle stopped: U*, w*, and how it got there."""

    factor: Complex
    filter: FixedFilter
    history: History
    stop_reason: str


CodeStep = Callable[[SignalModel, FixedFilter, Complex, Settings, Monitor], Complex]


def unit_columns(factor: Complex, amplitude: float) -> Complex:
    """Give every column the norm √p_s."""
    return factor * (amplitude / np.sqrt(np.vecdot(factor.T, factor.T).real))


def filter_step(model: SignalModel, factor: Complex) -> Complex:
    """The top generalized eigenvector of (Q_t(U), R_u(U)), whitened, over chips × channels.

    Q_t = T·Tᴴ has rank r, so w = R_u⁻¹·T·v, where v is the top eigenvector of the r × r matrix Tᴴ·R_u⁻¹·T.
    """
    rank, length = len(factor), model.shape[1]
    streams = np.hstack(model.streams(factor.conj()).reshape(rank, length, -1))  # type: ignore[call-overload]
    patches = model.patches.select(np.tile(np.arange(len(model.lags)), rank))
    echoes = Echoes(np.kron(np.eye(rank), model.target.transmit), np.tile(model.target.receive, rank))
    fit = Canceller(patches, streams).fit(echoes)
    filters, weights = fit.residual.reshape(-1, rank), fit.weights.reshape(-1, rank)
    reduced = filters.conj().T @ filters + weights.conj().T @ (patches.precision @ fit.weights).reshape(-1, rank)
    whitened = fit.residual @ np.linalg.eigh(reduced)[1][:, -1]
    return whitened / np.linalg.norm(whitened)


def relax(model: SignalModel, settings: Settings, code_step: CodeStep, monitor: Monitor) -> Relaxation:
    """Alternate the two steps from a random U until a cycle gains less than ε₁."""
    rng = np.random.default_rng(settings.seed)
    shape = (settings.rank_for(model.scenario), math.prod(model.shape))
    factor = unit_columns(rng.normal(size=shape) + 1j * rng.normal(size=shape), model.chip_amplitude)
    history, previous = History(), 0.0
    stop_reason = f"Reached the limit of {_MAX_CYCLES} cycles."
    for cycle in range(1, _MAX_CYCLES + 1):
        refitted = FixedFilter.of(model, filter_step(model, factor))
        # Only rounding, in the very strongest clutter, can make the new filter worse than the last.
        if cycle == 1 or refitted.sinr(factor) >= previous:
            fixed = refitted
        factor = code_step(model, fixed, factor, settings, monitor)
        sinr = fixed.sinr(factor)
        history.add(sinr)
        monitor.report(cycle / (cycle + _TYPICAL_CYCLES / 2), f"Cycle {cycle}: {history.values_db[-1]:.2f} dB")
        if monitor.cancelled():
            stop_reason = CANCELLED
            break
        if sinr - previous <= settings.outer_tolerance * sinr:
            stop_reason = f"Converged: cycle {cycle} gained less than ε₁ = {settings.outer_tolerance:g}."
            break
        previous = sinr
    return Relaxation(factor, fixed, history, stop_reason)
