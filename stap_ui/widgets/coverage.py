"""The map of where the radar meets its requirement."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from stap_core import Requirement, Scenario
from stap_core.judging import Coverage, coverage_plan
from stap_ui.charts.coverage import coverage_maps
from stap_ui.computations import Shown
from stap_ui.formats.workspace import unnamed
from stap_ui.session import code, jobs, state
from stap_ui.widgets import display, requirement_form, scenario_form
from stap_ui.wording import standing

if TYPE_CHECKING:
    import pandas as pd

TAB, JOB = "Coverage map", "coverage"
_WIDEST_SUGGESTED_SCAN_DEG = 45


def map_tab() -> None:
    if state.scenario().physical is None:
        st.info("The paper's model has no radar equation: a target is as strong as you enter it, whatever its range.")
        scenario_form.preset_button("Open a real radar over farmland", "farmland")
        return
    requirement_form.area(across=5)
    shown = code.compute_shown()
    if not shown.verdict.requirement.has_area:
        suggested = _suggested_area(shown.verdict.scenario, shown.verdict.requirement)
        shown = shown._replace(verdict=replace(shown.verdict, requirement=suggested))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "Your requirement has no area yet, so this maps the surroundings of the target.", width="content"
            )
            changes = {f"requirement.{name}": getattr(suggested, name) for name in ("swath_m", "scan_deg")}
            st.button("Require this area", on_click=state.try_change, args=(changes,))
    with_the_map(shown, partial(_maps, shown))


def with_the_map(shown: Shown, show: Callable[[Coverage], None] | None, job: str = JOB) -> Coverage | None:
    """Every page that needs the map shares this job. Returns the map once it is complete."""
    verdict, plan = shown.verdict, coverage_plan(shown.verdict)
    inputs = unnamed(verdict.scenario), verdict.baseline, verdict.coded and verdict.coded.code, verdict.requirement

    def show_so_far(places: "pd.DataFrame") -> None:
        if show is not None:
            show(Coverage(verdict, places, len(plan.tasks)))

    # The verdict on a required area needs its map anyway.
    unasked_seconds = (
        jobs.WITH_ITS_PAGE_SECONDS if state.workspace().requirement.has_area else jobs.WITH_ITS_TAB_SECONDS
    )
    offer = jobs.Offer(inputs, show and show_so_far, unasked_seconds=unasked_seconds)
    try:
        return Coverage(verdict, jobs.compute(job, "Map the area", plan.cost, plan.run, offer=offer), len(plan.tasks))
    except jobs.Pending:
        return None


def over_the_area(shown: Shown, job: str) -> Shown:
    coverage = with_the_map(shown, None, job)
    return shown if coverage is None else shown.over(coverage)


def _maps(shown: Shown, coverage: Coverage) -> None:
    if state.workspace().requirement.has_area:
        display.verdict_box(shown.over(coverage))
    elif coverage.is_complete:
        st.markdown(f"{standing.reason(coverage.whole_verdict, shown.unit)} {standing.revisit(shown.verdict)}")
    display.chart_grid(coverage_maps(shown, coverage), on_click=_move_the_target if coverage.is_complete else None)
    if coverage.is_complete:
        with st.container(horizontal=True, vertical_alignment="center"):
            worst = [coverage.worst.range_m, coverage.worst.azimuth_deg]
            st.button("Move the target to the worst place", on_click=_move_the_target, args=(worst,))
            st.caption("Or click any place. The antennas then tilt to it, and the code is designed for it.")


def _move_the_target(place: Any) -> None:
    state.try_change({"scenario.target.range_m": float(place[0]), "scenario.target.azimuth_deg": float(place[1])})


def _suggested_area(scenario: Scenario, need: Requirement) -> Requirement:
    assert scenario.physical
    antenna, target = scenario.physical.tx_element, scenario.target
    half_deg = _WIDEST_SUGGESTED_SCAN_DEG if antenna.steered else math.ceil(antenna.azimuth_beamwidth_deg / 2)
    scan_deg = min(-half_deg, target.azimuth_deg), max(half_deg, target.azimuth_deg)
    swath_m = max(target.range_m / 2, scenario.platform.height_m, 1), min(2 * target.range_m, scenario.horizon_m)
    return need.replace({"swath_m": swath_m, "scan_deg": scan_deg if need.sector_for(scenario) else None})
