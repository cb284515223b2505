"""Finding targets in echoes that the user brings."""

from dataclasses import replace
from functools import partial

import streamlit as st

from stap_core import Detections, Monitor, Scenario, detect
from stap_core.evaluation import code_for
from stap_core.loading import naming
from stap_core.physics import PROCESSOR_NUMBERS, Code, classical_names
from stap_core.running import MEGABYTE, current_limits, reading_echoes
from stap_ui.charts.simulation import detections_chart
from stap_ui.formats.echoes.reader import ScenarioNeeded, read_echoes
from stap_ui.session import code, jobs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields
from stap_ui.wording.fields import Description, describe
from stap_ui.wording.speeds import PER_MPS

_LOADING = Description("Diagonal loading", "dB", "Over the noise. It steadies a short training.", False, -100, 200)
_FILES, _IN_USE = "The file's", "The code in use"
_COLUMNS = {
    "first_sample": "First sample",
    "range_m": "Range (m)",
    "speed_over_ground_mps": "Over the ground ({})",
    "speed_error_mps": "± ({})",
    "velocity_mps": "Radial velocity ({})",
    "margin_db": "Over the threshold (dB)",
}
_WHAT_TO_BRING = (
    "A cube of samples, pulses and receivers, as .npz, .npy, .mat or HDF5. If the file does not say what the radar is, "
    "the one on Scenario is used."
)


def upload_limit_mb() -> int:
    with reading_echoes():
        return max(current_limits().file_bytes // MEGABYTE, 1)


def find_targets() -> None:
    if (upload := _upload()) is None:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = [_FILES, _IN_USE, *classical_names(state.scenario())]
        sent = fields.page_choice(st.selectbox, "What was sent", names, "echoes-burst", width=210, help="The burst.")
        is_compressed = fields.page_toggle(
            "Compressed already", "echoes-compressed", "They have passed a matched filter."
        )
        with st.popover("Processor", icon=":material/tune:"):
            options = {
                name: fields.page_number(f"echoes-{name}", describe(f"requirement.{name}"), None, "The usual")
                for name in (*PROCESSOR_NUMBERS, "false_alarm_probability")
            }
            options["loading_db"] = fields.page_number("echoes-loading", _LOADING, None, "As the echoes need")
    waveform = code.compute_shown().in_use.code if sent == _IN_USE else None if sent == _FILES else sent
    inputs = upload.identity, state.unnamed_scenario(), waveform, is_compressed
    work = partial(_detected, upload, *inputs[1:], options)
    offer = jobs.Offer((*inputs, *options.values()), _show, unasked_seconds=jobs.WITH_ITS_PAGE_SECONDS)
    jobs.compute("detect", "Find the targets", jobs.UNKNOWN_COST, work, offer=offer)


def _upload() -> state.Upload | None:
    """Kept in the session, since an uploader forgets its file when its tab is closed."""

    def keep() -> None:
        file = st.session_state["echoes"]
        state.keep_echoes(file and state.Upload(file.name, file.getvalue(), file.file_id))

    st.file_uploader("Raw echoes", help=_WHAT_TO_BRING, max_upload_size=upload_limit_mb(), key="echoes", on_change=keep)
    upload = state.session().echoes
    st.caption(plain_markdown(f"Showing {upload.name}. It is kept until you reload.") if upload else _WHAT_TO_BRING)
    return upload


def _detected(
    upload: state.Upload,
    scenario: Scenario,
    sent: Code | str | None,
    is_compressed: bool,
    options: dict,
    monitor: Monitor,
) -> Detections:
    def code_in(radar: Scenario) -> Code:
        return code_for(radar, sent)

    read = partial(read_echoes, upload.data, upload.name, code_in=code_in if sent else None, compressed=is_compressed)
    with naming(upload.name):
        try:
            recording = read()
        except ScenarioNeeded:
            recording = read(scenario)
            recording = replace(recording, notes=("The radar is the one on Scenario.", *recording.notes))
    return detect(recording, **options, monitor=monitor)


def _show(found: Detections) -> None:
    unit = state.workspace().speed_unit
    display.chart(detections_chart(found, unit))
    if len(found.table):
        table = found.table[[name for name in _COLUMNS if name in found.table]]
        table = table.assign(**{name: PER_MPS[unit] * table[name] for name in table if name.endswith("_mps")})
        st.dataframe(table.round(2).rename(columns=lambda name: _COLUMNS[name].format(unit)), hide_index=True)
        display.csv_button("Detections", found.table)
