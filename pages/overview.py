import streamlit as st

from stap_core.analysis.detection import required_sinr_db
from stap_ui import current, state
from stap_ui.charts.doppler import doppler_chart, fixed_curves
from stap_ui.shell import begin_page
from stap_ui.widgets import detection, display, fields, scenario_form, settings_form, verdict

begin_page(
    "STAP Designer",
    "An airborne radar loses slow targets in the echo of the ground. This app designs the phase code that its "
    "antennas transmit so that they stand out, and measures it against the classical Barker code.",
)

preset, speed, alphabet, clutter = st.columns(4, gap="medium")
with preset:
    scenario_form.preset_picker()
with speed:
    fields.slider("scenario.speed_over_ground_mps", -50, 50, step=0.5)
with alphabet:
    settings_form.alphabet_slider()
with clutter:
    if state.scenario().physical:
        scenario_form.terrain_picker()
    else:
        fields.slider("scenario.clutter.patch_power_db", -30, 40, step=1)

settings_form.active_goals()

waveforms = current.waveforms()
performances = current.performance(waveforms)
headline, (picture, notes) = st.container(), st.columns([5, 3])
with headline:
    verdict.headline(waveforms[0], performances, check_place=notes.empty)
with picture:
    title, curves = "How well a target stands out at each speed (higher is better)", fixed_curves(performances)
    required_db = required_sinr_db(state.workspace().requirement)
    display.chart(doppler_chart(title, state.scenario(), curves, current.baseline(), required_db=required_db))
with notes:
    verdict.result_remarks(current.result())

st.subheader("Will the target be seen?", anchor=False)
detection.requirement_form()
detection.detection_table(performances)
