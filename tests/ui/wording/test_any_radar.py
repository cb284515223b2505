"""Any radar gets a verdict or an `InputError`, and what the cards claim of it is true."""

import os
import re

import numpy as np
import pytest
from hypothesis import event, example, given, settings
from hypothesis import strategies as st

from stap_core import InputError, Settings, design, load_scenario
from stap_core.analysis.budget import clutter_eigenvalues
from stap_core.analysis.performance import WORTH_A_CODE
from stap_core.analysis.survey import Surveyor
from stap_core.judging.choice import choose_code
from stap_core.judging.verdict import affordable_check
from stap_core.physics.models import filter_of
from stap_ui import computations
from stap_ui.charts import code, scene
from stap_ui.charts.design import sensitivity_charts
from stap_ui.charts.doppler import verdict_chart
from stap_ui.computations import LabelledCode, Shown
from stap_ui.formats.editing import edit, of_a_preset
from stap_ui.wording import readings, technical, verdict
from stap_ui.wording.coverage import requirement_lines
from stap_ui.wording.sensitivity import findings, summary
from tests.fine_grid import assert_detection_holds
from tests.scenarios import EDGE_CASES, FARMLAND, GROUND_EDGE_CASES, SMALL, SMALL_GROUND, between, wide_radars

RADARS = int(os.environ.get("STAP_RANDOM_CASES", 6))  # set it to some hundreds before a release
_SURVEY_ERROR = 0.02  # of an MDV in the sensitivity check, which surveys more coarsely
radars = st.fixed_dictionaries(
    {
        "scenario.radar.transmitters": st.sampled_from([4, 4, 4, 2, 3, 1]),
        "scenario.radar.receivers": st.sampled_from([4, 2, 3, 1]),
        "scenario.radar.pulses": st.sampled_from([16, 16, 8, 12, 7, 2]),
        "scenario.radar.tx_spacing_wavelengths": st.sampled_from([2, 2, 4, 1, 0.25]),
        "scenario.radar.prf_hz": st.sampled_from([1000, 2000, 500, 7490]),
        "scenario.physical.peak_power_w": st.sampled_from([20_000, 1e5, 1e6, 3000, 300]),
        "scenario.physical.gamma_db": between(-35, -10),
        "scenario.physical.crab_deg": st.sampled_from([0, 5, -20, 90]),
        "scenario.platform.speed_mps": between(30, 150),
        "scenario.target.range_m": st.sampled_from([20e3, 12e3, 5e3, 33e3, 52e3]),
        "scenario.target.azimuth_deg": st.sampled_from([0, 0, 4, -8, 25]),
        "scenario.speed_over_ground_mps": between(-40, 40),
        "settings.alphabet": st.sampled_from([16, 4, 2]),
        "requirement.fastest_mps": st.sampled_from([None, None, 25, 25, 100, 200]),
        "requirement.slowest_mps": st.sampled_from([5, 15]),
        "requirement.sector_deg": st.sampled_from([None, None, None, 0, 3, 45]),
        "requirement.fluctuation": st.sampled_from(["steady", "swerling1"]),
        "requirement.training_cells": st.sampled_from([200, 60, 1000, 6, None]),
        "requirement.oversampling": st.sampled_from([1, 1, 2, 4]),
        "requirement.aligned": st.sampled_from([True, True, False]),
    }
)
# A narrow miss lies just before the speed at which the target gets another pair of windows.
BEFORE_A_STEP = {
    "scenario.radar.receivers": 2,
    "scenario.radar.tx_spacing_wavelengths": 0.5,
    "scenario.platform.speed_mps": 107.88,
    "scenario.target.range_m": 5000,
    "scenario.target.azimuth_deg": 25,
    "scenario.physical.peak_power_w": 20_000,
    "scenario.physical.gamma_db": -26.75,
    "scenario.physical.crab_deg": 90,
    "requirement.oversampling": 4,
}


def all_its_words(shown, check):
    found, unit = shown.verdict, shown.unit
    words = [verdict.headline(shown), verdict.cards(shown), verdict.warnings(shown)]
    words += [verdict.conditions(shown), requirement_lines(shown)]
    words += [verdict.table_column(each.detection, found.requirement, unit) for each in shown.assessments.values()]
    words += [summary(check), [each.detail for each in findings(check)], technical.processor_rows(found)]
    words += [chart.reading for chart in (verdict_chart(shown, {}), *sensitivity_charts(check, shown.label, unit))]
    return str([*words, technical.budget_rows(found) if found.scenario.physical else ""])


def assert_readable(text):
    assert re.search(r".{0,60}(\bnan\b|\binf\b|\de[+-]\d).{0,60}", text) is None


@pytest.mark.slow
@settings(max_examples=RADARS)
@given(radars)
@example({"scenario.target.range_m": 52e3, "requirement.fastest_mps": 100})  # beyond half the blind speed
@example({"scenario.physical.peak_power_w": 500, "scenario.speed_over_ground_mps": -22})
@example(BEFORE_A_STEP)
def test_a_random_radar_gets_a_true_verdict_or_a_message(changes):
    uses_a_code_and_its_verdict_is_true(changes)


@pytest.mark.slow
def test_a_random_radar_gets_a_code_more_often_than_not_if_its_transmit_array_is_wide():
    outcomes = []

    @settings(max_examples=RADARS)
    @given(wide_radars, between(2, 8), st.sampled_from([1, 2]))
    def try_one(changes, speed_mps, oversampling):
        changes = {f"scenario.{path}": value for path, value in changes.items()}
        changes |= {"scenario.speed_over_ground_mps": speed_mps, "requirement.oversampling": oversampling}
        outcomes.append(uses_a_code_and_its_verdict_is_true(changes))

    try_one()
    assert np.mean(outcomes) > 0.5


def uses_a_code_and_its_verdict_is_true(changes):
    """It asserts the second, and returns the first."""
    try:
        workspace = edit(of_a_preset(FARMLAND), changes)
        choice = choose_code(workspace.brief)
        shown = Shown.of(workspace.with_code(choice.indices, "preview", choice.found_by), choice.verdict)
        check = affordable_check(shown.verdict)
    except InputError:
        event("refused")
        return False
    found = shown.verdict
    event(f"recommends {found.recommendation}")
    scenario, need, ours = workspace.scenario, workspace.requirement, found.in_use
    assert ours.detection.rank <= found.plain.detection.rank
    assert_detection_holds(scenario, ours.code, need, ours.detection)
    assert_readable(all_its_words(shown, check))

    def sinr_db(assessment, speeds_mps):
        adaptive = filter_of(scenario, assessment.code, need.processing(assessment.detection.bins))
        return adaptive.curve_db(scenario.notch_velocity_mps + np.atleast_1d(speeds_mps))

    _, chance, cost = verdict.cards(shown)
    assert ("missed" in chance.value) == (verdict.headline(shown).tone == "bad") == (not ours.detection.meets(need))
    if found.is_met and need.slowest_mps <= abs(scenario.speed_over_ground_mps) <= need.fastest_for(scenario):
        assert sinr_db(ours, scenario.speed_over_ground_mps)[0] >= found.required_db + ours.detection.margin_db - 0.02
    assert ("missed" in chance.value) == bool(found.causes)
    if found.uses_the_code and cost.label != "Speeds that it loses":
        speeds_mps = np.linspace(-1, 1, 1201) * need.fastest_for(scenario)
        if need.sector_for(scenario) == 0:  # across a sector, the missed speeds have been checked above
            is_seen_before = sinr_db(found.plain, speeds_mps) > found.required_db + 0.02
            assert (sinr_db(ours, speeds_mps)[is_seen_before] > found.required_db - 0.02).all()
        assert ours.detection.lost_mps == []
    for condition, path in {"wind": "physical.wind_mps", "crab": "physical.crab_deg"}.items():
        if check.claim != "sinr" and condition in check.trends and condition not in check.losses:
            _assert_the_claim_holds_between_the_values_tried(found, check, check.trends[condition].x, path)
    return found.uses_the_code


def _assert_the_claim_holds_between_the_values_tried(found, check, tried, path):
    event(f"claim {check.claim} tried between its values")
    for value in (tried[1:] + tried[:-1])[[0, -1]] / 2:
        surveyor = Surveyor(found.scenario.replace_over_ground({path: value}), found.requirement)
        ours, plain = (
            surveyor.survey(each.code, None if found.requirement.is_ideal else each.detection.bins).detection.rank[0]
            for each in (found.in_use, found.plain)
        )
        limit_mps = found.requirement.slowest_mps if check.claim == "met" else (1 - WORTH_A_CODE) * plain
        assert ours <= (1 + _SURVEY_ERROR) * limit_mps


EDGES = {
    **{name: SMALL.replace(changes) for name, changes in EDGE_CASES.items()},
    **{f"real ground, {name}": SMALL_GROUND.replace(changes) for name, changes in GROUND_EDGE_CASES.items()},
    "sea": load_scenario("sea").replace({"radar.pulses": 4}),
}


@pytest.mark.slow
@pytest.mark.parametrize("scenario", EDGES.values(), ids=EDGES)
def test_an_edge_case_has_its_words_and_its_charts(scenario):
    workspace = of_a_preset(scenario)
    if not scenario.physical:
        workspace = workspace.having(settings=Settings(effort="quick"))
    result = design(scenario, workspace.search_settings)
    shown = Shown.of(workspace.having(indices=result.indices))
    waveform, plain = LabelledCode(shown.label, result.waveform), LabelledCode.classical(scenario, "P4")
    of_a_waveform = [code.autocorrelation_chart, code.spectrum_chart, code.ambiguity_chart]
    of_a_waveform += [code.pulse_power_chart, code.doppler_response_chart] if result.family == "pulse" else []
    charts = [
        *(draw(scenario, waveform) for draw in of_a_waveform),
        code.phase_chart(waveform),
        code.constellation_chart(waveform),
        code.beampattern_chart(scenario, waveform, plain),
        *code.convergence_charts(result),
        scene.geometry_chart(scenario),
        scene.ridge_chart(scenario),
        scene.filter_chart(scenario, computations.filter_response(scenario, result.waveform, None)),
        scene.eigenvalue_chart(scenario, clutter_eigenvalues(scenario)),
    ]
    assert all(chart.figure.data and chart.reading for chart in charts)
    assert_readable(f"{all_its_words(shown, affordable_check(shown.verdict))} {readings.bound(result)}")
    assert_readable(str([chart.reading for chart in charts]))
