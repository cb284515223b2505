"""The margins of a periodic code at many speeds behind the post-Doppler processor, and their gradient.

A margin is ln(expected SINR / required SINR), so 0.01 is 0.04 dB. The names follow the notes in `post_doppler`.
"""

from typing import NamedTuple

import numpy as np

from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Integers, Reals
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.doppler_bank import DopplerBank
from stap_core.physics.post_doppler import Forms, SolvedWindows, Targets, unit_echoes
from stap_core.physics.pulse_covariance import PulseCovariance


class Layout(NamedTuple):
    period: int
    bins: int


class Evaluated(NamedTuple):
    """One code's margins, with all that their gradient needs."""

    margins: Reals  # azimuths × speeds
    weights: Complex  # transmitters × pulses of one period
    solved: SolvedWindows
    amplitudes: Complex  # u, as windows × directions × rows × entries
    gain: Reals  # g, as windows × directions × rows
    interference: Reals  # that g² is divided by, likewise
    best_rows: Integers  # of each target, as flat positions in those


class Margins:
    """For targets at chosen speeds and at each azimuth of the sector, as azimuths × speeds."""

    def __init__(self, surveyor: Surveyor, sequence: Complex, layout: Layout) -> None:
        scenario, ground = surveyor.scenario, surveyor.ground
        self._surveyor, self.bank = surveyor, DopplerBank(scenario, *layout, ground.processing)
        self.clutters = [PulseCovariance(each.compressed(sequence), layout.period) for each in ground.kernels]
        self._noise, self._echoes = (
            ground.noise_in_a_window(self.bank),
            unit_echoes(scenario, self.bank, surveyor.sines),
        )
        self._transmit = (transmit_steering(scenario, surveyor.sines) * np.sqrt(surveyor.strengths)).T

    def aim_at(self, dopplers: Reals) -> None:
        self._shape, azimuths = dopplers.shape, np.arange(len(dopplers))
        self._targets = Targets(self.bank, dopplers.ravel(), azimuths.repeat(dopplers.shape[1]), azimuths.size)
        self._places = self.bank.places(self._targets.windows)

    def of(self, weights: Complex) -> Evaluated:
        bank, targets = self.bank, self._targets
        spectra = [bank.spectra(each.half_blocks(weights)) for each in self.clutters]
        covariances = [bank.covariances(each, self._places) + self._noise for each in spectra]
        solved = SolvedWindows(covariances, self._echoes, self._surveyor.ground.training_cells)
        amplitudes = targets.amplitudes((self._transmit @ weights)[..., None])
        gain, interference = solved.forms.gain_and_interference(amplitudes)
        sinr = gain**2 / interference
        best_rows = targets.best_rows(sinr)
        margins = np.log(sinr.take(best_rows) + SMALLEST_POWER).reshape(self._shape)
        return Evaluated(margins, weights, solved, amplitudes, gain, interference, best_rows)

    def gradient(self, at: Evaluated, derivatives: Reals) -> Complex:
        """In the weights, of a value that has these derivatives by the margins. It is the steps of `of`, backward."""
        by_margin = np.zeros(self._targets.shape)
        by_margin.flat[at.best_rows] = derivatives.ravel()
        active = _nonzero_rows(by_margin)  # Most speeds are clear of their floors, and add nothing.
        by_forms = _by_the_forms(at.solved.forms, by_margin[active], at.gain[active], at.interference[active])
        by_amplitudes, by_covariances = _backward(at.solved, at.amplitudes[active], *by_forms)
        # The weights act through the target's echo, and through the clutter of its cell and of the training cells.
        responses = self._targets.responses[active]
        by_sent = (responses.conj() * by_amplitudes.reshape(responses.shape)).sum(axis=(0, 2, 4, 5))
        gradient = self._transmit.conj().T @ by_sent
        for clutter, each in zip(self.clutters, by_covariances, strict=True):
            gradient += clutter.half_blocks_gradient(at.weights, self.bank.half_block_factors(each, self._places))
        return gradient


def _by_the_forms(forms: Forms, by_margin: Reals, gain: Reals, interference: Reals) -> tuple[Reals, Reals, Reals]:
    """The derivatives by g, q and tr(B⁻¹A). With λ for `learning`, a margin is ln(g²/((1 − λ)·q + λ·g·tr(B⁻¹A)))."""
    by_interference = -by_margin / interference
    by_gain = 2 * by_margin / (gain + SMALLEST_POWER**0.5)
    by_gain += by_interference * forms.learning * forms.traces[:, None, None]
    by_trace = (by_interference * forms.learning * gain).sum(axis=(1, 2))[:, None, None]
    return by_gain, by_interference * (1 - forms.learning), by_trace


def _nonzero_rows(values: Reals) -> tuple[Integers, ...]:
    """An index into windows × directions × rows that keeps the nonzero rows, and as few others as the shape allows."""
    rows = np.argsort(values == 0, axis=2, kind="stable")[..., : max(np.count_nonzero(values, axis=2).max(), 1)]
    return *np.indices((*values.shape[:2], 1), sparse=True)[:2], rows


def _backward_if_matched(solved: SolvedWindows, amplitudes: Complex, by_gain: Reals) -> tuple[Complex, list[Complex]]:
    """The gradient in u, and F such that the value changes by tr(F·dA). Here dg = 2·Re(duᴴ·gains·u) − wᴴ·dA·w."""
    weighted = by_gain[..., None] * amplitudes
    return 2 * weighted @ solved.forms.gains.mT, [-_spread(solved, weighted, amplitudes) @ solved.filters.conj().mT]


def _backward(
    solved: SolvedWindows, amplitudes: Complex, by_gain: Reals, by_leak: Reals, by_trace: Reals
) -> tuple[Complex, list[Complex]]:
    """The gradient in u, and the two F such that the value changes by tr(F·dA) + tr(F′·dB).

    dg = 2·Re(duᴴ·gains·u) − wᴴ·dB·w,
    dq = 2·Re(duᴴ·leaks·u) + wᴴ·dA·w − 2·Re(wᴴ·A·B⁻¹·dB·w),
    d tr(B⁻¹A) = tr(B⁻¹·dA) − tr(B⁻¹·A·B⁻¹·dB).
    """
    if solved.is_matched:
        return _backward_if_matched(solved, amplitudes, by_gain + by_leak)
    for_gain, for_leak = by_gain[..., None] * amplitudes, by_leak[..., None] * amplitudes
    adjoint, inverse = solved.filters.conj().mT, solved.inverse
    leaking = _spread(solved, for_leak, amplitudes) @ adjoint
    for_own = leaking + by_trace * inverse
    crossed = inverse @ solved.own @ (leaking + by_trace / 2 * inverse)
    for_training = -_spread(solved, for_gain, amplitudes) @ adjoint - crossed - crossed.conj().mT
    return 2 * (for_gain @ solved.forms.gains.mT + for_leak @ solved.forms.leaks.mT), [for_own, for_training]


def _spread(solved: SolvedWindows, weighted: Complex, amplitudes: Complex) -> Complex:
    """Times the filters' adjoint, this is the weighted sum of w·wᴴ over all targets of a window."""
    by_direction = solved.by_direction(solved.filters) @ (weighted.mT @ amplitudes.conj())
    return by_direction.swapaxes(1, 2).reshape(solved.filters.shape)
