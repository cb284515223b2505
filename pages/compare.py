import pandas as pd
import streamlit as st

from stap_core import studies
from stap_ui import current, state
from stap_ui.charts.studies import alphabet_charts
from stap_ui.computations import Waveform
from stap_ui.jobs import session as jobs
from stap_ui.shell import begin_page
from stap_ui.widgets import display, rivals, settings_form

begin_page("Compare", "Which kind of code is best here, and how much do more phases buy?")

effort = settings_form.study_effort("compare", "quick")

st.subheader("Four kinds of code", anchor=False)
with st.container(), display.section():
    rivals.side_by_side(effort)

st.subheader("Alphabets and the paper's two selections", anchor=False)
st.markdown(
    "The paper's two ways of picking a chip code share one relaxed solution and the same random draws; our refined "
    "method designs for each alphabet. No sidelobe limit or band applies here."
)
settings_form.expert("paper")
scenario = current.physics()
family = "pulse" if scenario.physical else state.settings().family
settings = (
    state.settings()
    .with_method("paper")
    .replace({"method": "refined", "family": family, "alphabet": 2, "effort": effort})
)
plan = studies.compare_alphabets(scenario, settings)
fixed = current.performance([*current.own_waveforms(), Waveform.classical(scenario, current.baseline())], name="levels")


def show(table: pd.DataFrame) -> None:
    display.chart_grid(alphabet_charts(table, {label: each.sinr_db for label, each in fixed.items()}))


jobs.offer("compare", "Compare alphabets", (scenario, settings), plan.run, plan.cost, show)
