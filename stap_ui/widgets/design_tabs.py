"""One code from every side, as the tabs of Design."""

from functools import partial

import streamlit as st

from stap_core import Result, studies
from stap_core.analysis.sensitivity import SensitivityCheck
from stap_core.analysis.survey import Performance
from stap_core.physics.codes import baseline_name, classical_names
from stap_ui.charts import code as charts
from stap_ui.charts.scene import filter_chart
from stap_ui.charts.sensitivity import sensitivity_charts
from stap_ui.charts.studies import loss_tradeoff_chart, tradeoff_chart
from stap_ui.computations import DESIGNED, LabelledCode
from stap_ui.session import code, figures, jobs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields, files, remedies, verdict
from stap_ui.wording.sensitivity import findings, summary

TAB, SENSITIVITY, PATTERNS, TRADEOFF = "design-tab", "How far to trust it", "Patterns", "What it costs"


def chosen_waveform() -> LabelledCode:
    scenario, ours = state.unnamed_scenario(), code.compute_waveforms()[:-1]
    labels = [*(each.label for each in ours), *classical_names(scenario)]
    labels += [studies.ENERGY_ONLY] * (ours[0].code.family == "chip")
    with st.popover("Look at another code", type="tertiary"):
        label = fields.page_choice(st.selectbox, "Code", labels, "inspected", help="Bring your own under Open / save.")
    if label == studies.ENERGY_ONLY:
        return figures.compute_alphabet_waveforms(code.in_use().settings, ())[0]
    return next((each for each in ours if each.label == label), None) or LabelledCode.classical(scenario, label)


def tabs(result: Result, waveform: LabelledCode, detection: Performance) -> None:
    shows = {
        "The code": partial(_phases, result, waveform),
        SENSITIVITY: partial(verdict.when_checked, waveform, detection, partial(_sensitivity, waveform)),
        PATTERNS: partial(_patterns, waveform),
        TRADEOFF: partial(_tradeoff, result),
    }
    with fields.page_tabs(list(shows), TAB) as name, display.section():
        shows[name]()


def _phases(result: Result, waveform: LabelledCode) -> None:
    is_designed = waveform.label == DESIGNED
    display.chart_grid([charts.phase_chart(waveform), *(charts.convergence_charts(result) if is_designed else [])])
    with st.expander("The code as a table"):
        st.dataframe(charts.phase_table(waveform))
    if is_designed:
        with st.container(horizontal=True):
            files.downloads(result, [".json", ".csv", ".mat"])


def _sensitivity(waveform: LabelledCode, check: SensitivityCheck) -> None:
    if waveform.label == DESIGNED:  # remedies change the design
        remedies.show_effect(check)
        remedies.offer(check)
    st.markdown(
        "\n".join(f"- {plain_markdown(each)}" for each in [summary(check), *(one.detail for one in findings(check))])
    )
    display.chart_grid(sensitivity_charts(check, waveform.label), across=3 if len(check.trends) != 4 else 2)


def _patterns(waveform: LabelledCode) -> None:
    scenario = state.unnamed_scenario()
    makers = [charts.beampattern_chart, charts.autocorrelation_chart, charts.ambiguity_chart, charts.spectrum_chart]
    if waveform.code.family == "pulse":
        makers += [charts.pulse_power_chart, charts.doppler_response_chart]
    display.chart_grid([*(make(scenario, waveform) for make in makers), charts.constellation_chart(waveform)])
    display.chart(filter_chart(scenario, figures.compute_filter_response(waveform)))


def _tradeoff(result: Result) -> None:
    scenario, settings = state.unnamed_scenario(), code.study_settings("design").essential()
    if settings.goal == "mdv":
        assert result.detection and result.detection.baseline
        plan = studies.loss_tradeoff(scenario, settings)
        levels = baseline_name(scenario), result.detection.baseline.mdv_mps, result.mdv_bound_mps
        name, show = "losses", display.drawing("The price of slower targets", loss_tradeoff_chart, *levels)
    elif result.family == "chip":
        plan = studies.sidelobe_tradeoff(scenario, settings, studies.usual_sidelobe_limits_db(scenario))
        name, show = "tradeoff", display.drawing("The price of low sidelobes", tradeoff_chart, bool(settings.band_mps))
    else:
        st.info(
            "A pulse code keeps the range sidelobes of its sequence. Design for the slowest speed to trade its loss."
        )
        return
    jobs.offer(name, "Trace the trade-off", (scenario, settings), plan.run, plan.cost, show, at_once=True)
