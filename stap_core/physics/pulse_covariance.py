"""The clutter of one range cell over pulses and receivers, under transmit weights that repeat every P pulses.

Notes
-----
Number the pulses m = q + n·P, where q < P is the *slot* within the period. A code that never repeats has P = M.

A sum over pairs of transmitters that depends only on their difference becomes a plain sum over 2N_T − 1 *beams*, the
DFT of the weights. Let W[q, b] be the beams of every ambiguous ring side by side, each as late as its ring, and K the
kernel behind the same DFT. Then

    table[s, q, d, e] = Σ_b W[q, b]·conj(W[q − s, b])·K[s + d·P, b, e]

is the covariance between a pulse in slot q and the one s + d·P pulses before it, on receivers that are e apart. The
covariance is Hermitian, so later pulses need no entries.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import fft

from stap_core.basics.numerics import Complex, Integers, Reals, steering

_PAIRS_PER_BATCH = 2**15  # few enough to stay in the processor's cache


class PulseCovariance:
    def __init__(self, kernels: Mapping[int, Complex], period: int | None = None) -> None:
        """`kernels` are by delay in pulses. The period is the whole burst unless it is given."""
        lags, beams, receiver_lags = next(iter(kernels.values())).shape
        pulses = (lags + 1) // 2
        self._period = period = period or pulses
        self._repeats, self._receivers = pulses // period, (receiver_lags + 1) // 2
        by_delay: dict[int, Complex] = {}
        for delay, kernel in kernels.items():  # rings that are whole periods apart hear the same weights
            by_delay[delay % period] = by_delay.get(delay % period, 0) + kernel[pulses - 1 :]
        spectra = fft.fft(fft.ifftshift(np.stack(list(by_delay.values()), axis=1), axes=2), axis=2) / beams
        by_slot = spectra.reshape(self._repeats, period, -1, receiver_lags)
        self._kernel = np.einsum("dsbe->sbde", by_slot).reshape(period, by_slot.shape[2], -1)
        self._to_beams = steering((beams + 1) // 2, np.arange(beams) / beams)
        self._sent_in = (np.arange(period)[:, None] - np.array(list(by_delay))) % period  # slots × delays
        # Each batch is a few s. Without repeats, a slot q < s has no pulse s before it, and is left out.
        step = max(1, _PAIRS_PER_BATCH // self._kernel[..., 0].size)
        self._batches = [
            (slice(start, start + step), slice(start if self._repeats == 1 else 0, None))
            for start in range(0, period, step)
        ]

    def half_blocks(self, weights: Complex, other: Complex | None = None) -> Complex:
        """X, such that the covariance is X + Xᴴ, as periods apart × slot × other slot × receivers apart.

        The weights are N_T × P. With `other`, it is the covariance between the clutter of two codes.
        """
        places, shares = self._half_blocks_in_table
        return self._table(weights, other).reshape(-1, 2 * self._receivers - 1)[places] * shares

    def half_blocks_gradient(self, weights: Complex, factors: Complex) -> Complex:
        """The gradient in the weights of Re Σ factors·X."""
        places, shares = self._half_blocks_in_table
        by_entry = np.empty((places.size, factors.shape[-1]), complex)
        by_entry[places] = factors * shares
        return self._gradient(weights, by_entry.reshape(self._period, self._period, -1))

    def lower(self, weights: Complex, other: Complex | None = None) -> Complex:
        """For P = M: the covariance, M·N_R square and in Fortran order. Blocks above the diagonal mean nothing."""
        return self._table(weights, other).take(self._matrix_in_table, mode="clip").T

    def leak_gradient(self, weights: Complex, filters: Complex) -> Complex:
        """For P = M: the gradient of Σ xᴴ·R·x, the clutter that passes filters x of pulses × receivers × any number."""
        lags = 2 * self._receivers - 1
        # The factor of each entry is a correlation over the receivers. Behind a DFT that is a plain product.
        spectra = np.fft.fft(filters, lags, axis=1).swapaxes(0, 1)
        products = (spectra.conj() @ spectra.mT).take(self._table_in_matrices)
        return self._gradient(weights, products @ self._to_receivers_apart * self._mirrored_entries)

    def _table(self, weights: Complex, other: Complex | None) -> Complex:
        beams = self._beams(weights)
        earlier = _earlier_rows((beams if other is None else self._beams(other)).conj())
        table = np.zeros((self._period, self._period, self._kernel.shape[2]), complex)
        for apart, later in self._batches:
            np.matmul(earlier[apart, later] * beams[later], self._kernel[apart], out=table[apart, later])
        return table

    def _gradient(self, weights: Complex, factors: Complex) -> Complex:
        """The gradient of Re Σ factors·table. Each beam has a term as the later of a pair, and one as the earlier."""
        period, beams = self._period, self._beams(weights)
        earlier = _earlier_rows(beams.conj())
        as_later, as_earlier = np.zeros_like(beams), np.zeros((2 * period, beams.shape[1]), complex)
        for apart, later in self._batches:
            forms = factors[apart, later] @ self._kernel[apart].mT
            as_later[later] += (forms * earlier[apart, later]).sum(axis=0)
            forms *= beams[later]
            for slots_apart, form in enumerate(forms, apart.start):
                as_earlier[2 * period - slots_apart - len(form) : 2 * period - slots_apart] += form
        by_beam = as_later.conj() + as_earlier[:period] + as_earlier[period:]

        # Back from beams to transmitters, and from each ring's slot to the one in which its pulse was sent.
        by_ring = by_beam.reshape(period, -1, self._to_beams.shape[1]) @ self._to_beams.conj().T
        gradient = np.zeros(weights.T.shape, complex)
        np.add.at(gradient, self._sent_in, by_ring)
        return gradient.T

    def _beams(self, weights: Complex) -> Complex:
        """W, as slots × beams."""
        return (weights.T @ self._to_beams)[self._sent_in].reshape(self._period, -1)

    @cached_property
    def _half_blocks_in_table(self) -> tuple[Integers, Reals]:
        """For each row of X, its row in the table and its share: ½ on the diagonal, and 0 above it."""
        periods_apart, slot, other_slot = np.ogrid[: self._repeats, : self._period, : self._period]
        pulses_apart = periods_apart * self._period + slot - other_slot
        whole_periods, slots_apart = np.divmod(pulses_apart, self._period)
        places = (slots_apart * self._period + slot) * self._repeats + whole_periods % self._repeats
        return places, np.heaviside(pulses_apart, 0.5)[..., None]

    @cached_property
    def _matrix_in_table(self) -> Integers:
        """Rᵀ[m′, r′, m, r] is table[m − m′, m, r − r′]. Where m′ > m this points at s = 0, and nothing reads it."""
        pulses, receivers = self._period, self._receivers
        earlier, earlier_receiver, later, later_receiver = np.ogrid[:pulses, :receivers, :pulses, :receivers]
        rows = np.maximum(later - earlier, 0) * pulses + later
        places = rows * (2 * receivers - 1) + (later_receiver - earlier_receiver + receivers - 1)
        return places.reshape(pulses * receivers, -1)

    @cached_property
    def _table_in_matrices(self) -> Integers:
        """Entry [s, m, f] of a table is entry [f, m, m − s] of a stack of matrices."""
        pulses = self._period
        apart, later, matrix = np.ogrid[:pulses, :pulses, : 2 * self._receivers - 1]
        return (matrix * pulses + later) * pulses + np.maximum(later - apart, 0)

    @cached_property
    def _mirrored_entries(self) -> Reals:
        """How often the covariance holds each entry: twice below the diagonal blocks, once on them, or never."""
        apart, later = np.ogrid[: self._period, : self._period]
        return ((1.0 + (apart > 0)) * (apart <= later))[..., None]

    @cached_property
    def _to_receivers_apart(self) -> Complex:
        lags = 2 * self._receivers - 1
        return steering(lags, -np.arange(lags) / lags, centred=True).T / lags


def _earlier_rows(rows: Complex) -> Complex:
    """view[s, q] is rows[q − s], counted around the period. No entry is copied.

    The rows stand twice, one after the other. view[0] starts at the second copy, and each further s starts one row
    sooner: hence the negative stride. `sliding_window_view` gives the same, but slows a small design by a sixth.
    """
    twice = np.concatenate([rows, rows])
    row_bytes, entry_bytes = twice.strides
    start, strides = len(rows) * row_bytes, (-row_bytes, row_bytes, entry_bytes)
    return np.ndarray((len(rows), *rows.shape), rows.dtype, buffer=twice, offset=start, strides=strides)
