"""The scenario's presets, fields and jammer table."""

from typing import Any

import pandas as pd
import streamlit as st

from stap_core import InputError
from stap_core.scenario import Jammer
from stap_core.scenario.presets import PRESETS
from stap_ui import state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields
from stap_ui.wording.readings import describe_field, in_page_words

_OWN, _JAMMERS = "own", "scenario.jammers"
GROUPS = ("target", "clutter", "platform", "radar")


def _present_preset() -> str | None:
    return next((key for key, preset in PRESETS.items() if preset.scenario == state.scenario()), None)


def preset_picker() -> None:
    def load() -> None:
        if (key := st.session_state["preset"]) in PRESETS:
            state.load(state.workspace().model_copy(update={"scenario": PRESETS[key].scenario, "designed": False}))

    names = {key: preset.scenario.name for key, preset in PRESETS.items()} | {_OWN: "Your own scenario"}
    st.session_state["preset"] = _present_preset() or _OWN
    st.selectbox(
        "Preset",
        list(PRESETS if _present_preset() else names),
        format_func=names.__getitem__,
        help="\n".join(f"- **{preset.scenario.name}.** {preset.lesson}" for preset in PRESETS.values()),
        key="preset",
        on_change=load,
    )


def lesson() -> str:
    key = _present_preset()
    return PRESETS[key].lesson if key else "Your own scenario. Picking a preset replaces all of it."


def numeric_paths() -> list[str]:
    """Every numeric field of the current scenario."""
    scenario = state.scenario()
    groups = [*GROUPS, *(f"jammers.{number}" for number in range(len(scenario.jammers)))]
    return [f"{group}.{name}" for group in groups for name in type(scenario.get(group)).model_fields]


def group(name: str, across: int) -> None:
    paths = [f"scenario.{path}" for path in numeric_paths() if path.startswith(f"{name}.")]
    for start in range(0, len(paths), across):
        for column, path in zip(st.columns(across), paths[start : start + across], strict=False):
            with column:
                fields.number(path)


def jammer_table() -> None:
    key = f"jammers-{state.session().loads}"
    # The editor holds edits against the table it was given, so that table must stay as it was.
    if key not in st.session_state:
        rows = [jammer.model_dump() for jammer in state.scenario().jammers]
        st.session_state["jammers-start"] = pd.DataFrame(rows, columns=list(Jammer.model_fields), dtype=float)
    columns = {}
    for name, info in Jammer.model_fields.items():
        description = describe_field(info)
        columns[name] = st.column_config.NumberColumn(description.label, help=description.meaning, default=info.default)
    edited = st.data_editor(
        st.session_state["jammers-start"], column_config=columns, num_rows="dynamic", hide_index=True, key=key
    )
    jammers = [_jammer(number, row) for number, row in enumerate(edited.dropna(how="all").to_dict("records"))]
    if tuple(jammers) != state.scenario().jammers or _JAMMERS in state.session().rejected:
        state.enter(_JAMMERS, [jammer.model_dump() for jammer in jammers])
    fields.complaint(_JAMMERS, "Jammers")
    st.caption("Click the empty last row to add a jammer. To remove one, tick its row and press Delete.")


def _jammer(number: int, row: dict[Any, float]) -> Jammer:
    """Cell by cell, so that one bad cell does not hold back the others."""
    present = state.scenario().jammers
    jammer = present[number] if number < len(present) else Jammer()
    for name, value in row.items():
        try:
            jammer = jammer.replace({name: None if pd.isna(value) else value})
        except InputError as error:
            st.error(plain_markdown(f"{in_page_words(f'jammers.{number}.{error}')}. Still using {jammer.get(name):g}."))
    return jammer


def derived_figures() -> None:
    scenario = state.scenario()
    figures = [
        ("Wavelength", f"{scenario.wavelength_m:.4g} m", "The speed of light over the carrier frequency."),
        (
            "Normalized Doppler",
            f"{scenario.target_doppler:.4g}",
            "Cycles by which the target's echo turns from pulse to pulse.",
        ),
        (
            "Blind speed",
            f"{scenario.blind_speed_mps:.4g} m/s",
            "A target this much faster than the ground looks like the ground.",
        ),
        (
            "Clutter-to-noise ratio",
            f"{scenario.cnr_db:.1f} dB",
            "All rings, in one sample of one receiver, before any beamforming.",
        ),
    ]
    display.metrics(figures)
