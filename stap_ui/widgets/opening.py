"""Open any file that the product saves, and make a saved or pinned result the current one."""

from stap_core import InputError, Result, evaluate
from stap_core.physics import model_of
from stap_core.running import is_affordable
from stap_ui.formats.codes import containers
from stap_ui.formats.codes.reader import read_code
from stap_ui.formats.documents import SavedScenario, assumptions, read_document
from stap_ui.formats.saved import Pin, PinSet, Saved, with_pins
from stap_ui.formats.workspace import OwnCode, Workspace
from stap_ui.session import state
from stap_ui.session.jobs import INLINE_SECONDS
from stap_ui.text import counted

ECHOES_TAB = "simulate-tab", "Your own echoes"
_STALE_DB = 0.01
# What the tables of figures that we save have in their first lines.
_FIGURES = (
    b"Series,",
    b"range_m",
    b"first_sample",
    b'"places"',
    b'"baseline_bins"',
    b'"detections"',
    b'"options"',
    b"(dB)",
)


def open_file(upload: state.Upload) -> None:
    """Raises `InputError` with the true cause where the file holds nothing to open."""
    arrays = containers.read_arrays(upload.data) or {}
    if "echoes" in arrays:
        state.keep_echoes(upload)
        state.choose(*ECHOES_TAB)
        state.notify("success", "These are raw echoes. Simulate now finds the targets in them, under “Your own echoes”")
        return
    try:
        document = read_document(upload.data)
    except InputError:
        is_ours = any(mark in upload.data[:300] for mark in (b'"format"', b'"radar"', b'"scenario"'))
        if "first_sample" in arrays or (not is_ours and any(mark in upload.data[:300] for mark in _FIGURES)):
            raise InputError("this is a table of figures, with no scenario or code to open") from None
        if is_ours or (upload.data.lstrip()[:1] == b"{" and b'"indices"' not in upload.data):
            raise
        _open_code(upload)
        return
    state.notify("success", _open_document(document))
    for note in assumptions(upload.data):
        state.notify("warning", note)


def _open_document(document: SavedScenario | Saved | PinSet) -> str:
    if isinstance(document, PinSet):
        state.session().pins = with_pins(state.session().pins, list(document.pins))
        return f"Opened {counted(len(document.pins), 'pinned result')}. See What if."
    if isinstance(document, SavedScenario):
        state.update(document.opened(state.workspace()), "scenario", "requirement", is_wholesale=True)
        return (
            f"Opened the scenario “{document.scenario.name}”{', with its requirement' if document.requirement else ''}."
        )
    open_saved(document)
    return f"Opened the result for “{document.result.scenario.name}”, with its code."


def _open_code(upload: state.Upload) -> None:
    scenario = state.scenario()
    try:
        read = read_code(upload.data, scenario, upload.name)
        read.fitted(scenario)
    except InputError as error:
        raise InputError(
            f"it names no scenario, and as a code for “{scenario.name}”: {error}. Open its scenario first, or choose "
            "how to read it under “Bring your own code”"
        ) from None
    _load(state.workspace().having(own=OwnCode.of(read.samples, read.family, read.sequence), in_use="own"))
    state.notify(
        "warning", f"This file holds a code alone, without its scenario. It is now in use on “{scenario.name}”"
    )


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
    _load(workspace)


def _load(workspace: Workspace) -> None:
    """The user's own code stays, unless the file brings another. Then it goes to Saved work."""
    own = state.workspace().own
    if own is not None and workspace.own not in (None, own):
        where = "is under Saved work" if state.session().has_edited else "returns with Back"
        state.notify("info", f"The code that you had brought before {where}")
    state.load(workspace.having(own=workspace.own or own))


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
