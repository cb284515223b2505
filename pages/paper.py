import streamlit as st

from stap_ui.paper.published import CITATION
from stap_ui.shell import begin_page
from stap_ui.widgets import display, lesson, reproduction

begin_page("The paper", f"{CITATION} Here it is in six steps, computed live on its own example.")

lesson.lesson()
st.header("Reproduce the paper", anchor=False, divider="gray")
with display.section():
    reproduction.experiments()
