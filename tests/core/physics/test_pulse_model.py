import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stap_core.basics.numerics import to_db
from stap_core.physics.codes import Code
from stap_core.physics.models import pulse_model_for
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, ground_scenarios, random_weights, seeds, small_scenarios

scenarios, sequences = ground_scenarios | small_scenarios, st.sampled_from(["P4", "P3", "Zadoff–Chu"])


@settings(max_examples=80)
@given(scenarios, sequences, seeds)
def test_the_exact_and_the_matched_receiver_agree_with_the_oracle(scenario, sequence, seed):
    model, dense, weights = pulse_model_for(scenario, sequence), DenseBurst(scenario), random_weights(scenario, seed)
    optimal, burst = model.optimal_filter(weights), Code.of(weights, sequence).burst(scenario)
    assert optimal.sinr_db() == pytest.approx(dense.sinr_db(burst), abs=0.005)
    expected = dense.filter(burst)
    assert np.linalg.norm(optimal.mvdr_weights().ravel() - expected) < 0.01 * np.linalg.norm(expected)

    matched = np.kron(np.eye(scenario.radar.pulses), np.kron(model.sequence.conj(), np.eye(scenario.radar.receivers)))
    echo, covariance = matched @ dense.target_echo(burst), matched @ dense.covariance(burst) @ matched.conj().T
    matched_db = to_db(dense.target[1] * np.vdot(echo, np.linalg.solve(covariance, echo)).real)
    assert to_db(np.exp(model.value(weights, model.echoes(scenario.target.velocity_mps)))) == pytest.approx(
        matched_db, abs=0.005
    )


@given(scenarios, seeds)
def test_the_gradient_matches_finite_differences(scenario, seed):
    model, weights, step = (
        pulse_model_for(scenario, "P4"),
        random_weights(scenario, seed),
        random_weights(scenario, seed + 1),
    )
    echoes = model.echoes([-7, 2, 30])
    ahead, behind = (model.value(weights + size * step, echoes) for size in (1e-5, -1e-5))
    slope = np.vdot(model.value_and_gradient(weights, echoes)[1], step).real
    assert slope == pytest.approx((ahead - behind) / 2e-5, abs=2e-3, rel=2e-3)


@given(scenarios, seeds)
def test_a_misled_filter_matches_the_oracle(scenario, seed):
    model, dense, assumed = pulse_model_for(scenario, "P4"), DenseBurst(scenario), random_weights(scenario, seed)
    sent = assumed * np.exp(0.2j * np.random.default_rng(seed).normal(size=assumed.shape))
    true_burst, assumed_burst = (Code.of(each, "P4").burst(scenario) for each in (sent, assumed))
    covariance = dense.covariance(true_burst)
    w = np.linalg.solve(covariance, dense.target_echo(assumed_burst))
    expected = dense.target[1] * abs(np.vdot(w, dense.target_echo(true_burst))) ** 2 / np.vdot(w, covariance @ w).real
    assert model.optimal_filter(sent).misled_sinr_db(assumed) == pytest.approx(to_db(expected), abs=0.01)


def test_the_search_sees_the_strongest_jammer_as_it_sees_a_strong_one():
    """Both are nulled, so the reference is the same scenario at 60 dB."""
    strong, strongest = (pulse_model_for(FARMLAND.replace({"jammers.0.jnr_db": db}), "Barker") for db in (60, 150))
    code, echoes = random_weights(FARMLAND), strong.echoes(3)
    assert strongest.value(code, echoes) == pytest.approx(strong.value(code, echoes), abs=1e-3)
