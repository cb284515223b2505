"""The first screen's few controls, and where to go from it."""

import streamlit as st

from stap_ui.computations import Shown
from stap_ui.session import inputs, state
from stap_ui.widgets import advice, coverage, display, fields, scenario_form, verdict
from stap_ui.wording.speeds import PER_MPS

_SPEEDS_MPS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)


def controls() -> None:
    scenario_form.preset_picker()
    if state.scenario().physical:
        scenario_form.terrain_picker()
    else:
        fields.slider("scenario.clutter.patch_power_db", range(-30, 41))
    fields.slider("scenario.speed_over_ground_mps", _SPEEDS_MPS, state.workspace().speed_unit)
    fields.choice("speed_unit", "Speeds in", {unit: unit for unit in PER_MPS}, "For every verdict, chart and report.")
    if lesson := scenario_form.lesson():
        st.caption(lesson)


def next_steps(shown: Shown) -> None:
    if shown.verdict.origin == "search" and shown.verdict.is_met is False:
        advice.best_other_change()
    verdict.code_choice(shown)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if shown.verdict.has_area:
            display.link_to("what_if", "See the map", "map", {coverage.TABS: coverage.TAB})
        if shown.is_by_sinr:
            _beyond_the_paper()
        else:
            st.page_link("pages/simulate.py", label="See it on simulated echoes", icon=":material/visibility:")
        st.page_link("pages/paper.py", label="Why a code helps", icon=":material/menu_book:")


def _beyond_the_paper() -> None:
    if state.workspace().settings.method != "refined":
        st.button("Use our search", on_click=state.try_change, args=({"settings.method": "refined"},))
    inputs.button("Design for the slowest speed", _design_for_the_mdv, help="The MDV, by our search.")


def _design_for_the_mdv() -> None:
    state.try_change({"settings": state.workspace().settings.with_goal("mdv").model_dump()})
