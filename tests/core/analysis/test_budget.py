import pytest

from stap_core import evaluate, load_scenario
from stap_core.analysis import budget
from stap_core.basics.numerics import to_db
from stap_core.physics.codes import classical_code
from stap_core.physics.interpolative import patches_needed
from tests.scenarios import FARMLAND, PAPER


def test_wards_radar():
    # Ward, MIT Lincoln Laboratory TR-1015, with Konsoulas's parameters; the figures are the prototype's.
    ward = load_scenario("ward")
    eigenvalues = budget.clutter_eigenvalues(ward)
    one_receiver_db = to_db(ward.target_power * ward.radar.transmitters)
    assert to_db(eigenvalues.mean()) == pytest.approx(46.1, abs=0.05)
    assert evaluate(ward, classical_code(ward).samples).sinr_db - one_receiver_db == pytest.approx(25.00, abs=0.005)
    assert budget.brennan_rank(ward) == 35
    assert eigenvalues[34] > 1000 * eigenvalues[35]


def test_the_link_budget_adds_up_to_the_sinr_in_noise_alone():
    quiet = FARMLAND.replace({"physical.gamma_db": -200, "jammers": [], "target.azimuth_deg": 9})
    sinr_db = evaluate(quiet, classical_code(quiet).samples).sinr_db
    assert [sum(budget.link_budget(quiet)), budget.noise_only_sinr_db(quiet)] == pytest.approx([sinr_db] * 2)


@pytest.mark.parametrize(
    "changes", [{}, {"radar.carrier_hz": 1e10, "radar.pulses": 24}, {"radar.tx_spacing_wavelengths": 40}]
)
def test_the_patches_needed_give_the_sinr_of_a_far_finer_grid(changes):
    scenario = PAPER.replace({"target.velocity_mps": 1, "clutter.rings_each_side": 0, **changes})

    def sinr_db(patches):
        spread = scenario.replace({"clutter.patches": patches, "clutter.patch_power_db": to_db(361 / patches)})
        return evaluate(spread, classical_code(spread).samples).sinr_db

    assert sinr_db(patches_needed(scenario)) == pytest.approx(sinr_db(8 * patches_needed(scenario)), abs=0.15)
