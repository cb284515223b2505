import numpy as np
import pandas as pd
import pytest

from stap_core import InputError, Monitor, Settings, design, load_scenario
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import to_db
from stap_core.physics.codes import Code, classical_code
from stap_core.simulation import maps, prediction
from stap_core.simulation.scene import Imperfections, Scene
from stap_core.simulation.simulator import Simulator
from stap_core.simulation.trials import trials
from stap_ui.computations import LabelledCode, Simulated, scene_maps
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, SLOW, SMALL, SMALL_GROUND, random_code, random_weights

OFTEN = Requirement(false_alarm_probability=1e-3)
ROUGH = SMALL_GROUND.replace_over_ground(
    {
        "radar.prf_hz": 6000,
        "physical.crab_deg": 20,
        "physical.wind_mps": 12,
        "target.range_m": 30_000,
        "speed_over_ground_mps": 60,
        "physical.tx_element.floor_db": -12,
        "physical.peak_power_w": 1e6,
    }
)
CASES = {
    "wind, crab and ambiguous rings": ROUGH,
    "sea": SMALL_GROUND.replace({"physical.wind_mps": 0, "physical.spread_mps": 2}),
    "the paper's rings": SMALL.replace({"clutter.rings_each_side": 4, "radar.noise_power": 0.3, "radar.energy": 2}),
}


def either(scenario, family):
    return Code.of(random_code(scenario)) if family == "chip" else Code.of(random_weights(scenario), "Barker")


def measure(scenario, code, training=None, count=150, requirement=OFTEN, seed=0, bins=None):
    simulators = {"code": Simulator(scenario, code, training, bins)}
    return trials(simulators, requirement, count, seed).run().set_index("training_cells")


@pytest.mark.slow
@pytest.mark.parametrize("family", ["chip", "pulse"])
@pytest.mark.parametrize("scenario", CASES.values(), ids=CASES)
def test_echoes_give_the_models_sinr_for_the_same_receiver(scenario, family):
    code, dense = either(scenario, family), DenseBurst(scenario)
    scene, burst = Simulator(scenario, code).scene, code.burst(scenario)
    compression = np.kron(np.eye(scenario.radar.pulses), np.kron(scene.shapes.conj(), np.eye(scenario.radar.receivers)))
    echo, covariance = (
        compression @ dense.target_echo(burst),
        compression @ dense.covariance(burst) @ compression.conj().T,
    )
    expected_db = to_db(dense.target[1] * np.vdot(echo, np.linalg.solve(covariance, echo)).real)
    assert to_db(prediction.known_filter(Simulator(scenario, code))[1]) == pytest.approx(expected_db, abs=0.005)
    row = measure(scenario, code, training=2 * scene.size, count=400).iloc[-1]
    assert row.measured_known_sinr_db == pytest.approx(expected_db, abs=0.2)
    assert row.measured_sinr_db == pytest.approx(row.predicted_sinr_db, abs=0.3)
    assert 0.5e-3 < row.false_alarm_rate < 2e-3


@pytest.fixture(scope="module")
def farmland():
    codes = {
        "ours": design(FARMLAND, Settings(alphabet=16, effort="quick")).waveform,
        "Barker": classical_code(FARMLAND),
    }
    return trials({label: Simulator(FARMLAND, code, 320) for label, code in codes.items()}, OFTEN, 150, 0).run()


@pytest.mark.slow
def test_the_loss_follows_reed_mallett_and_brennan(farmland):
    expected_db = to_db((farmland.training_cells + 2 - 64) / (farmland.training_cells + 1))
    np.testing.assert_allclose(farmland.measured_sinr_db - farmland.known_sinr_db, expected_db, atol=0.3)


def test_the_gain_survives_the_learning(farmland):
    sinr_db = farmland[farmland.training_cells == 320].set_index("code").measured_sinr_db
    assert sinr_db["ours"] - sinr_db["Barker"] >= 6.3


def test_false_alarms_and_detections_come_as_often_as_predicted(farmland):
    assert farmland.false_alarm_rate.between(0.5e-3, 2e-3).all()
    np.testing.assert_allclose(farmland.detection_rate, farmland.predicted_detection_rate, atol=0.04)
    table = measure(SMALL_GROUND, classical_code(SMALL_GROUND), requirement=OFTEN.replace({"fluctuation": "swerling1"}))
    np.testing.assert_allclose(table.detection_rate, table.predicted_detection_rate, atol=0.04)


@pytest.mark.slow
def test_x_band_with_200_cells_measures_the_expected_sinr_and_the_false_alarms_that_were_set():
    scenario = load_scenario("x-band").replace({"target.velocity_mps": 2.5})
    result = design(scenario, Settings(goal="mdv", alphabet=16, effort="quick"))
    row = measure(scenario, result.waveform, 200, count=40, bins=result.detection.bins).iloc[-1]
    assert row.predicted_sinr_db == pytest.approx(result.detection.sinr_db)
    assert row.measured_sinr_db == pytest.approx(result.detection.sinr_db, abs=0.3)
    assert 0.7e-3 < row.false_alarm_rate < 1.4e-3


@pytest.mark.slow
def test_measured_detection_bears_out_the_mdv():
    result = design(FARMLAND, Settings(goal="mdv", alphabet=16, effort="quick", period=4))
    ours, theirs = result.detection, result.detection.baseline

    def rate(code, bins, speed_mps):
        scenario = FARMLAND.replace({"target.velocity_mps": speed_mps})
        return measure(scenario, code, 200, 16, Requirement(), bins=bins).detection_rate.iloc[-1]

    assert min(rate(result.waveform, ours.bins, speed) for speed in (ours.mdv_mps, -ours.mdv_mps, 37, -60)) > 0.88
    assert rate(result.waveform, ours.bins, 0.6 * ours.mdv_mps) < 0.6
    barker = classical_code(FARMLAND)
    assert rate(barker, theirs.bins, ours.mdv_mps) < 0.5 < 0.88 < rate(barker, theirs.bins, theirs.mdv_mps)


def test_a_seed_repeats_and_another_differs():
    first, again, other = (measure(ROUGH, either(ROUGH, "pulse"), count=4, seed=seed) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert (first.measured_sinr_db != other.measured_sinr_db).all()


def test_three_rings_cannot_train_a_filter():
    row = measure(SLOW, classical_code(SLOW), count=40).iloc[-1]
    assert row.measured_sinr_db < row.predicted_sinr_db - 10


def test_the_designed_code_shows_the_target_that_barker_misses():
    code = design(FARMLAND, Settings(alphabet=16, band_mps=(-10, 10), effort="quick")).waveform
    pair = Simulated(LabelledCode.classical(FARMLAND, "Barker")), Simulated(LabelledCode("ours", code))
    scenes = [
        scene_maps(FARMLAND, pair, maps.usual_movers(FARMLAND), Requirement(), seed, Monitor()) for seed in range(12)
    ]
    plain, barker, ours = np.sum([[each.found[0] for each in scene.values()] for scene in scenes], axis=0)
    assert plain == 0
    assert barker <= 7 < 11 <= ours
    assert sum(scene["ours, adaptive"].false_detections for scene in scenes) <= 2


@pytest.mark.slow
def test_pooled_scatterers_give_the_same_clutter(monkeypatch):
    monkeypatch.setattr(Scene, "is_pooled", True)
    row = measure(ROUGH, either(ROUGH, "pulse"), training=40, count=400).iloc[-1]
    assert row.measured_known_sinr_db == pytest.approx(row.known_sinr_db, abs=0.2)


@pytest.mark.parametrize("harder", [{"texture_db": 8}, {"discretes": 60}, {"gain_error_db": 3, "phase_error_deg": 40}])
def test_each_imperfection_costs_sinr_or_false_alarms(harder):
    code = design(FARMLAND, Settings(alphabet=16, effort="quick")).waveform
    even, rough = (
        trials({"code": Simulator(FARMLAND, code, 130, None, Imperfections(**each))}, OFTEN, 30, 0).run().iloc[-1]
        for each in ({}, harder)
    )
    assert rough.measured_sinr_db < even.measured_sinr_db - 0.3 or rough.false_alarm_rate > 1.5 * even.false_alarm_rate


def test_too_few_cells_and_too_large_a_scene_are_refused():
    with pytest.raises(InputError, match="40 range cells cannot train a filter of 64 weights"):
        Simulator(FARMLAND, classical_code(FARMLAND), 40)
    huge = load_scenario("x-band").replace({"radar.pulses": 512, "radar.receivers": 32})
    with pytest.raises(InputError, match=r"over the limit.*training cells"):
        Simulator(huge, classical_code(huge)).checked_cost()


def test_the_strongest_jammer_is_predicted_to_cost_no_more_than_a_strong_one():
    """Both are nulled, so the reference is the same scenario at 60 dB."""
    strong, strongest = (FARMLAND.replace({"jammers.0.jnr_db": level_db}) for level_db in (60, 150))
    expected, predicted = (
        prediction.known_filter(Simulator(each, classical_code(each)))[1] for each in (strong, strongest)
    )
    assert predicted == pytest.approx(expected, rel=1e-4)
