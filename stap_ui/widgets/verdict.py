"""A code's headline figures, and the reality check that goes with them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from stap_core import Result, StapError
from stap_core.analysis.detection import detection_probability
from stap_core.analysis.reality import RealityCheck, reality_cost
from stap_core.methods.method import CANCELLED, GIVEN
from stap_core.physics.codes import peak_sidelobe_db
from stap_ui import computations, current, state
from stap_ui.computations import DESIGNED, Performance, Waveform
from stap_ui.jobs import session as jobs
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields, remedies
from stap_ui.wording import readings
from stap_ui.wording.reality import summary


def reality_line(check: RealityCheck, *, with_remedies: bool = True) -> None:
    """Remedies change the design, so they are offered only for the designed code."""
    if with_remedies:
        remedies.show_effect(check)
    st.markdown(f"**Reality check:** {plain_markdown(summary(check))}")
    if with_remedies:
        remedies.offer(check)


def headline(
    waveform: Waveform,
    performances: Mapping[str, Performance],
    show_check: Callable[[RealityCheck], None] = reality_line,
    check_place: Callable[[], Any] = st.empty,
    count: int = 4,
) -> None:
    """The gain over the baseline never appears without its reality check."""
    scenario = state.scenario()
    baseline = current.baseline()
    requirement = state.workspace().requirement
    sinr_db = performances[waveform.label].sinr_db
    gain_db = sinr_db - performances[baseline].sinr_db
    chance = detection_probability(sinr_db, requirement.false_alarm_probability, requirement.fluctuation)
    sidelobe_db = peak_sidelobe_db(scenario, waveform.code)
    figures = [
        ("SINR", f"{sinr_db:.2f} dB", "The target's echo over clutter, jamming and noise, after the best filter."),
        (f"Gain over {baseline}", f"{gain_db:+z.2f} dB", "Over the classical code. 3 dB is twice the power."),
        ("Chance of detection", readings.probability(chance), f"In one look. {readings.detection_basis(scenario)}"),
        ("Peak sidelobe", f"{sidelobe_db:.1f} dB", "The strongest false echo at another range. Lower is better."),
    ]
    display.metrics(figures[:count])
    if (remark := readings.missing_baseline(scenario, state.workspace().baseline)) is not None:
        st.caption(remark)
    _when_checked(waveform, show_check, check_place())


def result_remarks(result: Result) -> None:
    limit = readings.sidelobe_limit(result)
    if limit is not None and not result.sidelobe_limit_met:
        st.warning(limit)
        limit = None
    remarks = [f"{readings.origin(result)}.", readings.band(result), limit, readings.bound(result)]
    if result.stop_reason in (CANCELLED, GIVEN):
        remarks.append(result.stop_reason)
    elif result.settings.effort == "quick" and result.bound_db is not None:
        remarks.append("Design runs a longer search and proof.")
    st.markdown(" ".join(filter(None, remarks)))


def _when_checked(waveform: Waveform, show: Callable[[RealityCheck], None], place: Any) -> None:
    """Fill the place once the rest of the page is on screen."""
    place.container(border=True).markdown("**Reality check:** testing this code outside its scenario…")

    def fill() -> None:
        scenario, cost = current.physics(), reality_cost(current.physics(), waveform.code)
        arguments = ("reality", "Reality check", cost, computations.checked, scenario, waveform, current.baseline())
        if cost.seconds <= jobs.INLINE_SECONDS:
            with suppress(StapError):  # shown below
                jobs.compute(*arguments, can_wait=True)  # fills the cache while the line above still shows
        with place.container(border=True), display.section():
            show(jobs.compute(*arguments, can_wait=True))

    state.session().after_page.append(fill)


def code_choice(key: str) -> str:
    """The designed code, or the user's own if there is one."""
    labels = [DESIGNED, *(waveform.label for waveform in current.own_waveforms())]
    if len(labels) == 1:
        return DESIGNED
    return fields.page_segments("Code", {label: label for label in labels}, key, "Which code to use here.", DESIGNED)
