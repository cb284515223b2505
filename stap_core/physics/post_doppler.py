"""Any code behind the processor that an airborne radar can run: post-Doppler STAP, learned from nearby range cells.

Notes
-----
In one window let A be the interference covariance of the target's cell, B its mean over the T training cells, and t the
target's echo on the N outputs. With w = B⁻¹t, g = tᴴw and q = wᴴAw, the expected SINR is

    g² / (q + (g·tr(B⁻¹A) − q)/(T + 2 − N)).

For B = A that is g·(T + 2 − N)/(T + 1), the loss of Reed, Mallett and Brennan. In one direction t = E·u, where E holds
the receive steering and u is small, so g and q are quadratic forms in u and any number of speeds cost little.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from stap_core.basics.numerics import (
    SMALLEST_POWER,
    Complex,
    Integers,
    Reals,
    batches,
    invert_hermitian,
    power_of,
    solve_hermitian,
    steering,
    to_db,
)
from stap_core.physics.arrays import ROUNDING, noise_covariance, space_time_steering, transmit_steering
from stap_core.physics.codes import Code, matched_leaks
from stap_core.physics.doppler_bank import DopplerBank
from stap_core.physics.kernel import Kernels, toeplitz
from stap_core.physics.model import AdaptiveFilter
from stap_core.physics.processing import Processing
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.physics.training import TrainingKernels
from stap_core.running.cost import Cost
from stap_core.running.limits import require_memory
from stap_core.scenario import Scenario

_GHOST_SAMPLES = 8  # per Doppler cell


def post_doppler_cost(bank: DopplerBank, windows: int) -> Cost:
    """The cost of solving so many windows, when the kernels are known."""
    spectra = 2 * bank.oversampling * bank.repeats * bank.bins * bank.channels**2 * 2 * bank.receivers
    flops = windows * bank.size**2 * (24 * bank.size + 900) + 400 * spectra
    return Cost.of(flops, 4 * spectra + 8 * bank.size**2 + min(8 * windows * bank.size**2, 2**21), 3e-4)


class Ground:
    """The clutter of the target's cell and of a processor's training cells. All codes in a scenario share it."""

    def __init__(self, scenario: Scenario, processing: Processing, stride: int = 1) -> None:
        self.scenario, self.own, self.processing = scenario, Kernels(scenario), processing
        self.training_cells, self.kernels = processing.training_cells, [self.own]
        if processing.training_cells is not None:
            lags = scenario.clutter_model.training_lags(processing.training_cells, stride)
            self.training_cells = lags.size
            if scenario.clutter_model.changes_with_range:
                self.kernels.append(TrainingKernels(scenario, lags, processing.aligned))

    def under(self, scenario: Scenario) -> "Ground":
        """The same clutter, for a scenario that differs only in its jammers."""
        other = Ground(scenario, self.processing.model_copy(update={"training_cells": None}))
        other.own, other.kernels, other.training_cells = self.own, self.kernels, self.training_cells
        return other

    def noise_in_a_window(self, bank: DopplerBank) -> Complex:
        return np.kron(np.eye(bank.channels * bank.bins), self._noise)

    @functools.cached_property
    def _noise(self) -> Complex:
        """Jammers and noise. Near training cells can be so strong that rounding would drown the true noise."""
        radar, noise = self.scenario.radar, noise_covariance(self.scenario)
        if len(self.kernels) == 1:
            return noise
        power = sum(np.abs(kernel).max() for kernel in self.kernels[1].own_cell.values())
        return noise + ROUNDING * power * radar.transmitters * radar.receivers * radar.pulses * np.eye(len(noise))


class CodedClutter:
    """One code's clutter behind the matched filters. It is the same for any number of bins."""

    def __init__(self, ground: Ground, code: Code) -> None:
        self.ground, self.period = ground, code.period
        self.shapes, self.weights = code.pulse_shapes(ground.scenario)

    def bank(self, bins: int) -> DopplerBank:
        return DopplerBank(self.ground.scenario, self.period, bins, self.ground.processing, len(self.shapes))

    @functools.cached_property
    def half_blocks(self) -> list[Complex]:
        """Those of the target's cell, and then of the training cells if they differ."""
        return [self._half_blocks(each) for each in self.ground.kernels]

    def _half_blocks(self, kernels: Kernels) -> Complex:
        by_shape = self.weights[: self.period].T
        if len(self.shapes) == 1:
            return PulseCovariance(kernels.compressed(self.shapes[0]), self.period).half_blocks(by_shape[0])
        total, leaks = np.zeros((), complex), matched_leaks(self.shapes)
        for lags, by_delay in kernels.cells:  # only a chip code has several shapes, and it has one slot
            clutter, leaking = PulseCovariance(by_delay, 1), leaks[np.negative(lags)]
            between = [[clutter.half_blocks(first, second)[:, 0, 0] for second in by_shape] for first in by_shape]
            mixing = np.einsum("pai,pbj->abij", leaking, leaking.conj())  # shapes a and b, into filters i and j
            total = total + np.einsum("abde,abij->dije", between, mixing, optimize=True)
        return total


class Targets:
    """Targets in a few directions, laid out as windows × directions × rows, so that one product serves them all.

    A target has a row in each window that it is tried in. Rows that no target fills are zero.
    """

    def __init__(self, bank: DopplerBank, dopplers: Reals, directions: Integers, direction_count: int) -> None:
        tried = bank.windows_around(dopplers)
        self.windows, positions = np.unique(tried, return_inverse=True)
        groups = (positions.reshape(tried.shape) * direction_count + directions).ravel()
        order = np.argsort(groups, kind="stable")
        rows = np.empty_like(groups)
        rows[order] = np.arange(groups.size) - np.searchsorted(groups[order], groups[order])
        self.shape = self.windows.size, direction_count, rows.max() + 1
        self._places = (groups * self.shape[2] + rows).reshape(tried.shape)
        responses = np.zeros((np.prod(self.shape), bank.period, 1, bank.bins), complex)
        responses[self._places] = bank.responses(dopplers, tried)[..., None, :]
        self.responses = responses.reshape(*self.shape, bank.period, 1, bank.bins)

    def amplitudes(self, sent: Complex) -> Complex:
        """u for each row, from what is sent as directions × slots × shapes."""
        return (self.responses * sent[:, None, :, :, None]).reshape(*self.shape, -1)

    def best_rows(self, sinr: Reals) -> Integers:
        """For each target, the flat position of its row with the higher SINR."""
        first, last = self._places[0], self._places[-1]
        return np.where(sinr.take(first) >= sinr.take(last), first, last)


class Forms(NamedTuple):
    """All that the SINR needs of some windows, which are the first axis: g = uᴴ·gains·u and q = uᴴ·leaks·u."""

    gains: Complex  # the second axis is the direction
    leaks: Complex
    traces: Reals  # tr(B⁻¹A)
    learning: float  # 1/(T + 2 − N), or 0 where the clutter is known

    def gain_and_interference(self, amplitudes: Complex) -> tuple[Reals, Reals]:
        """g, and what g² is divided by."""
        gain = quadratic_forms(amplitudes, self.gains)
        leak = gain if self.leaks is self.gains else quadratic_forms(amplitudes, self.leaks)
        return gain, (1 - self.learning) * leak + self.learning * self.traces[:, None, None] * gain + SMALLEST_POWER


class SolvedWindows:
    """The learned filters of some windows, which are the first axis of every array."""

    def __init__(self, covariances: Sequence[Complex], unit_echoes: Complex, training_cells: int | None) -> None:
        """`covariances` are A, and then B if it differs. `unit_echoes` is E, as outputs × directions × entries of u."""
        size, self._directions, _ = unit_echoes.shape
        self.own, self.is_matched, echoes = covariances[0], len(covariances) == 1, unit_echoes.reshape(size, -1)
        if self.is_matched:
            self.filters, traces = solve_hermitian(self.own, echoes), np.full(len(self.own), float(size))
        else:
            self.inverse = invert_hermitian(covariances[1])
            self.filters = self.inverse @ echoes
            traces = np.vecdot(*(each.reshape(len(each), -1) for each in (self.inverse, self.own))).real
        adjoints = self.by_direction(self.filters).conj().mT
        gains = adjoints @ self.by_direction(echoes[None])
        leaks = gains if self.is_matched else adjoints @ self.by_direction(self.own @ self.filters)
        self.forms = Forms(gains, leaks, traces, 0 if training_cells is None else 1 / (training_cells + 2 - size))

    def by_direction(self, columns: Complex) -> Complex:
        """From windows × outputs × (directions·entries) to windows × directions × outputs × entries."""
        return columns.reshape(*columns.shape[:2], self._directions, -1).swapaxes(1, 2)


def quadratic_forms(rows: Complex, matrices: Complex) -> Reals:
    """uᴴ·G·u for each row u. Rounding can take it below zero in the clutter notch."""
    return np.maximum(np.vecdot(rows, rows @ matrices.mT).real, 0)


def unit_echoes(scenario: Scenario, bank: DopplerBank, sines: Reals) -> Complex:
    """E: the outputs if a target echoed in one channel and bin alone, as outputs × directions × (channels·bins)."""
    receive = steering(bank.receivers, scenario.radar.rx_spacing_wavelengths * sines)
    return np.einsum("ab,rz->arzb", np.eye(bank.channels * bank.bins), receive).reshape(bank.size, sines.size, -1)


class PostDopplerFilter(AdaptiveFilter):
    """Its SINR is the expected one, in the better of a target's two windows."""

    def __init__(self, coded: CodedClutter, bins: int) -> None:
        self._coded, self.bank = coded, coded.bank(bins)
        scenario = coded.ground.scenario
        require_memory(post_doppler_cost(self.bank, 1), scenario)
        super().__init__(scenario, 12 * self.bank.channels * bins)
        self._noise = coded.ground.noise_in_a_window(self.bank)
        self._known: dict[float, dict[int, Complex]] = {}  # the gains and the leaks, by direction sine and window
        self._traces, self._learning = np.zeros(self.bank.window_count), 0.0

    def sinr(self, velocities_mps: Reals, sines: Reals) -> Reals:
        targets, sinr = self._tried(velocities_mps, sines)
        return sinr.take(targets.best_rows(sinr))

    def sinr_on_grid(self, sines: Reals, count: int) -> Reals:
        velocities_mps = np.arange(count) * (self.scenario.blind_speed_mps / count)
        # Speeds that share their windows stay in one batch.
        order = np.argsort(self.bank.windows_around(np.arange(count) / count)[0], kind="stable")
        sinr = self.in_batches(velocities_mps[order].repeat(sines.size), np.tile(sines, count))
        return sinr.reshape(count, -1)[np.argsort(order)].T

    @functools.cached_property
    def target_window(self) -> int:
        """The one in which the scenario's target does best."""
        targets, sinr = self._tried(np.array([self.scenario.target.velocity_mps]), self._look)
        return int(targets.windows[np.unravel_index(targets.best_rows(sinr)[0], targets.shape)[0]])

    def target_filter(self) -> Complex:
        """B⁻¹ times the target's echo, on the outputs of its window."""
        solved = self._solved(np.array([self.target_window]), self._look)
        return solved.filters[0] @ self._amplitudes(np.array([self.scenario.target_doppler]))[0]

    def ghost_level_db(self) -> float | None:
        """How strongly the scenario's target also shows at other speeds, against its own. None if at no other.

        The filter takes more from a slow target than from its ghosts, so they stand higher than a matched filter's.
        """
        bank = self.bank
        gains = self._forms(np.array([self.target_window]), self._look).gains[0, 0]
        # Ghosts lie on the code's other Doppler lines, or anywhere beyond the main lobe if one window holds all.
        count = _GHOST_SAMPLES * bank.pulses if bank.window_count == 1 else bank.period
        offsets = np.arange(count) / count
        amplitudes = self._amplitudes(self.scenario.target_doppler + offsets)
        shared = power_of(amplitudes.conj() @ gains @ amplitudes[0])
        levels = shared / (quadratic_forms(amplitudes, gains) + SMALLEST_POWER)
        is_apart = offsets > 0
        if bank.window_count == 1:
            is_peak = (levels >= np.roll(levels, 1)) & (levels >= np.roll(levels, -1))
            is_apart = is_peak & (np.minimum(offsets, 1 - offsets) > 0.99 / bank.pulses)
        return float(to_db(levels[is_apart].max() / (levels[0] + SMALLEST_POWER))) if is_apart.any() else None

    def misled_sinr_db(self, sent: Complex) -> float:
        """The SINR if these weights are sent, which need not repeat, while the processor still expects the code's."""
        scenario, coded = self.scenario, self._coded
        filters = self.bank.pulse_filters(self.target_window).conj()
        covariances = [
            (_clutter_behind(filters, sent, each.compressed(coded.shapes[0])) + self._noise)[None]
            for each in coded.ground.kernels
        ]
        heard = space_time_steering(scenario, [scenario.target.velocity_mps], self._look)[..., 0]
        expected, true = (
            (filters @ ((transmit_steering(scenario) @ weights)[:, None] * heard)).ravel()
            for weights in (coded.weights[..., 0].T, sent)
        )
        solved = SolvedWindows(covariances, expected[:, None, None], coded.ground.training_cells)
        interference = solved.forms.gain_and_interference(np.ones((1, 1, 1, 1), complex))[1].item()
        response = abs(np.vdot(solved.filters, true)) ** 2
        return float(to_db(self.heard_share * scenario.target_power * response / interference))

    @property
    def _look(self) -> Reals:
        return np.array([self.scenario.target_sine])

    @functools.cached_property
    def _spectra(self) -> list[Complex]:
        return [self.bank.spectra(each) for each in self._coded.half_blocks]

    def _tried(self, velocities_mps: Reals, sines: Reals) -> tuple[Targets, Reals]:
        """The targets, and the SINR of each of their rows."""
        directions, direction_of = np.unique(sines, return_inverse=True)
        targets = Targets(self.bank, velocities_mps / self.scenario.blind_speed_mps, direction_of, directions.size)
        forms = self._forms(targets.windows, directions)
        gain, interference = forms.gain_and_interference(targets.amplitudes(self._sent(directions)))
        return targets, self.target_power * gain**2 / interference

    def _forms(self, windows: Integers, sines: Reals) -> Forms:
        """Each window is solved once for a direction, since a survey comes back to it many times."""
        bank = self.bank
        known = [self._known.setdefault(sine, {}) for sine in sines.tolist()]
        unsolved = np.array([each for each in windows.tolist() if any(each not in by_window for by_window in known)])
        columns = sines.size * bank.channels * bank.bins
        for part in batches(unsolved.size, 16 * bank.size * (bank.size + columns)):  # so as to stay in the cache
            gains, leaks, self._traces[unsolved[part]], self._learning = self._solved(unsolved[part], sines).forms
            for by_window, pairs in zip(known, np.stack([gains, leaks], axis=2).swapaxes(0, 1), strict=True):
                by_window.update(zip(unsolved[part].tolist(), pairs, strict=True))
        pairs = np.array([[by_window[each] for by_window in known] for each in windows.tolist()])
        return Forms(pairs[:, :, 0], pairs[:, :, 1], self._traces[windows], self._learning)

    def _solved(self, windows: Integers, sines: Reals) -> SolvedWindows:
        places = self.bank.places(windows)
        covariances = [self.bank.covariances(each, places) + self._noise for each in self._spectra]
        echoes = unit_echoes(self.scenario, self.bank, sines)
        return SolvedWindows(covariances, echoes, self._coded.ground.training_cells)

    def _sent(self, sines: Reals) -> Complex:
        weights = self._coded.weights[: self.bank.period]
        return np.einsum("tz,qtj->zqj", transmit_steering(self.scenario, sines), weights)

    def _amplitudes(self, dopplers: Reals) -> Complex:
        """u for targets in the look direction, in the window of the scenario's target."""
        responses = self.bank.responses(dopplers, np.array(self.target_window))
        return (responses[:, :, None] * self._sent(self._look)[0, :, :, None]).reshape(dopplers.size, -1)


def _clutter_behind(filters: Complex, sent: Complex, kernels: dict[int, Complex]) -> Complex:
    """The clutter's covariance on the outputs of these pulse filters, for weights that need not repeat."""
    by_outputs = np.zeros((), complex)
    for delay, kernel in kernels.items():
        # A kernel depends only on differences, so over pulses and transmitters the DFT makes it diagonal.
        powers = fft.fft2(fft.ifftshift(kernel, axes=(0, 1)), axes=(0, 1), norm="forward")
        filtered = filters[:, :, None] * np.roll(sent.T, delay, axis=0)
        spectra = fft.ifft2(filtered, kernel.shape[:2], norm="forward").reshape(len(filters), -1)
        by_outputs = by_outputs + (spectra * powers.reshape(spectra.shape[1], -1).T[:, None]) @ spectra.conj().T
    by_receivers = np.einsum("rabs->arbs", toeplitz(by_outputs, 0))
    return by_receivers.reshape(len(filters) * by_receivers.shape[1], -1)
