"""The user's requirement, and whether each code meets it."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from stap_core.analysis.detection import Requirement, detection_probability, required_sinr_db
from stap_ui import state
from stap_ui.computations import Performance
from stap_ui.text import plain_markdown
from stap_ui.widgets import fields
from stap_ui.wording import readings
from stap_ui.wording.verdict import FLUCTUATIONS, requirement


def requirement_form() -> None:
    with st.expander("Set your own requirement"):
        left, right = st.columns(2)
        with left:
            fields.number("requirement.detection_probability")
            fields.number("requirement.false_alarm_probability")
        with right:
            fields.number("requirement.slowest_mps")
            meaning = "A steady echo keeps its strength. A Swerling 1 echo varies from look to look, as vehicles do."
            fields.choice("requirement.fluctuation", "Kind of target", FLUCTUATIONS, meaning)


def detection_table(performances: Mapping[str, Performance]) -> None:
    scenario, need, usual = state.scenario(), state.workspace().requirement, Requirement()
    # Only what the user has asked for can be met or missed.
    asks_speed = need.slowest_mps != usual.slowest_mps
    asks_chance = need.replace({"slowest_mps": usual.slowest_mps}) != usual

    def status(is_met: bool) -> str:
        return ":green[✓ met]" if is_met else ":red[✗ not met]"

    table = {}
    for label, each in performances.items():
        column = {f"SINR at {scenario.speed_over_ground_mps:z.4g} m/s": f"{each.sinr_db:.2f} dB"}
        for kind, name in FLUCTUATIONS.items():
            chance = detection_probability(each.sinr_db, need.false_alarm_probability, kind)
            column[f"Chance of detection: {name}"] = plain_markdown(readings.probability(chance))
        if asks_chance:
            wanted = f"{100 * need.detection_probability:g}% for a {FLUCTUATIONS[need.fluctuation]}"
            column[f"**Required: {wanted}**"] = status(each.sinr_db >= required_sinr_db(need))
        column["Slowest detected, closing"] = readings.speed(each.slowest.closing_mps)
        column["Slowest detected, opening"] = readings.speed(each.slowest.opening_mps)
        if asks_speed:
            column[f"**Required: {need.slowest_mps:g} m/s or slower**"] = status(each.slowest.meets(need))
        table[label] = column
    st.markdown(requirement(need))
    st.table(pd.DataFrame(table))
    st.caption(
        f"{readings.detection_basis(scenario)} The slowest speed detected is the minimum detectable velocity of each "
        "code as it is, over the ground and along the line of sight."
    )
