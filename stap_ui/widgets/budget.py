"""Figures that follow from the scenario: the link budget, the clutter's eigenvalues and a few more."""

import streamlit as st

from stap_ui.charts.scene import eigenvalue_chart
from stap_ui.computations import Question
from stap_ui.session import code, figures, state
from stap_ui.widgets import display
from stap_ui.wording.technical import budget_rows


def derived_figures() -> None:
    scenario = state.scenario()
    derived = {
        "Wavelength": (f"{scenario.wavelength_m:.4g} m", "The speed of light over the carrier frequency."),
        "Normalized Doppler": (f"{scenario.target_doppler:.4g}", "Cycles by which the target's echo turns in a pulse."),
        "Blind speed": (
            f"{scenario.blind_speed_mps:.4g} m/s",
            "A target this much faster than the ground looks like it.",
        ),
        "Clutter-to-noise ratio": (f"{scenario.cnr_db:.1f} dB", "All the ground, in one sample of one receiver."),
    }
    with st.container(horizontal=True):
        for label, (value, meaning) in derived.items():
            st.metric(label, value, help=meaning, border=True, width="stretch")
    left, right = st.columns(2, gap="medium")
    with left, display.section():
        if scenario.physical:
            verdict = code.compute_judged(Question.of(state.workspace())._replace(code=None), "plain")
            st.markdown("**Link budget**")
            st.table(budget_rows(verdict), border="horizontal")
    with right, display.section():
        display.chart(eigenvalue_chart(scenario, figures.compute_clutter_eigenvalues()))
