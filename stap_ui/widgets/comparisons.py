"""The gain from more phases, by our search and by the paper's two randomization methods."""

import pandas as pd
import streamlit as st

from stap_core import studies
from stap_core.analysis.requirement import IDEAL
from stap_ui.charts.studies import alphabet_charts, alphabet_table
from stap_ui.computations import LabelledCode
from stap_ui.session import code, figures, jobs, state
from stap_ui.widgets import display, fields, scenario_form, settings_form

_USUAL_ALPHABETS = [2, 4, 8, 16, 64]


def alphabets() -> None:
    scenario, baseline = state.unnamed_scenario(), code.baseline()
    results = st.container()
    chosen = fields.page_choice(
        st.multiselect,
        "Alphabets to compare",
        settings_form.ALPHABETS,
        "compare-alphabets",
        _USUAL_ALPHABETS,
        help="Phases.",
    )
    st.caption(
        "The paper draws 100 codes at random from one relaxed solution. **Randomization method 1** keeps the draw that "
        "suits the filter already found. **Method 2** gives each draw its own best filter, which is slower but never "
        "worse. Every figure here is for the target's speed and the ideal filter."
    )
    if scenario.physical:
        st.caption(
            f"On real ground the paper's chip codes gain little on {baseline}: they need clutter in few range cells."
        )
        scenario_form.preset_button("Compare them on the paper's example", "paper-published")
    settings = code.study_settings("compare")
    changes = {"method": "refined", "family": "pulse" if scenario.physical else settings.family, "alphabet": 2}
    settings, sizes = settings.with_method("paper").replace(changes), tuple(sorted(chosen or _USUAL_ALPHABETS))

    def show(table: pd.DataFrame) -> None:
        quality, time = alphabet_charts(table, {label: each.sinr_db for label, each in fixed.items()})
        display.reported("Alphabets", [quality])
        st.table(alphabet_table(table).map(lambda value: "" if pd.isna(value) else f"{value:.2f} dB"))
        with st.expander("The time that each took"):
            display.chart(time)

    with results:
        plan, levels = (
            studies.compare_alphabets(scenario, settings, sizes),
            [LabelledCode.classical(scenario, baseline)],
        )
        fixed = figures.compute_performance([*code.own_waveforms(), *levels], name="levels", need=IDEAL)
        jobs.offer("compare", "Compare alphabets", (scenario, settings, sizes), plan.run, plan.cost, show, at_once=True)
