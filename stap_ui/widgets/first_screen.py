"""The first screen's few controls, and where to go from it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from stap_ui.computations import Comparison, Shown
from stap_ui.session import code, inputs, state, what_if
from stap_ui.widgets import advice, coverage, display, fields, scenario_form, sizing, verdict
from stap_ui.wording.comparison import side
from stap_ui.wording.levers import SPEED, TERRAIN
from stap_ui.wording.speeds import PER_MPS

_CLUTTER = "scenario.clutter.patch_power_db"
_SPEEDS_MPS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)


def controls() -> None:
    """Each change is one for What if, so the code stays and the figure that it replaced is known."""

    def mover(path: str) -> Callable[[Any], None]:
        return lambda value: what_if.move({path: value}, afresh=True)

    scenario_form.preset_picker()
    if state.scenario().physical:
        scenario_form.terrain_picker(mover(TERRAIN))
    else:
        fields.slider(_CLUTTER, range(-30, 41), mover(_CLUTTER))
    fields.slider(SPEED, _SPEEDS_MPS, mover(SPEED), state.workspace().speed_unit)
    _replaced()
    fields.choice("speed_unit", "Speeds in", {unit: unit for unit in PER_MPS}, "For every verdict, chart and report.")
    if lesson := scenario_form.lesson():
        st.caption(lesson)


def _replaced() -> None:
    def show(comparison: Comparison | None) -> None:
        if comparison is not None:
            _, outcome, figures = side(comparison.before)
            st.caption(f"Before this change: **{outcome}**. {figures}.")
            display.link_to("what_if", "See before, after and why", "science", {what_if.TABS: ""})

    if state.workspace().trial is not None:
        display.afterwards("", lambda: what_if.compute_comparison(code.compute_shown()), show)


def next_steps(shown: Shown) -> None:
    verdict.code_choice(shown)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if shown.verdict.is_met is False and not shown.is_by_sinr:
            display.link_to("what_if", "What would help?", "lightbulb", {what_if.TABS: "", advice.FOLD: True})
            if shown.verdict.scenario.physical:
                display.link_to("what_if", "Find a radar that meets it", "straighten", {what_if.TABS: sizing.TAB})
        if shown.verdict.has_area:
            display.link_to("what_if", "See the map", "map", {what_if.TABS: coverage.TAB})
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
