"""The gain from more phases, by our search and by the paper's two randomization methods."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from stap_core import Scenario, Settings, studies
from stap_core.analysis import IDEAL, Performance
from stap_core.physics import baseline_name
from stap_core.scenario import PRESETS
from stap_ui.charts import alphabets as charts
from stap_ui.computations import DESIGNED, Question, Shown
from stap_ui.session import code, figures, jobs, state
from stap_ui.text import counted
from stap_ui.widgets import display, fields, settings_form
from stap_ui.wording import readings
from stap_ui.wording.speeds import speed

if TYPE_CHECKING:
    import pandas as pd

USUAL_ALPHABETS = (2, 4, 8, 16, 64)


def how_they_differ(draws: int) -> str:
    return (
        "The paper first solves an easier problem, with no limit on the phases, and then draws "
        f"{counted(draws, 'code')} at random from that solution. **Method 1** scores every draw with the one filter "
        "that it already has, which is quick. **Method 2** works out each draw's own best filter, which is slower and "
        "never picks a worse code."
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
    is_ours = workspace.settings.method == "refined" and shown.label == DESIGNED
    in_use = workspace.settings.alphabet if is_ours else None
    alphabets = tuple(sorted({*alphabets, in_use or alphabets[0]}))
    inputs = state.unnamed_scenario(), settings, alphabets
    basis = f"Each D has a {settings.effort} search, and keeps the code of a smaller D where that is better."

    def show(table: "pd.DataFrame | None" = None) -> None:
        chart = charts.gain_chart(shown, _detections(table), list(alphabets), settings.goal == "mdv", in_use)
        display.reported("What more phases buy", [chart], basis)

    plan, offer = studies.alphabet_gains(*inputs), jobs.Offer(inputs, show, show, jobs.WITH_ITS_PAGE_SECONDS)
    with suppress(jobs.Pending):
        jobs.compute("compare", "Compare alphabets", plan.cost, plan.run, offer=offer)
    st.caption(basis)
    with display.section():
        _by_method(shown, *inputs)


def _detections(table: "pd.DataFrame | None") -> dict[int, Performance]:
    return {} if table is None or table.empty else dict(zip(table.alphabet, table.detection, strict=True))


def _by_method(shown: Shown, scenario: Scenario, settings: Settings, alphabets: tuple[int, ...]) -> None:
    inputs, (plain_db,) = (scenario, settings, alphabets), _plain_level(scenario).values()
    charted = jobs.find("compare", inputs)
    detected = _detections(None if charted is None else charted.job.value)

    def show(table: "pd.DataFrame | None" = None) -> None:
        if detected or table is not None:
            display.table("Each D, by method", charts.alphabet_table(shown, table, detected, plain_db))
        if table is not None:
            st.caption(_about_the_table(scenario, settings))

    # In the paper's model its relaxation takes a moment, and on real ground many seconds.
    offer = jobs.Offer(inputs, show, show, 0 if scenario.physical else jobs.WITH_ITS_PAGE_SECONDS)
    plan = studies.alphabets_by_method(*inputs)
    jobs.compute("compare-methods", "Add each method's SINR", plan.cost, plan.run, offer=offer)


def _about_the_table(scenario: Scenario, settings: Settings) -> str:
    about = (
        "The dB are the SINR at your target, behind the ideal filter. No code of our search's kind passes the bound. "
        "Methods 1 and 2 are the paper's: their draws are random and may dip, and they are left out where their chip "
        "codes are too large."
    )
    if scenario.physical is None:
        return about
    whose = "a search for that speed" if settings.goal == "mdv" else "our search's code"
    return f"{about} The slowest speed is that of {whose}, behind your processor."


def _plain_level(scenario: Scenario) -> dict[str, float]:
    """The baseline's name, and its SINR behind the ideal filter."""
    baseline = baseline_name(scenario, state.workspace().baseline)
    return {baseline: code.compute_judged(Question(scenario, IDEAL, baseline, None, "chosen"), "level").plain.sinr_db}


def by_the_papers_methods() -> None:
    is_own = state.scenario().physical is None
    explanation, results = st.container(), st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        alphabet = draws_picker("compare-draws", _chosen_alphabets())
        if not is_own:
            meaning = "The paper's chip codes gain little on real ground: they need clutter in few range cells."
            is_own = fields.page_toggle("On my radar, not the paper's example", "compare-own", meaning)
    scenario = state.unnamed_scenario() if is_own else figures.EXAMPLE
    settings = code.study_settings("compare").with_method("paper").essential() if is_own else Settings(method="paper")
    explanation.markdown(how_they_differ(settings.draws))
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
    draws = figures.compute_draws(scenario, settings, alphabets)
    pair = [charts.methods_chart(draws, _plain_level(scenario)), charts.draws_chart(draws, shown)]
    if is_reported:
        display.reported(
            "The two randomization methods", pair, f"By {readings.method_of(settings)}, behind the ideal filter."
        )
    else:
        display.chart_grid([replace(each, scenario=PRESETS["paper-published"]) for each in pair])
