"""The baseline: the paper's algorithm on dense matrices, written to be quick without using the structure.

Covariances are one Hermitian rank-k update each, the generalized eigenvector comes from a Cholesky factor and
an r × r problem, and the code step is the product's own, so the ratios measure the structured model alone.
"""

from typing import Any

import numpy as np
from scipy.linalg import blas, cho_factor, cho_solve

from stap_core import Monitor, Scenario, Settings
from stap_core.basics.numerics import Complex, phasors, steering, to_db
from stap_core.methods.paper.algorithm1_code_step import code_step
from stap_core.methods.paper.relaxation import FixedFilter, unit_columns
from stap_core.physics.codes import quantize


class DensePaper:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, radar = scenario, scenario.radar
        self.amplitude = np.sqrt(radar.energy / np.prod(scenario.code_shape))
        self.target = self._steering(
            np.array([scenario.target_sine]), scenario.target.velocity_mps, scenario.target.power_db
        )
        self.rings = {}
        for lag in scenario.ring_lags:
            sines = scenario.depression_cosine(lag) * np.sin(
                np.linspace(-np.pi / 2, np.pi / 2, scenario.clutter.patches)
            )
            self.rings[lag] = self._steering(
                sines, scenario.platform.speed_mps * sines, scenario.clutter.patch_power_db
            )
        receive = np.eye(radar.receivers, dtype=complex)
        for jammer in scenario.jammers:
            a_r = steering(radar.receivers, radar.rx_spacing_wavelengths * np.sin(np.radians(jammer.doa_deg)))
            receive += 10 ** (jammer.jnr_db / 10) * np.outer(a_r, a_r.conj())
        self.r_jn = np.asfortranarray(np.kron(np.eye(radar.code_length * radar.pulses), radar.noise_power * receive))

    def _steering(self, sines: Any, velocities_mps: Any, power_db: float) -> tuple[Complex, Complex]:
        """a_T and d ⊗ a_R, one column per point."""
        radar = self.scenario.radar
        pulses = steering(radar.pulses, np.atleast_1d(velocities_mps) / self.scenario.blind_speed_mps)
        receive = pulses[:, None] * steering(radar.receivers, radar.rx_spacing_wavelengths * sines)
        transmit = steering(radar.transmitters, radar.tx_spacing_wavelengths * sines)
        return 10 ** (power_db / 20) * transmit, receive.reshape(-1, sines.size)

    def _echoes(self, layers: Complex, lag: int, transmit: Complex, receive: Complex) -> Complex:
        pulses = transmit.T @ layers @ np.eye(layers.shape[-1], k=lag)
        return (pulses[..., None] * receive.T[:, None]).reshape(-1, pulses.shape[-1] * len(receive)).T

    def _solve(self, layers: Complex) -> tuple[Complex, Complex]:
        """T and R_u⁻¹·T."""
        covariance = self.r_jn.copy(order="F")
        for lag, ring in self.rings.items():
            blas.zherk(1, self._echoes(layers, lag, *ring), beta=1, c=covariance, lower=True, overwrite_c=True)
        targets = self._echoes(layers, 0, *self.target)
        return targets, cho_solve(cho_factor(covariance, lower=True, overwrite_a=True, check_finite=False), targets)

    def sinr_db(self, code: Complex) -> float:
        return float(to_db(np.vdot(*self._solve(code[None])).real))

    def _fixed_filter(self, factor: Complex) -> FixedFilter:
        targets, solved = self._solve(factor.conj().reshape(-1, *self.scenario.code_shape))
        w = solved @ np.linalg.eigh(targets.conj().T @ solved)[1][:, -1]
        by_chip = w.reshape(self.scenario.radar.code_length, -1)

        def adjoint(lag: int, transmit: Complex, receive: Complex) -> Complex:
            seen = np.eye(len(by_chip), k=lag) @ by_chip @ receive.conj()
            return (transmit.conj()[:, None] * seen).reshape(factor.shape[1], -1)

        clutter = np.hstack([adjoint(lag, *ring) for lag, ring in self.rings.items()])
        noise = np.vdot(w, self.r_jn @ w).real / self.scenario.radar.energy
        return FixedFilter(adjoint(0, *self.target)[:, 0], clutter, noise)

    def design_sinr_db(self, settings: Settings) -> float:
        """Algorithm 3 with selection method 2, from the same start and draws as the product's."""
        rng, rank = np.random.default_rng(settings.seed), settings.rank_for(self.scenario)
        shape = (rank, np.prod(self.scenario.code_shape))
        factor = unit_columns(rng.normal(size=shape) + 1j * rng.normal(size=shape), self.amplitude)
        previous, sinr = -np.inf, 0.0
        while sinr - previous > settings.outer_tolerance * sinr:
            fixed = self._fixed_filter(factor)
            factor = code_step(fixed, factor, self.amplitude, settings.inner_tolerance, Monitor())
            previous, sinr = sinr, fixed.sinr(factor)
        gaussians = np.random.default_rng([settings.seed, 2]).normal(size=(settings.draws, 2 * rank)).view(complex)
        draws = self.amplitude * phasors(quantize(gaussians @ factor.conj(), settings.alphabet), settings.alphabet)
        return max(self.sinr_db(draw.reshape(self.scenario.code_shape)) for draw in draws)
