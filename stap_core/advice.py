"""What would help most: changes to a radar, ranked by the MDV that each one buys."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from stap_core.analysis.budget import jamming_loss_db
from stap_core.analysis.performance import Performance, recommendation
from stap_core.analysis.requirement import MOST_TRAINING_CELLS, Requirement
from stap_core.analysis.survey import Surveyor
from stap_core.basics.quantities import show_quantity
from stap_core.designer import checked_cost
from stap_core.errors import InputError
from stap_core.methods.refined.mdv.mdv_search import MdvSearch
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code, at_energy, baseline_name
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario
from stap_core.settings import Settings
from stap_core.verdict import designed_code

if TYPE_CHECKING:
    import pandas as pd

AS_IS, CODE, HALVES = "as-is", "code", "alternating-halves"
QUICK_CODE = Settings(goal="mdv", alphabet=16, effort="quick")
_DOUBLED = {
    "pulses": ("radar.pulses", "Twice the pulses"),
    "receivers": ("radar.receivers", "Twice the receivers"),
    "rx-spacing": ("radar.rx_spacing_wavelengths", "Receivers twice as far apart"),
}
_PRF_FACTORS = (0.6, 1.5)  # the lower one keeps its first blind speed beyond the fastest target
_MORE_TRAINING = 4
_ON_A_LOBE_DB = 3


class _Change(NamedTuple):
    name: str
    title: str
    scenario: dict[str, Any]  # new values, by dotted path
    requirement: dict[str, Any]
    waveform: Literal["plain", "code", "halves"] = "plain"


class _Case(NamedTuple):
    scenario: Scenario
    settings: Settings  # of a code, with the requirement
    baseline: str | None
    code: Code | None  # for the radar as it is, if one is known
    surveyor: Surveyor  # of the radar as it is; changes of the waveform alone share its work


def advise(
    scenario: Scenario, requirement: Requirement | None = None, *, monitor: Monitor = UNWATCHED
) -> "pd.DataFrame":
    """Rank changes to a radar by the minimum detectable velocity (MDV) that each one gives.

    Args:
        scenario: The radar as it is.
        requirement: What must be detected, and the training cells. By default `Requirement()`.
        monitor: Follows the progress, and can cancel.

    Returns:
        A row per change, the best first: `name`, `title`, `mdv_mps` (NaN if there is none), `detected_share`, `remark`,
        `recommendation` (for a code), `is_computed`, and the new values by path in `scenario_changes` and
        `requirement_changes`.

    Example:
        >>> from stap_core import advise, load_scenario
        >>> options = advise(load_scenario("farmland")).set_index("name")
        >>> options.mdv_mps[["as-is", "power"]].round(1).tolist()
        [5.1, 3.6]
    """
    return advice_plan(scenario, QUICK_CODE.replace({"requirement": requirement})).run(monitor=monitor)


def advice_plan(scenario: Scenario, settings: Settings, baseline: str | None = None, code: Code | None = None) -> Plan:
    """The changes that need no search come first."""
    case = _Case(scenario, settings, baseline, code, Surveyor(scenario, settings.detection_goal, baseline))
    require_affordable(case.surveyor.cost(), scenario)
    changes = _changes(scenario, settings.detection_goal)
    return Plan([_task(case, each) for each in changes], _ranked)


def alternating_halves(scenario: Scenario) -> Code:
    """Each half of the transmitters sends every other pulse, with all the power."""
    radar = scenario.radar
    is_on = (np.arange(radar.transmitters)[:, None] >= radar.transmitters / 2) == np.arange(radar.pulses) % 2
    weights = is_on * transmit_steering(scenario).conj()[:, None]
    return Code.of(at_energy(scenario, weights, "pulse"), baseline_name(scenario))


def _changes(scenario: Scenario, requirement: Requirement) -> list[_Change]:
    radar, cells = scenario.radar, requirement.training_cells
    changes = [_Change(AS_IS, "As it is", {}, {})]
    for name, (path, title) in {"power": (scenario.clutter_model.power_field, "Twice the power"), **_DOUBLED}.items():
        changes.append(_Change(name, title, {path: 2 * scenario.get(path)}, {}))
    same_speeds = {"fastest_mps": requirement.fastest_for(scenario)}
    for prf_hz in (float(f"{factor * radar.prf_hz:.3g}") for factor in _PRF_FACTORS):
        changes.append(_Change("prf", f"A PRF of {show_quantity(prf_hz, 'Hz')}", {"radar.prf_hz": prf_hz}, same_speeds))
    if cells is not None and (more := _MORE_TRAINING * cells) <= MOST_TRAINING_CELLS:
        changes.append(_Change("training", f"{more:,} training cells", {}, {"training_cells": more}))
    if radar.transmitters > 1 and radar.pulses % 2 == 0:
        changes.append(_Change(HALVES, "Transmit halves take turns", {}, {}, "halves"))
    changes.append(_Change(CODE, "A designed code", {}, {}, "code"))
    if radar.transmitters > 1:
        wider = {"radar.tx_spacing_wavelengths": 2 * radar.tx_spacing_wavelengths}
        changes.append(_Change("tx-spacing-and-code", "Transmit array twice as wide, coded", wider, {}, "code"))
    return changes


def _changed(case: _Case, change: _Change) -> tuple[Scenario, Settings]:
    requirement = (case.settings.requirement or Requirement()).replace(change.requirement)
    return case.scenario.replace_over_ground(change.scenario), case.settings.replace({"requirement": requirement})


def _needs_a_search(case: _Case, change: _Change) -> bool:
    return change.waveform == "code" and (case.code is None or change.name != CODE)


def _task(case: _Case, change: _Change) -> Task:
    cost = case.surveyor.cost()  # near enough for a changed radar, whose own survey checks the limits
    if _needs_a_search(case, change):
        with suppress(InputError):  # which its row will say
            cost = checked_cost(*_changed(case, change))
    return Task(partial(_tried, case, change), cost)


def _tried(case: _Case, change: _Change, monitor: Monitor) -> Rows:
    row = {"name": change.name, "title": change.title, "mdv_mps": math.nan, "detected_share": 0.0}
    try:
        scenario, settings = _changed(case, change)
        seen = _detection(case, change, scenario, settings, monitor)
        row |= {"mdv_mps": math.nan if seen.mdv_mps is None else seen.mdv_mps, "detected_share": seen.detected_share}
        row |= {"remark": " ".join(_remarks(case, scenario, seen)), "is_computed": True}
        row |= {"recommendation": None if change.waveform == "plain" else recommendation(seen)}
    except InputError as error:
        row |= {"remark": f"Not computed. {error}.", "is_computed": False, "recommendation": None}
    return [{**row, "scenario_changes": change.scenario, "requirement_changes": change.requirement}]


def _detection(case: _Case, change: _Change, scenario: Scenario, settings: Settings, monitor: Monitor) -> Performance:
    is_changed = change.scenario or change.requirement
    surveyor = Surveyor(scenario, settings.detection_goal, case.baseline) if is_changed else case.surveyor
    require_affordable(surveyor.cost(), scenario)
    if change.waveform == "plain":
        return surveyor.detection(surveyor.baseline_code)
    if change.waveform == "halves":
        return surveyor.detection(alternating_halves(scenario))
    if case.code and not _needs_a_search(case, change):
        return surveyor.detection(case.code)
    checked_cost(scenario, settings)
    # A search counts its loss against the usual baseline, whatever the user compares with.
    is_usual = baseline_name(scenario, case.baseline) == baseline_name(scenario)
    searched = surveyor if is_usual else Surveyor(scenario, settings.detection_goal)
    indices = MdvSearch(searched, settings, monitor).run().indices
    return surveyor.detection(designed_code(scenario, settings, indices))


def _remarks(case: _Case, scenario: Scenario, seen: Performance) -> Iterator[str]:
    """What spoils a change, and what it costs."""
    before, need = case.scenario, case.settings.requirement or Requirement()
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
    if seen.max_loss_db >= 0.05:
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
    """With only the best of the rows that share a name."""
    best: dict[str, dict[str, Any]] = {}
    for row in sorted(rows, key=lambda row: (np.nan_to_num(row["mdv_mps"], nan=math.inf), -row["detected_share"])):
        best.setdefault(row["name"], row)
    return list(best.values())
