"""Results kept under a name. Any of them can be opened, or stand as the "before" of the workbench."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from stap_core import InputError
from stap_ui.charts.base import Chart
from stap_ui.charts.doppler import fixed_curves, pins_chart
from stap_ui.computations import Shown
from stap_ui.formats.documents import to_json
from stap_ui.formats.naming import titled
from stap_ui.formats.saved import Pin, PinSet, with_pins
from stap_ui.formats.workspace import Rival
from stap_ui.session import code, inputs, state
from stap_ui.session.what_if import TABS
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, opening
from stap_ui.wording import comparison, levers, readings

_LONGEST_NAME = 200


def pin_button(name: str = "") -> None:
    """Its work is done as the page is drawn, since that may have to wait for a job."""
    if st.button("Pin", icon=":material/keep:", help="Keeps this under Pinned results."):
        state.session().is_pinning = True
    if state.session().is_pinning:
        scored, workspace = code.compute_scored(), code.compute_workspace()
        state.session().is_pinning = False
        try:
            pin = Pin.parse({"name": name.strip() or _own_name(), "result": scored, "workspace": workspace.alone})
            state.session().pins = with_pins(state.session().pins, [pin])
            st.toast(plain_markdown(f"Pinned “{pin.name}”."))
        except InputError as error:
            st.error(plain_markdown(f"{error}."))


def _own_name() -> str:
    workspace = state.workspace()
    named = (
        levers.titles(workspace.trial)
        if workspace.trial
        else titled(workspace.scenario, None, workspace.speed_unit).name
    )
    return named[:_LONGEST_NAME]


def before_choice() -> None:
    rival = state.workspace().rival
    names = list(dict.fromkeys([*state.session().pins, *([rival.name] if rival else [])]))
    if names:
        st.selectbox(
            "Before",
            names,
            index=None,
            placeholder="Compare with a pin",
            label_visibility="collapsed",
            width=210,
            help="Any pin can stand as the “before”.",
            **inputs.bind("rival", rival and rival.name, _compare_with, names),
        )


def _compare_with(name: str | None) -> None:
    if name is None or name in state.session().pins:
        rival = name and Rival(name=name, workspace=state.session().pins[name].saved.opened().alone)
        state.put(state.workspace().having(rival=rival))
        state.choose(TABS, "")


def pinned() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"), display.section():
        pin_button(st.text_input("Name", placeholder=_own_name(), max_chars=_LONGEST_NAME, help="How it is listed."))
    if not (pins := state.session().pins):
        st.caption("Nothing is pinned yet.")
        return
    saved = PinSet(pins=tuple(pins.values()))
    rows = st.container()
    st.download_button(
        "Save pins",
        lambda: to_json(saved),
        f"{readings.file_stem(state.scenario())}-pins.json",
        on_click="ignore",
        icon=":material/save:",
        help="One file, which opens under Open / save.",
    )
    for position, (name, pin) in enumerate(pins.items()):
        with rows, st.container(horizontal=True, vertical_alignment="center", border=True, gap="xsmall"):
            with st.container(), display.section():
                st.markdown(f"**{plain_markdown(name)}**  \n{_figures(_compute_shown(position, pin))}")
            inputs.button("Compare", partial(_compare_with, name), key=f"compare-{position}", help="As the “before”.")
            inputs.button("Open", partial(opening.open_pin, pin), key=f"restore-{position}")
            inputs.button("Remove", partial(pins.pop, name, None), key=f"remove-pin-{position}")
    display.chart(chart(compute_verdicts()))


def _figures(shown: Shown) -> str:
    _, outcome, figures = comparison.side(shown)
    return f"{outcome}. {figures}. {comparison.scope(shown)}."


def _compute_shown(position: int, pin: Pin) -> Shown:
    """As the pin's own pages would show it."""
    return code.compute_whole(pin.saved.opened().having(speed_unit=state.workspace().speed_unit), f"pin-{position}")


def compute_verdicts() -> dict[str, Shown]:
    return {name: _compute_shown(at, pin) for at, (name, pin) in enumerate(state.session().pins.items())}


def chart(verdicts: Mapping[str, Shown]) -> Chart:
    curves = fixed_curves({name: each.verdict.in_use for name, each in verdicts.items()})
    return pins_chart(curves, state.workspace().speed_unit)
