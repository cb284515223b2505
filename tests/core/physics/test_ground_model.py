import json

import numpy as np
import pytest
from hypothesis import given, settings

from stap_core import InputError, Scenario, Settings, design, evaluate, load_scenario
from stap_core.basics.numerics import phasors
from stap_core.methods.paper.relaxation import FixedFilter, filter_step
from stap_core.physics.codes import Code, classical_code, steered
from stap_core.physics.ground_model import GroundModel
from stap_core.physics.ground_pulses import GroundPulses
from stap_core.physics.models import model_of, optimal_filter_of
from tests.dense_burst import DenseBurst, repeated
from tests.scenarios import DATA, FARMLAND, GROUND_EDGE_CASES, SMALL_GROUND, ground_scenarios, random_code, seeds

REFERENCE = json.loads((DATA / "reference_ground.json").read_text())


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["about"])
def test_reference_sinr(case):
    scenario, code = Scenario.parse(case["scenario"]), case["code"]
    evaluation = evaluate(scenario, phasors(code["indices"], code["alphabet"]), family=code["family"])
    assert evaluation.sinr_db == pytest.approx(case["sinr_db"], abs=1e-3)


@pytest.mark.parametrize(
    ("preset", "about"),
    [
        ("farmland", "farmland"),
        ("sea", "Gaussian"),
        ("forward-looking", "forward"),
        ("x-band", "x-band"),
        ("ward", "ward"),
    ],
)
def test_presets_are_the_reference_cases(preset, about):
    case = next(case for case in REFERENCE if case["about"].startswith(about))
    assert load_scenario(preset).replace({"name": ""}) == Scenario.parse(case["scenario"] | {"name": ""})


@settings(max_examples=60)
@given(ground_scenarios, seeds)
def test_sinr_and_filter_match_the_patch_by_patch_oracle(scenario, seed):
    dense, chips = DenseBurst(scenario), random_code(scenario, seed)
    for code in (chips, steered(scenario, chips[0])):
        optimal, burst = optimal_filter_of(scenario, Code.of(code)), repeated(scenario, code)
        assert optimal.sinr_db() == pytest.approx(dense.sinr_db(burst), abs=0.005)
        expected = dense.filter(burst)
        assert np.linalg.norm(optimal.mvdr_weights().ravel() - expected) < 0.01 * np.linalg.norm(expected)


@given(ground_scenarios, seeds)
def test_the_tangent_has_the_true_slope_and_lies_above(scenario, seed):
    model, code, other = GroundModel(scenario), random_code(scenario, seed), random_code(scenario, seed + 1)
    echoes = model.echoes([-4, 9])
    majorizer = model.majorizer(code, echoes)
    ahead, behind = (model.majorizer(code + step * other, echoes).value for step in (1e-5, -1e-5))
    assert np.vdot(majorizer.gradient(), other).real == pytest.approx((ahead - behind) / 2e-5, abs=2e-3, rel=2e-3)
    assert majorizer.ceiling(other) >= model.majorizer(other, echoes).value - 1e-6


@pytest.mark.slow
@given(ground_scenarios, seeds)
def test_the_papers_two_forms_give_the_sinr_of_a_fixed_filter(scenario, seed):
    model, dense = GroundModel(scenario), DenseBurst(scenario)
    layers = np.array([random_code(scenario, seed + layer) for layer in range(2)]) / np.sqrt(2)
    whitened = filter_step(model, layers.conj().reshape(2, -1))
    fixed, w = FixedFilter.of(model, whitened), model.physical_filter(whitened).ravel()
    code = random_code(scenario, seed + 5)
    burst = repeated(scenario, code)
    expected = (
        dense.target[1] * abs(np.vdot(w, dense.target_echo(burst))) ** 2 / np.vdot(w, dense.covariance(burst) @ w)
    )
    assert fixed.sinr(code.conj().reshape(1, -1)) == pytest.approx(expected.real, rel=2e-3)
    alone = code.conj().reshape(1, -1)
    assert FixedFilter.of(model, filter_step(model, alone)).sinr(alone) == pytest.approx(
        model.fit(code).sinr[0], rel=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["refined", "paper", "cycsdr"])
def test_every_method_designs_on_real_ground(method):
    result = design(SMALL_GROUND, Settings(method=method, alphabet=8, family="chip"))
    assert result.sinr_db == pytest.approx(
        DenseBurst(SMALL_GROUND).sinr_db(repeated(SMALL_GROUND, result.code)), abs=0.005
    )
    assert (
        evaluate(SMALL_GROUND, classical_code(SMALL_GROUND).samples).sinr_db - 1
        < result.sinr_db
        <= (result.bound_db or np.inf)
    )


@pytest.mark.parametrize("changes", GROUND_EDGE_CASES.values(), ids=GROUND_EDGE_CASES)
def test_both_paths_agree_on_a_steered_sequence_in_the_edge_cases(changes):
    scenario = SMALL_GROUND.replace(changes)
    code = classical_code(scenario).samples
    assert isinstance(model_of(scenario, Code.of(code))[0], GroundPulses)
    assert evaluate(scenario, code).sinr_db == pytest.approx(GroundModel(scenario).sinr_db(code), abs=1e-4)


def test_the_strongest_clutter_allowed_is_still_resolved():
    """Far above the noise the SINR levels off, so two paths and two strengths must agree."""
    still = FARMLAND.replace({"physical.wind_mps": 0, "target.velocity_mps": 50, "physical.peak_power_w": 1e6})
    strongest = still.replace({"physical.gamma_db": -20 + 119.9 - still.integrated_cnr_db})
    code = classical_code(strongest).samples
    assert evaluate(strongest, code).sinr_db == pytest.approx(GroundModel(strongest).sinr_db(code), abs=0.01)


@pytest.mark.parametrize(
    "sequence", [np.ones(600), np.random.default_rng(0).choice([-1, 1], 600)], ids=["plain", "random"]
)
def test_the_quadrature_holds_for_long_and_poor_sequences(sequence):
    scenario = FARMLAND.replace({"radar.code_length": 600, "radar.pulses": 3, "radar.receivers": 1, "jammers": []})
    code = steered(scenario, sequence + 0j)
    assert evaluate(scenario, code).sinr_db == pytest.approx(GroundModel(scenario).sinr_db(code), abs=0.005)


def test_chip_codes_run_past_4000_samples_and_then_say_what_works():
    large = FARMLAND.replace({"radar.code_length": 63})
    assert np.isfinite(evaluate(large, random_code(large)).sinr_db)
    x_band = load_scenario("x-band")
    with pytest.raises(InputError, match=r"32,768.*pulse code.* or one steered sequence"):
        evaluate(x_band, random_code(x_band), family="chip")
