"""A simulated scene as maps over range and speed, with its detections set against the truth."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from stap_core.analysis.patterns import wrap_doppler
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import SMALLEST_POWER, Reals, column_products, power_of, single_threaded, to_db
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.scenario import Scenario
from stap_core.simulation.detections import Detections, detect
from stap_core.simulation.processor import Processor
from stap_core.simulation.recording import Recording
from stap_core.simulation.scene import Mover
from stap_core.simulation.simulator import SWATH_CELLS, Simulator

Outcome = Literal["found", "reversed", "missed"]  # a reversed target is detected, but as moving the other way
_AVERAGED_CELLS = 48
_FEWEST_SHOWN = 2  # Doppler cells each side of the notch


class Map(NamedTuple):
    speeds_mps: Reals  # over the ground
    power_db: Reals  # swath cells × speeds, over the noise
    detections: Reals  # in the whole scene, as rows of cells beyond the target and speed over the ground
    found: list[Outcome]  # for each target
    false_cells: Reals  # of each false detection, beyond the target

    @property
    def false_detections(self) -> int:
        return self.false_cells.size


def usual_movers(scenario: Scenario) -> tuple[Mover, ...]:
    """The scenario's target, and three others that are about as slow."""
    cell_mps = max(scenario.blind_speed_mps / scenario.radar.pulses, 3 * abs(scenario.speed_over_ground_mps))
    scale_mps = min(cell_mps, scenario.blind_speed_mps / 4)
    others = [Mover(cells, float(f"{share * scale_mps:.1g}")) for cells, share in ((-16, -0.35), (9, 0.6), (18, -1.3))]
    return Mover(0, scenario.speed_over_ground_mps), *others


def shown_speed_mps(scenario: Scenario, mover: Mover) -> float:
    return wrap_doppler(mover.speed_mps / scenario.blind_speed_mps) * scenario.blind_speed_mps


@single_threaded()
def scene_maps(
    simulators: Sequence[Simulator], movers: Sequence[Mover], need: Requirement, *, monitor: Monitor = UNWATCHED
) -> list[Map]:
    """The first simulator's scene without an adaptive filter, and then each one's with it."""
    maps: list[Map] = []
    for done, each in enumerate(simulators):
        recording = each.record(movers, need)
        found = detect(recording, monitor=monitor.part(done / len(simulators), (done + 1) / len(simulators)))
        if not maps:
            maps.append(fixed_map(recording, movers, found.velocities_mps - recording.scenario.notch_velocity_mps))
        maps.append(adaptive_map(recording, movers, found))
    return maps


def adaptive_map(recording: Recording, movers: Sequence[Mover], found: Detections) -> Map:
    notch_mps = recording.scenario.notch_velocity_mps
    detections = np.c_[found.table.first_sample, found.table.speed_over_ground_mps]
    return _judged(recording, movers, found.velocities_mps - notch_mps, found.power_db, detections)


def fixed_map(recording: Recording, movers: Sequence[Mover], speeds_mps: Reals) -> Map:
    """A plain beam and tapered Doppler filters, each with a threshold from its output in the cells around."""
    scenario = recording.scenario
    processor, pulses = Processor(scenario, recording.burst), scenario.radar.pulses
    steering = processor.steering(speeds_mps)
    filters = (steering * np.repeat(np.hanning(pulses + 2)[1:-1], steering.shape[1] // pulses)).T
    noise = scenario.radar.noise_power * column_products(filters, filters)
    power = power_of(processor.compress(recording.echoes) @ filters.conj()) / (noise + SMALLEST_POWER)
    around = ndimage.uniform_filter1d(power, _AVERAGED_CELLS + 1, axis=0) * (_AVERAGED_CELLS + 1) - power
    threshold = recording.false_alarm_probability ** (-1 / _AVERAGED_CELLS) - 1
    margins = power / (np.abs(around) * threshold + SMALLEST_POWER)
    # One detection a range cell, since a target's Doppler sidelobes pass the threshold too.
    cells = np.flatnonzero(margins.max(axis=1) > 1)
    return _judged(recording, movers, speeds_mps, to_db(power), np.c_[cells, speeds_mps[margins[cells].argmax(axis=1)]])


def _judged(
    recording: Recording, movers: Sequence[Mover], speeds_mps: Reals, power_db: Reals, detections: Reals
) -> Map:
    """A detection is true if it is the first within one range cell and one Doppler cell of a target."""
    scenario, middle = recording.scenario, recording.range_cells // 2
    detections, found = detections - [middle, 0], list[Outcome]()
    is_false = np.ones(len(detections), bool)
    for mover in movers:
        apart = (detections[:, 1] - mover.speed_mps) / scenario.blind_speed_mps
        is_near = np.abs(detections[:, 0] - mover.cells_beyond) <= 1
        is_near &= np.abs(apart - apart.round()) <= 1 / scenario.radar.pulses
        matches = np.flatnonzero(is_near & is_false)[:1]
        is_false[matches] = False
        shown_mps = shown_speed_mps(scenario, mover)
        is_slow = abs(shown_mps) < scenario.blind_speed_mps / 4  # a fast one's sign is lost to aliasing
        is_reversed = matches.size and is_slow and detections[matches[0], 1] * shown_mps < 0
        found.append("reversed" if is_reversed else "found" if matches.size else "missed")
    cell_mps = scenario.blind_speed_mps / scenario.radar.pulses
    fastest_mps = max((abs(shown_speed_mps(scenario, each)) for each in movers), default=0)
    is_shown = np.abs(speeds_mps) <= max(_FEWEST_SHOWN * cell_mps, fastest_mps + cell_mps / 2)
    swath_db = power_db[middle - SWATH_CELLS // 2 : middle + SWATH_CELLS // 2 + 1, is_shown]
    return Map(speeds_mps[is_shown], swath_db, detections, found, detections[is_false, 0])
