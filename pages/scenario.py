import streamlit as st

from stap_ui import state
from stap_ui.charts.scene import geometry_chart, ridge_chart
from stap_ui.shell import begin_page
from stap_ui.widgets import display, fields, files, scenario_form

begin_page("Scenario", "The radar, the target and what hides it. Every other page follows what you set here.")

preset, name = st.columns(2)
with preset:
    scenario_form.preset_picker()
with name:
    st.text_input("Name", max_chars=200, help="Shown in links, files and reports.", **fields.bound("scenario.name"))
    fields.complaint("scenario.name", "Name")
lesson = st.container()

inputs, picture = st.columns(2, gap="medium")
with inputs:
    for group in scenario_form.GROUPS:
        with st.container(border=True):
            st.markdown(f"**{group.capitalize()}**")
            scenario_form.group(group, across=2)
    with st.container(border=True):
        st.markdown("**Jammers**")
        scenario_form.jammer_table()

with lesson:
    st.caption(scenario_form.lesson())
    scenario_form.derived_figures()
with picture:
    display.chart(geometry_chart(state.scenario()))
    display.chart(ridge_chart(state.scenario()))
    files.scenario_download()
