import pandas as pd

from stap_core import studies
from stap_ui import current, state
from stap_ui.charts.studies import alphabet_charts
from stap_ui.computations import Waveform
from stap_ui.jobs import session as jobs
from stap_ui.shell import begin_page
from stap_ui.widgets import display, settings_form

begin_page(
    "Compare",
    "How much do more phases buy? The paper's two ways of picking a code share one relaxed solution and the same "
    "random draws; the refined method designs for each alphabet. No sidelobe limit or band applies here.",
)

effort = settings_form.study_effort("compare", "normal")
settings_form.expert("paper")
scenario, settings = current.physics(), state.settings().with_method("paper").replace({"alphabet": 2, "effort": effort})
plan = studies.compare_alphabets(scenario, settings)


def show(table: pd.DataFrame) -> None:
    display.chart_grid(alphabet_charts(table, {label: each.sinr_db for label, each in fixed.items()}))


fixed = current.performance([*current.own_waveforms(), Waveform.classical(scenario, current.baseline())])
jobs.offer("compare", "Compare alphabets", (scenario, settings), plan.run, plan.cost, show)
