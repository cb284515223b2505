"""The penalty that keeps a chip code's range sidelobes under a limit."""

import math

import numpy as np
from scipy import fft

from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, from_db, power_of
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import correlation_powers
from stap_core.scenario import Scenario

# Rounds the penalty's corner at the limit, for the gradient ascent.
_PENALTY_SOFTNESS = 0.02


class SidelobePenalty:
    """About ln(1 + ‖excess‖), where a lag's excess is how far its power over the limit's exceeds 1."""

    def __init__(self, scenario: Scenario, limit_db: float) -> None:
        self.steering = transmit_steering(scenario)
        self._limit = from_db(limit_db)
        # Aim a little inside the limit: a penalty method settles just outside its aim.
        self._aim = 0.97 * self._limit

    def measure(self, pulses: Complex) -> tuple[Reals, Reals]:
        """For each radiated pulse, the penalty and the peak sidelobe over the limit (1 if it is met)."""
        powers = correlation_powers(pulses)[..., 1:]
        return np.log1p(self._excess(powers)[1] - _PENALTY_SOFTNESS), np.maximum(powers.max(-1) / self._limit, 1)

    def with_gradient(self, code: Complex) -> tuple[float, Complex]:
        pulse = self.steering @ code
        spectrum = fft.fft(pulse, 2 * pulse.size)
        correlation = fft.ifft(power_of(spectrum))[: pulse.size]
        peak_power = float(power_of(correlation[0])) + SMALLEST_POWER
        powers = power_of(correlation[1:]) / peak_power
        excess, norm = self._excess(powers)
        slopes = excess / (self._aim * norm * (1 + norm - _PENALTY_SOFTNESS) * peak_power)
        by_lag = 2 * correlation * np.append(-slopes @ powers, slopes)
        by_chip = fft.ifft(2 * fft.fft(by_lag, spectrum.size).real * spectrum)[: pulse.size]
        return math.log1p(norm - _PENALTY_SOFTNESS), np.outer(self.steering.conj(), by_chip)

    def _excess(self, powers: Reals) -> tuple[Reals, Reals]:
        excess = np.maximum(powers / self._aim - 1, 0)
        return excess, np.sqrt(_PENALTY_SOFTNESS**2 + np.vecdot(excess, excess))
