"""The fixed filter bank of element-space post-Doppler STAP: an untapered FFT of O·M points, read in windows.

Notes
-----
Window j has the filters at (j/O + k)/M + p/P cycles per pulse, for K bins k on each of a code's P Doppler lines p.
They span the same space as these, which are used here: take the Q = M/P pulses of one slot, and filter them with

    h_k[n] = exp(j·2π·n·(j/O + k)/Q)/√Q.

So windows O·Q apart are the same. The covariance between bins k and k′ is a Fourier transform of the clutter's over d,
the periods between two pulses, and its size does not depend on M:

    X[k, k′] = Σ_d exp(−j·2π·d·(j/O + k′)/Q)·overlap[d, k − k′]·half_blocks[d],    R = X + Xᴴ.

A *channel* is one slot, or one pulse shape of a chip code. Outputs go by channel, bin and receiver.
"""

import math
from functools import cached_property

import numpy as np
from scipy import fft

from stap_core.basics.numerics import Complex, Integers, Reals, power_of, steering
from stap_core.physics.processing import Processing
from stap_core.scenario import Scenario

_ON_A_BIN = 1e-16


class DopplerBank:
    def __init__(self, scenario: Scenario, period: int, bins: int, processing: Processing, shapes: int = 1) -> None:
        self.period, self.bins, self.shapes = period, bins, shapes
        self.pulses, self.receivers = scenario.radar.pulses, scenario.radar.receivers
        self.repeats, self.channels = self.pulses // period, period * shapes
        self.size = self.channels * bins * self.receivers  # the filter's weights
        # Bins that span every pulse hold all there is, wherever they lie.
        self.oversampling = 1 if bins == self.repeats else processing.oversampling
        self._frequencies = self.oversampling * self.repeats
        self.window_count = 1 if bins == self.repeats else self._frequencies

    def windows_around(self, dopplers: Reals) -> Integers:
        """The windows whose middles lie on either side of each Doppler, along a new first axis."""
        below = np.floor(self.oversampling * (dopplers * self.pulses - (self.bins - 1) / 2)).astype(np.int64)
        return np.add.outer(np.arange(min(2, self.window_count)), below) % self.window_count

    def switches_between(self, low: float, high: float) -> Reals:
        """The Dopplers at which a target's pair of windows changes, which are the windows' middles."""
        first, last = (self.oversampling * (each * self.pulses - (self.bins - 1) / 2) for each in (low, high))
        return (np.arange(math.ceil(first), last) / self.oversampling + (self.bins - 1) / 2) / self.pulses

    def responses(self, dopplers: Reals, windows: Integers) -> Complex:
        """The outputs for an echo of unit amplitude at each Doppler, with slots × bins as the last axes."""
        off_first_bin = (self.period * dopplers - windows / self._frequencies)[..., None]
        # A bin's output is a geometric series over the periods, whose ratio is 1 on the bin itself.
        ratios = np.exp(2j * np.pi * off_first_bin) * steering(self.bins, -1 / self.repeats)
        last_terms, is_off_bin = np.exp(2j * np.pi * self.repeats * off_first_bin), power_of(1 - ratios) > _ON_A_BIN
        sums = np.divide(1 - last_terms, 1 - ratios, out=np.full_like(ratios, self.repeats), where=is_off_bin)
        by_slot = np.exp(2j * np.pi * dopplers[..., None] * np.arange(self.period)) / math.sqrt(self.repeats)
        return by_slot[..., None] * sums[..., None, :]

    def transformed(self, pulses: Complex) -> Complex:
        """The FFT of data whose last axis is pulses·shapes·receivers. That becomes channel × frequency × receiver."""
        by_period = pulses.reshape(*pulses.shape[:-1], self.repeats, self.channels, self.receivers)
        spectra = fft.fft(by_period, self._frequencies, axis=-3)
        spectra /= math.sqrt(self.repeats)
        return spectra.swapaxes(-3, -2)

    def outputs(self, transformed: Complex, window: int) -> Complex:
        """One window's outputs, along the last axis."""
        frequencies = (window + self.oversampling * np.arange(self.bins)) % self._frequencies
        return transformed[..., frequencies, :].reshape(*transformed.shape[:-3], self.size)

    def pulse_filters(self, window: int) -> Complex:
        """One window's filters written out, as (slots·bins) × pulses."""
        cycles_per_period = (window / self.oversampling + np.arange(self.bins)) / self.repeats
        by_period = steering(self.repeats, cycles_per_period) / math.sqrt(self.repeats)
        filters = np.einsum("qs,nk->qkns", np.eye(self.period), by_period)
        return filters.reshape(self.period * self.bins, -1)

    def spectra(self, half_blocks: Complex) -> Complex:
        """Every distinct entry of X in every window: frequency × bins apart × channel × channel × receivers apart."""
        return fft.fft(half_blocks[:, None] * self._overlaps, self._frequencies, axis=0, overwrite_x=True)

    def places(self, windows: Integers) -> Integers:
        """Where each entry of these windows' X lies in the flattened `spectra`."""
        frequencies = (windows[:, None] + self.oversampling * self._labels[1]) % self._frequencies
        return frequencies[:, None] * math.prod(self._spectra_shape[1:]) + self._places_within_a_frequency

    def covariances(self, spectra: Complex, places: Integers) -> Complex:
        half = spectra.take(places)
        return half + half.conj().mT

    def half_block_factors(self, forms: Complex, places: Integers) -> Complex:
        """F such that Σ tr(forms·covariances) = Re Σ F·half_blocks, for Hermitian forms: the steps above, backward."""
        size = math.prod(self._spectra_shape)
        real, imag = (np.bincount(places.ravel(), part.ravel(), size) for part in (forms.real, forms.imag))
        by_lag = fft.fft((real - 1j * imag).reshape(self._spectra_shape), axis=0, overwrite_x=True)[: self.repeats]
        return 2 * (by_lag * self._overlaps).sum(axis=1)

    @property
    def _spectra_shape(self) -> tuple[int, ...]:
        return self._frequencies, 2 * self.bins - 1, self.channels, self.channels, 2 * self.receivers - 1

    @cached_property
    def _overlaps(self) -> Complex:
        """overlap[d, δ] = Σ exp(−j·2π·n·δ/Q)/Q over d ≤ n < Q, shaped to multiply the half blocks."""
        terms = steering(self.repeats, -np.arange(1 - self.bins, self.bins) / self.repeats) / self.repeats
        return terms[::-1].cumsum(axis=0)[::-1, :, None, None, None]

    @cached_property
    def _labels(self) -> Integers:
        """The channel, the bin and the receiver of each output."""
        return np.indices((self.channels, self.bins, self.receivers)).reshape(3, -1)

    @cached_property
    def _places_within_a_frequency(self) -> Integers:
        channel, bin_, receiver = self._labels[..., None]
        bins_apart, receivers_apart = bin_ - bin_.T + self.bins - 1, receiver - receiver.T + self.receivers - 1
        return np.ravel_multi_index((bins_apart, channel, channel.T, receivers_apart), self._spectra_shape[1:])
