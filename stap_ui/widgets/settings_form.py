"""The design method and its options."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from stap_core import Settings
from stap_core.physics import SEQUENCE_NAMES, classical_names, sequence_names
from stap_core.settings import FOR_MDV, GOALS, METHODS
from stap_ui.formats import editing
from stap_ui.formats.workspace import Workspace
from stap_ui.session import inputs, state
from stap_ui.widgets import fields
from stap_ui.wording import readings
from stap_ui.wording.fields import SPEED_OVER_GROUND

ALPHABETS = tuple(2**power for power in range(1, 11))
_EFFORTS = {"quick": "Quick", "normal": "Normal", "thorough": "Thorough"}
_EFFORT_HELP = "Quick makes one pass. Normal restarts and proves a tight bound. Thorough searches many times as long."
_GOALS = {"mdv": "Slowest speed", "sinr": "Highest SINR"}
_FAMILIES = {"chip": "Chip code (fast time)", "pulse": "Pulse code (slow time)"}
_FAMILY_HELP = (
    "A chip code changes phase within the pulse and repeats it. A pulse code sends an ordinary sequence and changes "
    "each transmitter's phase between pulses, which keeps its gain when ground fills every range cell."
)
_METHOD_HELP = (
    "Our search proves how good its code is, and alone designs pulse codes, or for a goal other than the SINR. "
    "CycSDR is the older, slow method that the paper compares itself with."
)
_BAND, _LIMIT = "draft.band_mps", "draft.max_sidelobe_db"


def form() -> None:
    """All that decides a design, in one place. It takes effect when it is run."""
    with st.container(horizontal=True, gap="xsmall"):
        method()
        if _draft().method == "refined":
            goal()
            effort()
        with st.container(width=110):
            fields.number("draft.alphabet")
    with st.expander("More settings"):
        if _draft().method == "refined":
            with st.container(horizontal=True):
                if _draft().goal == "sinr":
                    family()
                if _draft().family_for(state.scenario()) == "pulse":
                    sequence()
            goals()
        expert()
        baseline()


def _draft() -> Settings:
    return state.workspace().draft


def _switch_of(name: str, label: str, names: Mapping[str, str], meaning: str, switch: Callable[..., Workspace]) -> None:
    def take(chosen: str) -> None:
        state.session().entries.rejected.clear()
        state.update(switch(state.workspace(), chosen), "draft")

    bound = inputs.bind(name, getattr(_draft(), name), take)
    st.segmented_control(label, list(names), format_func=names.__getitem__, required=True, help=meaning, **bound)


def method() -> None:
    _switch_of("method", "Method", readings.METHOD_NAMES, _METHOD_HELP, editing.with_method)


def goal() -> None:
    meaning = "The slowest speed from which every target is seen (the MDV), or the best SINR at a speed or band."
    _switch_of("goal", "Goal", _GOALS, meaning, editing.with_goal)


def family() -> None:
    st.segmented_control(
        "Kind of code",
        list(_FAMILIES),
        format_func=_FAMILIES.__getitem__,
        required=True,
        help=_FAMILY_HELP,
        **inputs.bind("family", _draft().family_for(state.scenario()), partial(state.enter, "draft.family")),
    )


def sequence() -> None:
    st.selectbox(
        "Sequence within each pulse",
        sequence_names(state.scenario()),
        format_func=f"{{}}, {state.scenario().radar.code_length} chips".format,
        help="What every transmitter sends within a pulse. It alone sets the range sidelobes.",
        **inputs.bind(
            "sequence",
            _draft().sequence_for(state.scenario()),
            partial(state.enter, "draft.sequence"),
            state.scenario().radar.code_length,
        ),
    )


def effort() -> None:
    fields.choice("draft.effort", "Effort", _EFFORTS, _EFFORT_HELP)


def baseline() -> None:
    st.selectbox(
        "Compare against",
        classical_names(state.scenario()),
        format_func=lambda name: f"Plain {name} on a fixed beam" if name in SEQUENCE_NAMES else name,
        help="The classical code that every page measures against. Only those that exist at this length are listed.",
        **inputs.bind(
            "baseline",
            state.workspace().baseline_name,
            partial(state.enter, "baseline"),
            state.scenario().radar.code_length,
        ),
    )


def _switch(path: str, label: str, meaning: str, first_value: object) -> bool:
    is_on = state.workspace().get(path) is not None
    bound = inputs.bind(f"use-{path}", is_on, lambda wanted: state.enter(path, first_value if wanted else None))
    return st.toggle(label, help=meaning, **bound)


def goals() -> None:
    """What to design for besides the SINR at one speed."""
    sidelobes, band = st.columns(2)
    if _draft().goal == "mdv":
        with sidelobes:
            fields.number("draft.max_loss_db")
        with band:
            fields.number("draft.period", "The search chooses")
        return
    with sidelobes:
        is_fixed = _draft().family_for(state.scenario()) == "pulse"
        if is_fixed and _draft().max_sidelobe_db is None:
            st.caption("A pulse code keeps the range sidelobes of its sequence.")
        elif _switch(
            _LIMIT,
            "Limit the range sidelobes",
            "High sidelobes let a strong echo mask a weak one at another range.",
            -15.0,
        ):
            fields.number(_LIMIT)
    with band:
        first_mps = [state.scenario().notch_velocity_mps + end for end in (3, 30)]
        if _switch(_BAND, "One code for a band of speeds", "Maximizes the mean SINR in dB over the band.", first_mps):
            _band_ends()


def _band_ends() -> None:
    notch_mps, ends = state.scenario().notch_velocity_mps, fields.entered(_BAND)

    def take(end: int, speed_mps: float) -> None:
        new = list(fields.entered(_BAND) or ends)
        new[end] = notch_mps + speed_mps
        state.enter(_BAND, new)

    for end, (column, name) in enumerate(zip(st.columns(2), ("Lowest", "Highest"), strict=True)):
        with column:
            description = SPEED_OVER_GROUND._replace(title=f"{name} speed")
            fields.typed(f"band-{name.lower()}", description, round(ends[end] - notch_mps, 9), partial(take, end))
    fields.complaint(_BAND, "Band of speeds")


def expert() -> None:
    """The options that have no control of their own."""
    options = METHODS[_draft().method].options.model_fields
    names = [
        name for name in options if name not in ("alphabet", "effort", "sequence", "requirement", *GOALS, *FOR_MDV)
    ]
    fields.numbers([f"draft.{name}" for name in names], 3, {"draft.rank": "The paper's choice"})
