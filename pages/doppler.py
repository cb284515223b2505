import pandas as pd
import streamlit as st

from stap_core import studies
from stap_ui.charts.doppler import detection_chart, doppler_chart, redesigned_curves, slow_target_span
from stap_ui.paper.reproduction import doppler_points
from stap_ui.session import code, figures, jobs, state
from stap_ui.shell import begin_page
from stap_ui.widgets import detection, display, fields, settings_form, verdict
from stap_ui.wording import readings

FIXED, REDESIGNED = "One fixed code at every Doppler", "A new design at each Doppler"

begin_page("SINR vs Doppler", f"How does the code stand against {code.baseline()} at each speed?")

is_zoomed = fields.page_segments(
    "Speeds", {False: "All", True: "Slow targets"}, "doppler-zoom", "The chart's span.", False
)
results, (left, right) = st.container(), st.columns(2)
with left:
    meaning = (
        "DDMA gives each transmitter its own Doppler shift. The other kind is a chip or pulse code for this target."
    )
    has_rivals = fields.page_toggle("Add DDMA and the other kind of code", "doppler-rivals", meaning)
    chosen = fields.page_choice(
        st.multiselect, "Add other alphabets", settings_form.ALPHABETS, "doppler-alphabets", [], help="Phases."
    )
captions = ["What a radar gets that does not know the target's speed.", "As in the paper: the speed is known."]
reading = fields.page_choice(right.radio, "Show", [FIXED, REDESIGNED], "doppler-reading", captions=captions)
scenario, baseline, settings = state.unnamed_scenario(), code.baseline(), code.study_settings("doppler")


def show_study(table: pd.DataFrame) -> None:
    curves = redesigned_curves(scenario, table)
    display.reported(
        REDESIGNED, [doppler_chart(REDESIGNED, scenario, curves, baseline, 0.1 if is_zoomed else 0.5, True)]
    )


with results:
    if reading == FIXED:
        shown, others = code.compute_waveforms(), tuple(sorted(set(chosen) - {settings.alphabet}))
        shown += figures.compute_rivals() if has_rivals else []
        shown += figures.compute_alphabet_waveforms(settings, others) if chosen else ()
        performances = figures.compute_performance(shown)
        reach = slow_target_span(scenario, performances) if is_zoomed else 0.5
        display.chart(detection_chart(scenario, performances, baseline, state.workspace().requirement, reach))
        verdict.cautions(performances)
    else:
        others = tuple(sorted(chosen or [settings.alphabet]))
        plan = studies.doppler_redesign(scenario, settings, others, doppler_points((0.025, 0.01), scenario), baseline)
        jobs.offer(
            "doppler",
            "Design at each Doppler",
            (scenario, settings, others, baseline),
            plan.run,
            plan.cost,
            show_study,
            at_once=True,
        )
    method = readings.recipe(scenario, settings).rpartition(", ")[2]
    st.caption(
        f"Designed code: {readings.recipe(scenario, code.in_use().settings)}."
        + f" Those named by their phases: {method}." * bool(others)
    )
if reading == FIXED:
    with st.expander("The same codes as a table"):
        detection.detection_table(performances)
