"""From raw echoes to a range–speed map and a list of targets. docs/simulation.md describes the steps."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import (
    Complex,
    Reals,
    single_threaded,
    to_db,
)
from stap_core.errors import InputError
from stap_core.physics.codes import period_of
from stap_core.physics.training import alignment_mps
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.simulation.recording import Recording, as_compressed, without_faults
from stap_core.simulation.target_search import ALIKE_CELLS, FoundTarget, TargetSearch

if TYPE_CHECKING:
    import pandas as pd

_CLEAR_MARGIN = 1.5  # over the threshold, for a target under another reading of the echoes
_SHARPER_DB = 2  # on the map, for a target under another reading of the burst
_EVEN_DB = 6  # between the weak and the strong stretches of ground


class Detections(NamedTuple):
    """What `detect` found.

    Attributes:
        table: A row per target, the strongest first: `first_sample` (from 0, where its echo begins), `velocity_mps`
            (radial, relative to the radar, positive when closing) and `margin_db` (over the threshold). Then
            `speed_error_mps` (95%, each way), `speed_over_ground_mps` and, if the recording knows it, `range_m`.
        velocities_mps: The map's columns. They span one blind speed around that of the ground at the
            scenario's range. Where the cells are aligned, each row is shifted so that its ground lies there too.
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
    oversampling: int | None = None,
    aligned: bool | None = None,
    monitor: Monitor = UNWATCHED,
) -> Detections:
    """Find moving targets in raw echoes, by post-Doppler STAP and Kelly's test.

    Args:
        recording: The echoes, the burst and the arrays.
        training_cells: The nearest range cells to learn from. By default the recording's, or 200, or twice the weights.
        bins: Doppler bins to adapt within. By default the recording's, or 3.
        false_alarm_probability: Per test, which is one range cell at one speed. By default the recording's.
        loading_db: Diagonal loading, over the noise. By default 0 dB if neighbouring cells are so alike that too few
            independent ones remain, and otherwise none.
        oversampling: The FFT's points for each pulse. By default the recording's, or 1.
        aligned: Whether to align the cells in Doppler. By default they are, if the recording knows their ranges.
        monitor: Follows the progress.

    Example:
        >>> from stap_core import detect, load_scenario, simulate
        >>> fast = load_scenario("farmland").replace({"target.velocity_mps": 40})
        >>> bool(detect(simulate(fast)).table.velocity_mps.between(39, 41).any())
        True
    """
    import pandas as pd  # slow to import

    given = {
        "training_cells": training_cells,
        "bins": bins,
        "false_alarm_probability": false_alarm_probability,
        "oversampling": oversampling,
        "aligned": aligned,
    }
    need = Requirement.parse(
        {name: getattr(recording, name) if value is None else value for name, value in given.items()}
    )
    if loading_db is not None and not -100 <= loading_db <= 200:
        raise InputError(f"loading_db: must be from -100 to 200 (got {loading_db:g})")
    with single_threaded():
        search = TargetSearch(recording, need, loading_db)  # which refuses what is too large, before any copy
        if not recording.is_simulated and (mended := without_faults(recording)) is not recording:
            recording, search = mended, TargetSearch(mended, need, loading_db)
        targets = search.run(monitor.part(0, 0.5))
        table, speeds_mps = pd.DataFrame(_columns(recording, search, targets)), search.speeds_mps
        sizes = search.plan.cells, search.processor.bins, search.processor.bank.size
        notes, power = (*recording.notes, *_notes(search, recording.range_cells)), search.power
        noise_power = search.noise_power
        del search  # so that its memory is free for the map and the other readings
        power_db = to_db(power.astype(float) / noise_power)
        del power
        found = Detections(table, recording.scenario.notch_velocity_mps + speeds_mps, power_db, *sizes, notes)
        if recording.is_simulated:
            return found
        if targets:
            hints = _sharper_bursts(recording, need, loading_db, found, monitor.part(0.5, 1))
        else:
            hints = _hints(recording, need, loading_db, monitor.part(0.5, 1))
    return found._replace(notes=(*found.notes, *hints))


def _columns(recording: Recording, search: TargetSearch, targets: list[FoundTarget]) -> dict[str, np.ndarray]:
    scenario, ranges_m = recording.scenario, recording.ranges_m
    cells, speeds = np.array([each[:2] for each in targets], int).reshape(-1, 2).T
    over_the_scenarios_ground = search.speeds_mps[speeds] - search.shifts_mps[cells]
    columns = {
        "first_sample": cells,
        "velocity_mps": scenario.notch_velocity_mps + over_the_scenarios_ground,
        "margin_db": to_db([each.margin for each in targets]),
        "speed_error_mps": np.array([each.speed_error_mps for each in targets]),
        "speed_over_ground_mps": over_the_scenarios_ground,
    }
    if ranges_m is None:
        return columns
    over_its_own_ground = over_the_scenarios_ground + alignment_mps(scenario, ranges_m[cells])
    return columns | {"speed_over_ground_mps": over_its_own_ground, "range_m": ranges_m[cells]}


def _notes(search: TargetSearch, range_cells: int) -> Iterator[str]:
    plan, weights = search.plan, search.processor.bank.size
    if plan.cells < search.wanted_cells:
        wanted = f"of the {search.wanted_cells:,} wanted"
        yield f"Only {plan.cells:,} training cells exist, {wanted}: the echoes have {range_cells:,} range cells."
    if plan.dependence > ALIKE_CELLS:
        yield f"Neighbouring cells are alike, so the training counts as {plan.independent_cells:.0f} independent ones."
    if (apart_mps := search.processor.ambiguous_speed_mps) is not None:
        yield f"This burst can hardly tell speeds {apart_mps:.3g} m/s apart in the look direction."
    if search.is_noiseless:
        yield "The echoes have no noise, so the margins are over a floor that was assumed."
    if search.loading_db is not None:
        loaded = f"The filter is loaded at {search.loading_db:g} dB over the noise."
        yield f"{loaded} Its threshold is read from the map, and is not exact."
    elif search.is_calibrated:
        above = f"The map lies {to_db(search.median_ratio):.1f} dB above the theory"
        yield f"{above}, so the threshold was raised by that. It is not exact."
    elif weights > plan.independent_cells / 2:
        yield f"With {weights:,} weights for so few training cells, the threshold is high. Fewer bins may find more."
    if search.is_gated.any():
        last = np.flatnonzero(search.is_gated)[-1]
        yield f"Samples up to {last:,} were not searched: the ground there is too steep under this array to be learned."
    if search.strength_range_db > _EVEN_DB:
        yield "The echoes' strength changes with range, so false alarms may be more or fewer than was set."


def _hints(recording: Recording, need: Requirement, loading_db: float | None, monitor: Monitor) -> list[str]:
    """Where nothing was found, the other ways to read the echoes under which a clear target appears."""
    readings, hints = dict(_other_readings(recording)), []
    for number, (meaning, change) in enumerate(readings.items()):
        if monitor.cancelled():
            break
        with suppress(InputError):
            search = TargetSearch(replace(recording, **change()), need, loading_db)
            targets = search.run(monitor.part(number / len(readings), (number + 1) / len(readings)))
            if targets and (margin := targets[0].margin) > _CLEAR_MARGIN:
                velocity_mps = recording.scenario.notch_velocity_mps + search.speeds_mps[targets[0].speed]
                place = f"at sample {targets[0].cell:,} and {velocity_mps:.3g} m/s"
                place += f", {to_db(margin):.0f} dB over the threshold"
                hints.append((margin, f"Nothing was found, but a target appears {place}, if {meaning}."))
    return [hint for _, hint in sorted(hints, reverse=True)]


def _sharper_bursts(
    recording: Recording, need: Requirement, loading_db: float | None, found: Detections, monitor: Monitor
) -> list[str]:
    """A wrong burst smears a target into weaker ones, so the cells around the strongest are tried with the others."""
    cell, length, hints = int(found.table.first_sample[0]), recording.burst.shape[2], []
    cells_each_side = found.training_cells + 2 * length
    start, ranges_m = max(cell - cells_each_side, 0), recording.ranges_m
    echoes, first_range_m = (
        recording.echoes[start : cell + cells_each_side],
        None if ranges_m is None else float(ranges_m[start]),
    )
    smeared_db = found.power_db[max(cell - length, 0) : cell + length].max()
    for meaning, burst in _other_bursts(recording.burst):
        if monitor.cancelled():
            break
        with suppress(InputError):
            other = replace(recording, echoes=echoes, burst=burst, first_range_m=first_range_m)
            search = TargetSearch(other, need, loading_db)
            for target in [each for each in search.run(monitor.part(1, 1)) if abs(start + each.cell - cell) < length][
                :1
            ]:
                gain_db = to_db(float(search.power[target.cell].max()) / search.noise_power) - smeared_db
                if gain_db > _SHARPER_DB:
                    stronger = f"a target at sample {start + target.cell:,} is {gain_db:.0f} dB stronger"
                    hints.append((gain_db, f"These detections may be wrong: {stronger} if {meaning}."))
    return [max(hints)[1]] if hints else []


def _other_bursts(burst: Complex) -> Iterator[tuple[str, Complex]]:
    """What was sent, if a filter's coefficients were given for it. One that equals an earlier one is left out."""
    tried, energy = [burst], np.vdot(burst, burst).real
    for meaning, other in {
        "the burst is reversed in time, as a matched filter is": burst[..., ::-1],
        "the burst is conjugated, as a matched filter is, which gives a chirp the other slope": burst.conj(),
        "the burst is reversed and conjugated, as a matched filter is": burst[..., ::-1].conj(),
    }.items():
        if burst.shape[2] > 1 and all(abs(np.vdot(each, other)) < 0.99 * energy for each in tried):
            tried.append(other)
            yield meaning, other


def _other_readings(recording: Recording) -> Iterator[tuple[str, Callable[[], dict[str, Any]]]]:
    """What the file might mean instead, and the change to the recording that follows."""
    echoes, burst, scenario = recording.echoes, recording.burst, recording.scenario
    is_complex = np.iscomplexobj(burst) and bool(burst.imag.any())
    if is_complex or scenario.target_sine:  # or the conjugate would only mirror the speeds
        yield "the echoes are conjugated: their Q has the other sign", lambda: {"echoes": echoes.conj()}
    for meaning, other in _other_bursts(burst):
        yield meaning, partial(dict, burst=other)
    if is_complex and (scenario.target_sine or period_of(burst) > 1):
        yield "the echoes and the burst are both conjugated", lambda: {"echoes": echoes.conj(), "burst": burst.conj()}
    if echoes.shape[1] == echoes.shape[2] > 1:
        yield "the axes of the pulses and the receivers are swapped", lambda: {"echoes": echoes.swapaxes(1, 2)}
    if burst.shape[2] > 1:
        yield (
            "the echoes are compressed already, so that the burst should be one sample",
            lambda: {"burst": as_compressed(burst)},
        )
