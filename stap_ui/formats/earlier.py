"""Links and visits of formats 1 to 3, which kept the pages' choices and the codes beside the workspace."""

from typing import Any

from pydantic import Field, JsonValue

from stap_core import InputError, studies
from stap_core.basics import FORMAT, Name, Record
from stap_core.result import RETUNED_OVERSAMPLING
from stap_core.scenario import OVER_GROUND, PRESETS
from stap_ui.formats.naming import terrain_of
from stap_ui.formats.workspace import Indices, OwnCode, Workspace

RETUNED = (
    "This code was designed for Doppler filters that were retuned to each speed. It opens with the FFT oversampled "
    f"{RETUNED_OVERSAMPLING} times, which gives nearly its old figures. For a plain FFT, set that to 1 on Scenario"
)


class PageState(Record):
    choices: dict[Name, JsonValue] = Field(default={}, max_length=40)
    started: tuple[Name, ...] = Field(default=(), max_length=8)


class Codes(Record):
    indices: Indices | None = None
    is_full_design: bool = False
    own: OwnCode | None = None
    left_out: tuple[Name, ...] = ()


def migrated(fields: Any, version: int, page: PageState, codes: Codes) -> Workspace:
    """The workspace that shows what these showed."""
    if not isinstance(fields, dict):
        raise InputError("must be a group of named fields")
    if isinstance(need := fields.get("requirement"), dict):  # the filter was the ideal one before format 3
        fields = fields | {"requirement": {"training_cells": None, **need}}
    workspace = Workspace.parse({name: value for name, value in fields.items() if name != "designed"})
    is_full = codes.is_full_design or (codes.indices is None and fields.get("designed") is True)
    scenario, settings = workspace.scenario, workspace.settings
    if not is_full and settings.method != "refined":  # every preview was our search's
        settings = settings.replace({"method": "refined", "family": settings.family_for(scenario)})
    choices = _shown_unasked(workspace, version, page) | page.choices
    if choices.get("what-if-tab") == "Range":
        choices["what-if-tab"] = "Coverage map"
    is_own_shown = any(choices.get(f"{each}-code") == "Your code" for each in ("exported", "simulate", "pinned"))
    changes = {
        "format": FORMAT,
        "settings": settings,
        "stage": "full" if is_full else "preview",
        "indices": codes.indices,
        "own": codes.own,
        "in_use": "own" if is_own_shown else "recommended",
        "terrain": terrain_of(scenario) if scenario in PRESETS.values() else None,
        "choices": choices,
    }
    return Workspace.parse(dict(workspace) | changes)


def for_retuned_filters(workspace: Workspace) -> Workspace | None:
    """With the processor that comes nearest to what its code was designed for, or None if that is this one."""
    if workspace.settings.goal != "mdv" or workspace.requirement.is_ideal:
        return None
    return workspace.having(requirement=workspace.requirement.replace({"oversampling": RETUNED_OVERSAMPLING}))


def _shown_unasked(workspace: Workspace, version: int, page: PageState) -> dict[str, Any]:
    choices = {"sweep-redesign": True, "compare-own": True, "doppler-reading": "One fixed code at every Doppler"}
    if version == 3:
        return choices | {"doppler-alphabets": []}
    return choices | {
        "doppler-rivals": True,
        "doppler-alphabets": [] if workspace.scenario.physical else [2, 16],
        "compare-kinds": True,
        "compare-alphabets": list(studies.ALPHABETS),
        "what-if-tab": "Sweep",
        "sweep-field": OVER_GROUND,
        "sweep-figure": "expected_sinr_db",
        "design-tab": "What it costs" if "tradeoff" in page.started else "The code",
    }
