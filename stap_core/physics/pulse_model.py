"""All that a design method may ask about pulse codes, on any ground.

Every transmitter sends one sequence c of unit energy. A code is its weights, N_T × M, and each pulse has the
scenario's energy. The search sees the SINR after a matched filter for c, which is never above the exact one,
is usually within 0.3 dB of it, and takes one Cholesky factorization of size M·N_R.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import (
    SMALLEST_POWER,
    Complex,
    Reals,
    cholesky,
    column_products,
    solve_triangle,
    to_db,
)
from stap_core.physics.arrays import noise_covariance, space_time_steering, transmit_steering
from stap_core.physics.kernel import Kernels
from stap_core.physics.model import Model, OptimalFilter
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.running.cost import Cost
from stap_core.running.limits import require_memory
from stap_core.scenario import Scenario


class PulseModel(Model):
    family = "pulse"

    def __init__(self, scenario: Scenario, sequence: Complex) -> None:
        super().__init__(scenario)
        transmitters, pulses = self.shape
        self.sequence, self.kernels = sequence, Kernels(scenario)
        self.beams = min(len(scenario.ambiguities), pulses) * (2 * transmitters - 1)

    @abstractmethod
    def optimal_filter(self, code: Complex) -> "PulseFilter": ...

    @cached_property
    def compressed_clutter(self) -> PulseCovariance:
        require_memory(self.covariance_cost(), self.scenario)
        return PulseCovariance(self.kernels.compressed(self.sequence))

    @cached_property
    def transmit(self) -> Complex:
        """a_T toward the target, times its amplitude."""
        return math.sqrt(self.scenario.target_power) * transmit_steering(self.scenario)

    def echoes(self, velocities_mps: ArrayLike) -> Complex:
        """d ⊗ a_R of targets in the scenario's direction, as pulses × receivers × targets."""
        return space_time_steering(self.scenario, np.atleast_1d(velocities_mps), [self.scenario.target_sine])

    def value(self, code: Complex, echoes: Complex) -> float:
        """The mean ln SINR behind the matched filter."""
        return _mean_log(self._half_solved(code, echoes)[1])

    def value_and_gradient(self, code: Complex, echoes: Complex) -> tuple[float, Complex]:
        factor, half = self._half_solved(code, echoes)
        sinr = column_products(half, half) + SMALLEST_POWER
        filters = solve_triangle(factor, half, adjoint=True).reshape(echoes.shape)
        by_target = (echoes.conj() * filters).sum(axis=1) @ (1 / (sinr * sinr.size))
        by_clutter = self.compressed_clutter.leak_gradient(code, filters / np.sqrt(sinr * sinr.size))
        return _mean_log(half), 2 * np.outer(self.transmit.conj(), by_target) - by_clutter

    def factor_with_noise(self, clutter: Complex) -> Complex:
        """The Cholesky factor of clutter + I ⊗ R_Jn, which overwrites the clutter. Receivers are its innermost axis.

        Jammers and noise are new in every pulse, so they add one N_R × N_R block to each place on the diagonal.
        """
        clutter, receivers = np.asfortranarray(clutter), len(self._noise)
        by_blocks = clutter.T.reshape(-1, receivers, len(clutter) // receivers, receivers)  # a view, of the transpose
        diagonal = np.arange(len(by_blocks))
        by_blocks[diagonal, :, diagonal] += self._noise.T
        return cholesky(clutter)

    def value_cost(self, echoes: int = 1) -> Cost:
        size = self.dimensions
        return self.covariance_cost().plus(Cost.of(size**2 * (4 / 3 * size + 4 * echoes), 3 * size * echoes, 6e-5))

    def covariance_cost(self) -> Cost:
        pairs, receivers = self.shape[1] ** 2, self.scenario.radar.receivers
        return Cost.of(
            pairs * self.beams * (8 * receivers + 30) + 30 * self.dimensions**2,
            2 * self.dimensions**2 + 8 * pairs * receivers,
        )

    def _half_solved(self, code: Complex, echoes: Complex) -> tuple[Complex, Complex]:
        factor = self.factor_with_noise(self.compressed_clutter.lower(code))
        targets = (self.transmit @ code)[:, None, None] * echoes
        return factor, solve_triangle(factor, targets.reshape(self.dimensions, -1))

    @cached_property
    def _noise(self) -> Complex:
        return noise_covariance(self.scenario)


class PulseFilter(OptimalFilter):
    """The exact optimal filter over all L·M·N_R samples. Echoes are whitened dimensions × targets, without c."""

    _model: PulseModel

    def __init__(self, model: PulseModel, code: Complex, elements_per_target: int) -> None:
        require_memory(model.evaluation_cost(), model.scenario)
        super().__init__(model, elements_per_target)
        self._code = code

    @abstractmethod
    def sinr_of(self, echoes: Complex) -> Reals: ...

    @abstractmethod
    def whitened_filter(self, echo: Complex) -> Complex:
        """R_u⁻¹·(c ⊗ echo), as chips × dimensions."""

    def sinr(self, velocities_mps: Reals, sines: Reals) -> Reals:
        return self.sinr_of(self._echoes(self._code, velocities_mps, sines))

    def target_fit(self) -> tuple[Complex, float]:
        echo = self._target_echo(self._code)
        return self.whitened_filter(echo), self.sinr_of(echo)[0]

    def misled_sinr_db(self, assumed_code: Complex) -> float:
        """Of a filter that has learned the true interference, but expects the target's echo of another code."""
        assumed = self._target_echo(assumed_code)
        response = np.vdot(self._model.sequence.conj() @ self.whitened_filter(assumed), self._target_echo(self._code))
        return float(to_db(abs(response) ** 2 / max(self.sinr_of(assumed)[0], SMALLEST_POWER)))

    def _target_echo(self, code: Complex) -> Complex:
        return self._echoes(code, [self.scenario.target.velocity_mps], [self.scenario.target_sine])

    def _echoes(self, code: Complex, velocities_mps: ArrayLike, sines: ArrayLike) -> Complex:
        by_pulse = math.sqrt(self.scenario.target_power) * code.T @ transmit_steering(self.scenario, sines)
        by_channel = by_pulse.repeat(self.scenario.radar.receivers, axis=0)
        return by_channel * self._model.receive_echoes(velocities_mps, sines)


def _mean_log(half_solved: Complex) -> float:
    return float(np.log(column_products(half_solved, half_solved) + SMALLEST_POWER).sum()) / half_solved.shape[1]
