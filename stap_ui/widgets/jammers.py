"""The jammers, a row each."""

from functools import partial

import streamlit as st

from stap_core.scenario import MAX_JAMMERS, PRESETS, Jammer
from stap_ui.session import inputs, state
from stap_ui.widgets import fields


def jammer_rows() -> None:
    jammers = state.scenario().jammers
    st.markdown("**Jammers**")
    for number in range(len(jammers)):
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
            for name in Jammer.model_fields:
                with st.container():
                    fields.number(f"scenario.jammers.{number}.{name}")
            inputs.button(
                ":material/delete:",
                partial(_remove, slice(number, number + 1)),
                key=f"remove-jammer-{number}",
                help="Remove this jammer",
            )
    inputs.button("Add a jammer", _add, icon=":material/add:", disabled=len(jammers) == MAX_JAMMERS)


def inherited_jammers() -> None:
    """Whoever types their own radar over a preset easily overlooks its jammers."""
    scenario = state.scenario()
    if scenario not in PRESETS.values() and any(scenario.jammers == each.jammers != () for each in PRESETS.values()):
        with st.container(horizontal=True, vertical_alignment="center"):
            subject = "jammer is" if len(scenario.jammers) == 1 else "jammers are"
            st.markdown(f":orange[The preset's {subject} still on.]", width="content")
            inputs.button("Remove", partial(_remove, slice(None)))


def _add() -> None:
    state.try_change({"scenario.jammers": [each.model_dump() for each in (*state.scenario().jammers, Jammer())]})


def _remove(which: slice) -> None:
    jammers = [each.model_dump() for each in state.scenario().jammers]
    del jammers[which]
    state.session().entries = state.Entries()  # which went by the jammers' old numbers
    state.try_change({"scenario.jammers": jammers})
