"""What would help most, and a click to try it."""

import math
from typing import TYPE_CHECKING, Any

import streamlit as st

from stap_core import Scenario, Settings
from stap_core.advice import AS_IS, CODE, HALVES, QUICK_CODE, advice_plan, alternating_halves
from stap_core.physics.codes import Code
from stap_ui import computations
from stap_ui.charts.base import BLUE, GREY, ORANGE
from stap_ui.formats import editing
from stap_ui.formats.own_code import OwnCode
from stap_ui.formats.workspace import MAX_APPLIED
from stap_ui.session import code, jobs, state
from stap_ui.text import listed, plain_markdown
from stap_ui.widgets import display
from stap_ui.wording import speeds
from stap_ui.wording.advice import best_change, outcome
from stap_ui.wording.fields import in_page_words

if TYPE_CHECKING:
    import pandas as pd

_FULL_BAR = 1.25  # times the present MDV, so that a useless change does not set the scale


def ranking() -> None:
    if applied := state.workspace().applied:
        st.info(plain_markdown(f"Applied so far: {listed(list(applied))}. Back undoes the latest."))
    plain, inputs = code.compute_shown().verdict.plain.detection, _inputs()

    def as_it_is() -> None:
        _row("As it is", speeds.slowest(plain.mdv_mps, state.workspace().speed_unit), 1 / _FULL_BAR, ORANGE, "")

    plan = advice_plan(*inputs)
    jobs.offer("advice", "Rank the changes", inputs, plan.run, plan.cost, _show, at_once=True, before=as_it_is)


def best_other_change() -> None:
    def compute() -> "pd.DataFrame":
        inputs = _inputs()
        cost = advice_plan(*inputs).cost
        return jobs.compute("best-change", "What would help", cost, computations.advice, *inputs, can_wait=True)

    def show(options: "pd.DataFrame") -> None:
        label = best_change(options, state.workspace().speed_unit)
        st.page_link("pages/what_if.py", label=f"**{label}**", icon=":material/lightbulb:")

    display.afterwards("Looking for what would help…", compute, show)


def _inputs() -> tuple[Scenario, Settings, str, Code | None]:
    """The designed code stands for all codes if it was made for the slowest speed."""
    workspace, settings, known = state.workspace(), QUICK_CODE, None
    if workspace.settings.goal == "mdv":
        settings, known = code.study_settings("advice"), code.compute_designed().code
    settings = settings.replace({"requirement": workspace.requirement})
    return state.unnamed_scenario(), settings, workspace.baseline_name, known


def _show(options: "pd.DataFrame") -> None:
    workspace, unit = state.workspace(), state.workspace().speed_unit
    if AS_IS not in options.name.tolist():
        return
    present_mps = options[options.name == AS_IS].mdv_mps.iloc[0]
    full_mps = _FULL_BAR * present_mps if present_mps > 0 else options.mdv_mps.max()
    st.markdown(f"#### {best_change(options, unit)}", anchors=False)
    st.caption(f"The slowest speed seen at this place, with {workspace.baseline_name} unless a row names a code.")
    for option in options.itertuples():
        share = 1 if math.isnan(option.mdv_mps) or not full_mps > 0 else min(option.mdv_mps / full_mps, 1)
        colour = {AS_IS: ORANGE, CODE: BLUE}.get(option.name, GREY)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            _row(option.title, outcome(option, unit), share if option.is_computed else 0, colour, option.remark)
            is_there = option.name == AS_IS or (option.name == CODE and workspace.settings.goal == "mdv")
            if st.button("Apply", f"apply-{option.name}", disabled=is_there or not option.is_computed):
                _apply(option)
    display.csv_button("What would help most", options.drop(columns=["scenario_changes", "requirement_changes"]))


def _row(title: str, value: str, share: float, colour: str, remark: str) -> None:
    with st.container(gap="xxsmall"):
        st.markdown(f"{title}: **{value}** &nbsp; :gray[:small[{plain_markdown(in_page_words(remark))} ]]")
        st.html(f'<div class="stap-bar" style="width: {share:.1%}; background: {colour}"></div>')


def _apply(option: Any) -> None:
    before = state.workspace()
    changes = {f"scenario.{path}": value for path, value in option.scenario_changes.items()}
    changes |= {f"requirement.{path}": value for path, value in option.requirement_changes.items()}
    if option.recommendation is not None and option.name != HALVES and before.settings.goal != "mdv":
        changes["settings"] = QUICK_CODE.replace({"effort": "normal"}).model_dump()
    after = editing.edit(before, changes).having(applied=(*before.applied, option.title)[-MAX_APPLIED:])
    if option.name == HALVES:
        halves = alternating_halves(after.scenario)
        after = after.having(own=OwnCode.of(halves.samples, halves.family, halves.sequence), in_use="own")
        state.notify("toast", "The alternating halves are in use, as “Your code”. Back restores any that you had")
    state.update(after, *changes, is_wholesale=True)
    st.rerun()
