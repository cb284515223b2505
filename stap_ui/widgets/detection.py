"""The user's requirement, and whether each code meets it."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from stap_core.analysis.detection import Fluctuation, detection_probability, required_sinr_db
from stap_ui import state
from stap_ui.computations import Performance
from stap_ui.text import plain_markdown
from stap_ui.widgets import fields
from stap_ui.wording import readings

_FLUCTUATIONS: dict[Fluctuation, str] = {"steady": "steady echo", "swerling1": "fluctuating echo (Swerling 1)"}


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
        column = {f"SINR at {scenario.speed_over_ground_mps:z.4g} m/s": f"{each.sinr_db:.2f} dB"}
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
        f"{readings.detection_basis(scenario)} The slowest speed detected is the minimum detectable velocity of each "
        "code as it is, over the ground and along the line of sight."
    )
