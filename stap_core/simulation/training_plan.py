"""Which cells each filter learns from, judged from the echoes themselves."""

import numpy as np
from scipy import fft, ndimage

from stap_core.basics.numerics import SMALLEST_POWER, Complex, Integers, Reals, batches, power_of
from stap_core.errors import InputError
from stap_core.scenario.clutter_model import GUARD_CELLS
from stap_core.simulation.processor import Processor, dependence_at, independent_stride

_BLOCK_CELLS, _FEWEST_FOR_BLOCKS = 16, 96  # cells that share one filter, where the echoes have enough
_ALIKE = 0.01  # the shared power above which a neighbour is kept out of a cell's training
# Up to here cells are alike in the clutter's few directions alone, which hardly changes the threshold.
_NEARLY_INDEPENDENT = 1.35
_MOST_LAGS, _MOST_SERIES, _EVEN_RUN_CELLS = 128, 512, 49


class TrainingPlan:
    """Blocks of cells share a filter, which learns from the nearest usable cells beyond the block's guard."""

    def __init__(self, processor: Processor, spectra: Complex, is_usable: np.ndarray, wanted: int) -> None:
        self.usable, count, weights = np.flatnonzero(is_usable), len(spectra), processor.bank.size
        shared = _shared_powers(spectra[self.usable[0] : self.usable[-1] + 1])
        if len(processor.shapes) > 1:  # one shape's sidelobes also reach the others, which the measure above misses
            shared = np.maximum(
                np.pad(shared, (0, processor.shared_powers.size)), np.pad(processor.shared_powers, (0, shared.size))
            )
        self.block = _BLOCK_CELLS if count >= _FEWEST_FOR_BLOCKS else 1
        self.guard = max(GUARD_CELLS, min(int(np.flatnonzero(shared > _ALIKE)[-1]) + 1, count // 8))
        self.available = self.usable.size - self.block - 2 * self.guard
        self.cells = min(wanted, self.available)
        if self.cells <= weights:
            cause = "that is too few cells"
            if self.available <= weights:
                cause = f"the echoes have {count:,} range cells, which leave only {max(self.available, 0):,}"
            raise InputError(
                f"training: {cause} to train a filter of {weights:,} weights. Give more cells, or use fewer bins"
            )
        self._stride = min(independent_stride(shared), self.available // self.cells)
        dependence = dependence_at(shared, self._stride)
        self.dependence = dependence if dependence > _NEARLY_INDEPENDENT else 1
        self.run_cells = dependence_at(shared, 1)  # how many neighbours hold as much as one independent cell
        self._weights = weights

    @property
    def independent_cells(self) -> float:
        return self.cells / self.dependence

    def leave_out(self, cells: Integers) -> None:
        """As many of these as can be spared, the first ones first."""
        spare = min(self.usable.size // 4, self.usable.size - self.block - 2 * self.guard - self._weights - 1)
        self.usable = np.setdiff1d(self.usable, cells[:spare])

    def of_block(self, block: int) -> Integers:
        start, span = block * self.block, self.cells * self._stride
        before, after = np.searchsorted(self.usable, [start - self.guard, start + self.block + self.guard])
        sides = self.usable[max(before - span, 0) : before][::-1], self.usable[after : after + span]
        cells = np.concatenate([side[:: self._stride] for side in sides])
        if cells.size <= self._weights:
            cells = np.concatenate(sides)
        return cells[np.argsort(np.abs(cells - start - self.block / 2))[: self.cells]]


def _shared_powers(spectra: Complex) -> Reals:
    """The squared correlation of cells 0, 1, 2 … apart, from cells × channels × frequencies × receivers.

    In each Doppler bin the receivers are turned into uncorrelated series of equal power, so that the noise has as much
    say as a jammer or the ground.
    """
    count, channels, frequencies, receivers = spectra.shape
    step = max(1, channels * frequencies * receivers // _MOST_SERIES)
    by_bin = np.moveaxis(spectra[:, :, ::step], 0, 2).reshape(-1, count, receivers)
    total = np.zeros(2 * count)
    for bins in batches(len(by_bin), 8 * count * receivers):
        series = by_bin[bins] @ np.linalg.eigh(by_bin[bins].conj().mT @ by_bin[bins])[1]
        # A stretch of strong ground would otherwise count for all, and its few cells are alike by chance.
        series /= np.sqrt(np.abs(ndimage.uniform_filter1d(power_of(series), _EVEN_RUN_CELLS, axis=1)) + SMALLEST_POWER)
        spectrum = power_of(fft.fft(series, 2 * count, axis=1))
        total += (spectrum / (spectrum.sum(axis=1, keepdims=True) + SMALLEST_POWER)).sum(axis=(0, 2))
    lags = np.arange(max(min(count // 3, _MOST_LAGS), 1))
    correlations = fft.ifft(total)[lags] / (count - lags)
    powers = power_of(correlations / correlations[0])
    # Independent cells would show about this much by chance.
    by_chance = powers.sum() * 2 / (count * len(by_bin) * receivers)
    return np.where(powers > 3 * by_chance, powers, 0) if by_chance < 0.3 else powers
