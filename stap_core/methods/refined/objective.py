"""What the refined method maximizes: the mean of ln SINR over a band, less a penalty on sidelobes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, power_of
from stap_core.physics.canceller import Echoes, Fit
from stap_core.physics.codes import correlation_powers
from stap_core.physics.model import SignalModel, transmit_steering
from stap_core.scenario import Scenario

# Rounds the penalty's corner at the limit, for the gradient ascent.
_PENALTY_SOFTNESS = 0.02


@dataclass(frozen=True)
class Tangent:
    """The mean ln SINR at one code, and the quadratic that touches it there and lies above it elsewhere.

    Holding x fixed can only overstate each SINR, and ln lies below its own tangent.
    """

    streams: Complex
    fit: Fit
    value: float

    @classmethod
    def at(cls, model: SignalModel, code: Complex, echoes: Echoes) -> "Tangent":
        canceller = model.canceller(code)
        fit = canceller.fit(echoes)
        return cls(canceller.streams, fit, float(np.log(fit.sinr + SMALLEST_POWER).sum()) / fit.sinr.size)

    @cached_property
    def form(self) -> Complex:
        """M, streams × streams: the quadratic is tr(X·M·Xᴴ) plus a constant, for streams X."""
        scales = np.sqrt((self.fit.sinr + SMALLEST_POWER) * self.fit.sinr.size)
        mixing = (self.fit.mixing / scales).reshape(len(self.fit.mixing), -1)
        return mixing @ mixing.conj().T

    @cached_property
    def _constant(self) -> float:
        return self.value - np.vdot(self.streams, self.streams @ self.form).real

    def ceiling(self, streams: Complex) -> float:
        """No less than the value at these other streams."""
        return self._constant + np.vdot(streams, streams @ self.form).real

    def gradient(self, model: SignalModel) -> Complex:
        """layers × N_T × L."""
        return 2 * model.gather(self.streams @ self.form)


class SidelobePenalty:
    """About ln(1 + ‖excess‖), where a lag's excess is how far its power over the limit's exceeds 1."""

    def __init__(self, scenario: Scenario, limit_db: float) -> None:
        self.steering = transmit_steering(scenario)
        self._limit = 10 ** (limit_db / 10)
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
