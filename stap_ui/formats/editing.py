"""The ways in which a user changes a workspace. Whatever they typed keeps its meaning until they change it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from stap_core import InputError, Requirement, Scenario, Settings
from stap_core.analysis import IDEAL, Surveyor, TooFewCells
from stap_core.judging import require_an_area
from stap_core.methods import Goal
from stap_core.physics import USUAL_TRAINING_CELLS, sequence_names
from stap_core.scenario import DATA_SHEET_UNITS, LIGHT_SPEED_MPS, PAPER_ONLY, PRESETS, Element, terrain_gamma_db
from stap_core.settings import FOR_MDV, GOALS
from stap_ui.formats.naming import terrain_of, titled
from stap_ui.formats.workspace import Workspace

_GAMMA = "physical.gamma_db"
_SET_BY_THE_SIZE = ("gain_dbi", "azimuth_beamwidth_deg", "elevation_beamwidth_deg")
_FOR_ONE_RADAR = ("slowest_mps", "bins", "sector_deg", "fastest_mps", "swath_m", "scan_deg", "revisit_s")
_MOST_CHIPS_AT_FULL_RANK, _SHORT_RANK = 100, 3  # the paper's figure 4 shows that the rank hardly matters
_SPEEDS = "slowest_mps", "fastest_mps"


def first_screen() -> Workspace:
    """What a visitor without a link sees: real ground, a real processor, and the code for the lowest MDV."""
    return of_a_preset(PRESETS["farmland"])


def of_a_preset(scenario: Scenario) -> Workspace:
    need, terrain = usual_requirement(scenario), terrain_of(scenario)
    workspace = Workspace(scenario=scenario, settings=usual_settings(scenario), requirement=need, terrain=terrain)
    return with_one_speed(workspace.having(following=("slowest_mps",)))


def usual_requirement(scenario: Scenario) -> Requirement:
    return Requirement() if scenario.physical else IDEAL


def usual_settings(scenario: Scenario) -> Settings:
    if scenario.physical:
        return Settings(alphabet=16, goal="mdv")
    is_long = scenario.radar.transmitters * scenario.radar.code_length > _MOST_CHIPS_AT_FULL_RANK
    return Settings(method="paper", rank=_SHORT_RANK if is_long else None)


def edit(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    """New values by dotted path. A spacing or a code's length may be the text of a data sheet, such as "12 cm"."""
    by_part: dict[str, dict[str, Any]] = {}
    for path, value in changes.items():
        part, _, rest = path.partition(".")
        by_part.setdefault(part, {})[rest] = value
    edited = _with_scenic_changes(workspace, by_part.pop("scenario")) if "scenario" in by_part else workspace
    edited = _with_stated_speeds(edited, by_part.get("requirement", {}))
    for part, values in by_part.items():
        if "" in values:  # the whole part, which is checked as a workspace would check it
            new = getattr(Workspace.parse({part: values[""]}), part)
        else:
            new = getattr(edited, part).replace(values)
        edited = edited.having(**{part: new})
        if part == "settings":
            edited = edited.having(draft=new)
    edited = with_one_speed(edited)
    _require_no_new_fault(workspace, edited)
    return with_a_valid_code(edited, workspace)


def with_preset(workspace: Workspace, scenario: Scenario) -> Workspace:
    """Goals and limits that were set for another radar would hide what the preset teaches."""
    usual = of_a_preset(scenario)
    need = workspace.requirement.replace(usual.requirement.model_dump(include=set(_FOR_ONE_RADAR)))
    if bool(scenario.physical) == bool(workspace.scenario.physical):
        usual = edit(usual, {"settings.alphabet": workspace.settings.alphabet})
    if need.training_cells in (None, USUAL_TRAINING_CELLS):
        need = need.replace({"training_cells": usual.requirement.training_cells})
    kept = {name: getattr(workspace, name) for name in ("baseline", "own", "speed_unit", "choices")}
    return usual.having(requirement=need, **kept)


def with_scenario(workspace: Workspace, scenario: Scenario) -> Workspace:
    """A whole other scenario, as from a file. Its numbers are as they stand there."""
    terrain = terrain_of(scenario) if scenario in PRESETS.values() else None
    moved = _for_the_model(_moved_to(workspace, scenario), workspace.scenario, {})
    fresh = moved.having(scenario=scenario, typed={}, antenna_heights_m={}, terrain=terrain, set_aside={})
    return with_a_valid_code(with_one_speed(fresh), workspace)


def with_other_model(workspace: Workspace) -> Workspace:
    """The fields of the model that is left wait for its return."""
    before, aside = workspace.scenario, dict(workspace.set_aside)
    leaving, returning = (("physical",), PAPER_ONLY) if before.physical else (PAPER_ONLY, ("physical",))
    restored = {path: aside.pop(f"scenario.{path}") for path in returning if f"scenario.{path}" in aside}
    scenario = before.replace_over_ground({"physical": None if before.physical else {}} | restored)
    stored = before.model_dump(mode="json")
    for path in leaving:
        parent, _, name = path.rpartition(".")
        aside[f"scenario.{path}"] = stored.get(parent, stored)[name]
    aside["requirement.training_cells"] = workspace.requirement.training_cells
    moved = _for_the_model(_moved_to(workspace, scenario), before, workspace.set_aside).having(set_aside=aside)
    return edit(with_a_valid_code(moved, workspace), {"scenario.name": moved.scenario.name})


def antenna_changes(sides: list[str], length_m: float, height_m: float, channels: int) -> dict[str, Any]:
    """For one antenna that is split along its length, and serves the sides "tx" and "rx" as given."""
    changes = dict[str, Any]()
    for side in sides:
        changes[f"scenario.radar.{'transmitters' if side == 'tx' else 'receivers'}"] = channels
        changes[f"scenario.radar.{side}_spacing_wavelengths"] = f"{length_m / channels:.6g} m"
        changes[f"scenario.{side}_height_m"] = height_m
    return changes


def with_method(workspace: Workspace, method: str) -> Workspace:
    return _with_draft(workspace, workspace.draft.with_method(method))


def with_goal(workspace: Workspace, goal: Goal) -> Workspace:
    return _with_draft(workspace, workspace.draft.with_goal(goal), chosen="goal")


def _with_draft(workspace: Workspace, draft: Settings, chosen: str = "") -> Workspace:
    """What the new draft cannot take is set aside, and what was set aside returns if it can."""
    aside, before = dict(workspace.set_aside), workspace.draft.model_dump(mode="json")
    aside.pop(f"draft.{chosen}", None)
    for name in ("goal", *GOALS, *FOR_MDV, "family"):
        if name != chosen and getattr(draft, name) != getattr(workspace.draft, name):
            aside[f"draft.{name}"] = before[name]
        elif f"draft.{name}" in workspace.set_aside and f"draft.{name}" in aside:
            with suppress(InputError):
                draft = draft.replace({name: aside[f"draft.{name}"]})
                del aside[f"draft.{name}"]
    return workspace.having(draft=draft, set_aside=aside)


def _with_scenic_changes(workspace: Workspace, changes: dict[str, Any]) -> Workspace:
    """Speeds stay put over the ground, sizes and times stay as typed, and beams and γ follow the carrier."""
    before, typed = workspace.scenario, dict(workspace.typed)
    for name in DATA_SHEET_UNITS:
        if isinstance(changes.get(f"radar.{name}"), str):
            typed[name] = changes.pop(f"radar.{name}")
        elif f"radar.{name}" in changes:
            typed.pop(name, None)
    rates = {name: changes.get(f"radar.{name}", getattr(before.radar, name)) for name in ("carrier_hz", "bandwidth_hz")}
    radar = Scenario().replace({f"radar.{name}": rate for name, rate in rates.items()}).radar
    changes |= {f"radar.{name}": radar.converted(name, text) for name, text in typed.items()}
    terrain = changes.pop("terrain", None if _GAMMA in changes else workspace.terrain)
    if terrain and before.physical:
        changes[_GAMMA] = round(terrain_gamma_db(terrain, radar.carrier_hz), 2)
    heights_m = {}
    for side in ("tx", "rx"):
        paths = {name: f"physical.{side}_element.{name}" for name in _SET_BY_THE_SIZE}
        height_m = changes.pop(f"{side}_height_m", workspace.antenna_heights_m.get(side))
        if height_m and f"{side}_spacing_wavelengths" in typed and not changes.keys() & paths.values():
            heights_m[side] = height_m
            length = changes[f"radar.{side}_spacing_wavelengths"]
            panel = Element.of_aperture(length, height_m * radar.carrier_hz / LIGHT_SPEED_MPS)
            changes |= {path: getattr(panel, name) for name, path in paths.items() if before.physical}
    moved = _moved_to(workspace, before.replace_over_ground(changes))
    return moved.having(typed=typed, terrain=terrain, antenna_heights_m=heights_m)


def _moved_to(workspace: Workspace, scenario: Scenario) -> Workspace:
    """With settings that the new scenario can take."""

    def moved(settings: Settings) -> Settings:
        settings = settings.following_notch(workspace.scenario, scenario)
        if settings.sequence not in (None, *sequence_names(scenario)):
            settings = settings.replace({"sequence": None})
        if settings.period and scenario.radar.pulses % settings.period:
            settings = settings.replace({"period": None})
        return settings

    aside, shift_mps = dict(workspace.set_aside), scenario.notch_velocity_mps - workspace.scenario.notch_velocity_mps
    if isinstance(band := aside.get("draft.band_mps"), list) and all(isinstance(end, float) for end in band):
        aside["draft.band_mps"] = [end + shift_mps for end in band]  # type: ignore[operator]
    named = titled(scenario, workspace.scenario)
    return workspace.having(
        scenario=named, settings=moved(workspace.settings), draft=moved(workspace.draft), set_aside=aside
    )


def _for_the_model(workspace: Workspace, before: Scenario, aside: Mapping[str, Any]) -> Workspace:
    """In another model, what the user had left at the old model's usual value becomes the new one's."""
    after = workspace.scenario
    if bool(after.physical) == bool(before.physical):
        return workspace
    for name in ("settings", "draft"):
        if getattr(workspace, name) == usual_settings(before):
            workspace = workspace.having(**{name: usual_settings(after)})
    if workspace.requirement.training_cells != usual_requirement(before).training_cells:
        return workspace
    cells = aside.get("requirement.training_cells", usual_requirement(after).training_cells)
    return workspace.having(requirement=workspace.requirement.replace({"training_cells": cells}))


def with_a_valid_code(workspace: Workspace, before: Workspace) -> Workspace:
    """A new scenario or new settings go back to the quick preview. A new requirement may call for another code."""
    if workspace.key != before.key:
        in_use = "own" if workspace.in_use == "own" else "recommended"
        return workspace.with_code(None, "preview").having(in_use=in_use, remedy=None)
    if workspace.requirement == before.requirement or workspace.settings.goal != "mdv":
        return workspace
    if workspace.found_by == "no limit":
        return workspace.with_code(None, "preview")
    return workspace.having(is_settled=False, found_by="kept" if workspace.found_by == "kept" else "settings")


def _with_stated_speeds(workspace: Workspace, changes: dict[str, Any]) -> Workspace:
    """Notes which speeds these changes to the requirement state. An emptied slowest speed is taken out of them."""
    following = [name for name in workspace.following if name not in changes and "" not in changes]
    if changes.get("slowest_mps", 0) is None:
        del changes["slowest_mps"]
        following.append("slowest_mps")
    return workspace.having(following=tuple(following))


def with_one_speed(workspace: Workspace) -> Workspace:
    """The slowest speed is the target's and the fastest is never below it, unless the user has stated them."""
    scenario, need = workspace.scenario, workspace.requirement
    target_mps, following = abs(scenario.speed_over_ground_mps), set(workspace.following)
    slowest_mps = target_mps if "slowest_mps" in following else need.slowest_mps
    fastest_mps = need.fastest_mps
    if fastest_mps is None or "fastest_mps" in following:
        least_mps = max(target_mps, slowest_mps)
        fastest_mps = least_mps if least_mps > scenario.blind_speed_mps / 2 else None
        following = following | {"fastest_mps"} if fastest_mps else following - {"fastest_mps"}
    return workspace.having(
        requirement=need.replace({"slowest_mps": slowest_mps, "fastest_mps": fastest_mps}),
        following=tuple(name for name in _SPEEDS if name in following),
    )


def _require_no_new_fault(before: Workspace, after: Workspace) -> None:
    """Stored work may have a fault already, and must stay open to the edits that mend it."""
    if (fault := _fault(after)) is not None and _fault(before) is None:
        raise InputError(fault)


def _fault(workspace: Workspace) -> str | None:
    scenario, need = workspace.scenario, workspace.requirement
    if need.slowest_mps > need.fastest_for(scenario):
        return f"fastest_mps: {need.fastest_for(scenario):g} m/s is below the slowest speed, {need.slowest_mps:g} m/s"
    try:
        Surveyor(scenario, need).bin_choices(period=1)
        if scenario.physical:
            require_an_area(scenario, need)
    except TooFewCells:  # a radar may pass through this while it is typed in, and its verdict then says so
        return None
    except InputError as error:
        return str(error)
    return None
