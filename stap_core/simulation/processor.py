"""What a real radar does with its echoes: compress the pulses, learn the interference, filter, and threshold.

It knows the burst, the arrays and the look direction, and nothing of the scene.
"""

import math
from contextlib import suppress

import numpy as np
from scipy import fft
from scipy.linalg import blas, qr

from stap_core.basics.numerics import (
    SMALLEST_POWER,
    Complex,
    Reals,
    batches,
    cholesky,
    column_products,
    power_of,
    solve_triangle,
)
from stap_core.errors import InputError, SolverError
from stap_core.physics.arrays import space_time_steering, transmit_steering
from stap_core.physics.codes import matched_leaks, period_of
from stap_core.physics.doppler_bank import DopplerBank
from stap_core.physics.processing import IDEAL_FILTER, Processing
from stap_core.scenario import Scenario

_SHARED_POWER = 0.12  # between one training cell and all the others, up to which they count as independent
_NEGLIGIBLE_SHAPE = 1e-5  # in amplitude; admits a burst that was saved in single precision
_COVARIANCE_RANGE = 1e5  # in amplitude, up to which a covariance, which squares it, keeps enough digits
_ALIKE = 0.9  # the correlation of two targets' echoes
_INVERSE_FLOOR = 1e-3  # keeps the inverse filter from raising the noise where a pulse's spectrum has a null
_SINGULAR = 1e-13


class Processor:
    """Post-Doppler STAP within its bins, or else over all pulses. A cell's data is pulses·shapes·receivers."""

    def __init__(self, scenario: Scenario, burst: Complex, processing: Processing = IDEAL_FILTER) -> None:
        self.scenario, self.period, bins = scenario, period_of(burst), processing.bins
        one_period = burst[: self.period].reshape(-1, burst.shape[2])
        _, strengths, shapes = np.linalg.svd(one_period, full_matrices=False)
        self.shapes = shapes[strengths > _NEGLIGIBLE_SHAPE * strengths[0]]  # each needs a matched filter
        self.weights = burst @ self.shapes.conj().T  # pulses × transmitters × shapes
        self.most_bins = len(burst) // self.period
        if bins is not None and not 1 <= bins <= self.most_bins:
            raise InputError(
                f"bins: must be from 1 to {self.most_bins} for a code of period {self.period} (got {bins})"
            )
        self.bins = bins or self.most_bins
        self.bank = DopplerBank(scenario, self.period, self.bins, processing, len(self.shapes))
        self.leaks = matched_leaks(self.shapes)
        # The power that range sidelobes make two cells share, by how far apart they are.
        self.shared_powers = power_of(self.leaks[: burst.shape[2]]).sum(axis=(1, 2)) / len(self.shapes)

    @property
    def ambiguous_speed_mps(self) -> float | None:
        """Short of the blind speed, as where DDMA lights the look direction in only some pulses."""
        powers = power_of(transmit_steering(self.scenario) @ self.weights[: self.period]).sum(axis=1)
        alike = np.flatnonzero(np.abs(fft.fft(powers)) > _ALIKE * powers.sum())
        return alike[1] / self.period * self.scenario.blind_speed_mps if alike.size > 1 else None

    def compress(self, echoes: Complex, shifts_mps: Reals | None = None) -> Complex:
        """The cells whose whole echo is there, matched to each pulse shape and shifted in Doppler.

        Shifting a compressed cell would also shift the neighbours that leak into it through range sidelobes, by the
        wrong amount. Near the aircraft that undoes the alignment. So the leaks are estimated by an inverse filter, and
        each is given the shift of the cell that it comes from. Several pulse shapes have no such inverse.
        """
        (samples, pulses, receivers), (shapes, length) = echoes.shape, self.shapes.shape
        count, is_shifted = samples - length + 1, shifts_mps is not None and shifts_mps.any()
        size = fft.next_fast_len(samples + 2 * length * is_shifted)
        matched = fft.fft(self.shapes, size).T.conj()[:, None, :, None]
        cells = np.empty((count, pulses, shapes, receivers), complex)
        for part in batches(pulses, 2 * size * shapes * receivers):
            spectra = fft.fft(echoes[:, part].astype(complex), size, axis=0)[:, :, None] * matched
            compressed = fft.ifft(spectra, axis=0)
            if shifts_mps is not None and is_shifted:
                # The FFT is circular, so its last rows are the cells before the first.
                by_row = np.append(np.pad(shifts_mps, (0, size - count - length), "edge"), [shifts_mps[0]] * length)
                cycles = np.outer(by_row / self.scenario.blind_speed_mps, np.arange(pulses)[part])
                ramps = np.exp(2j * np.pi * cycles)[:, :, None, None]
                if shapes == 1 and length > 1:
                    response = power_of(matched)
                    ground = fft.ifft(spectra * response / (response**2 + _INVERSE_FLOOR), axis=0)
                    compressed -= fft.ifft(fft.fft(ground, axis=0) * response, axis=0)
                    compressed = compressed * ramps + fft.ifft(fft.fft(ground * ramps, axis=0) * response, axis=0)
                else:
                    compressed *= ramps
            cells[:, part] = compressed[:count]
        return cells.reshape(count, -1)

    def steering(self, speeds_mps: Reals) -> Complex:
        """A row of a cell's data for each target in the look direction at these speeds over the ground."""
        scenario, sent = self.scenario, transmit_steering(self.scenario) @ self.weights
        heard = space_time_steering(scenario, scenario.notch_velocity_mps + speeds_mps, [scenario.target_sine])
        return np.einsum("mj,mrv->vmjr", sent, heard).reshape(speeds_mps.size, -1)

    def sought(self, speeds_mps: Reals, window: int) -> Complex:
        """The same targets on one window's outputs, as columns."""
        return self.bank.outputs(self.bank.transformed(self.steering(speeds_mps)), window).T


class LearnedFilter:
    """Sample matrix inversion, and Kelly's test, whose threshold allows for the learning.

    With S = Σ x·xᴴ over the training, a cell x and a sought echo s, the test sets |sᴴS⁻¹x|²/(sᴴS⁻¹s), the part *along*
    s, against 1 + xᴴS⁻¹x less that part, which is the part *across* it.
    """

    def __init__(self, training: Complex, loading: float = 0, dependence: float = 1) -> None:
        """`loading` is a power to add to the sample covariance's diagonal. `dependence` cells count as one."""
        cells, size = training.shape
        if loading:
            training = np.vstack([training, math.sqrt(cells * loading) * np.eye(size)])
        self._factor = _triangular_root(training) / math.sqrt(dependence)

    def whitened(self, columns: Complex) -> Complex:
        return solve_triangle(self._factor, columns)

    def filters(self, sought: Complex) -> Complex:
        return solve_triangle(self._factor, self.whitened(sought), adjoint=True)

    def parts(self, cells: Complex, sought: Complex) -> tuple[Reals, Reals]:
        """Along each sought echo and across it, as cells × echoes."""
        data, sought = self.whitened(cells.T), self.whitened(sought)
        along = power_of(data.T @ sought.conj()) / (column_products(sought, sought) + SMALLEST_POWER)
        return along, 1 + np.maximum(column_products(data, data)[:, None] - along, 0)

    def statistics(self, cells: Complex, sought: Complex) -> Reals:
        return np.divide(*self.parts(cells, sought))


def kelly_threshold(training_cells: float, weight_count: int, false_alarms: float) -> float:
    return math.expm1(-math.log(false_alarms) / (training_cells - weight_count + 1))


def dependence_at(shared_powers: Reals, stride: int) -> float:
    """How many cells, so far apart, hold as much as one independent cell."""
    return 1 + 2 * float(shared_powers[stride::stride].sum())


def independent_stride(shared_powers: Reals) -> int:
    strides = range(1, shared_powers.size + 1)
    return next(each for each in strides if dependence_at(shared_powers, each) <= 1 + _SHARED_POWER)


def _triangular_root(rows: Complex) -> Complex:
    """L with L·Lᴴ = Σ x·xᴴ over the rows x: by Cholesky, or by the slower QR where that keeps too few digits."""
    with suppress(SolverError):
        factor = cholesky(blas.zherk(1, rows.T, lower=True))
        pivots = factor.diagonal().real
        if pivots.max() < _COVARIANCE_RANGE * pivots.min():
            return factor
    factor = np.asfortranarray(qr(rows.conj(), mode="r", check_finite=False)[0][: rows.shape[1]].conj().T)
    pivots = np.abs(factor.diagonal())
    if not pivots.min() > _SINGULAR * pivots.max():
        raise InputError("echoes: they have no noise, or a receiver or pulse is dead or a copy. Use diagonal loading")
    return factor
