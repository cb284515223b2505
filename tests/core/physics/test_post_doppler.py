import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from stap_core.basics.numerics import divisors
from stap_core.physics import training
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.models import filter_of
from stap_core.physics.post_doppler import CodedClutter, Ground, PostDopplerFilter
from stap_core.physics.processing import Processing
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, SMALL_GROUND, ground_scenarios, periodic_code, random_code, seeds, small_scenarios

oversamplings = st.sampled_from([1, 2, 4])


def any_layout(data, pulses):
    period = data.draw(st.sampled_from(divisors(pulses)))
    return period, data.draw(st.integers(1, pulses // period))


def adaptive(scenario, code, processing):
    return PostDopplerFilter(CodedClutter(Ground(scenario, processing), code), processing.bins)


def off_the_middles(scenario):
    """On a window's very middle, rounding decides which two windows lie on either side."""
    return scenario.replace({"target.velocity_mps": scenario.target.velocity_mps + 1e-3})


@settings(max_examples=25)
@given((ground_scenarios | small_scenarios).map(off_the_middles), seeds, st.booleans(), oversamplings, st.data())
def test_with_known_clutter_the_sinr_matches_the_dense_processor(scenario, seed, is_chip, oversampling, data):
    period, bins = any_layout(data, scenario.radar.pulses)
    code = Code.of(random_code(scenario, seed)) if is_chip else periodic_code(scenario, period, seed)
    expected_db = DenseBurst(scenario).post_doppler_sinr_db(code.burst(scenario), code.period, bins, oversampling)
    assert adaptive(
        scenario, code, Processing(bins=bins, training_cells=None, oversampling=oversampling)
    ).sinr_db() == pytest.approx(expected_db, abs=0.02)


@settings(max_examples=12)
@given((ground_scenarios | small_scenarios).map(off_the_middles), seeds, st.booleans(), st.data())
def test_the_expected_sinr_matches_a_sum_over_every_training_cell(scenario, seed, aligned, data):
    period, bins = any_layout(data, scenario.radar.pulses)
    code, cells = periodic_code(scenario, period, seed), period * bins * scenario.radar.receivers + 12
    assume(scenario.clutter_model.training_lags(cells).size == cells)
    expected_db = DenseBurst(scenario).post_doppler_sinr_db(code.burst(scenario), code.period, bins, 1, cells, aligned)
    assert adaptive(
        scenario, code, Processing(bins=bins, training_cells=cells, oversampling=1, aligned=aligned)
    ).sinr_db() == pytest.approx(expected_db, abs=0.05)


@pytest.mark.parametrize("aligned", [True, False])
@pytest.mark.parametrize(
    "changes",
    [
        {"physical.crab_deg": 90, "target.range_m": 6000},
        {"physical.crab_deg": 20, "radar.prf_hz": 6000, "target.range_m": 27_000},
    ],
    ids=["training down to the nadir", "across the altitude line"],
)
def test_runs_of_cells_stand_for_every_cell(monkeypatch, changes, aligned):
    scenario, processing = (
        FARMLAND.replace_over_ground(changes),
        Processing(bins=3, training_cells=140, oversampling=1, aligned=aligned),
    )
    code, velocities_mps = periodic_code(scenario, 4), scenario.notch_velocity_mps + np.linspace(-30, 30, 41)
    in_runs_db = adaptive(scenario, code, processing).curve_db(velocities_mps)
    monkeypatch.setattr(training, "_gauss_nodes", lambda places, masses: (places, masses))
    monkeypatch.setattr(training, "_FINENESS", 1)
    np.testing.assert_allclose(in_runs_db, adaptive(scenario, code, processing).curve_db(velocities_mps), atol=0.05)


def test_training_cells_are_the_nearest_with_ground_within_one_pulse_interval():
    lags = FARMLAND.replace({"target.range_m": 4500}).clutter_model.training_lags(20)
    assert sorted(lags) == [*range(-10, -5), *range(6, 21)]  # ten cells of 150 m reach down to the height
    assert FARMLAND.replace({"radar.prf_hz": 10_000}).clutter_model.training_lags(200).size == 100 - 13 - 11


@pytest.mark.parametrize(
    "processing",
    [Processing(training_cells=None), Processing(bins=3, training_cells=200)],
    ids=["ideal", "post-Doppler"],
)
def test_a_verdicts_filter_hears_only_what_is_not_eclipsed(processing):
    quiet = FARMLAND.replace({"radar.code_length": 200, "physical.gamma_db": -200})  # 200 µs, of which 133 are heard
    far = quiet.replace({"target.range_m": 40_000})
    near_db, far_db = (filter_of(each, classical_code(each), processing).sinr_db() for each in (quiet, far))
    assert near_db - far_db == pytest.approx(10 * np.log10(2**4 * 20_000 / 149.896229 / 200), abs=1e-3)


@settings(max_examples=20)
@given(ground_scenarios, seeds, oversamplings, st.data())
def test_the_grid_gives_the_same_curve_as_single_speeds(scenario, seed, oversampling, data):
    period, bins = any_layout(data, scenario.radar.pulses)
    ours = adaptive(
        scenario,
        periodic_code(scenario, period, seed),
        Processing(bins=bins, training_cells=None, oversampling=oversampling),
    )
    count, sines = 4 * scenario.radar.pulses, np.array([0.1, -0.4])
    velocities_mps = np.arange(count) * (scenario.blind_speed_mps / count)
    one_by_one = [[ours.sinr(np.array([each]), np.array([sine]))[0] for each in velocities_mps] for sine in sines]
    np.testing.assert_allclose(ours.sinr_on_grid(sines, count), one_by_one, rtol=1e-4, atol=1e-9)


@settings(max_examples=20)
@given(ground_scenarios, seeds, st.data())
def test_phase_errors_match_the_dense_processor(scenario, seed, data):
    period, bins = any_layout(data, scenario.radar.pulses)
    code = periodic_code(scenario, period, seed)
    sent = code.samples * np.exp(0.2j * np.random.default_rng(seed).normal(size=code.shape))
    burst, sent_burst = (each.burst(scenario) for each in (code, Code.of(sent, code.sequence)))
    ours = adaptive(scenario, code, Processing(bins=bins, training_cells=None))
    expected_db = DenseBurst(scenario).post_doppler_sinr_db(
        burst, code.period, bins, sent=sent_burst, window=ours.target_window
    )
    assert ours.misled_sinr_db(sent) == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize("period", [1, 2, 3, 6])
def test_a_codes_period_is_the_least_one(period):
    assert periodic_code(SMALL_GROUND, period).period == period
