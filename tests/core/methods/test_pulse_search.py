import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stap_core import Monitor, Settings, design, evaluate, load_scenario, studies
from stap_core.methods.refined.pulses.pulse_bound import any_waveform_bound_db
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.models import optimal_filter_of, pulse_model_for
from tests.dense_burst import DenseBurst
from tests.scenarios import (
    EDGE_CASES,
    FARMLAND,
    GROUND_EDGE_CASES,
    SLOW,
    SMALL,
    SMALL_GROUND,
    ground_scenarios,
    random_weights,
    seeds,
    small_scenarios,
)

QUICK = Settings(family="pulse", effort="quick")
# What the project's NumPy prototype reached for D = 2, 4 and 16, and its bound. The benchmark runs five seeds.
TARGETS = {
    "all rings": (SLOW.replace({"clutter.rings_each_side": 12}), (12.80, 13.10, 13.50), 14.065),
    "farmland": (FARMLAND, (16.85, 17.40, 17.76), 18.244),
    "no wind": (FARMLAND.replace({"physical.wind_mps": 0}), (19.20, 19.55, 20.15), 20.688),
}


@pytest.mark.slow
def test_the_gain_and_the_bound_on_farmland():
    """benchmarks/targets.py tries every scenario and alphabet."""
    scenario, (*_, target_db), bound_db = TARGETS["farmland"]
    result = design(scenario, Settings(family="pulse", alphabet=16, seed=2))
    assert result.sinr_db >= target_db
    assert result.bound_db <= result.any_waveform_bound_db == pytest.approx(bound_db, abs=0.02)
    assert result.peak_sidelobe_db == pytest.approx(20 * np.log10(1 / 13))


@pytest.mark.slow
def test_one_code_for_slow_targets_both_ways():
    result = design(FARMLAND, Settings(alphabet=16, band_mps=(-10, 10)))
    assert optimal_filter_of(FARMLAND, result.waveform).curve_db([*range(-10, -1), *range(2, 11)]).mean() >= 21.2


def test_a_quick_design_at_real_size():
    assert design(load_scenario("x-band"), Settings(alphabet=16, effort="quick")).sinr_db >= 13.4


@pytest.mark.slow
@given(ground_scenarios | small_scenarios, st.sampled_from([0, 60]), seeds)
def test_the_bound_is_above_bursts_that_vary_in_chips_and_pulses(scenario, evaluations, seed):
    radar, dense = scenario.radar, DenseBurst(scenario)
    result = design(scenario, QUICK.replace({"alphabet": 64, "seed": seed}))
    elsewhere_db = any_waveform_bound_db(
        pulse_model_for(scenario, "P4"), random_weights(scenario, seed), evaluations, Monitor()
    )
    good = result.waveform.burst(scenario)
    scatter = np.random.default_rng(seed).normal(size=(radar.pulses, radar.transmitters, radar.code_length))
    # From near the best code found, where the bound is tight, to wholly random.
    bursts_db = [dense.sinr_db(good * np.exp(1j * rad * scatter)) for rad in (0, 0.1, 0.5, 10)]
    assert bursts_db[0] == pytest.approx(result.sinr_db, abs=0.005)
    assert min(result.any_waveform_bound_db, elsewhere_db) >= max(bursts_db)


@pytest.mark.parametrize(
    "scenario", [SMALL, SMALL_GROUND.replace({"radar.prf_hz": 20_000})], ids=["paper", "ambiguous"]
)
def test_a_small_problem_is_settled_exactly(scenario):
    scenario = scenario.replace({"radar.pulses": 4, "target.azimuth_deg": 8})
    model = pulse_model_for(scenario, "Barker")
    every = model.polyphase(list(itertools.product(range(2), repeat=8)), 2).reshape(-1, 2, 4)
    optimum_db = DenseBurst(scenario).sinr_db(Code.of(max(every, key=model.sinr_db), "Barker").burst(scenario))
    result = design(scenario, Settings(family="pulse", alphabet=2))
    assert result.best_possible
    assert [result.sinr_db, result.bound_db] == pytest.approx([optimum_db] * 2, abs=1e-3)


@pytest.mark.parametrize(
    "scenario",
    [
        *map(SMALL.replace, EDGE_CASES.values()),
        *map(SMALL_GROUND.replace, GROUND_EDGE_CASES.values()),
        SMALL.replace({"clutter.patch_power_db": 105}),
    ],
)
def test_edge_cases(scenario):
    result = design(scenario, QUICK.replace({"alphabet": 1024}))
    assert evaluate(scenario, classical_code(scenario).samples).sinr_db - 0.01 <= result.sinr_db <= result.bound_db


@pytest.mark.slow
def test_a_seed_repeats_more_effort_never_loses_and_cancel_keeps_the_best():
    scenario = SMALL_GROUND.replace({"radar.transmitters": 3})
    preview, full = design(scenario, QUICK), design(scenario)
    assert design(scenario, QUICK).indices == preview.indices
    assert full.sinr_db >= preview.sinr_db
    checks = itertools.count()
    stopped = design(scenario, Settings(effort="thorough"), monitor=Monitor(cancelled=lambda: next(checks) > 50))
    assert stopped.cancelled
    assert stopped.sinr_db == pytest.approx(evaluate(scenario, stopped.code, family="pulse").sinr_db)


def test_studies_take_pulse_codes():
    result = design(SMALL_GROUND, QUICK)
    swept = studies.sweep(SMALL_GROUND, QUICK, "radar.pulses", [6, 7], {"Kept": result}, "DDMA").run()
    assert swept.code.tolist() == [studies.REDESIGNED, "Kept", "DDMA", studies.REDESIGNED, "DDMA"]
    assert swept.sinr_db[1] == pytest.approx(result.sinr_db)
    compared = studies.compare_alphabets(SMALL_GROUND, QUICK, [4]).run().set_index("code")
    assert compared.sinr_db[studies.REFINED_PULSE] == result.sinr_db
    assert len(compared) == 4
    redesigned = studies.doppler_redesign(SMALL_GROUND, QUICK, [4], [SMALL_GROUND.target_doppler]).run()
    assert redesigned.sinr_db[0] == pytest.approx(result.sinr_db)


def test_a_quick_design_says_whether_it_settled_or_ran_out():
    assert design(SMALL_GROUND, QUICK).stop_reason.startswith("One pass ended")
    assert design(FARMLAND, QUICK.replace({"alphabet": 16})).stop_reason == "Used its budget of 200 evaluations."


def test_progress_never_falls_back():
    reports = []
    scenario = SMALL_GROUND.replace({"radar.transmitters": 3, "physical.gamma_db": 5})
    result = design(scenario, monitor=Monitor(reports.append, cancelled=lambda: len(reports) > 3000))
    fractions = [report.fraction for report in reports]
    assert result.cancelled
    assert fractions == sorted(fractions)
    assert 0 < fractions[-1] < 0.9
