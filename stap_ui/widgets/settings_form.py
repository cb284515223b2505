"""The design method and its options."""

import streamlit as st

from stap_core import Settings
from stap_core.codes import classical_names
from stap_core.settings import METHOD_OPTIONS, Method
from stap_ui import current, readings, state
from stap_ui.widgets import fields

ALPHABETS = tuple(2**power for power in range(1, 11))
_EFFORTS = {"quick": "Quick", "normal": "Normal", "thorough": "Thorough"}
_EFFORT_HELP = "Quick makes one pass. Normal restarts and proves a tight bound. Thorough searches 20 times as long."
_BAND, _LIMIT = "settings.band_mps", "settings.max_sidelobe_db"


def method() -> None:
    def switch() -> None:
        before = state.settings()
        after = before.with_method(st.session_state["method"])
        if (after.band_mps, after.max_sidelobe_db) != (before.band_mps, before.max_sidelobe_db):
            state.notify("info", "Only the refined method takes a sidelobe limit or a band of speeds, so they are off.")
        state.session().rejected.clear()
        state.change({"settings": after.model_dump()})

    st.session_state["method"] = state.settings().method
    st.segmented_control(
        "Method",
        list(readings.METHOD_NAMES),
        format_func=readings.METHOD_NAMES.__getitem__,
        required=True,
        help="Refined is the best and proves how good its code is. Paper is the published algorithm. "
        "CycSDR is the slow method that the paper compares itself with.",
        key="method",
        on_change=switch,
    )


def effort() -> None:
    fields.choice("settings.effort", "Effort", _EFFORTS, _EFFORT_HELP)


def study_settings(key: str) -> Settings:
    """The method, and an effort of the study's own, since it makes many designs."""
    with st.container(horizontal=True):
        method()
        if state.settings().method != "refined":
            return state.settings()
        chosen = fields.page_choice(
            st.segmented_control,
            "Effort of each design",
            list(_EFFORTS),
            key,
            default="quick",
            format_func=_EFFORTS.__getitem__,
            required=True,
            help=_EFFORT_HELP,
        )
    return state.settings().replace({"effort": chosen})


def alphabet_slider() -> None:
    description = fields.describe("settings.alphabet")
    options = sorted({*ALPHABETS, state.settings().alphabet})
    st.select_slider(
        description.label, options, help=description.meaning, **fields.bound("settings.alphabet", "slider-alphabet")
    )


def baseline() -> None:
    st.session_state["baseline"] = current.baseline()
    st.selectbox(
        "Baseline",
        classical_names(state.scenario()),
        help="The classical code that every page measures against. Only those that exist at this length are listed.",
        key="baseline",
        on_change=lambda: state.change({"baseline": st.session_state["baseline"]}),
    )


def _switch(path: str, label: str, meaning: str, first_value: object) -> bool:
    key = f"use-{path}"
    st.session_state[key] = state.workspace().get(path) is not None
    return st.toggle(
        label,
        help=meaning,
        key=key,
        on_change=lambda: state.enter(path, first_value if st.session_state[key] else None),
    )


def goals() -> None:
    """What to design for besides the SINR at one speed."""
    sidelobes, band = st.columns(2)
    with sidelobes:
        if _switch(
            _LIMIT,
            "Limit the range sidelobes",
            "High sidelobes let a strong echo mask a weak one at another range.",
            -15.0,
        ):
            fields.number(_LIMIT)
    with band:
        if _switch(_BAND, "One code for a band of speeds", "Maximizes the mean SINR in dB over the band.", (3.0, 30.0)):
            _band_ends()


def _band_ends() -> None:
    rejected, keys = state.session().rejected.get(_BAND), ("band-low", "band-high")
    ends = state.workspace().get(_BAND) if rejected is None else rejected.value
    for column, key, name, end in zip(st.columns(2), keys, ("Lowest", "Highest"), ends, strict=True):
        st.session_state[key] = float(end)
        column.number_input(
            f"{name} speed (m/s)",
            step=1.0,
            format="%.10g",
            help="Along the line of sight; positive when closing.",
            key=key,
            on_change=lambda: state.enter(_BAND, [st.session_state[each] for each in keys]),
        )
    fields.complaint(_BAND, "Band of speeds")


def expert(method_name: Method | None = None) -> None:
    options = METHOD_OPTIONS[method_name or state.settings().method]
    names = ["seed", *(name for name in options if name not in METHOD_OPTIONS["refined"])]
    with st.expander("Expert settings"):
        for start in range(0, len(names), 3):
            for column, name in zip(st.columns(3), names[start : start + 3], strict=False):
                with column:
                    fields.number(f"settings.{name}", optional=name == "rank")
