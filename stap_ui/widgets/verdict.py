"""A code's headline figures, what they mean for detection, and the reality check that goes with them."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from stap_core import Result
from stap_core.analysis.detection import Fluctuation, detection_probability, required_sinr_db
from stap_core.analysis.reality import Finding, RealityCheck, reality_cost
from stap_core.codes import peak_sidelobe_db
from stap_core.settings import MAX_ALPHABET
from stap_ui import computations, current, readings, state
from stap_ui.computations import DESIGNED, Performance, Waveform
from stap_ui.jobs import session as jobs
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields

_FLUCTUATIONS: dict[Fluctuation, str] = {"steady": "steady echo", "swerling1": "fluctuating echo (Swerling 1)"}


def reality_line(check: RealityCheck, *, with_remedies: bool = True) -> None:
    """Remedies change the design, so they are offered only for the designed code."""
    st.markdown(f"**Reality check:** {plain_markdown(check.summary)}")
    with st.container(horizontal=True, gap="xsmall"):
        for finding in filter(_would_help, check.findings if with_remedies else []):
            st.button(finding.remedy, help=finding.detail, icon=":material/build:", on_click=_apply, args=(finding,))


def headline(
    waveform: Waveform,
    performances: Mapping[str, Performance],
    show_check: Callable[[RealityCheck], None] = reality_line,
    check_place: Callable[[], Any] = st.empty,
) -> None:
    """The gain over the baseline never appears without its reality check."""
    scenario, baseline, requirement = state.scenario(), current.baseline(), state.workspace().requirement
    sinr_db = performances[waveform.label].sinr_db
    gain_db = sinr_db - performances[baseline].sinr_db
    chance = detection_probability(sinr_db, requirement.false_alarm_probability, requirement.fluctuation)
    sidelobe_db = peak_sidelobe_db(scenario, waveform.samples)
    figures = [
        ("SINR", f"{sinr_db:.2f} dB", "The target's echo over clutter, jamming and noise, after the best filter."),
        (f"Gain over {baseline}", f"{gain_db:+z.2f} dB", "Over the classical code. 3 dB is twice the power."),
        ("Chance of detection", readings.probability(chance), "In one look, under your requirement on Overview."),
        ("Peak sidelobe", f"{sidelobe_db:.1f} dB", "The strongest false echo at another range. Lower is better."),
    ]
    display.metrics(figures)
    if (remark := readings.missing_baseline(scenario, state.workspace().baseline)) is not None:
        st.caption(remark)
    _when_checked(waveform, show_check, check_place())


def result_remarks(result: Result) -> None:
    limit = readings.sidelobe_limit(result)
    if limit is not None and not result.sidelobe_limit_met:
        st.warning(limit)
        limit = None
    remarks = [f"{readings.origin(result)}.", readings.band(result), limit, readings.bound(result)]
    if result.cancelled:
        remarks.append(f"{result.stop_reason} A link cannot repeat a cancelled run; save it as a file.")
    elif result.settings.effort == "quick" and result.bound_db is not None:
        remarks.append("Normal effort, on Design, proves a tighter bound.")
    st.markdown(" ".join(filter(None, remarks)))


def _when_checked(waveform: Waveform, show: Callable[[RealityCheck], None], place: Any) -> None:
    """Fill the place once the rest of the page is on screen."""
    place.container(border=True).markdown("**Reality check:** testing this code outside its scenario…")

    def fill() -> None:
        scenario, cost = current.physics(), reality_cost(current.physics())
        arguments = ("reality", "Reality check", cost, computations.checked, scenario, waveform, current.baseline())
        if cost.seconds <= jobs.INLINE_SECONDS:
            jobs.compute(*arguments)  # warms the cache while the line above still shows
        with place.container(border=True), display.section():
            show(jobs.compute(*arguments))

    state.session().after_page.append(fill)


def _changes(finding: Finding) -> dict[str, Any]:
    changes = {f"scenario.{path}": value for path, value in finding.scenario_changes.items()}
    return changes | {f"settings.{path}": value for path, value in finding.settings_changes.items()}


def _would_help(finding: Finding) -> bool:
    is_new = any(state.workspace().get(path) != value for path, value in _changes(finding).items())
    return is_new and finding.settings_changes.get("alphabet", MAX_ALPHABET) >= state.settings().alphabet


def _apply(finding: Finding) -> None:
    state.change({**_changes(finding), "designed": state.stored_result() is not None})
    st.toast(f"{finding.remedy}: done. Your browser's Back button undoes it.", duration="long")


def requirement_form() -> None:
    with st.expander("Your requirement"):
        left, right = st.columns(2)
        with left:
            fields.number("requirement.detection_probability")
            fields.number("requirement.false_alarm_probability")
        with right:
            fields.number("requirement.slowest_mps")
            meaning = "A steady echo keeps its strength. A Swerling 1 echo varies from look to look, as vehicles do."
            fields.choice("requirement.fluctuation", "Kind of target", _FLUCTUATIONS, meaning)


def detection_table(performances: Mapping[str, Performance]) -> None:
    scenario, requirement = state.scenario(), state.workspace().requirement
    required_db, kind_required, table = required_sinr_db(requirement), _FLUCTUATIONS[requirement.fluctuation], {}

    def status(is_met: bool) -> str:
        return ":green[✓ met]" if is_met else ":red[✗ not met]"

    for label, each in performances.items():
        column = {f"SINR at {scenario.target.velocity_mps:g} m/s": f"{each.sinr_db:.2f} dB"}
        for kind in _FLUCTUATIONS:
            chance = detection_probability(each.sinr_db, requirement.false_alarm_probability, kind)
            column[f"Chance of detection: {_FLUCTUATIONS[kind]}"] = plain_markdown(readings.probability(chance))
        column[f"**Required: {100 * requirement.detection_probability:g}% for a {kind_required}**"] = status(
            each.sinr_db >= required_db
        )
        column["Slowest detected, closing"] = readings.speed(each.slowest.closing_mps)
        column["Slowest detected, opening"] = readings.speed(each.slowest.opening_mps)
        column[f"**Required: {requirement.slowest_mps:g} m/s or slower**"] = status(each.slowest.meets(requirement))
        table[label] = column
    st.markdown(
        f"Your requirement for a {kind_required}, at a false-alarm probability of "
        f"{requirement.false_alarm_probability:g}, needs an SINR of **{required_db:.2f} dB**."
    )
    st.table(pd.DataFrame(table))
    st.caption(
        "The slowest speed detected is the minimum detectable velocity of each code as it is, counted from the "
        f"clutter notch. Here the notch lies at {scenario.notch_velocity_mps:.3g} m/s, the speed at which the "
        "ground under the target closes on the radar."
    )


def code_choice(key: str) -> str:
    """The designed code, or the user's own if there is one."""
    labels = [DESIGNED, *(waveform.label for waveform in current.own_waveforms())]
    if len(labels) == 1:
        return DESIGNED
    return st.segmented_control(
        "Code", labels, default=DESIGNED, required=True, key=key, help="Which code to use here."
    )
