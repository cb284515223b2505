import streamlit as st

from stap_ui.charts.doppler import detection_chart, slow_target_span
from stap_ui.session import code, figures, state
from stap_ui.shell import begin_page
from stap_ui.widgets import advice, design_tabs, detection, display, fields, scenario_form, verdict

SPEEDS_MPS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)

begin_page(
    "STAP Designer",
    "Slow targets hide in the ground's echo. Does a designed code help this airborne radar "
    f"more than {code.baseline()}, the usual plain one?",
)
headline = st.container(gap="xsmall")
picture, controls = st.columns([5, 2])
with controls:
    scenario_form.preset_picker()
    if state.scenario().physical:
        scenario_form.terrain_picker()
    else:
        fields.slider("scenario.clutter.patch_power_db", range(-30, 41))
    fields.slider("scenario.speed_over_ground_mps", SPEEDS_MPS)
    st.caption(scenario_form.lesson())
below = st.container()
# Before any computation, so that a requirement that is refused can be mended.
with fields.page_fold("Your requirement and processor, and all the figures", "overview-requirement") as is_open:
    table = st.container()
    if is_open:
        detection.requirement_form()

with headline:
    scenario, waveforms = state.scenario(), code.compute_waveforms()
    performances = figures.compute_performance(waveforms)
    verdict.headline(performances, advice.instead_of_a_code)
with picture:
    need, reach = state.workspace().requirement, slow_target_span(scenario, performances)
    display.chart(detection_chart(scenario, performances, code.baseline(), need, reach, is_compact=True))
    verdict.cautions(performances)
    verdict.sinr_line(performances)
with below:
    st.subheader("If things are not as assumed", anchor=False)
    verdict.when_checked(waveforms[0], performances[waveforms[0].label].detection, verdict.check_rows)
    if st.button("The numbers behind this", type="tertiary", icon=":material/arrow_forward:"):
        state.choose(design_tabs.TAB, design_tabs.SENSITIVITY)
        st.switch_page("pages/design.py")
if is_open:
    with table:
        detection.detection_table(performances)
