"""The jammers, a row each."""

import streamlit as st

from stap_core.scenario import Jammer
from stap_core.scenario.fields import MAX_JAMMERS
from stap_core.scenario.presets import PRESETS
from stap_ui.formats import editing
from stap_ui.session import state
from stap_ui.widgets import fields


def jammer_rows() -> None:
    jammers = state.scenario().jammers
    st.markdown("**Jammers**")
    for number in range(len(jammers)):
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
            for name in Jammer.model_fields:
                with st.container():
                    fields.number(f"scenario.jammers.{number}.{name}")
            others = jammers[:number] + jammers[number + 1 :]
            st.button(
                ":material/delete:", f"remove-jammer-{number}", help="Remove this jammer", on_click=_keep, args=others
            )
    is_full = len(jammers) == MAX_JAMMERS
    st.button("Add a jammer", icon=":material/add:", disabled=is_full, on_click=_keep, args=(*jammers, Jammer()))


def inherited_jammers() -> None:
    """Whoever types their own radar over a preset easily overlooks its jammers."""
    scenario = state.scenario()
    if scenario not in PRESETS.values() and any(scenario.jammers == each.jammers != () for each in PRESETS.values()):
        with st.container(horizontal=True, vertical_alignment="center"):
            subject = "jammer is" if len(scenario.jammers) == 1 else "jammers are"
            st.markdown(f":orange[The preset's {subject} still on.]", width="content")
            st.button("Remove", on_click=_keep)


def _keep(*jammers: Jammer) -> None:
    changes = {"scenario.jammers": [each.model_dump() for each in jammers]}
    state.update(editing.edit(state.workspace(), changes), *changes, is_wholesale=True)
