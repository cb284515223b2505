"""The ideal filter for a long burst that repeats, without its large covariance.

Notes
-----
Over Q periods the covariance R is block Toeplitz, and a target's echo is v[n] = u·zⁿ. Then vᴴ·R⁻¹·v is the power of
the errors in predicting v from 0, 1 … Q − 1 earlier periods, each error whitened. A lattice filter gives them in turn:

    [forward; backward] ← Θ_k·[forward; backward / z].

Schur's algorithm finds each rotation Θ_k by passing the covariance itself through the lattice. It takes Q² steps of a
block's size, where a Cholesky factorization takes Q³, and it keeps only the Q rotations.
"""

from functools import cached_property

import numpy as np

from stap_core.basics.numerics import TOO_STRONG, Complex, Reals, power_of
from stap_core.errors import SolverError
from stap_core.physics.ground_pulses import GroundPulses
from stap_core.physics.kernel import toeplitz
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.physics.pulse_model import PulseFilter
from stap_core.running.cost import Cost
from stap_core.scenario import Scenario

_FEWEST_PERIODS, _MOST_DENSE_DIMENSIONS = 16, 512  # short of these a dense factorization is quicker


def is_worth_a_lattice(scenario: Scenario, period: int) -> bool:
    radar = scenario.radar
    return radar.pulses >= _FEWEST_PERIODS * period and radar.pulses * radar.receivers > _MOST_DENSE_DIMENSIONS


class PeriodicPulses(GroundPulses):
    """Real ground, for the codes of one period."""

    def __init__(self, scenario: Scenario, sequence: Complex, period: int) -> None:
        super().__init__(scenario, sequence)
        self.period, self.block = period, period * scenario.radar.receivers

    def optimal_filter(self, code: Complex) -> PulseFilter:
        return _LatticeFilter(self, code)

    def filter_cost(self, targets: int = 1) -> Cost:
        periods, nodes = self.dimensions // self.block, self.quadrature[0].size
        flops = nodes * periods * self.block**2 * (40 * periods * self.block + 80 * targets)
        return Cost.of(flops, 12 * nodes * periods * self.block**2, 2e-4 * periods)

    def weights_cost(self) -> Cost:
        return GroundPulses(self.scenario, self.sequence).weights_cost()

    def clutter_blocks(self, code: Complex) -> Complex:
        """The whitened covariance of one range cell, between periods 0 … Q − 1 apart."""
        half = PulseCovariance(self.kernels.own_cell, self.period).half_blocks(code[:, : self.period])
        blocks = np.einsum("dqprs->dqrps", toeplitz(half, 3)).reshape(-1, self.block, self.block).copy()
        blocks[0] += blocks[0].conj().T
        whitener = np.kron(np.eye(self.period), self.whitener)
        return whitener @ blocks @ whitener.conj().T


class _LatticeFilter(PulseFilter):
    """The filter's own weights are rarely wanted, and come from the dense filter."""

    _model: PeriodicPulses

    def __init__(self, model: PeriodicPulses, code: Complex) -> None:
        values, self._shares, _ = model.quadrature
        super().__init__(model, code, 3 * model.dimensions + 8 * values.size * model.block)
        blocks = values[:, None, None, None] * model.clutter_blocks(code)
        blocks[:, 0] += np.eye(model.block)
        self._first, self._rotations = _schur(blocks)

    def sinr(self, velocities_mps: Reals, sines: Reals) -> Reals:
        model, size = self._model, self._model.block
        delay = np.exp(-2j * np.pi * model.period * velocities_mps / self.scenario.blind_speed_mps)
        errors = np.tile(self._first @ self._echoes(self._code, velocities_mps, sines)[:size], (2, 1))
        total = power_of(errors[:, :size])
        for rotation in self._rotations:
            errors[:, size:] *= delay
            errors = rotation @ errors
            total += power_of(errors[:, :size])
        return self._shares**2 @ total.sum(axis=1)

    def sinr_of(self, echoes: Complex) -> Reals:
        return self._dense.sinr_of(echoes)

    def whitened_filter(self, echo: Complex) -> Complex:
        return self._dense.whitened_filter(echo)

    @cached_property
    def _dense(self) -> PulseFilter:
        dense = GroundPulses(self.scenario, self._model.sequence)
        dense.kernels = self._model.kernels
        return dense.optimal_filter(self._code)


def _schur(blocks: Complex) -> tuple[Complex, list[Complex]]:
    """What whitens one period, and the rotations, for covariances given as any number × Q × block × block."""
    count, periods, size, _ = blocks.shape
    first, identity = _whitening(blocks[:, 0]), np.eye(size)
    # The errors' correlations with the data, over the lags at which they are not yet zero.
    forward = backward = first @ blocks.swapaxes(1, 2).reshape(count, size, -1)
    rotations = []
    for _ in range(periods - 1):
        forward, backward = forward[..., size:], backward[..., :-size]
        reflection = np.linalg.solve(backward[..., :size].mT, forward[..., :size].mT).mT
        adjoint = reflection.conj().mT
        ahead, behind = _whitening(identity - np.stack([reflection @ adjoint, adjoint @ reflection]))
        rotations.append(np.block([[ahead, -ahead @ reflection], [-behind @ adjoint, behind]]))
        forward, backward = np.split(rotations[-1] @ np.concatenate([forward, backward], axis=1), 2, axis=1)
    return first, rotations


def _whitening(covariances: Complex) -> Complex:
    try:
        return np.linalg.inv(np.linalg.cholesky(covariances))
    except np.linalg.LinAlgError:
        raise SolverError(TOO_STRONG) from None
