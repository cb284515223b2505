"""The gain from more phases, by our search and by the paper's two randomization methods."""

from typing import TYPE_CHECKING

import streamlit as st

from stap_core import Scenario, Settings, studies
from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import IDEAL
from stap_core.physics.codes import baseline_name
from stap_ui.charts import alphabets as charts
from stap_ui.computations import DESIGNED, Question
from stap_ui.session import code, figures, jobs, state
from stap_ui.widgets import display, fields, settings_form
from stap_ui.wording import readings
from stap_ui.wording.speeds import speed

if TYPE_CHECKING:
    import pandas as pd

USUAL_ALPHABETS = (2, 4, 8, 16, 64)
HOW_THEY_DIFFER = (
    "The paper first solves an easier problem, with no limit on the phases, and then draws 100 codes at random from "
    "that solution. **Method 1** scores every draw with the one filter that it already has, which is quick. "
    "**Method 2** works out each draw's own best filter, which is slower and never picks a worse code."
)


def alphabet_picker() -> None:
    usual = list(USUAL_ALPHABETS)
    fields.page_choice(
        st.multiselect, "Values of D", settings_form.ALPHABETS, "compare-alphabets", usual, help="Phases."
    )


def _chosen_alphabets() -> tuple[int, ...]:
    chosen = state.choice("compare-alphabets")
    return (
        tuple(each for each in settings_form.ALPHABETS if isinstance(chosen, list) and each in chosen)
        or USUAL_ALPHABETS
    )


def by_our_search() -> None:
    workspace, shown, alphabets = state.workspace(), code.compute_shown(), _chosen_alphabets()
    settings = (
        code.study_settings("compare")
        .with_method("refined")
        .replace({"requirement": workspace.requirement.at_one_place()})
    )
    known: dict[int, Performance] = {}
    if workspace.settings.method == "refined" and shown.label == DESIGNED and shown.verdict.coded:
        known[workspace.settings.alphabet] = shown.verdict.coded.detection  # so that this point is the verdict's

    def show(table: "pd.DataFrame | None" = None) -> None:
        found = {} if table is None else dict(zip(table.alphabet, table.detection, strict=True))
        chart = charts.gain_chart(shown, found | known, sorted({*alphabets, *known}), settings.goal == "mdv")
        display.reported("What more phases buy", [chart], "Each other D has a quick design of its own.")

    inputs = state.unnamed_scenario(), settings, tuple(each for each in alphabets if each not in known)
    plan = studies.alphabet_gains(*inputs)
    jobs.offer("compare", "Compare alphabets", inputs, plan.run, plan.cost, show, at_once=True, before=show)


def by_the_papers_methods() -> None:
    is_own = state.scenario().physical is None
    st.markdown(HOW_THEY_DIFFER)
    results = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        alphabet = draws_picker("compare-draws", _chosen_alphabets())
        if not is_own:
            meaning = "The paper's chip codes gain little on real ground: they need clutter in few range cells."
            is_own = fields.page_toggle("On my radar, not the paper's example", "compare-own", meaning)
    scenario = state.unnamed_scenario() if is_own else figures.EXAMPLE
    settings = code.study_settings("compare").with_method("paper").essential() if is_own else Settings(method="paper")
    with results, display.section():
        subject = "Your radar" if is_own else "Not your radar, but the paper’s example"
        target = speed(scenario.speed_over_ground_mps, state.workspace().speed_unit)
        st.markdown(f"*{subject}: a target at {target}, behind the ideal filter.*")
        methods(scenario, settings, _chosen_alphabets(), alphabet, is_reported=is_own)


def draws_picker(key: str, alphabets: tuple[int, ...]) -> int:
    names = {each: str(each) for each in alphabets}
    return fields.page_segments("Show the draws for D =", names, key, "The number of phases.", alphabets[0])


def methods(
    scenario: Scenario, settings: Settings, alphabets: tuple[int, ...], shown: int, *, is_reported: bool
) -> None:
    draws, baseline = (
        figures.compute_draws(scenario, settings, alphabets),
        baseline_name(scenario, state.workspace().baseline),
    )
    plain = code.compute_judged(Question(scenario, IDEAL, baseline, None, "chosen"), "level").plain
    pair = [charts.methods_chart(draws, {baseline: plain.sinr_db}), charts.draws_chart(draws, shown)]
    if is_reported:
        display.reported(
            "The two randomization methods", pair, f"By {readings.method_of(settings)}, behind the ideal filter."
        )
    else:
        display.chart_grid(pair)
