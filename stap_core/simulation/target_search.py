"""One pass over raw echoes: a map of every cell and speed, and the targets in it. docs/simulation.md has the steps."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Integers, Reals, batches, column_products, from_db, to_db
from stap_core.errors import InputError
from stap_core.physics.processing import USUAL_TRAINING_CELLS
from stap_core.physics.training import alignment_mps, real_clutter
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import Monitor
from stap_core.simulation.processor import LearnedFilter, Processor, kelly_threshold
from stap_core.simulation.recording import Recording
from stap_core.simulation.training_plan import TrainingPlan

USUAL_BINS = 3
ALIKE_CELLS = 1.5  # that count as one independent cell, from which their likeness matters
_SPEEDS_PER_DOPPLER_CELL, _FEWEST_SPEEDS = 4, 256
_CELLS_PER_WEIGHT = 2  # independent ones, below which a filter is loaded unasked
_RUN_CELLS = 33  # long enough for the ground's own fading to average out
_PASSES = (0, 0.7), (0.7, 0.9), (0.9, 1)  # and the part of the progress that each fills
_MOST_PEAKS = 3000
_STANDS_OUT = 4  # times a cell's usual whitened power
_BLANKED, _NOISELESS = 1e-24, 1e-13  # of the strongest power
_BY_CHANCE = 3  # standard errors, within which the map's median bears out the theory
_NEIGHBOURS, _CLIPPED = 14, 8  # independent cells on each side, and the most that one counts for
_BETWEEN_SAMPLES = 0.7  # the most of a neighbouring lag's leak
_LEAK_ALLOWANCE = 1.4  # in amplitude, on what a stronger target is expected to leak
_STEEP_HEIGHTS = 3  # the range, in heights, beyond which the ground's Doppler changes slowly enough to be learned
_LIKELY = 2  # the drop in log-likelihood at the ends of a 95% interval


class FoundTarget(NamedTuple):
    cell: int
    speed: int  # a column of the map
    amplitude: float
    margin: float  # over the threshold
    speed_error_mps: float


class TargetSearch:
    """Speeds are over each cell's own ground if the cells are aligned, and else over the ground of the scenario."""

    def __init__(self, recording: Recording, need: Requirement, loading_db: float | None) -> None:
        scenario, burst = recording.scenario, recording.burst / np.abs(recording.burst).max()
        bins = need.bins or min(USUAL_BINS, Processor(scenario, burst).most_bins)
        self.processor = processor = Processor(scenario, burst, need.model_copy(update={"bins": bins}))
        self.wanted_cells = need.training_cells or max(USUAL_TRAINING_CELLS, 2 * processor.bank.size)
        # A multiple of the pulses, so that a code's Doppler lines fall on the grid.
        per_cell = _SPEEDS_PER_DOPPLER_CELL * math.ceil(_FEWEST_SPEEDS / (len(burst) * _SPEEDS_PER_DOPPLER_CELL))
        self.speeds_mps = (np.arange(per_cell * len(burst)) / (per_cell * len(burst)) - 0.5) * scenario.blind_speed_mps
        self.shifts_mps: Reals = np.zeros(recording.range_cells)
        if need.aligned and recording.ranges_m is not None:
            self.shifts_mps = alignment_mps(scenario, recording.ranges_m)
        self.is_gated = _too_steep(recording)
        self._recording, self._false_alarms, self.loading_db = recording, need.false_alarm_probability, loading_db
        require_affordable(self.cost(), scenario, "the samples", "the bins")

    def cost(self) -> Cost:
        bank, cells, speeds = self.processor.bank, self._recording.range_cells, self.speeds_mps.size
        data, training = bank.pulses * bank.shapes * bank.receivers, min(self.wanted_cells, cells)
        flops = bank.size**2 * (4 * training + 2 * bank.size + 24 * speeds / bank.window_count + 100)
        held = cells * (data * (2 + 2 * bank.oversampling) + 2 * speeds) + 4 * speeds * data / bank.window_count
        held += 2 * self._recording.echoes.size  # the echoes, and a copy that is mended or read another way
        return Cost.of(flops, held + 3 * bank.size**2 + 2**22, 2e-4).times(1.5 * bank.window_count * (1 + cells / 16))

    def run(self, monitor: Monitor) -> list[FoundTarget]:
        """The strongest first. Afterwards `power` and `margins` hold the map, as cells × speeds."""
        self._compress()
        self._plan_the_training()
        self._begin_the_map()
        blocks, removed = np.arange(len(self._window_of)), np.zeros(0, int)
        for number, (start, end) in enumerate(_PASSES, start=1):
            self._fill(blocks, monitor.part(start, end))
            self._set_threshold()
            loudest = self._loudest_cells(removed)
            if loudest.size == 0 or number == len(_PASSES) or monitor.cancelled():
                break
            # A target in the training would mask a weaker one, or cancel itself, so learn again without those found.
            blocks, removed = self._take_out_of_the_training(loudest), np.append(removed, loudest)
        return self._targets()

    def _compress(self) -> None:
        """The cells to test, and those to learn from, are the same until a target is taken out of the latter."""
        self._cells = self.processor.compress(self._recording.echoes, self.shifts_mps)
        self._cells /= np.abs(self._cells).max()
        self._tested = self._training = self.processor.bank.transformed(self._cells)

    def _plan_the_training(self) -> None:
        powers = np.vecdot(self._cells, self._cells).real
        is_usable = self._has_ground(powers)
        levels_db = to_db(ndimage.median_filter(powers[is_usable], _RUN_CELLS, mode="reflect"))
        self.strength_range_db = float(np.ptp(np.quantile(levels_db, [0.05, 0.95])))
        self.noise_power = self._estimated_noise_power(is_usable)
        self.plan = plan = TrainingPlan(self.processor, self._tested, is_usable, self.wanted_cells)
        is_short = plan.independent_cells < _CELLS_PER_WEIGHT * self.processor.bank.size
        if self.loading_db is None and plan.dependence > ALIKE_CELLS and is_short:
            self.loading_db = 0

    def _begin_the_map(self) -> None:
        cells, speeds = len(self._cells), self.speeds_mps.size
        self.power, self.margins, self._along, self._statistics = (
            np.zeros((cells, speeds), np.float32) for _ in range(4)
        )
        self._window_of = np.zeros((math.ceil(cells / self.plan.block), speeds), int)  # blocks × speeds
        self._whitened_power = np.zeros(cells)

    def _has_ground(self, powers: Reals) -> np.ndarray:
        """A blanked cell cannot train a filter, and one without ground should not while there are enough with."""
        is_usable, ranges_m = powers > _BLANKED * powers.max(), self._recording.ranges_m
        if ranges_m is None or self.processor.scenario.physical is None:
            return is_usable
        with_ground = is_usable & real_clutter(self.processor.scenario).has_ground(ranges_m)
        return with_ground if with_ground.sum() > max(is_usable.sum() / 2, 2 * self.processor.bank.size) else is_usable

    def _estimated_noise_power(self, is_usable: np.ndarray) -> float:
        """Clutter and jammers leave the weakest directions free, in the bins farthest from the ground's speed."""
        bank, scenario = self.processor.bank, self.processor.scenario
        between_lines = scenario.notch_velocity_mps / scenario.blind_speed_mps + 0.5 / bank.period
        outputs = bank.outputs(self._tested, bank.windows_around(np.array(between_lines))[0])[is_usable]
        powers = np.linalg.svd(outputs, compute_uv=False) ** 2 / len(outputs)
        if (
            self.loading_db is None
            and np.quantile(powers, 0.25) < _NOISELESS * powers[0]
            and powers[-1] < 1e-14 * powers[0]
        ):
            raise InputError(
                "echoes: they have no noise, which a filter needs in order to learn. Add some, or use diagonal loading"
            )
        # Still ground leaves these bins empty, so what is only rounding is judged against the power in all bins.
        floor = _NOISELESS * float(np.vdot(self._tested, self._tested).real) / self._tested.size
        weakest = min(np.quantile(powers, 0.25), np.median(np.vecdot(outputs, outputs).real))
        self.is_noiseless = self.loading_db is not None and weakest < floor
        return floor if self.is_noiseless else float(max(np.quantile(powers, 0.25), 1e-20 * powers[0]))

    def _learned(self, outputs: Complex) -> LearnedFilter:
        loading = 0 if self.loading_db is None else self.noise_power * from_db(self.loading_db)
        return LearnedFilter(outputs, loading, self.plan.dependence)

    def _fill(self, blocks: Integers, monitor: Monitor) -> None:
        """Each speed is tested in that one of its two windows in which the filter expects more of it."""
        processor, bank, size = self.processor, self.processor.bank, self.plan.block
        dopplers = (processor.scenario.notch_velocity_mps + self.speeds_mps) / processor.scenario.blind_speed_mps
        tried, trainings = bank.windows_around(dopplers), [self.plan.of_block(block) for block in blocks]
        best_gains = np.full((blocks.size, self.speeds_mps.size), -1.0)
        self._whitened_power[np.isin(np.arange(len(self._cells)) // size, blocks)] = 0
        for window in range(bank.window_count):
            monitor.report(window / bank.window_count, "Filtering")
            speeds = np.flatnonzero((tried == window).any(axis=0))
            sought = processor.sought(self.speeds_mps[speeds], window)
            tested, training = (bank.outputs(each, window) for each in (self._tested, self._training))
            for block, cells, gains_so_far in zip(blocks, trainings, best_gains, strict=True):
                rows, learned = slice(block * size, (block + 1) * size), self._learned(training[cells])
                filters = learned.filters(sought)
                gains = column_products(sought, filters)
                along, across = learned.parts(tested[rows], sought)
                power = along * (gains / (column_products(filters, filters) + SMALLEST_POWER))
                is_better = gains > gains_so_far[speeds]
                here = speeds[is_better]
                gains_so_far[here], self._window_of[block, here] = gains[is_better], window
                self.power[rows, here], self._along[rows, here] = power[:, is_better], along[:, is_better]
                self._statistics[rows, here] = (along / across)[:, is_better]
                np.maximum(self._whitened_power[rows], along[:, 0] + across[:, 0] - 1, out=self._whitened_power[rows])

    def _set_threshold(self) -> None:
        """Kelly's threshold, scaled where the map's own median shows that the echoes are not as the theory has them."""
        plan, is_loaded = self.plan, self.loading_db is not None
        weights = 1 if is_loaded else self.processor.bank.size  # loading leaves few weights to learn
        cells = max(plan.independent_cells, weights + 1)
        self.median_ratio = float(np.median(self._statistics[plan.usable], overwrite_input=True)) / kelly_threshold(
            cells, weights, 0.5
        )
        error = 1.44 / math.sqrt(plan.usable.size * self.processor.bank.pulses / plan.dependence)
        self.is_calibrated = is_loaded or self.median_ratio > 1.05 + _BY_CHANCE * error
        # Without noise the median is only rounding, far below what the ground gives at its own speed.
        scale = max(self.median_ratio, 1 if self.is_noiseless else 1e-30) if self.is_calibrated else 1
        self._threshold = scale * kelly_threshold(cells, weights, self._false_alarms)
        np.divide(self._statistics, self._threshold, out=self.margins)
        usual = scale * kelly_threshold(cells, weights, math.exp(-1))
        for speeds in batches(self.speeds_mps.size, 4 * len(self.margins)):
            self.margins[:, speeds] /= self._local_excess(self._statistics[:, speeds], usual)

    def _local_excess(self, statistics: Reals, usual: float) -> Reals:
        """By cell and speed, the neighbours' mean statistic over the usual one where that is beyond chance, or 1.

        Ground that is stronger than the training's passes the filter in many cells of a stretch, and a target in one.
        """
        guard, each_side = self.plan.guard, math.ceil(_NEIGHBOURS * self.plan.run_cells)
        window = np.r_[np.ones(each_side), np.zeros(2 * guard + 1), np.ones(each_side)]
        counts = ndimage.convolve1d(np.ones(len(self._statistics)), window, mode="constant")[:, None] + 1e-9
        excess: Reals = np.ones(1)
        for _ in range(2):  # the second time, strong ground is no longer clipped as if it were a target
            clipped = np.minimum(statistics / usual, _CLIPPED * excess)
            means = ndimage.convolve1d(clipped, window, axis=0, mode="constant") / counts
            excess = np.where(means > 1 + _BY_CHANCE * np.sqrt(self.plan.run_cells / counts), means, 1)
        return excess

    def _loudest_cells(self, removed: Integers) -> Integers:
        """Cells with a detection, or that stand out in any direction, with no louder one within a pulse's length."""
        loudness, length = self._whitened_power.copy(), self.processor.shapes.shape[1]
        stands_out = loudness > _STANDS_OUT * np.median(loudness[self.plan.usable]) + self._threshold
        loudness[~(stands_out | (self.margins.max(axis=1) > 1))] = 0
        is_loudest = loudness == ndimage.maximum_filter1d(loudness, 2 * length - 1)
        # What a removed echo's sidelobes explain is no echo of its own.
        for cell in removed:
            near = np.arange(max(cell - length + 1, 0), min(cell + length, loudness.size))
            explained = self.processor.shared_powers[np.abs(near - cell)] * self._whitened_power[cell]
            loudness[near[self._whitened_power[near] < _STANDS_OUT * explained]] = 0
        if removed.size:
            is_loudest = loudness == ndimage.maximum_filter1d(loudness, 2 * length - 1)
        found = np.flatnonzero(is_loudest & (loudness > 0))
        return found[np.argsort(-loudness[found])]

    def _take_out_of_the_training(self, found: Integers) -> Integers:
        """Subtract these cells' range sidelobes and leave the cells out. Returns the blocks that must learn again."""
        processor, plan = self.processor, self.plan
        shapes, length = processor.shapes.shape
        lags, touched = np.arange(1 - length, length), np.zeros(len(self._cells), bool)
        by_shape = self._cells.reshape(len(self._cells), -1, shapes, processor.bank.receivers)
        before = [plan.of_block(block) for block in range(len(self._window_of))]
        left_out = []
        for cell in found:
            near = lags[(cell + lags >= 0) & (cell + lags < len(self._cells))]
            by_shape[cell + near] -= np.einsum("mir,pij->pmjr", by_shape[cell].copy(), processor.leaks[near])
            left_out += (cell + near[processor.shared_powers[np.abs(near)] > 0.05]).tolist()
            touched[cell + near] = True
        if self._training is self._tested:
            self._training = self._tested.copy()
        self._training[touched] = processor.bank.transformed(self._cells[touched])
        plan.leave_out(np.array(left_out))
        return np.flatnonzero([touched[cells].any() for cells in before])

    def _targets(self) -> list[FoundTarget]:
        """The peaks that no stronger target's range sidelobes or ghosts explain."""
        bank, found = self.processor.bank, list[FoundTarget]()
        for cell, speed in _peaks(self._along, (self.margins > 1) & ~self.is_gated[:, None]):
            window = self._window_of[cell // self.plan.block, speed]
            learned = self._learned(bank.outputs(self._training[self.plan.of_block(cell // self.plan.block)], window))
            sought = learned.whitened(self.processor.sought(self.speeds_mps[[speed]], window))[:, 0]
            leaked = sum(
                amplitude * np.abs(sought.conj() @ learned.whitened(bank.outputs(echoes, window).T)).max()
                for amplitude, echoes in self._leaks_into(cell, found)
            )
            along, norm = float(self._along[cell, speed]), float(np.linalg.norm(sought))
            if math.sqrt(along) - _LEAK_ALLOWANCE * leaked / norm > math.sqrt(along / self.margins[cell, speed]):
                found.append(self._measured(cell, speed, window, learned))
        return sorted(found, key=lambda each: -each.margin)

    def _measured(self, cell: int, speed: int, window: int, learned: LearnedFilter) -> FoundTarget:
        """The likeliest speed nearby, and how far those lie that explain the echo nearly as well.

        One filter judges them all, since the map's columns come from windows that hold different shares of the echo.
        """
        bank, count = self.processor.bank, self.speeds_mps.size
        each_side = min(count // bank.pulses, count // 2)
        speeds = (speed + np.array(sorted(range(-each_side, each_side + 1), key=abs))) % count
        sought = self.processor.sought(self.speeds_mps[speeds], window)
        (along,), (across,) = learned.parts(bank.outputs(self._tested[[cell]], window), sought)
        # A window of one bin a line cannot tell nearby speeds apart, and there the map's own peak stands.
        best = int(along.argmax()) if bank.bins > 1 or bank.window_count == 1 else 0
        noise = self._threshold / -math.log(self._false_alarms) * across[best]
        apart = (speeds[along >= along[best] - _LIKELY * noise] - speeds[best] + count // 2) % count - count // 2
        error_mps = (np.abs(apart).max() + 0.5) * self.processor.scenario.blind_speed_mps / count
        amplitude = math.sqrt(along[best]) / float(np.linalg.norm(learned.whitened(sought[:, [best]])))
        margin = float(self.margins[cell, speed] * max(along[best] / across[best] / self._statistics[cell, speed], 1))
        return FoundTarget(int(cell), int(speeds[best]), amplitude, margin, float(error_mps))

    def _leaks_into(self, cell: int, targets: list[FoundTarget]) -> Iterator[tuple[float, Complex]]:
        """For each target within a pulse's length: its amplitude, and its unit echo in this cell behind the FFT.

        Its true range and speed lie between the samples, so the echoes of the neighbouring ones are given too.
        """
        processor, around = self.processor, np.arange(-1, 2)
        shapes, length = processor.shapes.shape
        for target in targets:
            if abs(cell - target.cell) <= length:
                echoes = processor.steering(self.speeds_mps.take(target.speed + around, mode="wrap"))
                echoes = echoes.reshape(around.size, -1, shapes, processor.bank.receivers)
                before, peak, after = self._along[:, target.speed].take(target.cell + around, mode="clip")
                straddling = min(math.sqrt(max(before, after) / (peak + 1e-30)), _BETWEEN_SAMPLES) if length > 1 else 0
                between = np.where(around == 0, 1, straddling)[:, None, None]
                leaks = processor.leaks.take(cell - target.cell + around, axis=0, mode="wrap") * between
                leaked = np.einsum("vmir,pij->pvmjr", echoes, leaks).reshape(around.size**2, -1)
                yield target.amplitude, processor.bank.transformed(leaked)


def _too_steep(recording: Recording) -> np.ndarray:
    """Cells under a crabbed array, well short of the target, whose ground is unlike that of any training."""
    scenario, ranges_m = recording.scenario, recording.ranges_m
    if ranges_m is None:
        return np.zeros(recording.range_cells, bool)
    doppler_cells = np.abs(alignment_mps(scenario, ranges_m)) * scenario.radar.pulses / scenario.blind_speed_mps
    is_near = ranges_m < min(_STEEP_HEIGHTS * scenario.platform.height_m, scenario.target.range_m / 2)
    return is_near & (doppler_cells > 0.5)


def _peaks(strengths: Reals, is_over_the_threshold: np.ndarray) -> Integers:
    """The cells and speeds of the local maxima, the strongest first."""
    slower_first = 1 - 1e-5 * np.abs(np.linspace(-1, 1, strengths.shape[1], endpoint=False))  # settles ties
    # Most of the map is empty. One empty cell after each that is not keeps apart those that are no neighbours.
    cells = np.flatnonzero(ndimage.maximum_filter1d(is_over_the_threshold.any(axis=1), 2))
    strengths = strengths[cells] * is_over_the_threshold[cells] * slower_first
    is_peak = (strengths > 0) & (strengths == ndimage.maximum_filter(strengths, 3, mode=("nearest", "wrap")))
    peaks = np.argwhere(is_peak)[np.argsort(-strengths[is_peak])[:_MOST_PEAKS]]
    return np.column_stack([cells[peaks[:, 0]], peaks[:, 1]])
