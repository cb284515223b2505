"""Bringing files in and taking them away."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from stap_core import InputError, Scenario, StapError
from stap_core.coverage import Coverage
from stap_core.loading import naming
from stap_core.result import Scored
from stap_core.running.limits import MEGABYTE, current_limits
from stap_ui.charts.base import Part
from stap_ui.formats import editing
from stap_ui.formats.documents import assumptions, read_document, to_json
from stap_ui.formats.saved import PinSet, Saved, with_pins
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.session import address_bar, code, state
from stap_ui.text import counted
from stap_ui.widgets import coverage, display, fields, opening
from stap_ui.wording.fields import in_page_words
from stap_ui.wording.readings import file_stem

_CHARTS, _PINS = "Charts of the code and its sensitivity", "Pinned results"


def upload_limit_mb() -> int:
    return current_limits().file_bytes // MEGABYTE


def open_form() -> None:
    def on_upload() -> None:
        if (upload := st.session_state["opened"]) is None:
            return
        try:
            with naming(upload.name):
                state.notify("success", _open(read_document(upload.getvalue())))
            for note in assumptions(upload.getvalue()):
                state.notify("warning", note)
        except StapError as error:
            state.notify("error", f"{error}. Your work is unchanged. A code alone goes under “Bring your own code”")

    label, meaning = "A saved scenario, result or set of pins", "JSON, .mat or .npz from this app or the command line."
    st.file_uploader(label, help=meaning, max_upload_size=upload_limit_mb(), key="opened", on_change=on_upload)


def _open(document: Scenario | Saved | PinSet) -> str:
    if isinstance(document, PinSet):
        state.session().pins = with_pins(state.session().pins, list(document.pins))
        return f"Opened {counted(len(document.pins), 'pinned result')}. See What if."
    if isinstance(document, Scenario):
        state.update(editing.with_scenario(state.workspace(), document), "scenario", is_wholesale=True)
        return f"Opened the scenario “{document.name}”."
    opening.open_saved(document)
    return f"Opened the result for “{document.result.scenario.name}”, with its code."


def scenario_download() -> None:
    st.download_button(
        "Scenario (JSON)",
        to_json(state.scenario()),
        f"{file_stem(state.scenario())}.json",
        on_click="ignore",
        icon=":material/download:",
        help="Opens under Open / save, and on the command line.",
    )


def report_download() -> None:
    """Two sheets, and whatever else the user asks for."""
    shown, scored, parts = code.compute_shown(), code.compute_scored(), display.parts_for_the_report()
    options = [_CHARTS, *parts, _PINS] if state.session().pins else [_CHARTS, *parts]
    meaning = "Maps, trials and studies are offered once you have made them for this radar and code."
    wanted = fields.page_choice(
        st.multiselect, "After the report's two sheets", options, "report-parts", [], help=meaning
    )
    if _PINS in wanted:
        from stap_ui.widgets import pins  # which needs pandas, and the first screen does without

        parts[_PINS] = Part([pins.chart(pins.compute_verdicts())], "Each pin has its own scenario and requirement.")
    context = _context()._replace(
        has_charts=_CHARTS in wanted, parts={name: parts[name] for name in wanted if name in parts}
    )

    def once_mapped(found: Coverage) -> None:
        if found.is_complete:
            _download(".html", scored, context._replace(coverage=found))

    if shown.verdict.requirement.has_area and shown.verdict.scenario.physical:
        coverage.with_the_map(shown, once_mapped)
    else:
        _download(".html", scored, context)


def downloads(suffixes: Iterable[str]) -> None:
    """Of the waveform in use."""
    scored, context = code.compute_scored(), _context()
    with st.container(horizontal=True, gap="xsmall"):
        for suffix in suffixes:
            _download(suffix, scored, context)


def _context() -> Context:
    return Context(state.workspace(), address_bar.address(address_bar.present_link()))


def _download(suffix: str, scored: Scored, context: Context) -> None:
    output, refusal = OUTPUTS[suffix], None
    try:
        output.require_affordable(scored)
    except InputError as error:
        refusal = in_page_words(str(error))
    st.download_button(
        output.label,
        partial(output.write, scored, context),
        f"{file_stem(state.scenario())}-{'report' if suffix == '.html' else 'code'}{suffix}",
        help=refusal or output.meaning,
        disabled=refusal is not None,
        on_click="ignore",
        icon=":material/download:",
    )
