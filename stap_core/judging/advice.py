"""What would help most: changes to a radar, ranked by the margin that each one gives."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from stap_core.analysis.budget import jamming_loss_db
from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import Requirement
from stap_core.basics.quantities import show_quantity
from stap_core.designer import checked_cost
from stap_core.errors import InputError
from stap_core.judging.choice import Brief, Choice, carried, choose_code, turn_cycles, without_a_limit
from stap_core.judging.coverage import require_an_area, whole, whole_cost
from stap_core.judging.verdict import Verdict, designed_code
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code, at_energy, baseline_name
from stap_core.physics.processing import MOST_TRAINING_CELLS
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario
from stap_core.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

AS_IS, CODE, UNLIMITED, HALVES = "as-is", "code", "unlimited-code", "alternating-halves"
QUICK_CODE = Settings(goal="mdv", alphabet=16, effort="quick")
_DOUBLED = {
    "pulses": ("radar.pulses", "Twice the pulses"),
    "receivers": ("radar.receivers", "Twice the receivers"),
    "rx-spacing": ("radar.rx_spacing_wavelengths", "Receivers twice as far apart"),
}
_PRF_FACTORS = (0.6, 1.5)  # the lower one keeps its first blind speed beyond the fastest target
_MORE_TRAINING = 4
_ON_A_LOBE_DB = 3


class Change(NamedTuple):
    name: str
    title: str
    scenario: dict[str, Any]  # new values, by dotted path
    requirement: dict[str, Any]
    waveform: Literal["plain", "code", "unlimited", "halves"] = "plain"  # whose MDV its row gives


def advise(
    scenario: Scenario, requirement: Requirement | None = None, *, monitor: Monitor = UNWATCHED
) -> "pd.DataFrame":
    """Rank changes to a radar by the margin of the requirement that each one gives.

    Args:
        scenario: The radar as it is.
        requirement: What must be detected and where, and the processor. By default `Requirement()`.
        monitor: Follows the progress, and can cancel.

    Returns:
        A row per change, the best first. `margin_db`, `is_met` and `in_use_mdv_mps` are for the waveform that would be
        in use after it, over the whole area. `mdv_mps` (NaN if there is none) and `detected_share` are for the plain
        sequence, unless the row names a code. Each also has its `name`, `title`, `remark`, `recommendation` (for a
        code), `is_computed`, and the new values by path in `scenario_changes` and `requirement_changes`.

    Example:
        >>> from stap_core import advise, load_scenario
        >>> options = advise(load_scenario("farmland")).set_index("name")
        >>> options.mdv_mps[["as-is", "power"]].round(1).tolist(), bool(options.is_met["power"])
        ([5.1, 3.6], True)
    """
    need = requirement or Requirement()
    if need.has_area:
        require_an_area(scenario, need)
    require_affordable(whole_cost(scenario, need, None), scenario)
    brief = Brief(scenario, QUICK_CODE.replace({"requirement": need}))
    try:
        checked_cost(scenario, brief.settings)
        present = choose_code(brief, monitor=monitor.part(0, 0.1))
    except InputError:  # which each row will say
        present = None
    return advice_plan(scenario, need, partial(_after, brief, present)).run(monitor=monitor)


def _after(brief: Brief, present: Choice | None, change: Change) -> Brief:
    """The code in use stays where it fits, as it does on the pages."""
    scenario, settings = brief.scenario.replace_over_ground(change.scenario), brief.settings
    settings = settings.replace({f"requirement.{name}": value for name, value in change.requirement.items()})
    if change.waveform == "halves":
        return Brief(scenario, settings, own=alternating_halves(scenario))
    settings = without_a_limit(settings) if change.waveform == "unlimited" else settings
    if present is None or not present.verdict.uses_the_code:
        return Brief(scenario, settings)
    indices = carried(present.indices, settings, scenario, settings)
    kept = indices and designed_code(scenario, settings, indices, turn_cycles(brief.scenario, scenario))
    return Brief(scenario, settings, kept=kept or None)


def advice_plan(scenario: Scenario, need: Requirement, after: Callable[[Change], Brief]) -> Plan:
    """`after` gives the radar after a change, or raises `InputError`."""
    tasks = []
    for change in _changes(scenario, need):
        cost = whole_cost(scenario, need, None)  # near enough for a changed radar, whose own work checks the limits
        try:
            brief = after(change)
            cost = cost if brief.own else cost.plus(checked_cost(brief.scenario, brief.settings))
            tasks.append(Task(partial(_tried, scenario, change, brief), cost))
        except InputError as error:
            tasks.append(Task(partial(_refused, change, str(error)), cost))
    return Plan(tasks, _ranked)


def alternating_halves(scenario: Scenario) -> Code:
    """Each half of the transmitters sends every other pulse, with all the power."""
    radar = scenario.radar
    is_on = (np.arange(radar.transmitters)[:, None] >= radar.transmitters / 2) == np.arange(radar.pulses) % 2
    weights = is_on * transmit_steering(scenario).conj()[:, None]
    return Code.of(at_energy(scenario, weights, "pulse"), baseline_name(scenario))


def _changes(scenario: Scenario, requirement: Requirement) -> list[Change]:
    radar, cells = scenario.radar, requirement.training_cells
    changes = [Change(AS_IS, "As it is", {}, {})]
    for name, (path, title) in {"power": (scenario.clutter_model.power_field, "Twice the power"), **_DOUBLED}.items():
        changes.append(Change(name, title, {path: 2 * scenario.get(path)}, {}))
    same_speeds = {"fastest_mps": requirement.fastest_for(scenario)}
    for prf_hz in (float(f"{factor * radar.prf_hz:.3g}") for factor in _PRF_FACTORS):
        changes.append(Change("prf", f"A PRF of {show_quantity(prf_hz, 'Hz')}", {"radar.prf_hz": prf_hz}, same_speeds))
    if cells is not None and (more := _MORE_TRAINING * cells) <= MOST_TRAINING_CELLS:
        changes.append(Change("training", f"{more:,} training cells", {}, {"training_cells": more}))
    if radar.transmitters > 1 and radar.pulses % 2 == 0:
        changes.append(Change(HALVES, "Transmit halves take turns", {}, {}, "halves"))
    changes.append(Change(CODE, "A designed code", {}, {}, "code"))
    if radar.transmitters > 1:
        changes.append(Change(UNLIMITED, "A code with no limit on its loss", {}, {}, "unlimited"))
        wider = {"radar.tx_spacing_wavelengths": 2 * radar.tx_spacing_wavelengths}
        changes.append(Change("tx-spacing-and-code", "Transmit array twice as wide, coded", wider, {}, "code"))
    return changes


def _refused(change: Change, reason: str, monitor: Monitor) -> Rows:
    figures = dict.fromkeys(("mdv_mps", "margin_db", "in_use_mdv_mps"), math.nan) | {"detected_share": 0.0}
    return [
        {"name": change.name, "title": change.title, **figures, "remark": f"Not computed. {reason}."}
        | {"is_computed": False, "is_met": False, "revisits_in_time": False, "recommendation": None}
        | {"scenario_changes": change.scenario, "requirement_changes": change.requirement}
    ]


def _tried(before: Scenario, change: Change, brief: Brief, monitor: Monitor) -> Rows:
    try:
        choice = choose_code(brief, monitor=monitor)
        verdict = whole(choice.verdict, monitor)
    except InputError as error:
        return _refused(change, str(error), monitor)
    if verdict.standing is None:  # it was cancelled
        return []
    is_plain = change.waveform == "plain"
    seen = (choice.first.plain if is_plain else choice.first.coded or choice.first.plain).detection
    figures = {
        "mdv_mps": seen.mdv_mps,
        "margin_db": verdict.standing.margin_db,
        "in_use_mdv_mps": verdict.standing.mdv_mps,
    }
    return [
        _refused(change, "", monitor)[0]
        | {name: math.nan if value is None else value for name, value in figures.items()}
        | {"detected_share": seen.detected_share, "remark": " ".join(_remarks(before, verdict, seen))}
        | {"is_computed": True, "is_met": verdict.is_met, "revisits_in_time": verdict.revisits_in_time}
        | {"recommendation": None if is_plain else choice.first.recommendation}
    ]


def _remarks(before: Scenario, after: Verdict, named: Performance) -> Iterator[str]:
    """What spoils a change, and what it costs. `named` is of the waveform that its row names."""
    scenario, need, seen = after.scenario, after.requirement, after.in_use.detection
    if (heard := scenario.clutter_model.heard_share) < before.clutter_model.heard_share:
        yield f"The target would be {1 - heard:.0%} eclipsed."
    if (nulling_db := jamming_loss_db(scenario) - jamming_loss_db(before)) > _ON_A_LOBE_DB:
        yield f"A jammer falls on a grating lobe, which costs {nulling_db:.0f} dB."
    elif scenario.radar.rx_spacing_wavelengths > max(before.radar.rx_spacing_wavelengths, 0.5):
        yield "Grating lobes make more directions look alike."
    if blind := seen.blind_speeds_mps:
        low, high = max(blind, key=lambda ends: ends[1] - ends[0])
        yield f"Blind from {low:+.3g} to {high:+.3g} m/s."
    elif seen.mdv_mps is None:
        yield "Fast targets are missed." if seen.detected_share else "The target is missed at every speed."
    if min(named.max_loss_db, seen.max_loss_db) >= 0.05:
        yield f"Other targets lose up to {seen.max_loss_db:.1f} dB."
    if need.sector_for(scenario) < need.sector_for(before):
        yield "Its beam watches a narrower sector."
    old_s, new_s = (need.revisit_for(each) for each in (before, scenario))
    if new_s > 1.01 * old_s:
        is_late = need.revisit_s is not None and new_s > need.revisit_s
        subject, ending = "revisit time" if need.scan_deg else "burst", ", which is too long" if is_late else ""
        yield f"The {subject} grows from {old_s:.3g} to {new_s:.3g} s{ending}."
    for name, old, new in zip(("transmit", "receive"), before.virtual_axes, scenario.virtual_axes, strict=False):
        old_m, new_m = (count * spacing * scenario.wavelength_m for count, spacing in (old, new))
        if new_m > old_m:
            yield f"The {name} antenna grows from {old_m:.3g} to {new_m:.3g} m."


def _ranked(rows: Rows) -> Rows:
    """With only the best of the rows that share a name. Those that miss the revisit time come last."""
    best: dict[str, dict[str, Any]] = {}
    for row in sorted(
        rows, key=lambda row: (not row["revisits_in_time"], -np.nan_to_num(row["margin_db"], nan=-math.inf))
    ):
        best.setdefault(row["name"], row)
    return list(best.values())
