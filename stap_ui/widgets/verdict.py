"""The verdict on a code: its sentence, its cards and its sensitivity check."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial

import streamlit as st

from stap_core import Result, StapError
from stap_core.analysis.sensitivity import SensitivityCheck
from stap_core.analysis.survey import Performance
from stap_core.assessment import Assessment, check_cost
from stap_core.methods.method import CANCELLED, GIVEN
from stap_core.methods.refined.mdv.mdv_design import LOSS_NOT_KEPT
from stap_ui import computations
from stap_ui.computations import DESIGNED, LabelledCode
from stap_ui.session import code, jobs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields
from stap_ui.wording import readings
from stap_ui.wording.sensitivity import rows
from stap_ui.wording.verdict import cards, is_worth_a_code, verdict, warnings


def headline(performances: Mapping[str, Assessment], if_not_worth_it: Callable[[], None] | None = None) -> None:
    """Of the first code."""
    scenario, baseline, need = state.scenario(), code.baseline(), state.workspace().requirement
    detections = {label: each.detection for label, each in performances.items()}
    label, ours = next(iter(detections.items()))
    is_best_found = label == DESIGNED and state.settings().goal == "mdv"
    st.markdown(f"##### {verdict(scenario, ours, baseline, need, is_best_found=is_best_found)}", anchors=False)
    with st.container(key="instead"):
        if if_not_worth_it and is_best_found and not is_worth_a_code(ours):
            if_not_worth_it()
    with st.container(horizontal=True, key="cards", gap="xsmall"):
        for card in cards(scenario, ours, baseline, need):
            st.metric(card.label, card.value, card.beside, "off", delta_arrow="off", help=card.meaning, border=True)


def cautions(performances: Mapping[str, Assessment]) -> None:
    detections = {label: each.detection for label, each in performances.items()}
    if found := warnings(state.scenario(), detections, state.workspace().requirement):
        st.warning(plain_markdown(" ".join(found)))


def sinr_line(performances: Mapping[str, Assessment]) -> None:
    ours, baseline = next(iter(performances.values())).detection, code.baseline()
    if ours.is_trainable:
        gain = readings.gain(ours.sinr_db - performances[baseline].sinr_db, baseline)
        remark = readings.missing_baseline(state.scenario(), state.workspace().baseline) or ""
        st.caption(f"The target's SINR is {ours.sinr_db:.2f} dB, {gain}. {remark}")


def result_remarks(result: Result) -> None:
    limit = readings.sidelobe_limit(result)
    if limit is not None and not result.sidelobe_limit_met:
        st.warning(limit)
        limit = None
    remarks = [f"{readings.origin(result)}.", readings.band(result), limit, readings.bound(result)]
    if result.stop_reason in (CANCELLED, GIVEN, LOSS_NOT_KEPT):
        remarks.append(result.stop_reason)
    st.markdown(" ".join(filter(None, remarks)))


def check_rows(check: SensitivityCheck) -> None:
    marks = {True: ":green[:material/check_circle:]", False: ":orange[:material/warning:]"}
    st.markdown("  \n".join(f"{marks[holds]} {words}" for holds, words in rows(check)))


def when_checked(waveform: LabelledCode, detection: Performance, show: Callable[[SensitivityCheck], None]) -> None:
    """Fills this place once the rest of the page is on screen."""
    if not detection.is_trainable:
        return
    case = state.unnamed_scenario(), waveform.code, state.workspace().requirement, code.baseline(), detection
    place = st.empty()
    place.container().caption("Testing this code outside its scenario…")

    cost = cache(partial(check_cost, *case))  # not yet, since it may refuse

    def compute() -> SensitivityCheck:
        return jobs.compute("check", "Sensitivity check", cost(), computations.checked, *case, can_wait=True)

    def fill() -> None:
        check = None
        with suppress(StapError):  # shown below
            if cost().seconds <= jobs.INLINE_SECONDS:  # while the caption still shows
                check = compute()
        with place.container(), display.section():
            show(check or compute())

    state.session().run.afterwards.append(fill)


def code_choice(key: str) -> str:
    """The designed code, or the user's own if there is one."""
    labels = [DESIGNED, *(waveform.label for waveform in code.own_waveforms())]
    if len(labels) == 1:
        return DESIGNED
    return fields.page_segments("Code", {label: label for label in labels}, key, "Which code to use here.", DESIGNED)
