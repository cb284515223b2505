"""The paper's experiments, run live."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from stap_core import Scenario
from stap_core.running import Rows
from stap_core.scenario import PRESETS
from stap_ui.charts.paper import FIGURES
from stap_ui.paper import published, reproduction
from stap_ui.session import jobs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields
from stap_ui.wording import readings
from stap_ui.wording.fields import in_page_words

_SCENARIOS = {"paper-published": "Published (75 m/s)", "paper-as-printed": "As printed (150 m/s)", "own": "My scenario"}
_SIZES = {"Short": reproduction.SHORT, "The paper's full size": reproduction.FULL}
_ALL = "All six figures"
_DIFFERENCES = (
    "The paper states a platform speed of 150 m/s, but its published results appear at 75 m/s, where the clutter "
    "ridge is half as steep. That its code used the shallower ridge is **our inference**, not confirmed by the "
    "authors. Run both and see.\n\n"
    "The paper builds and inverts the full covariance for every SINR, which makes its randomization method 2 far "
    "slower than method 1. Here an exact SINR is one small factorization, so method 2 is cheap and every run is "
    "shorter. Its CycSDR used CVX; ours uses the first-order solver SCS."
)


def experiments() -> None:
    st.markdown("Every experiment is computed live. Only the paper's own numbers are stored.")
    with st.expander("Why two platform speeds, and why our timings differ"):
        st.markdown(_DIFFERENCES)
    titles = {f"Figure {each.figures}: {each.title}": key for key, each in reproduction.EXPERIMENTS.items()}
    with st.container(horizontal=True):
        source = fields.page_segments(
            "Scenario", _SCENARIOS, "paper-scenario", "Mine is on Scenario.", "paper-published"
        )
        size_help = "Short uses fewer starts and points; each chart says how many."
        size_name = fields.page_segments("Size", {name: name for name in _SIZES}, "paper-size", size_help, "Short")
        wanted = fields.page_choice(
            st.selectbox, "Experiment", [_ALL, *titles], "paper-experiment", help="One, or all."
        )
    named = PRESETS.get(source)
    scenario, size = named or state.unnamed_scenario(), _SIZES[size_name]
    keys = every_key = tuple(titles.values())
    if wanted != _ALL:
        keys = (titles[wanted],)
    omissions = tuple(f"{in_page_words(each)}." for each in reproduction.omissions(scenario, keys))
    for omission in omissions:
        st.warning(plain_markdown(omission))

    def show(table: pd.DataFrame) -> None:
        table = table[table.experiment.isin(keys)]
        for key, rows in table.groupby("experiment", sort=False):
            experiment = reproduction.EXPERIMENTS[key]
            extent = f"{size_name}: {experiment.extent(size)}."
            st.subheader(experiment.title, anchor=False)
            charts = [
                replace(each, reading=f"{each.reading} {extent}", scenario=named)
                for each in FIGURES[key](scenario, rows.dropna(axis=1, how="all"))
            ]
            display.reported(
                f"The paper's figure {experiment.figures}", charts, f"Scenario: {_SCENARIOS[source]}.", omissions
            )
        _summary(published.summary(scenario, table), named)

    # One figure is read from a run of all six, where there is one.
    run_keys = every_key if jobs.find(_job_name(source, every_key), (scenario, size)) else keys
    plan = reproduction.reproduction_plan(scenario, size, run_keys)
    jobs.compute(
        _job_name(source, run_keys), "Reproduce", plan.cost, plan.run, offer=jobs.Offer((scenario, size), show)
    )


def _job_name(source: str, keys: tuple[str, ...]) -> str:
    return f"paper-{source}-{'-'.join(keys)}"


def _summary(rows: Rows, named: Scenario | None) -> None:
    for title, values in readings.reproduction_tables(rows).items():
        display.table(title, values, named)
    if rows:
        st.caption("Each figure run here is a median over starts. Our search has 1,024 phases in figures 1 and 2.")
        display.csv_button("Reproduction", pd.DataFrame(rows), named)
