"""From raw echoes to a range–speed map and a list of targets. docs/simulation.md describes the steps."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import ndimage

from stap_core.analysis.requirement import USUAL_TRAINING_CELLS, Requirement
from stap_core.basics.numerics import (
    SMALLEST_POWER,
    Complex,
    Integers,
    Reals,
    column_products,
    from_db,
    power_of,
    single_threaded,
    to_db,
)
from stap_core.errors import InputError
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.simulation.processor import LearnedFilter, Processor
from stap_core.simulation.recording import Recording

if TYPE_CHECKING:
    import pandas as pd

BLOCK_CELLS, GUARD_CELLS = 16, 5  # that share one filter, and between them and its training
_USUAL_BINS = 3
_SPEEDS_PER_DOPPLER_CELL, _FEWEST_SPEEDS = 4, 256
_MOST_TUNINGS = 256
_MOST_CENSORED = 0.1  # of all cells
_MASKING_MARGIN = 0.5  # of a training cell, below which it hardly moves the threshold
_MOST_PEAKS = 3000
_EVEN_DB = 6  # between the weak and the strong stretches of ground
_BETWEEN_SAMPLES = 0.7  # of a neighbouring lag's leak
_LEAK_ALLOWANCE = 1.4  # in amplitude, on what a stronger target is expected to leak


class Detections(NamedTuple):
    """What `detect` found.

    Attributes:
        table: A row per target, the strongest first: `first_sample` (from 0, where its echo begins), `velocity_mps`
            (radial, relative to the radar, positive when closing) and `margin_db` (over the threshold).
        velocities_mps: The map's columns. They span one blind speed around that of the ground.
        power_db: The map: first samples × velocities, over the noise as estimated from the echoes.
        training_cells: From which each filter learned.
        bins: Doppler bins within which it adapted.
        weights: Its size.
        notes: Where the threshold is no longer exact, and what else differs from what was asked.

    Example:
        >>> from stap_core import detect, load_scenario, simulate
        >>> detect(simulate(load_scenario("farmland"))).power_db.shape[1]
        256
    """

    table: "pd.DataFrame"
    velocities_mps: Reals
    power_db: Reals
    training_cells: int
    bins: int
    weights: int
    notes: tuple[str, ...]


def detect(
    recording: Recording,
    *,
    training_cells: int | None = None,
    bins: int | None = None,
    false_alarm_probability: float | None = None,
    loading_db: float | None = None,
    monitor: Monitor = UNWATCHED,
) -> Detections:
    """Find moving targets in raw echoes, by post-Doppler STAP and Kelly's test.

    Args:
        recording: The echoes, the burst and the arrays.
        training_cells: The nearest range cells to learn from. By default the recording's, or 200, or twice the weights.
        bins: Doppler bins to adapt within. By default the recording's, or 3.
        false_alarm_probability: Per cell. By default the recording's.
        loading_db: Diagonal loading, over the noise. It steadies a short training, but the threshold is then not exact.
        monitor: Follows the progress.

    Example:
        >>> from stap_core import detect, load_scenario, simulate
        >>> fast = load_scenario("farmland").replace({"target.velocity_mps": 40})
        >>> bool(detect(simulate(fast)).table.velocity_mps.between(39, 41).any())
        True
    """
    search = _Search(recording, training_cells, bins, false_alarm_probability, loading_db)
    with single_threaded():
        return search.run(monitor)


def detection_cost(processor: Processor, cells: int, training_cells: int) -> Cost:
    size, speeds, tunings = processor.bank.size, _speed_count(processor), _tuning_count(processor)
    data = processor.weights[:, 0].size * processor.scenario.radar.receivers
    each = Cost.of(size**2 * (4 * training_cells + 2 * size + 12 * speeds / tunings + 100), 0, 1e-4)
    held = (cells + processor.shapes.shape[1]) * 4 * data + speeds * (3 * cells + 4 * size + data / tunings)
    return each.times(1.5 * tunings * math.ceil(cells / BLOCK_CELLS)).plus(
        Cost.of(40 * tunings * cells * data, held + 3 * size**2)
    )


def _speed_count(processor: Processor) -> int:
    """A multiple of the pulses, so that the bins' tunings and a code's Doppler lines fall on the grid."""
    pulses = processor.scenario.radar.pulses
    return pulses * _SPEEDS_PER_DOPPLER_CELL * math.ceil(_FEWEST_SPEEDS / (pulses * _SPEEDS_PER_DOPPLER_CELL))


def _tuning_count(processor: Processor) -> int:
    repeats = processor.bank.repeats
    # Several bins still hold a target that lies half a Doppler cell off their centre.
    per_cell = 4 if 4 * repeats <= _MOST_TUNINGS else 1 if processor.bins >= _USUAL_BINS else 2
    return 1 if repeats == 1 else repeats * per_cell


class _Search:
    def __init__(
        self,
        recording: Recording,
        training: int | None,
        bins: int | None,
        false_alarms: float | None,
        loading_db: float | None,
    ) -> None:
        given = {"training_cells": training, "bins": bins, "false_alarm_probability": false_alarms}
        need = Requirement.parse(
            {name: getattr(recording, name) if value is None else value for name, value in given.items()}
        )
        if loading_db is not None and not -100 <= loading_db <= 200:
            raise InputError(f"loading_db: must be from -100 to 200 (got {loading_db:g})")
        scenario, burst = recording.scenario, recording.burst / np.abs(recording.burst).max()
        self._recording, self._false_alarms, self._loading_db = recording, need.false_alarm_probability, loading_db
        self._processor = Processor(
            scenario, burst, need.bins or min(_USUAL_BINS, Processor(scenario, burst).most_bins)
        )
        self._wanted = need.training_cells or max(USUAL_TRAINING_CELLS, 2 * self._processor.bank.size)
        cost = detection_cost(self._processor, recording.range_cells, min(self._wanted, recording.range_cells))
        require_affordable(cost, scenario, "the samples", "the bins")

        count, tunings = _speed_count(self._processor), _tuning_count(self._processor)
        self._speeds_mps = (np.arange(count) / count - 0.5) * scenario.blind_speed_mps
        # Neighbouring speeds share the nearest of a few tunings of the bins.
        cycles = self._processor.bank.cycles_per_period(scenario.notch_velocity_mps + self._speeds_mps)
        self._tunings = np.round(cycles * tunings) % tunings / tunings

    def run(self, monitor: Monitor) -> Detections:
        import pandas as pd  # slow to import

        processor, echoes = self._processor, self._recording.echoes
        self._cells = processor.compress(echoes / np.abs(echoes).max())
        powers = power_of(self._cells).sum(axis=1)
        self._usable = np.flatnonzero(powers > 1e-24 * powers.max())  # a blanked cell cannot train a filter
        notes = self._plan_training()
        self._noise_power = self._estimated_noise_power()
        power, margins = np.zeros((2, len(self._cells), self._speeds_mps.size))
        self._fill(power, margins, np.unique(self._tunings), monitor.part(0, 0.8))
        # A target in the training would mask a weaker one at its speed, so learn again without those found.
        strongest = np.argsort(-margins.max(axis=1))[: self._spare_cells]
        if (censored := strongest[margins[strongest].max(axis=1) > 1]).size:
            self._usable = np.setdiff1d(self._usable, censored)
            masked = np.unique(self._tunings[margins[censored].max(axis=0) > _MASKING_MARGIN])
            self._fill(power, margins, masked, monitor.part(0.8, 1))
        cells, speeds = self._targets(margins).T
        velocities_mps = processor.scenario.notch_velocity_mps + self._speeds_mps
        table = {
            "first_sample": cells,
            "velocity_mps": velocities_mps[speeds],
            "margin_db": to_db(margins[cells, speeds]),
        }
        power_db = to_db(power / self._noise_power)
        return Detections(
            pd.DataFrame(table), velocities_mps, power_db, self._training, processor.bins, processor.bank.size, notes
        )

    def _plan_training(self) -> tuple[str, ...]:
        weights, notes = self._processor.bank.size, []
        available = self._usable.size - BLOCK_CELLS - 2 * GUARD_CELLS
        self._training = min(self._wanted, available)
        if self._training <= weights:
            cause = (
                f"the echoes have only {max(available, 0):,} range cells"
                if available <= weights
                else "that is too few cells"
            )
            raise InputError(
                f"training: {cause} to train a filter of {weights:,} weights. Give more cells, or use fewer bins"
            )
        self._spare_cells = int(min(_MOST_CENSORED * self._usable.size, available - weights - 1))
        self._stride = min(self._processor.independent_stride, available // self._training)
        if self._training < self._wanted:
            notes.append(f"Only {self._training:,} training cells exist, of the {self._wanted:,} wanted.")
        if (apart_mps := self._processor.ambiguous_speed_mps) is not None:
            notes.append(f"This burst can hardly tell speeds {apart_mps:.3g} m/s apart in the look direction.")
        causes = {
            "neighbouring training cells share their echoes": self._stride < self._processor.independent_stride,
            "the filter is loaded": self._loading_db is not None,
            "the echoes' strength changes with range": np.ptp(np.quantile(self._level_db(), [0.05, 0.95])) > _EVEN_DB,
        }
        if named := [cause for cause, applies in causes.items() if applies]:
            notes.append(f"The threshold is not exact, so false alarms may be more or fewer: {'; '.join(named)}.")
        return tuple(notes)

    def _level_db(self) -> Reals:
        """Of runs of cells that are long enough for the ground's own fading to average out."""
        return to_db(ndimage.uniform_filter1d(power_of(self._cells[self._usable]).sum(axis=1), 2 * BLOCK_CELLS))

    def _estimated_noise_power(self) -> float:
        """Clutter and jammers leave the weakest directions free, in the bins farthest from the ground's speed."""
        between_lines = self._speeds_mps.size // 2 - self._speeds_mps.size // (2 * self._processor.period)
        outputs = self._processor.bank.outputs(self._cells[self._usable], self._tunings[between_lines])
        powers = np.linalg.svd(outputs, compute_uv=False) ** 2 / len(outputs)
        return float(max(np.quantile(powers, 0.25), 1e-20 * powers[0]))

    def _training_of(self, block: int) -> Integers:
        """The nearest usable cells beyond the block's guard."""
        start, reach = block * BLOCK_CELLS, self._training * self._stride
        before, after = np.searchsorted(self._usable, [start - GUARD_CELLS, start + BLOCK_CELLS + GUARD_CELLS])
        sides = self._usable[max(before - reach, 0) : before][::-1], self._usable[after : after + reach]
        cells = np.concatenate([side[:: self._stride] for side in sides])
        if cells.size <= self._processor.bank.size:
            cells = np.concatenate(sides)
        return cells[np.argsort(np.abs(cells - start - BLOCK_CELLS / 2))[: self._training]]

    def _learned(self, training: Complex) -> LearnedFilter:
        return LearnedFilter(training, 0 if self._loading_db is None else self._noise_power * from_db(self._loading_db))

    def _fill(self, power: Reals, margins: Reals, tunings: Reals, monitor: Monitor) -> None:
        """Each filter's output power for unit gain on the noise, and the test's margin, as cells × speeds."""
        bank = self._processor.bank
        trainings = [self._training_of(block) for block in range(math.ceil(len(self._cells) / BLOCK_CELLS))]
        for done, (tuning, outputs) in enumerate(
            zip(tunings, bank.outputs_for_each(self._cells, tunings), strict=True)
        ):
            monitor.report(done / tunings.size, "Filtering")
            here = self._tunings == tuning
            sought = bank.outputs(self._processor.steering(self._speeds_mps[here]), tuning).T
            for block, training in enumerate(trainings):
                rows, learned = slice(block * BLOCK_CELLS, (block + 1) * BLOCK_CELLS), self._learned(outputs[training])
                filters = learned.filters(sought)
                power[rows, here] = power_of(outputs[rows] @ filters.conj()) / (
                    column_products(filters, filters) + SMALLEST_POWER
                )
                margins[rows, here] = learned.margins(outputs[rows], sought, self._false_alarms)

    def _targets(self, margins: Reals) -> Integers:
        """The peaks, as rows of cell and speed, that no stronger target's range sidelobes or ghosts explain."""
        bank = self._processor.bank
        found: list[_Target] = []
        slower_first = 1 - 1e-6 * np.abs(np.linspace(-1, 1, margins.shape[1], endpoint=False))  # settles ties
        for cell, speed in _peaks(margins * slower_first):
            tuning = self._tunings[speed]
            learned = self._learned(bank.outputs(self._cells[self._training_of(cell // BLOCK_CELLS)], tuning))
            data, steering = (
                bank.outputs(each, tuning)
                for each in (self._cells[[cell]], self._processor.steering(self._speeds_mps[[speed]]))
            )
            along, across = (part.item() for part in learned.parts(data, steering.T))
            sought = learned.whitened(steering.T)[:, 0]
            leaked = sum(
                amplitude * np.abs(sought.conj() @ learned.whitened(bank.outputs(echoes, tuning).T)).max()
                for amplitude, echoes in self._leaks_into(cell, found)
            )
            norm = np.linalg.norm(sought)
            if math.sqrt(along) - _LEAK_ALLOWANCE * leaked / norm > math.sqrt(
                across * learned.threshold(self._false_alarms)
            ):
                found.append(_Target(cell, speed, math.sqrt(along) / norm))
        return np.array([(each.cell, each.speed) for each in found], int).reshape(-1, 2)

    def _leaks_into(self, cell: int, targets: list["_Target"]) -> Iterator[tuple[float, Complex]]:
        """For each target within a pulse's length: its amplitude, and its unit echo in this cell.

        Its true range and speed lie between the samples, so the echoes of the neighbouring ones are given too.
        """
        processor, around = self._processor, np.arange(-1, 2)
        shapes, length = processor.shapes.shape
        for target in targets:
            if abs(cell - target.cell) <= length:
                echoes = processor.steering(self._speeds_mps.take(target.speed + around, mode="wrap"))
                echoes = echoes.reshape(around.size, -1, shapes, processor.scenario.radar.receivers)
                lags = cell - target.cell + around
                leaks = processor.leaks[lags] * np.where(around == 0, 1, _BETWEEN_SAMPLES)[:, None, None]
                yield target.amplitude, np.einsum("vmir,pij->pvmjr", echoes, leaks).reshape(around.size**2, -1)


class _Target(NamedTuple):
    cell: int
    speed: int
    amplitude: float


def _peaks(margins: Reals) -> Integers:
    """The local maxima above the threshold, the strongest first."""
    is_peak = (margins > 1) & (margins == ndimage.maximum_filter(margins, 3, mode=("nearest", "wrap")))
    return np.argwhere(is_peak)[np.argsort(-margins[is_peak])[:_MOST_PEAKS]]
