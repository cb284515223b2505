"""From what the aircraft can carry to a radar that meets the requirement."""

from typing import TYPE_CHECKING, Any

import streamlit as st

from stap_core.basics import show_quantity
from stap_core.judging import Payload, Sizing, power_by_length, present_payload, sized, sizing_cost
from stap_ui.charts.comparison import length_chart
from stap_ui.session import jobs, state, what_if
from stap_ui.widgets import display, fields, requirement_form, scenario_form
from stap_ui.wording import sizing as words
from stap_ui.wording.fields import describe

if TYPE_CHECKING:
    import pandas as pd

TAB = "Size a radar"


def sizing_tab() -> None:
    if state.scenario().physical is None:
        st.info("Sizing needs the radar equation, which the paper's model does not have.")
        scenario_form.preset_button("Open a real radar over farmland", "farmland")
        return
    st.markdown("**What must it see?**")
    requirement_form.speeds(across=5)
    requirement_form.area(across=5)
    st.markdown("**What can the aircraft carry, at most?**")
    payload = _payload()
    question = state.unnamed_scenario(), state.workspace().requirement, payload

    def show_so_far(best: Sizing) -> None:
        st.markdown(f"{words.outcome(best, payload.spare_db)} {words.radar(best)}")

    note = "It looks for the least average power. Carrier, bandwidth, aircraft, ground and processor stay."
    with st.container(), display.section():
        offer = jobs.Offer(question, show_so_far, note=note)
        jobs.compute(what_if.SIZING_JOB, "Find a radar", sizing_cost(*question), sized, *question, offer=offer)
    with fields.page_fold("What antenna length buys", "sizing-lengths") as is_open, display.section():
        if is_open:
            plan, offer = power_by_length(*question), jobs.Offer(question, _show_lengths)
            jobs.compute("lengths", "Size it at four lengths", plan.cost, plan.run, offer=offer)


def _payload() -> Payload:
    present, limits = present_payload(state.scenario()), dict[str, Any]()
    for column, (name, now) in zip(st.columns(len(Payload.model_fields)), present, strict=True):
        about = describe(f"payload.{name}")
        with column:
            if name == "spare_db":
                limits[name] = fields.page_number(f"sizing-{name}", about, now)
            else:
                limits[name] = fields.page_number(
                    f"sizing-{name}", about, None, f"As now: {show_quantity(now, about.unit, 3)}"
                )
    return Payload.parse(limits)


def _show_lengths(table: "pd.DataFrame") -> None:
    display.chart(length_chart(table))
