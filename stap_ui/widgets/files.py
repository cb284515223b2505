"""Bringing files in and taking them away."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from stap_core import InputError, StapError
from stap_core.loading import naming
from stap_core.result import Scored
from stap_core.running import MEGABYTE, current_limits
from stap_ui.charts.base import Part
from stap_ui.formats.documents import scenario_to_json
from stap_ui.outputs import CODE_ALONE, OUTPUTS, Context
from stap_ui.session import address_bar, code, inputs, jobs, state
from stap_ui.widgets import coverage, display, fields, opening, pins, workbench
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
                opening.open_file(state.Upload(upload.name, upload.getvalue(), upload.file_id))
        except StapError as error:
            state.notify("error", f"{error}. Your work is unchanged")

    label, meaning = "Any file that this app has saved", "A scenario, a result, pins, a report, a code or raw echoes."
    st.file_uploader(label, help=meaning, max_upload_size=upload_limit_mb(), key="opened", on_change=on_upload)


def scenario_download() -> None:
    st.download_button(
        "Scenario (JSON)",
        scenario_to_json(state.workspace()),
        f"{file_stem(state.scenario())}.json",
        on_click="ignore",
        icon=":material/download:",
        help="With the requirement and the processor. Opens under Open / save, and on the command line.",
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
        parts[_PINS] = Part([pins.chart(pins.compute_verdicts())], "Each pin has its own scenario and requirement.")
    context = _context()._replace(
        has_charts=_CHARTS in wanted,
        parts=workbench.for_the_report() | {name: parts[name] for name in wanted if name in parts},
    )

    found = coverage.with_the_map(shown, None) if shown.verdict.has_area else None
    if found is not None or not shown.verdict.has_area:
        _download(".html", scored, context._replace(coverage=found))
    else:
        st.caption("The report speaks of the whole area, so it waits for the map.")
        if not jobs.is_running(coverage.JOB):
            inputs.button("Finish the map", partial(jobs.restart, coverage.JOB), icon=":material/play_arrow:")


def downloads(suffixes: Iterable[str]) -> None:
    """Of the waveform in use."""
    scored, context = code.compute_scored(), _context()
    with st.container(horizontal=True, gap="xsmall"):
        for suffix in suffixes:
            _download(suffix, scored, context)
    st.caption(f"Each of these opens under Open / save. {CODE_ALONE}")


def _context() -> Context:
    return Context(code.compute_workspace(), address_bar.address(address_bar.present_link()))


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
