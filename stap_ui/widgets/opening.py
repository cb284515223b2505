"""Make a saved or pinned result the current one."""

from stap_core import Result, evaluate
from stap_core.physics.models import model_of
from stap_core.running.limits import is_affordable
from stap_ui.formats.saved import Pin, Saved
from stap_ui.formats.workspace import Workspace
from stap_ui.session import state
from stap_ui.session.jobs import INLINE_SECONDS

_STALE_DB = 0.01


def open_saved(saved: Saved) -> None:
    _open(saved, saved.opened(state.workspace()))


def open_pin(pin: Pin) -> None:
    """With the requirement that its row was computed for, and on the page where the user is."""
    _open(pin.saved, pin.saved.opened().having(choices=state.workspace().choices))


def _open(saved: Saved, workspace: Workspace) -> None:
    if isinstance(saved.result, Result) and workspace.stage != "preview" and _is_confirmed(saved.result):
        state.keep_design(saved.result)
    if saved.note:
        state.notify("info", saved.note)
    state.load(workspace)


def _is_confirmed(result: Result) -> bool:
    """A file can be edited. Unless its SINR is quickly confirmed, only its code is taken, and scored anew."""
    cost = model_of(result.scenario, result.waveform)[0].evaluation_cost()
    if cost.seconds > INLINE_SECONDS or not is_affordable(cost):
        return False
    actual_db = evaluate(result.scenario, result.waveform).sinr_db
    if abs(actual_db - result.sinr_db) > _STALE_DB:
        stale = f"The file says {result.sinr_db:.2f} dB behind the ideal filter, but its code gives {actual_db:.2f} dB"
        state.notify("warning", f"{stale}. Every figure is computed anew")
    return abs(actual_db - result.sinr_db) <= _STALE_DB
