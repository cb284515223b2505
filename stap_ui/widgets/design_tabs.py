"""The waveform in use from every side, as the tabs of Design, and buttons that design against a weakness."""

from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from stap_core import Result, studies
from stap_core.analysis import SensitivityCheck
from stap_core.physics import classical_names
from stap_ui.charts import code as charts
from stap_ui.charts.design import loss_tradeoff_chart, sensitivity_charts, tradeoff_chart
from stap_ui.charts.scene import filter_chart
from stap_ui.computations import DESIGNED, LabelledCode, Question, Shown
from stap_ui.formats import editing
from stap_ui.formats.workspace import Remedy, Workspace
from stap_ui.session import code, figures, jobs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields, files, verdict
from stap_ui.wording import readings
from stap_ui.wording.sensitivity import Finding, effect, findings, measured_db, remarks

if TYPE_CHECKING:
    import pandas as pd

TAB, SENSITIVITY, PATTERNS, TRADEOFF = "design-tab", "How far to trust it", "Patterns", "What it costs"
_IN_USE = "The one in use"


def looked_at(shown: Shown) -> Shown:
    """The verdict in use, or that on a classical code which the user only wants to see."""
    scenario, labels = state.unnamed_scenario(), [_IN_USE, *classical_names(state.scenario())]
    if state.workspace().settings.family_for(scenario) == "chip":
        labels.append(studies.ENERGY_ONLY)
    with st.popover("Look at another code", type="tertiary"):
        label = fields.page_choice(st.selectbox, "Code", labels, "inspected", help="Bring your own under Open / save.")
    if label == _IN_USE:
        return shown
    if label == studies.ENERGY_ONLY:
        waveform = figures.compute_alphabet_waveforms(code.compute_workspace().search_settings, ())[0]
    else:
        waveform = LabelledCode.classical(scenario, label)
    question = Question.of(state.workspace())._replace(code=waveform.code, origin="chosen")
    return Shown.of(code.compute_workspace(), code.compute_judged(question, "inspected"))._replace(
        label=label, is_unlimited=False
    )


def tabs(shown: Shown, *, is_in_use: bool) -> None:
    shows = {
        "The code": partial(_phases, shown, is_in_use),
        SENSITIVITY: partial(verdict.when_checked, shown, partial(_sensitivity, shown)),
        PATTERNS: partial(_patterns, shown),
        TRADEOFF: partial(_tradeoff, shown),
    }
    with fields.page_tabs(list(shows), TAB) as name, display.section():
        shows[name]()


def _phases(shown: Shown, is_in_use: bool) -> None:
    left, right = st.columns(2)
    with left:
        display.chart(charts.phase_chart(shown.in_use))
    with right:
        plain = LabelledCode(shown.verdict.baseline, shown.verdict.plain.code)
        display.chart(charts.beampattern_chart(shown.verdict.scenario, shown.in_use, plain))
    workspace = code.compute_workspace()
    result = code.compute_result() if shown.in_use.label == DESIGNED and not workspace.turn_cycles else None
    if result is not None:
        _remarks(result, workspace)
    if is_in_use:
        files.downloads([".json", ".csv", ".mat"])
    with fields.page_fold("The code as a table, and how the search went", "design-table") as is_open:
        if is_open:
            st.dataframe(charts.phase_table(shown.in_use))
            display.chart_grid(charts.convergence_charts(result) if result else [])


def _remarks(result: Result, workspace: Workspace) -> None:
    limit = readings.sidelobe_limit(result)
    if limit is not None and not result.sidelobe_limit_met:
        st.warning(limit)
        limit = None
    said = [f"{readings.waveform_in_use(workspace)}.", readings.band(result), limit, readings.bound(result)]
    has_a_limit = result.settings.goal == "mdv" and workspace.found_by != "kept"
    if has_a_limit and result.detection and result.detection.max_loss_db > result.settings.max_loss_db:
        said.append(f"It loses more than the {result.settings.max_loss_db:g} dB allowed. Allow more phases or loss.")
    st.caption(" ".join(filter(None, said)))


def _sensitivity(shown: Shown, check: SensitivityCheck) -> None:
    verdict.check_rows(check)
    if shown.in_use.label == DESIGNED:  # remedies change the design
        _effect_of_the_remedy(check)
        _remedies(check)
    st.caption(plain_markdown(" ".join([remarks(check), *(each.detail for each in findings(check))])))
    display.chart_grid(
        sensitivity_charts(check, shown.in_use.label, shown.unit), across=3 if len(check.trends) != 4 else 2
    )


def _patterns(shown: Shown) -> None:
    scenario, waveform = state.unnamed_scenario(), shown.in_use
    is_pulse_code = waveform.code.family == "pulse"
    left, right = st.columns(2)
    with left:  # a pulse code keeps its sequence's range sidelobes, and a chip code has no Doppler sidelobes of its own
        display.chart(
            (charts.doppler_response_chart if is_pulse_code else charts.autocorrelation_chart)(scenario, waveform)
        )
    with right, display.section():
        display.chart(filter_chart(scenario, figures.compute_filter_response(scenario, waveform.code)))
    with fields.page_fold("Ambiguity, spectrum and more", "design-patterns") as is_open:
        makers = [charts.ambiguity_chart, charts.spectrum_chart]
        if is_pulse_code:
            makers += [charts.autocorrelation_chart, charts.pulse_power_chart]
        if is_open:
            display.chart_grid([*(make(scenario, waveform) for make in makers), charts.constellation_chart(waveform)])


def _tradeoff(shown: Shown) -> None:
    scenario, settings = state.unnamed_scenario(), code.study_settings("design").essential()
    if settings.goal == "mdv":
        plan, bound_mps = studies.loss_tradeoff(scenario, settings), code.compute_result().mdv_bound_mps
        levels_mps = {shown.verdict.baseline: shown.verdict.plain.detection.mdv_mps, "Proven bound": bound_mps}
        name, title = "losses", "The price of slower targets"
        make_chart = partial(loss_tradeoff_chart, levels_mps=levels_mps, unit=shown.unit)
    elif settings.family_for(scenario) == "chip":
        plan = studies.sidelobe_tradeoff(scenario, settings, studies.usual_sidelobe_limits_db(scenario))
        name, title = "tradeoff", "The price of low sidelobes"
        make_chart = partial(tradeoff_chart, has_band=bool(settings.band_mps))
    else:
        st.info(
            "A pulse code keeps the range sidelobes of its sequence. Design for the slowest speed to trade its loss."
        )
        return

    def show(table: "pd.DataFrame") -> None:
        display.reported(title, [make_chart(table)], "Each point is a quick design by our search.")

    offer = jobs.Offer((scenario, settings), show, None, jobs.WITH_ITS_TAB_SECONDS, f"It draws {title.lower()}.")
    jobs.compute(name, "Trace the trade-off", plan.cost, plan.run, offer=offer)


def _remedies(check: SensitivityCheck) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for finding in filter(_is_untried, findings(check)):
            st.button(
                finding.remedy, help=finding.detail, icon=":material/build:", on_click=_apply, args=(finding, check)
            )


def _effect_of_the_remedy(check: SensitivityCheck) -> None:
    if (remedy := state.workspace().remedy) is not None:
        has_helped, words = effect(remedy, check)
        (st.success if has_helped else st.warning)(plain_markdown(f"{words} Back undoes it."))


def _is_untried(finding: Finding) -> bool:
    """A band that is already designed for may lose at its edges on purpose, and more phases cannot mend that."""
    settings, changes = state.workspace().settings, finding.changes or {}
    if settings.goal == "mdv" and "settings.band_mps" in changes:
        return False
    if settings.band_mps is not None and changes.keys() & {"settings.band_mps", "settings.alphabet"}:
        return False
    if changes.get("settings.alphabet", settings.alphabet + 1) <= settings.alphabet:
        return False
    return any(state.workspace().get(path) != value for path, value in changes.items())


def _apply(finding: Finding, check: SensitivityCheck) -> None:
    """A full design is replaced by a full one, so that the two can be compared."""
    before, changes = state.workspace(), finding.changes or {}
    remedy = Remedy(
        title=finding.remedy,
        measure=finding.measure,
        measured_db=measured_db(check, finding.measure),
        gain_db=check.gain_db,
    )
    stage = "preview" if before.stage == "preview" else "full"
    state.update(editing.edit(before, changes).having(stage=stage, remedy=remedy), *changes)
