import streamlit as st

from stap_ui.session import state
from stap_ui.shell import begin_page
from stap_ui.widgets import doppler

begin_page("SINR vs Doppler", f"How does a code stand against {state.workspace().baseline_name} at each speed?")

reading, view = doppler.view_choices()
results = st.container()
alphabets, has_rivals = doppler.further_codes(reading)
with results:
    (doppler.redesigned if reading == doppler.REDESIGNED else doppler.fixed)(view, alphabets, has_rivals)
