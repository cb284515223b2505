"""Codes in which every transmitter sends one sequence c, weighted anew in each pulse, on real ground.

Notes
-----
With T the Toeplitz matrix of c's autocorrelation, the whitened covariance is T ⊗ R(w) + I and the target's echo
is c ⊗ v. For eigenpairs (μ, e) of R(w), which has only M·N_R rows,

    SINR = Σ |eᴴv|² · cᴴ(I + μ·T)⁻¹c.

Lanczos steps on T from c turn the last factor into a short Gauss quadrature, so the length of c hardly matters.
"""

import math
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import eigh, eigh_tridiagonal

from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, power_of
from stap_core.physics.arrays import space_time_steering, transmit_steering, whitener
from stap_core.physics.kernel import Ring, azimuth_count, ground_rings, kernel, kernel_cost
from stap_core.physics.model import Model, Receiver
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.running.cost import Cost
from stap_core.scenario import Scenario

_MOST_LANCZOS_STEPS = 200
_SETTLED_RESIDUAL = 1e-7  # of T·x = c, the hardest of the systems


class PulseModel(Model):
    """Codes are N_T × M weights, and each pulse has the scenario's energy. The sequence has unit energy."""

    def __init__(self, scenario: Scenario, sequence: Complex) -> None:
        radar = scenario.radar
        self.scenario, self.sequence = scenario, sequence
        self.shape = radar.transmitters, radar.pulses
        self.amplitude = math.sqrt(radar.energy / radar.transmitters)
        self.channels = radar.pulses * radar.receivers

    def receiver(self, code: Complex) -> "SpectralReceiver":
        return SpectralReceiver(self, code)

    def target_echoes(self, code: Complex, velocities_mps: Reals, sines: Reals) -> Complex:
        """v, as pulses × receivers × targets, not yet whitened."""
        gains = math.sqrt(self.scenario.target_power) * code.T @ transmit_steering(self.scenario, sines)
        return gains[:, None] * space_time_steering(self.scenario, velocities_mps, sines)

    @cached_property
    def whitener(self) -> Complex:
        return whitener(self.scenario)

    @cached_property
    def covariance(self) -> PulseCovariance:
        by_delay: dict[int, list[Ring]] = {}
        for ring in ground_rings(self.scenario):
            by_delay.setdefault(ring.pulses_late % self.shape[1], []).append(ring)
        return PulseCovariance({delay: kernel(self.scenario, rings) for delay, rings in by_delay.items()})

    @cached_property
    def quadrature(self) -> tuple[Reals, Reals, Complex]:
        """Ritz values of T, c's share of each, and their vectors as rows."""
        length = self.sequence.size
        spectrum = power_of(fft.fft(self.sequence, fft.next_fast_len(2 * length - 1)))
        basis = np.zeros((min(length, _MOST_LANCZOS_STEPS), length), complex)
        diagonal: list[float] = []
        beside: list[float] = []
        vector, pivot, residual = self.sequence, math.inf, 1.0
        for step in range(len(basis)):
            basis[step], vector = vector, fft.ifft(spectrum * fft.fft(vector, spectrum.size))[:length]
            diagonal.append(np.vdot(basis[step], vector).real)
            for _ in range(2):  # once leaves rounding errors that grow
                vector = vector - (basis[: step + 1] @ vector.conj()).conj() @ basis[: step + 1]
            pivot = diagonal[-1] - (beside[-1] ** 2 / pivot if beside else 0)
            beside.append(float(np.linalg.norm(vector)))
            residual *= beside[-1] / pivot
            if residual < _SETTLED_RESIDUAL:
                break
            vector /= beside[-1]
        values, mixing = eigh_tridiagonal(diagonal, beside[:-1])
        return values, mixing[0], mixing.T @ basis[: len(values)]

    def setup_cost(self) -> Cost:
        scenario, rings = self.scenario, len(self.scenario.ambiguities)
        held = Cost.of(
            0, rings * 2 * azimuth_count(scenario) + 8 * self._beams * self.channels + 400 * self.sequence.size
        )
        return kernel_cost(scenario, rings, azimuth_count(scenario)).plus(held).plus(Cost(2e-5 * self.sequence.size, 0))

    def receiver_cost(self, targets: int = 1) -> Cost:
        size = self.channels
        return self._covariance_cost().plus(Cost.of(size**2 * (20 * size + 8 * targets + 3000), 5 * size**2, 3e-4))

    def _covariance_cost(self) -> Cost:
        pairs = self.shape[1] ** 2 * self._beams
        return Cost.of(pairs * (16 * self.scenario.radar.receivers + 60) + 40 * self.channels**2, 2 * pairs)

    @property
    def _beams(self) -> int:
        return min(len(self.scenario.ambiguities), self.shape[1]) * (2 * self.shape[0] - 1)


class SpectralReceiver(Receiver):
    def __init__(self, model: PulseModel, code: Complex) -> None:
        self.scenario, self.elements_per_target = model.scenario, 3 * model.channels
        self._model, self._code = model, code
        blocks = model.whitener @ model.covariance.lower(code).swapaxes(1, 2) @ model.whitener.conj().T
        powers, self._directions = eigh(
            blocks.swapaxes(1, 2).reshape(model.channels, -1), driver="evd", check_finite=False
        )
        self.clutter_powers = np.maximum(powers, 0)
        values, shares, _ = model.quadrature
        self._passed = shares / (1 + np.outer(self.clutter_powers, values))

    def sinr(self, velocities_mps: Reals, sines: Reals) -> Reals:
        return (self._passed @ self._model.quadrature[1]) @ power_of(self._projections(velocities_mps, sines))

    def optimal_filter(self) -> Complex:
        scenario, model = self.scenario, self._model
        target = np.array([scenario.target.velocity_mps]), np.array([scenario.target_sine])
        whitened = self._directions @ (self._projections(*target) * self._passed) @ model.quadrature[2]
        by_receiver = whitened.reshape(model.shape[1], -1, model.sequence.size).mT @ model.whitener.conj()
        return by_receiver * (math.sqrt(scenario.target_power) / max(self.sinr(*target)[0], SMALLEST_POWER))

    def _projections(self, velocities_mps: Reals, sines: Reals) -> Complex:
        echoes = self._model.whitener @ self._model.target_echoes(self._code, velocities_mps, sines)
        return (self._directions.T @ echoes.reshape(-1, sines.size).conj()).conj()
