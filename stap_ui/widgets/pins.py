"""Results kept under a name, side by side."""

import pandas as pd
import streamlit as st

from stap_core import InputError, Result
from stap_core.analysis.requirement import IDEAL
from stap_core.assessment import Assessment
from stap_core.basics.records import leaves
from stap_core.result import Scored
from stap_core.scenario.whole import OVER_GROUND
from stap_ui.charts.base import Chart
from stap_ui.charts.doppler import fixed_curves, pins_chart
from stap_ui.computations import LabelledCode
from stap_ui.formats.documents import to_json
from stap_ui.formats.workspace import Pin, PinSet, with_pins
from stap_ui.session import figures, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, opening, verdict
from stap_ui.wording import readings
from stap_ui.wording.fields import field_title

_FIGURES = {
    "sinr_db": "SINR (dB)",
    "bound_db": "Proven bound (dB)",
    "band_mean_db": "Mean over the band (dB)",
    "peak_sidelobe_db": "Peak sidelobe (dB)",
}


def add(new: list[Pin]) -> None:
    state.session().pins = with_pins(state.session().pins, new)


def pinned() -> None:
    with st.container(), display.section():
        pin_form()
    comparison()


def pin_form() -> None:
    scored = figures.compute_scored(verdict.code_choice("pinned-code"))
    fallback = f"Result {len(state.session().pins) + 1}"

    def pin() -> None:
        try:
            add([Pin.parse({"name": st.session_state["pin-name"].strip() or fallback, "result": scored})])
        except InputError as error:
            state.notify("error", str(error))

    st.caption(readings.headline(scored))
    with st.form("pin", clear_on_submit=True, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", placeholder=fallback, max_chars=200, help="How it is listed below.", key="pin-name")
        st.form_submit_button("Pin this result", icon=":material/keep:", on_click=pin)


def _inputs(scored: Scored) -> dict[str, str]:
    inputs = scored.scenario.model_dump(mode="json", exclude={"name", "format"})
    inputs |= (
        scored.settings.essential().model_dump(mode="json") if isinstance(scored, Result) else {"method": "your own"}
    )
    del inputs["target"]["velocity_mps"]
    inputs[OVER_GROUND] = round(scored.scenario.speed_over_ground_mps, 3)
    if isinstance(scored, Result) and scored.settings.band_mps is not None:
        inputs["band_mps"] = readings.band_over_ground(scored.scenario, scored.settings)
    if isinstance(scored, Result):
        inputs["goal"] = scored.settings.goal
    inputs |= {"family": scored.family, "sequence": scored.sequence}
    return {
        field_title(path): f"{value:.10g}" if isinstance(value, float) else str(value) for path, value in leaves(inputs)
    }


def comparison_table(pins: dict[str, Pin]) -> pd.DataFrame:
    """A row per pin: its figures, then only the inputs in which the pins differ."""
    results = [pin.result for pin in pins.values()]
    scores = pd.DataFrame(
        [
            {"MDV (m/s)": each.detection and each.detection.mdv_mps}
            | {title: getattr(each, name, None) for name, title in _FIGURES.items()}
            for each in results
        ],
        dtype=float,
    )
    bounds = scores[_FIGURES["bound_db"]]
    scores[bounds.name] = bounds.where(readings.is_tight(bounds, scores[_FIGURES["sinr_db"]]))
    inputs = pd.DataFrame([_inputs(each) for each in results]).fillna("—")
    parts = [
        pd.DataFrame({"Name": list(pins)}),
        scores.dropna(axis=1, how="all").round(2),
        inputs.loc[:, inputs.nunique() > 1],
    ]
    return pd.concat(parts, axis=1)


def comparison() -> None:
    if not (pins := state.session().pins):
        st.caption("Nothing is pinned yet. Pin this result, change the scenario or the settings, and pin again.")
        return
    table = comparison_table(pins)
    selection = st.dataframe(
        table, hide_index=True, placeholder="—", on_select="rerun", key=f"pins-{hash(tuple(pins))}"
    )
    ticked = [table.Name[row] for row in selection["selection"]["rows"]]
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Remove ticked rows", disabled=not ticked, icon=":material/delete:"):
            state.session().pins = {name: pin for name, pin in pins.items() if name not in ticked}
            st.rerun()
        with st.popover("Restore a pin", icon=":material/history:", help="Make it the current scenario and code."):
            for position, (name, pin) in enumerate(pins.items()):
                st.button(plain_markdown(name), f"restore-{position}", on_click=opening.open_work, args=(pin.result,))
        saved = PinSet(pins=tuple(pins.values()))
        st.download_button(
            "Save pins",
            lambda: to_json(saved),
            f"{readings.file_stem(state.scenario())}-pins.json",
            on_click="ignore",
            icon=":material/save:",
            help="One file, which opens under Open / save.",
        )
        display.csv_button("Pinned results", table)
    display.chart(chart())


def chart() -> Chart:
    performances: dict[str, Assessment] = {}
    for position, (name, pin) in enumerate(state.session().pins.items()):
        performances |= figures.compute_performance(
            [LabelledCode(name, pin.result.waveform)],
            pin.result.scenario,
            f"pin-{position}",
            pin.result.requirement or IDEAL,
        )
    return pins_chart(fixed_curves(performances))
