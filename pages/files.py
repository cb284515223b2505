import streamlit as st

from stap_ui.outputs import OUTPUTS
from stap_ui.session import code
from stap_ui.shell import begin_page
from stap_ui.widgets import browser, display, files, own_code, verdict

begin_page("Open / save", "Open saved work, bring a code of your own, or take the result away.")

st.subheader("Open", anchor=False)
files.open_form()

with st.expander("Saved work"):
    browser.saved_work()

st.subheader("Bring your own code", anchor=False)
with st.container(), display.section():
    own_code.own_code_form()
with st.container(), display.section():
    own_code.own_code_status()

st.subheader("Take it away", anchor=False)
files.scenario_download()
shown = code.compute_shown()
verdict.headline(shown)
verdict.code_choice(shown)
files.downloads(suffix for suffix in OUTPUTS if suffix != ".html")
files.report_download()
