"""A proof of how high the SINR of any burst of constant modulus can be, however it varies within and between pulses.

Notes
-----
Dropping clutter can only raise the SINR, so keep only the ground in the target's own range cell. With x held,
the residual of each chip then depends only on the N_T values sent in that chip, through one N_T × N_T form Q_m
per pulse. For any x and any real y, no burst exceeds

    ‖x‖² + energy·Σ_m (mean(y_m) + λ_max(Q_m − diag y_m)).

A good x and y only make it tighter. docs/methods.md derives it.
"""

from functools import cached_property

import numpy as np
from scipy import fft

from stap_core.basics.numerics import SMALLEST_POWER, Complex, complex_normal, from_db, power_of, solve_factored, to_db
from stap_core.methods.refined.ascent import Stop, ascend_normalized
from stap_core.physics.arrays import ROUNDING
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.physics.pulse_model import PulseModel
from stap_core.running.cost import Cost
from stap_core.running.monitor import Monitor

_RANK = 3  # the rank, per pulse, of the relaxed burst at which the bound is taken
_GIVEN_WEIGHT = 3  # of the given code, against random ones
_MARGIN_DB = 1e-3  # covers the sum over azimuth, and rounding
_TIGHT_ENOUGH_DB = 5e-3  # between the bound and the relaxed burst, below which no bound can lie
_EVALUATIONS_PER_CHECK = 6
_MULTIPLIER_STEPS = 12  # of the power method that finds each pulse's y


def any_waveform_bound_db(model: PulseModel, code: Complex, evaluations: int, monitor: Monitor) -> float:
    """The least certificate met while ascending the concave relaxation from near `code`."""
    relaxed = PulseRelaxation(model)
    bound = min(relaxed.without_clutter(), relaxed.certificate(code[None], *relaxed.fit(code[None])))
    if evaluations:
        bound, _ = relaxed.ascend(relaxed.low_rank_near(code), bound, evaluations, monitor)
    return relaxed.safely_db(bound)


def cost(model: PulseModel, evaluations: int) -> Cost:
    size = (_RANK if evaluations else 1) * model.dimensions
    each = Cost.of(size**2 * (4 / 3 * size + 200) + 4000 * model.shape[0] * model.dimensions, 3 * size**2, 6e-4)
    return each.times(max(evaluations, 1))


class PulseRelaxation:
    """Bursts whose weights are relaxed to a low-rank factor, rank × N_T × M, in the target's own range cell alone."""

    def __init__(self, model: PulseModel) -> None:
        self._model = model
        self.aim_at(model.scenario.target.velocity_mps)

    def aim_at(self, velocity_mps: float) -> None:
        echo = self._model.echoes(velocity_mps)[..., 0]
        self.target = self._model.transmit[:, None] * echo[:, None]  # pulses × transmitters × receivers

    def without_clutter(self) -> float:
        return self._model.scenario.radar.energy * power_of(self.target @ self._model.whitener.T).sum()

    def safely_db(self, bound: float) -> float:
        return float(to_db(bound * (1 + ROUNDING * from_db(self._model.scenario.integrated_cnr_db)))) + _MARGIN_DB

    def low_rank_near(self, code: Complex) -> Complex:
        low_rank = complex_normal(np.random.default_rng(0), _RANK, *self._model.shape)
        low_rank[0] += _GIVEN_WEIGHT * code / self._model.amplitude
        return low_rank

    def ascend(self, start: Complex, bound: float, evaluations: int, monitor: Monitor) -> tuple[float, Complex]:
        """The least of `bound` and the certificates on the way, and the best low-rank factor."""
        used = 0

        def smooth(low_rank: Complex) -> tuple[float, Complex]:
            nonlocal bound, used
            forms, penalty = self.fit(low_rank)
            pull = (forms @ low_rank.T).T
            value = penalty + np.vdot(low_rank, pull).real + SMALLEST_POWER
            used += 1
            if used % _EVALUATIONS_PER_CHECK == 0:
                monitor.report(used / evaluations, "Proving the bound")
                bound = min(bound, self.certificate(low_rank, forms, penalty))
            if to_db(bound / value) < _TIGHT_ENOUGH_DB or used >= evaluations or monitor.cancelled():
                raise Stop
            return np.log(value), 2 * pull / value

        low_rank = ascend_normalized(smooth, start, self._model.amplitude, 0, evaluations, tolerance=1e-13)
        return bound, low_rank

    def factor(self, low_rank: Complex) -> Complex:
        """The Cholesky factor of its interference, which is the same for a target at any speed."""
        (pulses, _, receivers), count = self.target.shape, len(low_rank)
        clutter = np.empty(2 * (pulses, count, receivers), complex)
        for row, column in np.ndindex(count, count):
            lower = self._covariance.lower(low_rank[row], low_rank[column])
            clutter[:, column, :, :, row] = lower.T.reshape(2 * (pulses, receivers))
        return self._model.factor_with_noise(clutter.reshape(count * pulses * receivers, -1).T)

    def fit(self, low_rank: Complex, factor: Complex | None = None) -> tuple[Complex, float]:
        """Q_m, pulses × N_T × N_T, and ‖x‖², at the best x for this low-rank factor.

        With C the ground's echoes on the virtual array of pulses × transmitters × receivers, the best x is Cᴴ·v, where
        v is the optimal filter spread over that array by the weights. The clutter C·x then imitates the target as well
        as it can. x itself is never formed: C·x is C·Cᴴ·v, and ‖x‖² is vᴴ·C·Cᴴ·v.

        What is left of the target in pulse m is the residual E_m, N_T × N_R. Weights s in that pulse put the power
        ‖sᵀ·E_m‖² = sᴴ·Q_m·s through it.
        """
        (pulses, transmitters, receivers), rank = self.target.shape, len(low_rank)
        factor = self.factor(low_rank) if factor is None else factor
        weights = low_rank.transpose(2, 0, 1)  # pulses × rank × transmitters
        filters = solve_factored(factor, (weights @ self.target).ravel()).reshape(pulses, rank, receivers)
        virtual_filter = weights.conj().mT @ filters  # v
        # C·Cᴴ, the ground's covariance, is Toeplitz, so applying it is a convolution with the kernel.
        convolved = fft.ifftn(self._spectrum * fft.fftn(virtual_filter, self._spectrum.shape))
        imitation = convolved[:pulses, :transmitters, :receivers]
        residual = (self.target - imitation) @ self._model.whitener.T
        return residual.conj() @ residual.mT, np.vdot(virtual_filter, imitation).real

    def certificate(self, low_rank: Complex, forms: Complex, penalty: float) -> float:
        weights = low_rank.T / self._model.amplitude
        # Each pulse has its own small problem, whose multipliers at its own optimum are the best y.
        for _ in range(_MULTIPLIER_STEPS):
            pull = forms @ weights
            multipliers = np.sqrt(power_of(pull).sum(axis=2))
            weights = pull / (multipliers[..., None] + SMALLEST_POWER)
        largest = np.linalg.eigvalsh(forms - multipliers[..., None] * np.eye(forms.shape[1]))[:, -1]
        return penalty + self._model.scenario.radar.energy * (multipliers.mean(axis=1) + largest).sum()

    @cached_property
    def _covariance(self) -> PulseCovariance:
        return PulseCovariance({0: self._model.kernels.own_cell[0]})

    @cached_property
    def _spectrum(self) -> Complex:
        return fft.fftn(fft.ifftshift(self._model.kernels.own_cell[0]))
