"""Raw echoes, from a radar or a simulator, with all that a processor may know about them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real
from typing import ClassVar

import numpy as np
from scipy import ndimage

from stap_core.basics.numerics import Complex, Reals, batches, power_of
from stap_core.errors import InputError, excerpt
from stap_core.physics.codes import period_of
from stap_core.scenario import Scenario

ECHO_AXES, BURST_AXES = "sample, pulse, receiver", "pulse, transmitter, chip"
_GAP_SAMPLES = 4  # zeros in a row, which noise does not give
_SPIKE = 30  # one pulse's unexplained power over that of the others, for each value
_BRIEF = 8  # one sample's whitened power over that of the samples within a pulse's length
_FEWEST_PULSES, _USUAL_VALUES, _SAMPLES_PER_VALUE, _MOST_SAMPLES = 4, 64, 3, 4000  # for predicting a pulse


@dataclass(frozen=True, eq=False)
class Recording:
    """One burst (CPI) of raw echoes. Raises `InputError` if the arrays do not fit the scenario.

    Args:
        scenario: Gives the arrays, the carrier, the PRF, the platform's motion and the look direction. Its ground,
            jammers and powers are not read.
        echoes: Complex samples, not yet compressed, as sample × pulse × receiver.
        burst: What was sent, at the same sample rate, as pulse × transmitter × chip.
        training_cells: How many cells `detect` learns from, unless it is told otherwise.
        bins: The Doppler bins within which it adapts, unless it is told otherwise.
        false_alarm_probability: What it sets its threshold for, unless it is told otherwise.
        oversampling: Its FFT's points for each pulse, unless it is told otherwise.
        aligned: Whether it aligns the cells in Doppler, unless it is told otherwise. That needs `first_range_m`.
        first_range_m: The range of sample 0. With it, detections get a range.
        notes: What a reader of files had to assume. `detect` passes them on.

    Example:
        >>> import numpy as np
        >>> from stap_core import Recording, load_scenario
        >>> Recording(load_scenario("farmland"), np.ones((300, 16, 4), complex), np.ones((16, 4, 13))).range_cells
        288
    """

    scenario: Scenario
    echoes: Complex
    burst: Complex
    training_cells: int | None = None
    bins: int | None = None
    false_alarm_probability: float = 1e-6
    oversampling: int = 1
    aligned: bool = True
    first_range_m: float | None = None
    notes: tuple[str, ...] = ()
    is_simulated: ClassVar[bool] = False  # and so certain to be read as it is meant

    def __post_init__(self) -> None:
        radar = self.scenario.radar
        _check("echoes", self.echoes, ECHO_AXES, (None, radar.pulses, radar.receivers))
        _check("burst", self.burst, BURST_AXES, (radar.pulses, radar.transmitters, None))
        if not np.iscomplexobj(self.echoes):
            raise InputError("echoes: they are real, but must be complex (I and Q)")
        if self.first_range_m is not None and not (
            isinstance(self.first_range_m, Real) and abs(self.first_range_m) < 1e8
        ):
            raise InputError(f"first_range_m: must be a range in metres (got {excerpt(self.first_range_m)})")
        if self.range_cells < 1:
            raise InputError(f"echoes: {len(self.echoes)} samples are fewer than one pulse of {self.burst.shape[2]}")

    @property
    def range_cells(self) -> int:
        """Those whose whole echo was recorded."""
        return len(self.echoes) - self.burst.shape[2] + 1

    @property
    def ranges_m(self) -> Reals | None:
        """The range of each cell, if it is known."""
        if self.first_range_m is None:
            return None
        return self.first_range_m + np.arange(self.range_cells) * self.scenario.ring_spacing_m


class SimulatedRecording(Recording):
    is_simulated = True


def _check(name: str, values: np.ndarray, axes: str, sizes: tuple[int | None, ...]) -> None:
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iufc":
        raise InputError(f"{name}: must be an array of numbers")
    if values.ndim != len(sizes) or any(
        size not in (None, found) for size, found in zip(sizes, values.shape, strict=True)
    ):
        is_reordered = values.ndim == len(sizes) and all(size in values.shape for size in sizes if size)
        cause = "its axes seem to be in another order" if is_reordered else "that does not fit the scenario's radar"
        found, wanted = (
            " × ".join(str("any" if size is None else size) for size in each) for each in (values.shape, sizes)
        )
        raise InputError(f"{name}: it is {found or 'one number'}, and {cause}. It must be {wanted} ({axes})")
    if not (is_finite := np.isfinite(values)).all():
        place = ", ".join(
            f"{axis} {at}"
            for axis, at in zip(axes.split(", "), np.unravel_index(is_finite.argmin(), values.shape), strict=True)
        )
        raise InputError(f"{name}: {values.size - is_finite.sum():,} values are NaN or infinite, the first at {place}")
    if not values.any():
        raise InputError(f"{name}: it is all zeros")


def as_compressed(burst: Complex) -> Complex:
    """The burst for echoes that are compressed already: one sample for each pulse, with that pulse's weight."""
    pulse = np.linalg.svd(burst.reshape(-1, burst.shape[2]), full_matrices=False)[2][0]
    return (burst @ pulse.conj())[..., None]


def without_faults(recording: Recording) -> Recording:
    """The same recording, or one with notes on its gaps and spikes, and with the spikes in single pulses mended."""
    echoes, notes = recording.echoes, _gap_notes(recording.echoes)
    samples, pulses, receivers = echoes.shape
    is_spike, surprise = np.zeros((samples, pulses), bool), np.zeros(samples)
    # A code may light the target in one pulse of its period, which must not pass for a spike.
    fewest = max(_FEWEST_PULSES, 2 * period_of(recording.burst))
    together = max(min(_USUAL_VALUES, samples // _SAMPLES_PER_VALUE) // receivers, fewest)
    for group in np.array_split(np.arange(pulses), max(pulses // together, 1)):
        if group.size < _FEWEST_PULSES or samples < 2 * group.size * receivers:
            continue
        for rows, errors, own, others in _predicted(recording.echoes[:, group[0] : group[-1] + 1]):
            stands_out = own > _SPIKE * np.maximum(others, 1)
            if notes:  # a gap in one pulse is mended even where the ground is too weak to make it stand out
                is_zeroed = ~recording.echoes[rows, group].any(axis=2)
                stands_out |= is_zeroed & (is_zeroed.sum(axis=1, keepdims=True) == 1) & (own > 1)
            surprise[rows] += np.where(stands_out.any(axis=1), 0, others.max(axis=1)) * group.size / pulses
            if stands_out.any():
                echoes = echoes.copy() if echoes is recording.echoes else echoes
                echoes[rows, group] -= errors * stands_out[..., None]
                is_spike[rows, group] = stands_out
    if is_spike.any():
        sample, pulse = np.argwhere(is_spike)[0]
        notes.append(
            f"Spikes of interference or dropouts were found at {is_spike.sum():,} of the samples, first at sample "
            f"{sample:,} of pulse {pulse}. They were replaced by what the other pulses predict."
        )
    powers = power_of(recording.burst).sum(axis=(0, 1))
    around = ndimage.median_filter(surprise, max(round(powers.sum() / powers.max()) - 1, 0) | 1, mode="mirror")
    if (brief := np.flatnonzero(surprise > _BRIEF * np.maximum(around, 1 + _BRIEF / (pulses * receivers)))).size:
        notes.append(
            f"Sample {brief[0]:,} holds something too brief for an echo of the burst: a spike of interference, "
            "unless the echoes are compressed already. Detections within a pulse's length of it may be false."
        )
    return replace(recording, echoes=echoes, notes=(*recording.notes, *notes)) if notes else recording


def _gap_notes(echoes: Complex) -> list[str]:
    """Zeros before and after all else are a receiver's blanking, and zeros nearly everywhere are a lack of noise."""
    heard = np.flatnonzero(echoes.any(axis=(1, 2)))
    is_zero = echoes[heard[0] : heard[-1] + 1] == 0
    if not 0 < (zeros := np.count_nonzero(is_zero)) < is_zero.size / 2:
        return []
    is_gap = ndimage.binary_opening(is_zero, np.ones((_GAP_SAMPLES, 1, 1))) | is_zero.all(axis=(1, 2), keepdims=True)
    if is_gap.sum() < zeros / 2:  # small integers are zero by chance
        return []
    sample, pulse, _ = np.unravel_index(is_gap.argmax(), is_gap.shape)
    return [
        f"The echoes have a gap of {is_gap.sum():,} values that were dropped or zeroed, from sample "
        f"{heard[0] + sample:,} of pulse {pulse}. Detections there may be false, and targets may be missed."
    ]


def _predicted(echoes: Complex) -> Iterator[tuple[slice, Complex, Reals, Reals]]:
    """For some samples at a time: what the other pulses leave unexplained of each pulse, its power, and theirs.

    The powers are whitened, so about 1, since strong ground can hide a spike that the filter would pass.
    """
    samples, pulses, receivers = echoes.shape
    scale = float(np.abs(echoes).max()) or 1
    rows = echoes[:: 1 + samples // _MOST_SAMPLES].reshape(-1, pulses * receivers).astype(complex) / scale
    usual = rows
    for _ in range(3):  # each time without the quarter that stands out most, or spikes would explain themselves
        covariance = usual.T @ usual.conj() / len(usual)
        inverse = np.linalg.inv(
            covariance + (1e-9 * covariance.diagonal().real.mean() + 1e-30) * np.eye(len(covariance))
        )
        usual = rows[np.argsort(np.vecdot(rows, rows @ inverse.T).real)[: len(rows) - len(rows) // 4]]
    by_pulse = np.linalg.inv(np.einsum("mrms->mrs", inverse.reshape(pulses, receivers, pulses, receivers)))
    for part in batches(samples, 8 * pulses * receivers):
        values = echoes[part].astype(complex) / scale
        whitened = (values.reshape(len(values), -1) @ inverse.T).reshape(values.shape)
        errors = (whitened.swapaxes(0, 1) @ by_pulse.mT).swapaxes(0, 1)
        own = np.vecdot(whitened, errors).real / receivers
        others = (np.vecdot(values, whitened).real.sum(axis=1, keepdims=True) / receivers - own) / (pulses - 1)
        yield part, scale * errors, own, others
