"""Many scenes, to measure what the processor achieves and set it beside the prediction."""

import itertools
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, cast

import numpy as np
from scipy import special

from stap_core.analysis.requirement import Requirement, detection_probability
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Integers, Reals, from_db, power_of, to_db
from stap_core.errors import InputError
from stap_core.physics.models import filter_of
from stap_core.physics.post_doppler import Ground, PostDopplerFilter
from stap_core.physics.training import alignment_mps
from stap_core.running.monitor import Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario.clutter_model import GUARD_CELLS
from stap_core.simulation.processor import LearnedFilter, kelly_threshold
from stap_core.simulation.scene import Mover, target_amplitudes
from stap_core.simulation.simulator import Simulator

MOST_TRIALS = 100_000
_USUAL_TRIALS, _FEWEST_USUAL_TRIALS, _USUAL_SECONDS = 200, 4, 20
_FEWEST_CELLS = 4
_MOST_TASKS = 8  # per code
_CELLS_PER_WEIGHT = (1.25, 1.5, 2, 3, 5)  # the shorter trainings that are tried as well
_QUANTILES = 200
_CERTAIN_SINR = 1e6  # beyond which the noncentral F's series is slow


def usual_trials(simulator: Simulator) -> int:
    return min(max(int(_USUAL_SECONDS / simulator.checked_cost().seconds), _FEWEST_USUAL_TRIALS), _USUAL_TRIALS)


def trials(simulators: Mapping[str, Simulator], requirement: Requirement, count: int, seed: int) -> Plan:
    """A row per code and length of training, the longest last. `_predict` and `_summary` name the columns."""
    if not 2 <= count <= MOST_TRIALS:
        raise InputError(f"trials: must be from 2 to {MOST_TRIALS:,} (got {count})")
    # A worker builds its own, since a simulator that has drawn a scene is too large to send.
    makers = {
        label: partial(Simulator, each.scene.scenario, each.code, each.processing, each.scene.imperfections, seed)
        for label, each in simulators.items()
    }
    costs, size = {label: each.checked_cost() for label, each in simulators.items()}, math.ceil(count / _MOST_TASKS)
    tasks = [Task(partial(_predict, label, make, requirement), costs[label]) for label, make in makers.items()]
    for start, (label, make) in itertools.product(range(0, count, size), makers.items()):
        numbers = range(start, min(start + size, count))
        tasks.append(Task(partial(_measure, label, make, requirement, numbers), costs[label].times(2 * len(numbers))))
    return Plan(tasks, _summaries)


def _lengths(simulator: Simulator) -> list[int]:
    longest = simulator.training_lags.size
    return sorted({longest, *(min(math.ceil(each * simulator.weight_count), longest) for each in _CELLS_PER_WEIGHT)})


def _tested_lags(simulator: Simulator) -> Integers:
    """The target's cell and its guard. Where the ground is only a few rings deep, the target's cell has no equal."""
    each_side = GUARD_CELLS // simulator.stride if simulator.scene.is_filled else 0
    return simulator.stride * np.arange(-each_side, each_side + 1)


def _predict(label: str, make: Callable[[], Simulator], need: Requirement, monitor: Monitor) -> Rows:
    simulator, rows = make(), []
    errors = simulator.scene.imperfections
    shared = {
        "has_channel_errors": bool(errors.gain_error_db or errors.phase_error_deg),
        "weights": simulator.weight_count,
        "bins": simulator.processor.bins,
        "tested_cells": _tested_lags(simulator).size,
        "known_sinr_db": _model_filter(simulator, None).sinr_db(),
    }
    for length in _lengths(simulator):
        sinr_db = _model_filter(simulator, length).sinr_db()
        predicted = {
            "predicted_sinr_db": sinr_db,
            "verdict_detection_rate": detection_probability(sinr_db, need.false_alarm_probability, need.fluctuation),
            "predicted_detection_rate": kelly_detection_probability(sinr_db, length, simulator.weight_count, need),
        }
        rows.append({"code": label, "training_cells": length, **shared, **predicted})
    return rows


def _measure(label: str, make: Callable[[], Simulator], need: Requirement, numbers: range, monitor: Monitor) -> Rows:
    simulator = make()
    scene, processor = simulator.scene, simulator.processor
    scenario, bank = scene.scenario, processor.bank
    tested_lags, speed_mps = _tested_lags(simulator), scenario.speed_over_ground_mps

    middle = scene.cells // 2
    shifts_mps = alignment_mps(
        scenario, scenario.target.range_m + (np.arange(scene.cells) - middle) * scenario.ring_spacing_m
    )

    # False alarms are counted at speeds one Doppler cell apart, each in a window that lies to it as the target's does.
    own_window = _model_filter(simulator, simulator.training_lags.size).target_window
    windows = (own_window + bank.oversampling * np.arange(bank.pulses)) % bank.window_count
    speeds_mps = speed_mps + np.arange(bank.pulses) / bank.pulses * scenario.blind_speed_mps
    sought = {window: processor.sought(speeds_mps[windows == window], window) for window in windows.tolist()}
    own = sought[own_window][:, :1]
    echo = processor.compress(scene.targets([Mover(0, speed_mps)], np.ones(1, complex)))[middle]
    known = _model_filter(simulator, None)
    known_weights, target = _known_weights(simulator, known), bank.transformed(echo)

    def leak(tested: Complex, weights: Complex, window: int) -> float:
        """The interference that passes, over the target that does."""
        passed = abs(np.vdot(weights, bank.outputs(target, window))) ** 2
        return power_of(bank.outputs(tested, window) @ weights.conj()).mean() / (passed + SMALLEST_POWER**0.5)

    measured: dict[int, list[list[float]]] = {length: [] for length in _lengths(simulator)}
    for number in itertools.takewhile(lambda _: not monitor.cancelled(), numbers):
        echoes = scene.interference([simulator.seed, number])
        aligned = processor.compress(echoes, shifts_mps)
        as_processed = aligned if simulator.processing.aligned else processor.compress(echoes)
        training = bank.transformed(as_processed[middle + simulator.training_lags])
        tested = bank.transformed(aligned[middle + tested_lags])  # so that each stands for the target's own cell
        rng = np.random.default_rng([simulator.seed, number, 1])
        amplitudes = target_amplitudes(rng, tested_lags.size, fluctuating=need.fluctuation == "swerling1")
        with_targets = bank.outputs(tested, own_window) + np.outer(amplitudes, bank.outputs(target, own_window))
        for length, rows in measured.items():
            threshold = kelly_threshold(length, bank.size, need.false_alarm_probability)
            learned = {window: LearnedFilter(bank.outputs(training[:length], window)) for window in sought}
            alarms = [each.statistics(bank.outputs(tested, window), sought[window]) for window, each in learned.items()]
            hits = learned[own_window].statistics(with_targets, own) > threshold
            leaks = (
                leak(tested, learned[own_window].filters(own)[:, 0], own_window),
                leak(tested, known_weights, known.target_window),
            )
            rows.append([*leaks, hits.mean(), (np.hstack(alarms) > threshold).mean()])
    return [{"code": label, "training_cells": length, "measured": rows} for length, rows in measured.items()]


def _summaries(rows: Rows) -> Rows:
    groups: dict[tuple[str, int], Rows] = {}
    for row in rows:
        groups.setdefault((row["code"], row["training_cells"]), []).append(row)
    return [_summary(*group) for group in groups.values() if len(group) > 1 and "measured" not in group[0]]


def _summary(predicted: dict[str, Any], *group: dict[str, Any]) -> dict[str, object]:
    """Errors are one standard error of the mean over the trials."""
    learned, known, hits, alarms = np.concatenate([row["measured"] for row in group]).T
    cells = predicted["tested_cells"]
    # A few cells say too little about their own trial's filter, so then the leaks are pooled.
    sinr = 1 / learned.mean() if cells < _FEWEST_CELLS else ((cells - 1) / (cells * learned)).mean()
    return {
        **predicted,
        "trials": learned.size,
        "measured_sinr_db": float(to_db(sinr)),
        "sinr_error_db": _error_db(learned if cells < _FEWEST_CELLS else 1 / learned),
        "measured_known_sinr_db": float(-to_db(known.mean())),
        "known_sinr_error_db": _error_db(known),
        "detection_rate": float(hits.mean()),
        "detection_rate_error": _error(hits),
        "false_alarm_rate": float(alarms.mean()),
    }


def _error(values: Reals) -> float:
    return float(values.std() / math.sqrt(max(values.size - 1, 1)))


def _error_db(values: Reals) -> float:
    return float(to_db(1 + _error(values / values.mean())))


def _model_filter(simulator: Simulator, training_cells: int | None) -> PostDopplerFilter:
    """The model of the simulator's processor with so many of its training cells, or with the clutter known."""
    scenario = simulator.scene.scenario
    processing = simulator.processing.model_copy(update={"training_cells": training_cells})
    ground = Ground(scenario, processing, simulator.stride)
    return cast(PostDopplerFilter, filter_of(scenario, simulator.code, processing, ground))


def _known_weights(simulator: Simulator, known: PostDopplerFilter) -> Complex:
    """That filter for the scenario's target, on the processor's outputs."""
    # The processor found the pulse shapes for itself, and may have another basis of them.
    to_its_shapes = simulator.processor.shapes.conj() @ simulator.code.pulse_shapes(known.scenario)[0].T
    return (to_its_shapes @ known.target_filter().reshape(known.bank.period, known.bank.shapes, -1)).ravel()


def kelly_detection_probability(sinr_db: float, training_cells: int, weight_count: int, need: Requirement) -> float:
    """For this expected SINR, with a threshold learned from T − N + 1 cells and a loss that is Beta-distributed.

    It holds on even ground. Training cells that are stronger than the target's raise the threshold further.
    """
    spare = training_cells - weight_count + 1
    threshold = kelly_threshold(training_cells, weight_count, need.false_alarm_probability)
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    losses = special.betaincinv(spare + 1, weight_count - 1, levels) if weight_count > 1 else np.ones(1)
    kept = min(from_db(sinr_db), _CERTAIN_SINR) * losses / losses.mean()
    if need.fluctuation == "swerling1":
        return float(np.mean((1 + threshold / (1 + kept)) ** -spare))
    return float(np.mean(1 - np.nan_to_num(special.ncfdtr(2, 2 * spare, 2 * kept, spare * threshold))))
