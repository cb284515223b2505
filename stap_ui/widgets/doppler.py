"""Codes against the target's Doppler: one code for all speeds, or as in the paper a new one for each."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import streamlit as st

from stap_core import studies
from stap_core.analysis import IDEAL
from stap_core.physics import DDMA, classical_names
from stap_ui.charts.base import shown_name
from stap_ui.charts.doppler import View, doppler_chart, fixed_curves, redesigned_curves, verdict_chart
from stap_ui.computations import BEST, LabelledCode
from stap_ui.paper.reproduction import DOPPLER_ALPHABETS, doppler_points
from stap_ui.session import code, figures, jobs, state
from stap_ui.widgets import display, fields, settings_form, verdict
from stap_ui.wording import readings

if TYPE_CHECKING:
    import pandas as pd

FIXED, REDESIGNED = "One fixed code at every Doppler", "A new design at each Doppler"
_SLOW_SPAN, _STEPS = 0.1, (0.1, 0.02)  # cycles per pulse, as in the paper's figure 6


def view_choices() -> tuple[str, View]:
    workspace = state.workspace()
    is_papers, baseline = workspace.is_read_as_in_the_paper, workspace.baseline_name
    with st.container(horizontal=True):
        names = {REDESIGNED: "A new one at each speed", FIXED: "One for all speeds"}
        meaning = "The paper designs for a known speed. A radar that searches must use one code for all."
        reading = fields.page_segments("Code", names, "doppler-reading", meaning, REDESIGNED if is_papers else FIXED)
        names = {"sinr": "SINR", "gain": f"Gain over {baseline}"}
        is_gain = (
            fields.page_segments("Show", names, "doppler-figure", "The signal over all that disturbs it.", "sinr")
            == "gain"
        )
        is_zoomed = fields.page_segments(
            "Speeds", {False: "All", True: "Slow"}, "doppler-zoom", "The chart's span.", False
        )
    return reading, View(_SLOW_SPAN if is_zoomed else 0.5, None if is_papers else workspace.speed_unit, is_gain)


def further_codes(reading: str) -> tuple[list[int], bool]:
    usual = list(DOPPLER_ALPHABETS) if reading == REDESIGNED and state.workspace().is_read_as_in_the_paper else []
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        label = "Add codes with D phases"
        alphabets = fields.page_choice(
            st.multiselect, label, settings_form.ALPHABETS, "doppler-alphabets", usual, help="2 is binary."
        )
    with right:
        meaning = (
            "DDMA gives each transmitter its own Doppler shift. The other kind is a chip or pulse code for this target."
        )
        label = "Add DDMA and the other kind of code" if reading == FIXED else "Add DDMA"
        return alphabets, fields.page_toggle(label, "doppler-rivals", meaning)


def fixed(view: View, alphabets: list[int], has_rivals: bool) -> None:
    shown, settings = code.compute_shown(), code.study_settings("doppler")
    waveforms, rivals = code.other_waveforms(), figures.compute_rivals() if has_rivals else []
    waveforms += rivals
    if alphabets:
        # The code's own alphabet takes part, so that no larger one looks worse, but is drawn only if it was asked for.
        sizes = {*alphabets, *(settings.alphabet for each in alphabets if each % settings.alphabet == 0)}
        found = figures.compute_alphabet_waveforms(settings, tuple(sorted(sizes)))
        unasked = [studies.alphabet_label(each) for each in sizes.difference(alphabets)]
        waveforms += [each for each in found if each.label not in unasked]
    others, baseline = figures.compute_assessments(waveforms), shown.verdict.baseline
    chart = verdict_chart(shown, others, view.span)
    if view.is_gain:
        curves = fixed_curves({**shown.assessments, **others})
        chart = doppler_chart(f"Where each code gains on {baseline}", shown.verdict.scenario, curves, baseline, view)
    display.chart(chart)
    verdict.warnings(shown)
    by_phases = (
        f" Those named by D are a comparison of their own, by {readings.method_of(settings)}." if alphabets else ""
    )
    st.caption(f"{shown.label}: {readings.waveform_in_use(code.compute_workspace())}.{by_phases}")
    if has_rivals:
        for omission in _omissions(rivals):
            st.caption(omission)
    for label in (label for label, each in others.items() if not each.curve_db.size):
        st.caption(f"{shown_name(label)} is left out: there are too few training cells for its filter.")
    with st.expander("The same codes as a table"):
        verdict.table(shown, others)


def _omissions(rivals: list[LabelledCode]) -> Iterator[str]:
    if DDMA not in classical_names(state.scenario()):
        yield "DDMA is left out: it needs two transmitters or more, and at least as many pulses."
    if not any(each.label in BEST.values() for each in rivals):
        yield "The other kind of code is left out: its search is too large for this radar."


def redesigned(view: View, alphabets: list[int], has_rivals: bool) -> None:
    scenario, baseline, settings = (
        state.unnamed_scenario(),
        state.workspace().baseline_name,
        code.study_settings("doppler"),
    )
    names = [baseline, DDMA] if has_rivals and DDMA in classical_names(scenario) else [baseline]
    classical = fixed_curves(
        figures.compute_assessments([LabelledCode.classical(scenario, each) for each in names], IDEAL)
    )
    sizes, basis = (
        tuple(sorted({settings.alphabet, *alphabets})),
        f"By {readings.method_of(settings)}, behind the ideal filter.",
    )

    def show(table: "pd.DataFrame | None" = None) -> None:
        curves = {**({} if table is None else redesigned_curves(scenario, table)), **classical}
        display.reported(REDESIGNED, [doppler_chart(REDESIGNED, scenario, curves, baseline, view)], basis)

    plan = studies.doppler_redesign(scenario, settings, sizes, doppler_points(_STEPS, scenario), baseline)
    offer = jobs.Offer((scenario, settings, sizes, baseline), show, show, jobs.WITH_ITS_PAGE_SECONDS)
    with suppress(jobs.Pending):
        jobs.compute("doppler", "Design at each Doppler", plan.cost, plan.run, offer=offer)
    st.caption(basis)
