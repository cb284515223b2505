import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stap_core.basics.numerics import divisors
from stap_core.physics.codes import classical_code, classical_sequence
from stap_core.physics.lattice import PeriodicPulses
from stap_core.physics.models import model_of, pulse_model_for
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, ground_scenarios, periodic_code, seeds


@given(ground_scenarios, seeds, st.data())
def test_the_lattice_matches_the_patch_by_patch_oracle(scenario, seed, data):
    period = data.draw(st.sampled_from(divisors(scenario.radar.pulses)))
    code = periodic_code(scenario, period, seed)
    model = PeriodicPulses(scenario, classical_sequence(scenario, code.sequence), period)
    assert model.sinr_db(code.samples) == pytest.approx(DenseBurst(scenario).sinr_db(code.burst(scenario)), abs=0.02)


def test_a_long_burst_takes_the_lattice_and_keeps_its_curve_and_its_filter():
    scenario = FARMLAND.replace({"radar.pulses": 136, "physical.peak_power_w": 1e7})
    model, weights = model_of(scenario, classical_code(scenario))
    lattice, dense = model.optimal_filter(weights), pulse_model_for(scenario, "Barker").optimal_filter(weights)
    assert isinstance(model, PeriodicPulses)
    np.testing.assert_allclose(lattice.curve_db([0, 0.3, -20]), dense.curve_db([0, 0.3, -20]), atol=1e-4)
    np.testing.assert_allclose(lattice.mvdr_weights(), dense.mvdr_weights(), atol=1e-9)
