"""The clutter of one range cell over pulses and receivers, when each pulse has its own transmit weights.

Notes
-----
A sum over pairs of transmitters that depends only on their difference becomes a plain sum over 2N_T − 1
*beams*, the DFT of the weights. With W the beams of every ambiguous ring side by side, each as late as its ring,

    R[(m, r), (m − d, r − e)] = Σ_b W[m, b]·conj(W[m − d, b])·K[d, b, e].

Only d ≥ 0 is formed, which is the half that a Cholesky factorization reads.
"""

from collections.abc import Mapping

import numpy as np

from stap_core.basics.numerics import Complex, steering
from stap_core.physics.kernel import toeplitz


class PulseCovariance:
    def __init__(self, kernels: Mapping[int, Complex]) -> None:
        """From the kernel of each delay, in pulses."""
        tables = np.stack(list(kernels.values()), axis=1)
        pulses, beams = (len(tables) + 1) // 2, tables.shape[2]
        self._to_beams = steering((beams + 1) // 2, np.arange(beams) / beams)
        spectra = np.fft.fft(np.fft.ifftshift(tables[pulses - 1 :], axes=2), axis=2) / beams
        self._table = spectra.reshape(pulses, -1, tables.shape[-1])
        self._sent_in = (np.arange(pulses)[:, None] - np.array(list(kernels), int)) % pulses
        # The pairs (m, m − d) by d and m. Where d > m there is none, and the entry is never read.
        self._earlier = np.maximum(np.arange(pulses) - np.arange(pulses)[:, None], 0)

    def lower(self, weights: Complex) -> Complex:
        """R as pulses × receivers × pulses × receivers. Blocks above the diagonal mean nothing."""
        beams = (weights.T @ self._to_beams)[self._sent_in].reshape(len(self._table), -1)
        rows = (beams * beams.conj()[self._earlier]) @ self._table
        by_pulses = rows[self._earlier.T, np.arange(len(beams))[:, None]]
        return toeplitz(by_pulses, 2).transpose(0, 2, 1, 3)
