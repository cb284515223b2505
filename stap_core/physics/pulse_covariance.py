"""The clutter of one range cell over pulses and receivers, when each pulse has its own transmit weights.

Notes
-----
A sum over pairs of transmitters that depends only on their difference becomes a plain sum over 2N_T − 1
*beams*, the DFT of the weights. With W the beams of every ambiguous ring side by side, each as late as its ring,

    R[(m, r), (m − d, r − e)] = Σ_b W[m, b]·conj(W[m − d, b])·K[d, b, e].

Only d ≥ 0 is formed, which is the half that a Cholesky factorization reads.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from stap_core.basics.numerics import Complex, steering
from stap_core.physics.kernel import toeplitz

_PAIRS_PER_BATCH = 2**15  # few enough to stay in the processor's cache
_SINGLE_PRECISION_DB = 45  # of clutter over noise, up to which that leaves a gradient three digits


class PulseCovariance:
    def __init__(self, kernels: Mapping[int, Complex], dynamic_range_db: float = np.inf) -> None:
        """From the kernel of each delay, in pulses."""
        self._gradient_type: type[np.complexfloating] = (
            np.complex64 if dynamic_range_db < _SINGLE_PRECISION_DB else np.complex128
        )
        tables = np.stack(list(kernels.values()), axis=1)
        pulses = (len(tables) + 1) // 2
        beams = tables.shape[2]
        receivers = (tables.shape[3] + 1) // 2
        self._to_beams = steering((beams + 1) // 2, np.arange(beams) / beams)
        spectra = np.fft.fft(np.fft.ifftshift(tables[pulses - 1 :], axes=2), axis=2) / beams
        self._table = spectra.reshape(pulses, -1, tables.shape[-1])
        self._sent_in = (np.arange(pulses)[:, None] - np.array(list(kernels), int)) % pulses
        # Where d > m there is no pair. Working through a few d at a time skips most of those.
        step = max(1, _PAIRS_PER_BATCH // self._table[..., 0].size)
        self._batches = [(slice(start, start + step), slice(start, None)) for start in range(0, pulses, step)]

        # R is read from a table over d, m and e. This is m − d for each d and m, and so d for each m − d and m.
        earlier = np.maximum(np.arange(pulses) - np.arange(pulses)[:, None], 0)
        places = np.arange(pulses**2 * (2 * receivers - 1)).reshape(pulses, pulses, -1)
        by_pulses = toeplitz(places[earlier, np.arange(pulses)], 2)
        self._places = by_pulses.transpose(0, 3, 1, 2).reshape(pulses * receivers, -1)
        self._product_places = np.arange(places.size).reshape(-1, pulses, pulses).T[earlier, np.arange(pulses)]

    def lower(self, weights: Complex, other: Complex | None = None) -> Complex:
        """R in Fortran order; blocks above the diagonal mean nothing. With `other`, between two codes' clutter."""
        beams = self._beams(weights)
        earlier = _earlier_rows((beams if other is None else self._beams(other)).conj())
        rows = np.zeros((len(beams), len(beams), self._table.shape[2]), complex)
        for apart, later in self._batches:
            np.matmul(earlier[apart, later] * beams[later], self._table[apart], out=rows[apart, later])
        return rows.take(self._places, mode="clip").T

    def gradient(self, weights: Complex, filters: Complex) -> Complex:
        """Of Σ xᴴ·R·x in the weights, for filters x of pulses × receivers × any number."""
        pulses, receivers, _ = filters.shape
        beams = self._beams(weights).astype(self._gradient_type)
        # Each pair of pulses needs its filters' correlation over the receivers, which the DFT makes a product.
        spectra = np.fft.fft(filters, 2 * receivers - 1, axis=1).swapaxes(0, 1).astype(beams.dtype)
        products = (spectra.conj() @ spectra.mT).take(self._product_places)
        products[0] /= 2  # a pulse paired with itself would count as both the later and the earlier
        by_later, by_earlier = np.zeros((2, *beams.shape), beams.dtype)
        earlier = _earlier_rows(beams.conj())
        for apart, later in self._batches:
            forms = products[apart, later] @ self._receive_table[apart]
            by_later[later] += (forms * earlier[apart, later]).sum(axis=0)
            forms *= beams[later]
            for offset, form in enumerate(forms):
                by_earlier[: len(form) - offset] += form[offset:]
        by_ring = (by_later.conj() + by_earlier).reshape(pulses, -1, self._to_beams.shape[1]) @ self._to_beams.conj().T
        gradient = np.zeros(weights.T.shape, complex)
        np.add.at(gradient, self._sent_in, by_ring)
        return 2 * gradient.T

    @cached_property
    def _receive_table(self) -> Complex:
        """K with its receiver differences transformed too, as d × frequencies × beams."""
        spectra = np.fft.fft(np.fft.ifftshift(self._table, axes=2)) / self._table.shape[2]
        return spectra.mT.astype(self._gradient_type, order="C")

    def _beams(self, weights: Complex) -> Complex:
        return (weights.T @ self._to_beams)[self._sent_in].reshape(len(self._table), -1)


def _earlier_rows(rows: Complex) -> Complex:
    """A view of rows[m − d] by d and m, with zeros where d > m."""
    padded = np.concatenate([np.zeros_like(rows), rows])
    # Each further d starts one row earlier. `sliding_window_view` does the same, with far more overhead.
    step, within = padded.strides
    return np.ndarray((len(rows), *rows.shape), rows.dtype, padded, len(rows) * step, (-step, step, within))
