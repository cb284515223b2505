"""Many scenes, to measure what the processor achieves and set it beside the prediction."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, power_of, to_db
from stap_core.errors import InputError
from stap_core.physics.post_doppler import training_loss
from stap_core.running.monitor import Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.simulation import prediction
from stap_core.simulation.processor import LearnedFilter
from stap_core.simulation.scene import Mover, target_amplitudes
from stap_core.simulation.simulator import SWATH_CELLS, Simulator

MOST_TRIALS = 100_000
_USUAL_TRIALS, _FEWEST_USUAL_TRIALS, _USUAL_SECONDS = 200, 4, 20
_FEWEST_CELLS = 4
_MOST_TASKS = 8  # per code
_CELLS_PER_WEIGHT = (1.25, 1.5, 2, 3, 5)  # the shorter trainings that are tried as well


def usual_trials(simulator: Simulator) -> int:
    return min(max(int(_USUAL_SECONDS / simulator.checked_cost().seconds), _FEWEST_USUAL_TRIALS), _USUAL_TRIALS)


def trials(simulators: Mapping[str, Simulator], requirement: Requirement, count: int, seed: int) -> Plan:
    """A row per code and length of training, the longest last. `_summary` names the columns."""
    if not 2 <= count <= MOST_TRIALS:
        raise InputError(f"trials: must be from 2 to {MOST_TRIALS:,} (got {count})")
    size, tasks = math.ceil(count / _MOST_TASKS), []
    costs = {label: simulator.checked_cost() for label, simulator in simulators.items()}
    for start in range(0, count, size):
        numbers = range(start, min(start + size, count))
        for label, each in simulators.items():
            # A worker builds its own, since a simulator that has drawn a scene is too large to send.
            make = partial(
                Simulator,
                each.scene.scenario,
                each.code,
                each.training_cells,
                each.bins,
                each.scene.imperfections,
                seed,
            )
            tasks.append(
                Task(partial(_run, label, make, requirement, seed, numbers), costs[label].times(2 * len(numbers)))
            )
    return Plan(tasks, _summaries)


def _run(
    label: str, make: Callable[[], Simulator], requirement: Requirement, seed: int, numbers: range, monitor: Monitor
) -> Rows:
    simulator = make()
    scene, weights, longest = simulator.scene, simulator.weight_count, simulator.training_cells
    scenario, processor, outputs = scene.scenario, simulator.processor, simulator.processor.bank.outputs
    false_alarms, fluctuating = requirement.false_alarm_probability, requirement.fluctuation == "swerling1"
    lengths = sorted({longest, *(min(math.ceil(each * weights), longest) for each in _CELLS_PER_WEIGHT)})
    # Where the ground is only a few rings deep, the target's cell has no equal.
    tested = simulator.swath[:: simulator.stride] if scene.is_filled else simulator.swath[[SWATH_CELLS // 2]]
    speed_mps, pulses = scenario.speed_over_ground_mps, scenario.radar.pulses
    speeds_mps = speed_mps + np.arange(pulses) / pulses * scenario.blind_speed_mps
    tunings = sorted(processor.by_bins(speeds_mps), key=lambda each: not each[0][0])  # the target's first
    sought = [outputs(processor.steering(speeds_mps[here]), tuning).T for here, tuning in tunings]
    echo = processor.compress(scene.targets([Mover(0, speed_mps)], np.ones(1, complex)))[scene.cells // 2]
    target, own = outputs(echo, tunings[0][1]), sought[0][:, :1]
    known, known_sinr = prediction.known_filter(simulator)

    def leak(cells: Complex, filter_: Complex) -> float:
        """The interference that passes, over the target that does."""
        return power_of(cells @ filter_.conj()).mean() / (abs(np.vdot(filter_, target)) ** 2 + SMALLEST_POWER)

    measured: dict[int, list[list[float]]] = {length: [] for length in lengths}
    for number in numbers:
        if monitor.cancelled():
            break
        cells = processor.compress(scene.interference([seed, number]))
        amplitudes = target_amplitudes(np.random.default_rng([seed, number, 1]), tested.size, fluctuating=fluctuating)
        reduced = [
            (outputs(cells[simulator.training], tuning), outputs(cells[tested], tuning)) for _, tuning in tunings
        ]
        for length in lengths:
            banks = [(LearnedFilter(training[:length]), empty) for training, empty in reduced]
            alarms = [
                each.margins(empty, steering, false_alarms) > 1
                for (each, empty), steering in zip(banks, sought, strict=True)
            ]
            learned, empty = banks[0]
            hits = learned.margins(empty + np.outer(amplitudes, target), own, false_alarms) > 1
            leaks = leak(empty, learned.filters(own)[:, 0]), leak(empty, known)
            measured[length].append([*leaks, hits.mean(), np.hstack(alarms).mean()])
    return [
        {
            "code": label,
            "training_cells": length,
            "weights": weights,
            "bins": simulator.bins,
            "known_sinr_db": float(to_db(known_sinr)),
            "predicted_sinr_db": float(to_db(known_sinr * training_loss(length, weights))),
            "predicted_detection_rate": prediction.detection_probability(
                known_sinr, length, weights, false_alarms, fluctuating=fluctuating
            ),
            "tested_cells": tested.size,
            "measured": measured[length],
        }
        for length in lengths
    ]


def _summaries(rows: Rows) -> Rows:
    groups: dict[tuple[str, int], Rows] = {}
    for row in rows:
        groups.setdefault((row["code"], row["training_cells"]), []).append(row)
    return [_summary(group) for group in groups.values()]


def _summary(group: Rows) -> dict[str, object]:
    """Errors are one standard error of the mean over the trials."""
    learned, known, hits, alarms = np.concatenate([row["measured"] for row in group]).T
    cells = group[0]["tested_cells"]
    # A few cells say too little about their own trial's filter, so then the leaks are pooled.
    sinr = 1 / learned.mean() if cells < _FEWEST_CELLS else ((cells - 1) / (cells * learned)).mean()
    return {
        **{name: value for name, value in group[0].items() if name != "measured"},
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
