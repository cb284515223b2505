"""Results kept under a name, side by side."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from stap_core import InputError, Result
from stap_core.basics.records import leaves
from stap_core.scenario.whole import OVER_GROUND
from stap_ui.charts.base import Chart
from stap_ui.charts.doppler import fixed_curves, pins_chart
from stap_ui.computations import Shown
from stap_ui.formats.documents import to_json
from stap_ui.formats.saved import Pin, PinSet, with_pins
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.session import code, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, opening, verdict
from stap_ui.wording import readings, speeds, standing
from stap_ui.wording.fields import field_title


def add(new: list[Pin]) -> None:
    state.session().pins = with_pins(state.session().pins, new)


def pinned() -> None:
    with st.container(), display.section():
        _pin_form()
    if state.session().pins:
        _comparison()
    else:
        st.caption("Nothing is pinned yet. Pin this result, change the scenario or the settings, and pin again.")


def _pin_form() -> None:
    shown, fallback = code.compute_shown(), f"Result {len(state.session().pins) + 1}"
    fields = {"result": code.compute_scored(), "workspace": state.workspace().having(choices={})}

    def pin() -> None:
        try:
            add([Pin.parse({"name": st.session_state["pin-name"].strip() or fallback, **fields})])
        except InputError as error:
            state.notify("error", str(error))

    verdict.code_choice(shown)
    with st.form("pin", clear_on_submit=True, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", placeholder=fallback, max_chars=200, help="How it is listed below.", key="pin-name")
        st.form_submit_button("Pin this result", icon=":material/keep:", on_click=pin)


def compute_verdicts() -> dict[str, Shown]:
    """Each pin's, by its name, as its own pages would show it."""
    found = {}
    for position, (name, pin) in enumerate(state.session().pins.items()):
        workspace = pin.saved.opened()
        found[name] = Shown.of(workspace, code.compute_whole(workspace, f"pin-{position}"))
    return found


def comparison_table(pins: Mapping[str, Pin], verdicts: Mapping[str, Shown], unit: SpeedUnit) -> pd.DataFrame:
    """A row per pin: its figures, then only the inputs in which the pins differ."""
    scores = pd.DataFrame([_figures(pin, verdicts[name], unit) for name, pin in pins.items()])
    inputs = pd.DataFrame([_inputs(pin, verdicts[name]) for name, pin in pins.items()]).fillna("—")
    parts = [
        pd.DataFrame({"Name": list(pins)}),
        scores.dropna(axis=1, how="all").round(2),
        inputs.loc[:, inputs.nunique() > 1],
    ]
    return pd.concat(parts, axis=1)


def _figures(pin: Pin, shown: Shown, unit: SpeedUnit) -> dict[str, object]:
    ours, mdv_mps = shown.verdict.in_use.detection, shown.verdict.standing and shown.verdict.standing.mdv_mps
    return {
        "Requirement": None
        if shown.is_by_sinr
        else f"{standing.outcome(shown.verdict)} {standing.where(shown.verdict)}",
        "In use": shown.in_use.label,
        f"MDV ({unit})": mdv_mps and speeds.PER_MPS[unit] * mdv_mps,
        "SINR (dB)": ours.sinr_db if ours.is_trainable else None,
        "Ideal filter's mean over the band (dB)": getattr(pin.result, "band_mean_db", None),
        "Peak sidelobe (dB)": pin.result.peak_sidelobe_db,
    }


def _inputs(pin: Pin, shown: Shown) -> dict[str, str]:
    scenario, result = shown.verdict.scenario, pin.result
    inputs = scenario.model_dump(mode="json", exclude={"name": True, "format": True, "target": {"velocity_mps"}})
    inputs |= {
        OVER_GROUND: round(scenario.speed_over_ground_mps, 3),
        "family": result.family,
        "sequence": result.sequence,
    }
    if isinstance(result, Result):
        inputs |= result.settings.essential().model_dump(mode="json", exclude={"family", "sequence"})
        inputs["method"] = readings.METHOD_NAMES[result.settings.method]
        if result.settings.band_mps is not None:
            inputs["band_mps"] = readings.band_over_ground(scenario, result.settings)
    inputs["requirement"] = shown.verdict.requirement.model_dump(mode="json")
    inputs["requirement"]["training_cells"] = shown.verdict.requirement.training_cells or "clutter known"
    return {
        field_title(path): f"{value:.10g}" if isinstance(value, float) else str(value) for path, value in leaves(inputs)
    }


def _comparison() -> None:
    pins, verdicts = state.session().pins, compute_verdicts()
    table = comparison_table(pins, verdicts, state.workspace().speed_unit)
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
                st.button(plain_markdown(name), f"restore-{position}", on_click=opening.open_pin, args=(pin,))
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
    display.chart(chart(verdicts))


def chart(verdicts: Mapping[str, Shown]) -> Chart:
    curves = fixed_curves({name: each.verdict.in_use for name, each in verdicts.items()})
    return pins_chart(curves, state.workspace().speed_unit)
