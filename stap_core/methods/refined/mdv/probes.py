"""The SINR of a periodic code at a few speeds behind the post-Doppler processor, and its gradient."""

from collections.abc import Callable

import numpy as np

from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, from_db, solve_triangle, steering
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.doppler_bins import DopplerBins
from stap_core.physics.periodic_clutter import PeriodicClutter
from stap_core.physics.post_doppler import training_loss

# From the derivatives of some value by the margins, to its gradient in the weights.
Pullback = Callable[[Reals], Complex]
_NEGLIGIBLE = 1e-4  # derivative, below which a covariance is left out of the gradient


class Probes:
    """Targets at these Dopplers, at all others that share a covariance with one, and at each azimuth of the sector.

    Arrays over targets are covariances × azimuths × Dopplers.
    """

    def __init__(self, surveyor: Surveyor, bank: DopplerBins, clutter: PeriodicClutter, dopplers: Reals) -> None:
        scenario, period = surveyor.scenario, bank.period
        self._bank, self._clutter = bank, clutter
        cycles = np.unique(bank.cycles_per_period(dopplers * scenario.blind_speed_mps))
        dopplers = dopplers[None] if bank.repeats == 1 else (cycles[:, None] + np.arange(period)) / period
        radial_mps, blind_mps = dopplers[:, None] * scenario.blind_speed_mps, scenario.blind_speed_mps
        self.speeds_mps = (radial_mps - surveyor.notches_mps[:, None] + blind_mps / 2) % blind_mps - blind_mps / 2

        kept = training_loss(surveyor.requirement.training_cells, bank.size) / from_db(surveyor.required_db)
        amplitudes = np.sqrt(kept * scenario.target_power_at(surveyor.azimuths_deg))
        self._transmit = (transmit_steering(scenario, surveyor.sines) * amplitudes).T  # azimuths × N_T
        self._turns = np.moveaxis(steering(period, dopplers), 0, -1)[:, None]  # of each target's echo, by slot
        self._transform, self._echoes = bank.transform(cycles), bank.unit_echoes(surveyor.sines)

    def margins(self, weights: Complex) -> tuple[Reals, Pullback]:
        """ln of the expected SINR over the required, for weights of N_T × P."""
        bank = self._bank
        factors, halves = bank.half_solve(
            bank.reduced(self._clutter.covariance(weights), self._transform), self._echoes
        )
        amplitudes = self._turns * (self._transmit @ weights)[:, None]  # u, so that a target's echo is E·u
        responses = amplitudes @ bank.gains(halves).mT  # Eᴴ·R⁻¹·E·u
        sinr = np.maximum(np.vecdot(amplitudes, responses).real, SMALLEST_POWER)

        def pullback(derivatives: Reals) -> Complex:
            # With the filter x = R⁻¹·E·u, the SINR changes by 2·Re(xᴴ·E·du) − xᴴ·dR·x.
            scales = (derivatives / sinr)[..., None]
            by_echo = 2 * self._transmit.conj().T @ (scales * responses * self._turns.conj()).sum(axis=(0, 2))
            used = derivatives.sum(axis=(1, 2)) > _NEGLIGIBLE
            if not used.any():
                return by_echo
            solved = np.array([solve_triangle(factors[row], halves[row], adjoint=True) for row in np.flatnonzero(used)])
            by_azimuth = solved.reshape(len(solved), bank.size, -1, bank.period).swapaxes(1, 2)  # R⁻¹·E
            mixed = by_azimuth @ ((scales * amplitudes).mT @ amplitudes.conj())[used]
            forms = mixed.swapaxes(1, 2).reshape(solved.shape) @ solved.conj().mT  # Σ scale·x·xᴴ
            by_clutter = bank.clutter_factors(forms, self._transform[used.repeat(bank.bins**2)])
            return by_echo - self._clutter.gradient(weights, by_clutter)

        return np.log(sinr), pullback
