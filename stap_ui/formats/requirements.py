"""The requirement on the pages: its speeds are the target's unless they are stated, and it must fit the radar."""

from typing import Any

from stap_core import InputError
from stap_core.analysis import Surveyor, TooFewCells
from stap_core.judging import require_an_area
from stap_ui.formats.workspace import Workspace

SPEEDS = "slowest_mps", "fastest_mps"


def with_stated_speeds(workspace: Workspace, changes: dict[str, Any]) -> Workspace:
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
        following=tuple(name for name in SPEEDS if name in following),
    )


def require_no_new_fault(before: Workspace, after: Workspace) -> None:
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
