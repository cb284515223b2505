"""What the radar must detect and where, and the processor that it has."""

import streamlit as st

from stap_core.physics import PROCESSOR_NUMBERS, PROCESSOR_SWITCHES, Processing
from stap_ui.session import state
from stap_ui.widgets import fields
from stap_ui.wording.fields import Description
from stap_ui.wording.verdict import FLUCTUATIONS

_RANGE = Description("", "m", "An end of the swath to cover. Empty it for the target's range alone.", False, 1, 1e7)
_AZIMUTH = Description("", "deg", "An end of the scan. Empty it for the target's azimuth alone.", False, -90, 90)
_WHEN_EMPTY = {
    "requirement.sector_deg": "The inner half of the beam",
    "requirement.training_cells": "None: the clutter is known",
    "requirement.bins": "Each code's best",
}


def requirement() -> None:
    st.markdown("**Requirement**")
    speeds(across=2)
    fields.numbers(["requirement.detection_probability", "requirement.false_alarm_probability"], 2)
    meaning = "A steady echo keeps its strength. A Swerling 1 echo varies from look to look, as vehicles do."
    fields.choice("requirement.fluctuation", "Kind of target", FLUCTUATIONS, meaning)
    if state.scenario().physical:
        area(across=2)


def speeds(across: int) -> None:
    workspace = state.workspace()
    fastest = "The target's" if "fastest_mps" in workspace.following else "Half the blind speed"
    when_empty = {
        "requirement.slowest_mps": f"The target's: {abs(workspace.scenario.speed_over_ground_mps):.3g}",
        "requirement.fastest_mps": f"{fastest}: {workspace.requirement.fastest_for(workspace.scenario):.3g}",
    }
    fields.numbers(list(when_empty), across, when_empty)


def area(across: int) -> None:
    scenario, columns = state.scenario(), [each for _ in range(0, 5, across) for each in st.columns(across)]
    fields.pair(
        "requirement.swath_m", _RANGE, ("Nearest range", "Farthest range"), scenario.target.range_m, columns[:2]
    )
    fields.pair("requirement.scan_deg", _AZIMUTH, ("Scan from", "Scan to"), scenario.target.azimuth_deg, columns[2:4])
    with columns[4]:
        fields.number("requirement.revisit_s", "Any")


def processor() -> None:
    st.markdown("**Processor**")
    fields.numbers([f"requirement.{name}" for name in (*PROCESSOR_NUMBERS, "sector_deg")], 2, _WHEN_EMPTY)
    for name in PROCESSOR_SWITCHES:
        field = Processing.model_fields[name]
        st.toggle(str(field.title), help=field.description, **fields.bound(f"requirement.{name}"))
