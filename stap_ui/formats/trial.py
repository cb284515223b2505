"""What if: a workspace as its start with some moves made, each of which can be moved again or taken back."""

import math
from collections.abc import Mapping
from typing import Any

from stap_core import InputError
from stap_core.basics import steering
from stap_core.judging import NO_LIMIT_DB, QUICK_CODE, Change, Sizing, alternating_halves, carried, turn_cycles
from stap_core.scenario import Jammer
from stap_ui.formats import editing
from stap_ui.formats.workspace import MAX_MOVES, OwnCode, Trial, Workspace

# A lever is a field's dotted path, or one of these.
FAILED, BITS, LONGER, NEW_JAMMER = "failed-transmitters", "phase-bits", "antenna-length", "new-jammer"
HALVES, A_CODE, SIZED = "halves", "a-code", "sized"
LOSS = "settings.max_loss_db"
_CHOSEN_BY_SIZING = (
    *("physical.peak_power_w", "radar.prf_hz", "radar.pulses", "radar.code_length", "target.range_m"),
    *("physical.tx_element.steered", "physical.rx_element.steered"),
)


def trial_of(workspace: Workspace, uses_the_code: bool) -> Trial:
    swept = {name: each for name, each in workspace.choices.items() if name.startswith("sweep-")}  # of an older link
    return workspace.trial or Trial(start=workspace.alone.having(choices=swept), keeps_the_code=uses_the_code)


def moved(trial: Trial, moves: Mapping[str, Any], *, at_the_end: bool = False) -> Trial:
    """A lever keeps its turn among the others, unless its new value was worked out from all of them."""
    others = {lever: value for lever, value in trial.moves.items() if not (at_the_end and lever in moves)}
    if A_CODE in moves:
        others.pop(HALVES, None)
    if len(others | dict(moves)) > MAX_MOVES:
        raise InputError(f"At most {MAX_MOVES} changes can stand together. Keep these first")
    return trial.model_copy(update={"moves": others | dict(moves), "touched": next(iter(moves), trial.touched)})


def without(trial: Trial, lever: str) -> Trial:
    moves = {name: value for name, value in trial.moves.items() if name != lever}
    touched = trial.touched if trial.touched in moves else next(reversed(moves), "")
    return trial.model_copy(update={"moves": moves, "touched": touched})


def replayed(present: Workspace, trial: Trial, uses_the_code: bool = False) -> Workspace:
    """Raises `InputError` where a move cannot be made.

    The present workspace gives the pages' own choices, and its code if that is in use and still fits.
    """
    workspace = start = trial.start.having(choices=present.choices, speed_unit=present.speed_unit, rival=present.rival)
    for lever, value in trial.moves.items():
        if lever != HALVES:
            workspace = editing.edit(workspace, _changes(workspace, lever, value))
    workspace = with_the_code_of(start, workspace, trial.keeps_the_code)
    if uses_the_code and not present.uses_own_code and workspace.key != start.key:
        with_the_latest = with_the_code_of(present, workspace, uses_the_code)
        workspace = workspace if with_the_latest.indices is None else with_the_latest
    if HALVES in trial.moves:  # last, so that they are those of the final array and burst
        halves = alternating_halves(workspace.scenario)
        workspace = workspace.having(own=OwnCode.of(halves.samples, halves.family, halves.sequence), in_use="own")
    return workspace.having(trial=trial if trial.moves else None)


def with_the_code_of(source: Workspace, workspace: Workspace, uses_the_code: bool) -> Workspace:
    """The source's code stays wherever it fits, with its beam turned as the plain sequence's is."""
    turn = turn_cycles(source.scenario, workspace.scenario)
    if source.uses_own_code and source.own and (own := source.own_code):
        turned = OwnCode.of(steering(own.shape[0], turn)[:, None] * own.samples, own.family, own.sequence)
        is_steered = source.own.rows == 1  # one sequence is steered at the target already
        workspace = workspace.having(own=turned if turn and not is_steered else source.own)
    if workspace.key == source.key:
        same = workspace.with_code(source.indices, source.stage, source.found_by, source.turn_cycles)
        return editing.with_a_valid_code(same.having(is_settled=source.is_settled), source)
    kinds = [(each.settings.goal, each.settings.family_for(each.scenario)) for each in (source, workspace)]
    indices = None
    if source.indices and uses_the_code and not source.uses_own_code and kinds[0] == kinds[1]:
        indices = carried(source.indices, source.settings, workspace.scenario, workspace.settings)
    if indices is None:
        return workspace.with_code(None, "preview")
    return workspace.with_code(indices, "preview", "kept", source.turn_cycles + turn).having(is_settled=False)


def _changes(workspace: Workspace, lever: str, value: Any) -> dict[str, Any]:
    scenario, radar = workspace.scenario, workspace.scenario.radar
    if isinstance(value, dict):  # several fields that move as one
        return value
    if lever == A_CODE:
        has_the_goal = workspace.settings.goal == "mdv"
        settings = QUICK_CODE.replace({"effort": "normal"}).model_dump()
        return {"in_use": "recommended"} | ({} if has_the_goal else {"settings": settings})
    if lever == FAILED:  # each takes its power with it
        left, power = radar.transmitters - value, scenario.clutter_model.power_field
        return {
            "scenario.radar.transmitters": left,
            f"scenario.{power}": scenario.get(power) * left / radar.transmitters,
        }
    if lever == BITS:
        return {"settings.alphabet": 2**value}
    if lever == NEW_JAMMER:
        return {
            "scenario.jammers": [each.model_dump() for each in (*scenario.jammers, Jammer.parse({"doa_deg": value}))]
        }
    if lever == LONGER:
        return _longer_antennas(workspace, value)
    return {lever: value}


def _longer_antennas(workspace: Workspace, factor: float) -> dict[str, Any]:
    """As many channels, each so many times as long: farther apart, with a narrower beam and more gain."""
    scenario, changes = workspace.scenario, dict[str, Any]()
    for side, (count, spacing) in zip(("tx", "rx"), scenario.virtual_axes, strict=False):
        if height_m := workspace.antenna_heights_m.get(side):
            changes |= editing.antenna_changes(
                [side], factor * count * spacing * scenario.wavelength_m, height_m, count
            )
            continue
        changes[f"scenario.radar.{side}_spacing_wavelengths"] = factor * spacing
        if scenario.physical:
            element, path = scenario.get(f"physical.{side}_element"), f"scenario.physical.{side}_element"
            changes[f"{path}.gain_dbi"] = round(element.gain_dbi + 10 * math.log10(factor), 3)
            changes[f"{path}.azimuth_beamwidth_deg"] = element.azimuth_beamwidth_deg / factor
    return changes


def moves_of(change: Change) -> dict[str, Any]:
    """A row of the advice."""
    moves = {f"scenario.{path}": value for path, value in change.scenario.items()}
    moves |= {f"requirement.{path}": value for path, value in change.requirement.items()}
    by_waveform: dict[str, dict[str, Any]] = {
        "plain": {},
        "halves": {HALVES: True},
        "code": {A_CODE: True},
        "unlimited": {A_CODE: True, LOSS: NO_LIMIT_DB},
    }
    return moves | by_waveform[change.waveform]


def advised(present: Workspace, trial: Trial, change: Change, uses_the_code: bool) -> Workspace:
    """Just what trying that row would give."""
    moves = moves_of(change)
    return replayed(present, moved(trial, moves, at_the_end=True), uses_the_code) if moves else present


def changes_to(sizing: Sizing) -> dict[str, Any]:
    """The antenna is entered by its size, so that it keeps it."""
    radar = sizing.scenario
    changes = {f"scenario.{path}": radar.get(path) for path in _CHOSEN_BY_SIZING}
    return changes | editing.antenna_changes(["tx", "rx"], sizing.length_m, sizing.height_m, radar.radar.receivers)
