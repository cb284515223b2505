"""Real ground, for pulse codes and steered sequences.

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

from stap_core.basics.numerics import Complex, Reals, power_of
from stap_core.physics.codes import correlation_powers
from stap_core.physics.kernel import Ring, azimuth_count, ground_rings, kernel, kernel_cost
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.physics.pulse_model import PulseModel, PulseReceiver
from stap_core.running.cost import Cost

_MOST_LANCZOS_STEPS = 200
_SETTLED_RESIDUAL = 1e-7  # of T·x = c, the hardest of the systems


class GroundPulses(PulseModel):
    def receiver(self, code: Complex) -> "_SpectralReceiver":
        return _SpectralReceiver(self, code)

    @cached_property
    def kernels(self) -> dict[int, Complex]:
        by_delay: dict[int, list[Ring]] = {}
        for ring in ground_rings(self.scenario):
            by_delay.setdefault(ring.pulses_late % self.shape[1], []).append(ring)
        return {delay: kernel(self.scenario, rings) for delay, rings in by_delay.items()}

    @property
    def own_kernel(self) -> Complex:
        return self.kernels[0]

    @cached_property
    def covariance(self) -> PulseCovariance:
        return PulseCovariance(self.kernels)

    @cached_property
    def compressed_clutter(self) -> tuple[PulseCovariance, float]:
        return self.covariance, 1 + 2 * float(correlation_powers(self.sequence)[1:].sum())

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
            0, rings * 2 * azimuth_count(scenario) + 8 * self.beams * self.channels + 400 * self.sequence.size
        )
        return kernel_cost(scenario, rings, azimuth_count(scenario)).plus(held).plus(Cost(2e-5 * self.sequence.size, 0))

    def receiver_cost(self, targets: int = 1) -> Cost:
        size = self.channels
        return self.covariance_cost().plus(Cost.of(size**2 * (20 * size + 8 * targets + 3000), 5 * size**2, 3e-4))


class _SpectralReceiver(PulseReceiver):
    def __init__(self, model: GroundPulses, code: Complex) -> None:
        super().__init__(model, code)
        blocks = (
            model.whitener
            @ model.covariance.lower(code).reshape(2 * (model.shape[1], len(model.whitener))).swapaxes(1, 2)
            @ model.whitener.conj().T
        )
        powers, self._directions = eigh(
            blocks.swapaxes(1, 2).reshape(model.channels, -1), driver="evd", check_finite=False
        )
        values, self._shares, self._ritz_vectors = model.quadrature
        self._passed = self._shares / (1 + np.outer(np.maximum(powers, 0), values))

    def sinr_of(self, echoes: Complex) -> Reals:
        return (self._passed @ self._shares) @ power_of(self._directions.T @ echoes.conj())

    def whitened_filter(self, echo: Complex) -> Complex:
        return (self._directions @ (self._directions.conj().T @ echo * self._passed) @ self._ritz_vectors).T
