import streamlit as st

from stap_ui.charts.scene import geometry_chart, ridge_chart
from stap_ui.session import state
from stap_ui.shell import begin_page
from stap_ui.widgets import budget, display, fields, files, requirement_form, scenario_form

begin_page("Scenario", "What is your radar, and what must it see? Type units as you like: 10 GHz, 40 km, 250 kt.")

model, preset, name = st.columns([4, 3, 3])
with model:
    scenario_form.model_choice()
with preset:
    scenario_form.preset_picker()
with name:
    st.text_input(
        "Name", max_chars=200, help="Shown in links, files and reports.", **fields.bound("scenario.name", is_typed=True)
    )
    fields.complaint("scenario.name", "Name")
with st.container():
    scenario_form.inherited_jammers()
    scenario_form.cautions()

left, right = st.columns(2, gap="medium")
with right:
    display.chart(geometry_chart(state.scenario()))
    for group in (requirement_form.requirement, requirement_form.processor):
        with st.container(border=True):
            group()
with left:
    scenario_form.field_groups()
    with st.container(border=True):
        scenario_form.jammer_rows()
    files.scenario_download()

with fields.page_fold("The clutter ridge, the link budget and derived figures", "scenario-budget") as is_open:
    if is_open:
        display.chart(ridge_chart(state.scenario()))
        budget.derived_figures()
