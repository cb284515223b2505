import streamlit as st

from stap_ui.charts.doppler import verdict_chart
from stap_ui.session import code, figures
from stap_ui.shell import begin_page
from stap_ui.widgets import display, fields, first_screen, verdict
from stap_ui.wording.verdict import conditions

begin_page("STAP Designer", "Slow targets hide in the ground's echo. Does this airborne radar see what it must?")

headline = st.empty()
picture, controls = st.columns([5, 2], gap="medium")
chart, notes = picture.empty(), picture.container()
with controls, st.container(key="first-controls"):
    first_screen.controls()

with notes:
    for shown in code.compute_shown_early():
        with headline.container(gap="xsmall"):
            shown = verdict.headline(shown)
            verdict.cards(shown)
        others = figures.compute_assessments(code.other_waveforms()) if shown.is_final else {}
        with chart.container():
            display.chart(verdict_chart(shown, others), is_final=shown.is_final)
    st.caption(conditions(shown))
    verdict.warnings(shown)
    first_screen.next_steps(shown)
with fields.page_fold("If things are not as assumed", "overview-check") as is_open:
    if is_open:
        verdict.when_checked(shown, verdict.check_rows)
with fields.page_fold("All the figures", "overview-requirement") as is_open:
    if is_open:
        verdict.table(shown, others)
