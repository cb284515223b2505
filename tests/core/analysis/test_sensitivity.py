from functools import partial
from unittest.mock import ANY

import numpy as np
import pytest
from scipy.signal import argrelmax

from stap_core import Requirement, Settings, check_sensitivity, design, evaluate, load_scenario
from stap_core.analysis import sensitivity
from stap_core.analysis.requirement import IDEAL
from stap_core.judging.verdict import judge
from stap_core.physics.codes import Code, classical_code, classical_sequence
from stap_core.physics.models import optimal_filter_of
from stap_core.physics.post_doppler import CodedClutter, Ground, PostDopplerFilter
from stap_core.physics.processing import Processing
from stap_core.running import Cancelled, Monitor
from stap_ui.formats.editing import edit
from stap_ui.formats.workspace import Remedy, Workspace
from stap_ui.wording.sensitivity import effect, findings, measured_db, rows, summary
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, PAPER, SLOW, SMALL_GROUND, periodic_code, random_code

MDV = Settings(goal="mdv", alphabet=16, effort="quick")


def sensitivity_check(scenario, code):
    return check_sensitivity(scenario, code, IDEAL)


def test_a_chip_code_loses_its_gain_in_wide_clutter_and_the_remedy_keeps_it():
    settings = Settings(alphabet=2, effort="quick")
    result = design(SLOW, settings)
    check = sensitivity_check(SLOW, result.waveform)
    rings = check.trends["rings"]
    assert rings.x.tolist() == list(range(13))
    assert check.gain_db > 7
    assert rings.gain_db[-1] < -1
    assert "Loses its lead once clutter fills" in summary(check)
    widest = SLOW.replace({"clutter.rings_each_side": 12})
    assert rings.code_db[-1] == pytest.approx(evaluate(widest, result.code).sinr_db, abs=1e-4)
    remedied = edit(Workspace(scenario=SLOW, settings=settings), findings(check)[0].changes)
    rings = sensitivity_check(SLOW, design(SLOW, remedied.settings).waveform).trends["rings"]
    assert (rings.x[-1], rings.gain_db[-1] > 7) == (12, True)


def test_a_pulse_code_is_told_its_price():
    # The prototype lost about 0.2 dB at 3° and 1.2 to 1.6 dB at 10°, and 6 to 7 dB on fast targets.
    check = sensitivity_check(
        FARMLAND, design(FARMLAND, Settings(alphabet=16, band_mps=(-10, 10), effort="quick")).waveform
    )
    none, small, large = check.trends["phase_error"].code_db
    assert 0 < none - small < 0.5 < none - large < 3
    assert 4 < -check.fast_targets.gain_db.min() < 12
    assert all(words in summary(check) for words in ("Fast targets", "ghosts", "Phase errors cost"))
    assert "arrays allow little" not in summary(check)


def test_it_says_why_equal_arrays_allow_little_gain():
    equal = FARMLAND.replace({"radar.tx_spacing_wavelengths": 0.5})
    assert "they span 2 and 2 wavelengths" in summary(
        sensitivity_check(equal, design(equal, Settings(effort="quick")).waveform)
    )


@pytest.mark.slow
def test_sensitivity_check_of_the_baseline_finds_nothing_and_says_how_far_it_looked():
    scenario = PAPER.replace({"radar.code_length": 128})
    check = sensitivity_check(scenario, classical_code(scenario))
    assert findings(check) == []
    assert f"{check.trends['rings'].x[-1]:.0f} of the 127 possible" in summary(check)


def test_it_claims_no_wider_clutter_where_it_looked_at_none(monkeypatch):
    monkeypatch.setattr(sensitivity, "_WIDEST_MODEL_SECONDS", 0)
    words = summary(sensitivity_check(SLOW, design(SLOW, Settings(effort="quick")).waveform))
    assert "Wider clutter was not checked" in words
    assert "rings of clutter" not in words


def test_on_real_ground_it_tries_wind_and_crab_at_the_same_speed_over_the_ground():
    code = random_code(SMALL_GROUND)
    trends = sensitivity_check(SMALL_GROUND, Code.of(code)).trends
    assert set(trends) == {"wind", "crab", "velocity", "azimuth"}
    for condition, path in {
        "wind": "physical.wind_mps",
        "crab": "physical.crab_deg",
        "azimuth": "target.azimuth_deg",
    }.items():
        there = SMALL_GROUND.replace_over_ground({path: trends[condition].x[-1]})
        assert trends[condition].code_db[-1] == pytest.approx(evaluate(there, code).sinr_db, abs=1e-6)


@pytest.mark.slow
def test_a_remedy_is_judged_by_its_figures_and_none_is_offered_that_cannot_work():
    before = sensitivity_check(SLOW, design(SLOW, Settings(effort="quick")).waveform)
    after = sensitivity_check(SLOW, design(SLOW, Settings(effort="quick", family="pulse")).waveform)
    measure = findings(before)[0].measure
    from_before, from_after = (
        Remedy(title="It", measure=measure, measured_db=measured_db(each, measure), gain_db=each.gain_db)
        for each in (before, after)
    )
    assert effect(from_before, after)[0]
    assert effect(from_before, before) == (False, ANY)
    assert "did not help" in effect(from_after, before)[1]
    narrow = SLOW.replace({"radar.tx_spacing_wavelengths": 0.5, "clutter.rings_each_side": 12})
    offered = [
        each.remedy for each in findings(sensitivity_check(narrow, design(narrow, Settings(effort="quick")).waveform))
    ]
    assert "Use a pulse code" not in offered


def test_the_worst_speed_is_as_bad_as_on_a_fine_curve():
    code = design(FARMLAND, Settings(alphabet=16, effort="quick")).waveform
    trend = sensitivity_check(FARMLAND, code).trends["velocity"]
    speeds_mps = np.linspace(trend.x[0], trend.x[-1], 2000)
    ours_db, plain_db = (
        optimal_filter_of(FARMLAND, each).curve_db(speeds_mps) for each in (code, classical_code(FARMLAND))
    )
    assert trend.worst_gain_db == pytest.approx((ours_db - plain_db).min(), abs=0.2)


def test_ghosts_are_quoted_as_a_dense_adaptive_filter_sees_them():
    code = periodic_code(SMALL_GROUND, 6)
    burst, speeds_mps = code.burst(SMALL_GROUND), 3 + np.arange(48) / 48 * SMALL_GROUND.blind_speed_mps
    echoes = np.array(
        [DenseBurst(SMALL_GROUND.replace({"target.velocity_mps": each})).target_echo(burst) for each in speeds_mps]
    )
    matched = np.kron(np.eye(6), np.kron(classical_sequence(SMALL_GROUND, "Barker").conj(), np.eye(3)))
    echoes, covariance = echoes @ matched.T, matched @ DenseBurst(SMALL_GROUND).covariance(burst) @ matched.conj().T
    gram = echoes.conj() @ np.linalg.solve(covariance, echoes.T)
    levels = np.abs(gram[0]) ** 2 / (gram.diagonal() * gram[0, 0]).real
    ours = PostDopplerFilter(
        CodedClutter(Ground(SMALL_GROUND, Processing(training_cells=None)), code), 1
    ).ghost_level_db()
    assert sensitivity_check(SMALL_GROUND, code).ghost_db == pytest.approx(ours)
    assert ours == pytest.approx(10 * np.log10(levels[7:42][argrelmax(levels[7:42])].max()), abs=0.2)


def test_farmlands_code_loses_its_lead_at_long_range_and_without_alignment():
    """The figures for Barker, and those around which any good code fails, are in tests/data/reference_*.json."""
    result = design(FARMLAND, MDV)
    check = check_sensitivity(FARMLAND, result)
    ranges, end_m = check.trends["range"], check.trends["range"].first_loss(1)
    assert 30_000 < end_m <= 36_000
    assert np.isnan(ranges.mdvs_mps[0, -1])
    assert check.trends["alignment"].mdvs_mps[1, -1] == pytest.approx(8.36, rel=0.04)
    lost = [words for holds, words in rows(check) if not holds]
    assert any(words.startswith(f"Its lead falls under 10% at {end_m / 1e3:g} km") for words in lost)
    assert any("without Doppler alignment, at a crab of 5°" in words for words in lost)
    assert (check.losses.keys() & {"crab", "oversampling"}, "oversampling" in check.trends) == (set(), False)


@pytest.mark.slow
def test_a_code_for_an_oversampled_fft_is_also_tried_behind_a_plain_one():
    x_band, need = load_scenario("x-band"), Requirement(oversampling=4, bins=1)
    result = design(x_band, MDV.replace({"requirement": need, "period": 8}))
    plain_fft_mps, oversampled_mps = check_sensitivity(x_band, result, need).trends["oversampling"].mdvs_mps[0]
    assert plain_fft_mps > 2 * oversampled_mps == pytest.approx(2 * result.detection.mdv_mps)


@pytest.mark.parametrize(("slowest_mps", "first"), [(6, "No longer met at 2"), (4, "Barker does not meet")])
def test_where_the_plain_sequence_is_in_use_the_rows_ask_whether_the_requirement_is_still_met(slowest_mps, first):
    check = sensitivity.sensitivity_check(judge(FARMLAND, Requirement(slowest_mps=slowest_mps)).sensitivity_case)
    assert rows(check)[0][1].startswith(first)
    assert "lead" not in summary(check)


@pytest.mark.parametrize("questions", [0, 3])
def test_a_verdict_and_its_check_end_at_the_first_question_after_a_cancellation(questions):
    case = judge(FARMLAND, Requirement()).sensitivity_case
    for work in (partial(judge, FARMLAND, Requirement()), partial(sensitivity.sensitivity_check, case)):
        answers = iter([False] * questions + [True])  # A further question would raise StopIteration.
        with pytest.raises(Cancelled):
            work(monitor=Monitor(cancelled=answers.__next__))
