"""What would help most. Each row is a change for the workbench, with the figure that it gives there."""

from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from stap_core.judging import AS_IS, Brief, Change, advice_plan
from stap_ui.formats import trial as trials
from stap_ui.session import code, jobs, state, what_if
from stap_ui.session.what_if import TABS
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields
from stap_ui.wording.advice import best_change, outcome
from stap_ui.wording.fields import in_page_words

if TYPE_CHECKING:
    import pandas as pd

FOLD, _TITLE = "what-if-advice", "What would help most"


def fold() -> None:
    was_a_tab = state.choice(TABS) == _TITLE or "advice" in jobs.owner().to_start  # in a link of an earlier release
    with fields.page_fold(_TITLE, FOLD, was_a_tab) as is_open, display.section():
        if is_open:
            _ranking()


def _ranking() -> None:
    uses_the_code = code.compute_shown().verdict.uses_the_code
    workspace, trial, moves, briefs = code.compute_workspace(), what_if.trial(), {}, []

    def after(change: Change) -> Brief:
        moves[change.title] = trials.moves_of(change)
        briefs.append(trials.advised(workspace, trial, change, uses_the_code).brief)
        return briefs[-1]

    plan = advice_plan(state.unnamed_scenario(), workspace.requirement, after)
    offer = jobs.Offer(tuple(briefs), partial(_show, moves), unasked_seconds=jobs.WITH_ITS_PAGE_SECONDS)
    jobs.compute("advice", "Rank the changes", plan.cost, plan.run, offer=offer)


def _show(moves: dict[str, dict[str, Any]], options: "pd.DataFrame") -> None:
    unit = state.workspace().speed_unit
    st.markdown(best_change(options, unit))
    for option in options.itertuples():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            icon = ":green[:material/check_circle:]" if option.is_met else ":red[:material/cancel:]"
            remark = plain_markdown(in_page_words(option.remark))
            st.markdown(
                f"{icon} {option.title}: **{outcome(option, unit)}** &nbsp; :gray[:small[{remark} ]]", width="stretch"
            )
            is_idle = option.name == AS_IS or not option.is_computed
            if st.button("Try it", f"apply-{option.name}", disabled=is_idle):
                what_if.move(moves[option.title], at_the_end=True)
                st.rerun()  # the whole page, since this may be drawn while the ranking fills in
    display.csv_button(_TITLE, options.drop(columns=["scenario_changes", "requirement_changes"]))
