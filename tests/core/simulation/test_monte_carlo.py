import numpy as np
import pandas as pd
import pytest

from stap_core import InputError, Settings, design, detect, load_scenario, simulate
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import to_db
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.processing import Processing
from stap_core.simulation import maps, monte_carlo
from stap_core.simulation.monte_carlo import trials
from stap_core.simulation.scene import Imperfections, Mover, Scene
from stap_core.simulation.simulator import Simulator
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, SLOW, SMALL, SMALL_GROUND, random_code, random_weights

OFTEN = Requirement(false_alarm_probability=1e-3)
# With cells so thin that the training is all alike, as the textbook formulas have it.
THIN_CELLS = {"radar.bandwidth_hz": 5e7, "physical.peak_power_w": 5e5, "physical.gamma_db": -3}
EVEN = FARMLAND.replace(THIN_CELLS)
ROUGH = SMALL_GROUND.replace_over_ground(
    {
        "radar.prf_hz": 6000,
        "radar.bandwidth_hz": 2e7,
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
    "sea": SMALL_GROUND.replace(THIN_CELLS | {"physical.wind_mps": 0, "physical.spread_mps": 2}),
    "the paper's rings": SMALL.replace({"clutter.rings_each_side": 4, "radar.noise_power": 0.3, "radar.energy": 2}),
}


def either(scenario, family):
    return Code.of(random_code(scenario)) if family == "chip" else Code.of(random_weights(scenario), "Barker")


def measure(scenario, code, training=None, count=150, requirement=OFTEN, seed=0, bins=None, **processor):
    simulators = {"code": Simulator(scenario, code, Processing(bins=bins, training_cells=training, **processor))}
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
    assert monte_carlo._model_filter(Simulator(scenario, code), None).sinr_db() == pytest.approx(expected_db, abs=0.005)
    row = measure(scenario, code, 2 * scene.size, 600, Requirement(false_alarm_probability=0.01)).iloc[-1]
    assert row.measured_known_sinr_db == pytest.approx(expected_db, abs=0.2)
    assert row.measured_sinr_db == pytest.approx(row.predicted_sinr_db, abs=0.3)
    assert 0.5e-2 < row.false_alarm_rate < 2e-2


@pytest.fixture(scope="module")
def farmland():
    codes = {"ours": design(EVEN, Settings(alphabet=16, effort="quick")).waveform, "Barker": classical_code(EVEN)}
    simulators = {
        label: Simulator(EVEN, code, Processing(bins=None, training_cells=320)) for label, code in codes.items()
    }
    return trials(simulators, OFTEN, 400, 0).run()


@pytest.mark.slow
def test_the_loss_follows_reed_mallett_and_brennan(farmland):
    """The guard is shorter than a pulse, so the nearest training cells share a little with the tested ones."""
    expected_db = to_db((farmland.training_cells + 2 - 64) / (farmland.training_cells + 1))
    np.testing.assert_allclose(farmland.measured_sinr_db - farmland.measured_known_sinr_db, expected_db, atol=0.35)
    np.testing.assert_allclose(farmland.measured_known_sinr_db, farmland.known_sinr_db, atol=0.2)


@pytest.mark.slow
def test_the_gain_survives_the_learning(farmland):
    sinr_db = farmland[farmland.training_cells == 320].set_index("code").measured_sinr_db
    assert sinr_db["ours"] - sinr_db["Barker"] >= 6.3


@pytest.mark.slow
def test_false_alarms_and_detections_come_as_often_as_predicted(farmland):
    assert farmland.false_alarm_rate.between(0.5e-3, 2e-3).all()
    np.testing.assert_allclose(farmland.detection_rate, farmland.predicted_detection_rate, atol=0.04)
    table = measure(ROUGH, classical_code(ROUGH), count=800, requirement=OFTEN.replace({"fluctuation": "swerling1"}))
    np.testing.assert_allclose(table.detection_rate, table.predicted_detection_rate, atol=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("crab_deg", [5, 90])
def test_with_crab_the_echoes_bear_out_the_verdict_and_collapse_without_alignment(crab_deg):
    """benchmarks/echoes.py does the same on x-band."""
    scenario = FARMLAND.replace_over_ground({"physical.crab_deg": crab_deg})
    result = design(scenario, Settings(goal="mdv", alphabet=16, effort="quick"))
    aligned = measure(scenario, result.waveform, 200, bins=result.detection.bins).iloc[-1]
    assert aligned.predicted_sinr_db == pytest.approx(result.detection.sinr_db)
    assert aligned.verdict_detection_rate == pytest.approx(result.detection.probability(OFTEN))
    assert aligned.measured_sinr_db == pytest.approx(result.detection.sinr_db, abs=0.3)
    assert 0.2e-3 < aligned.false_alarm_rate < 1.4e-3
    not_aligned = measure(scenario, result.waveform, 200, 10, bins=result.detection.bins, aligned=False).iloc[-1]
    assert not_aligned.measured_sinr_db < aligned.measured_sinr_db - 8


def test_each_range_cell_has_its_own_strength_and_doppler():
    scenario = load_scenario("forward-looking").replace({"jammers": [], "physical.gamma_db": 0})
    simulator = Simulator(scenario, classical_code(scenario), Processing(bins=3, training_cells=200))
    cells = [simulator.processor.compress(simulator.scene.interference([seed])).reshape(-1, 16, 4) for seed in range(6)]
    for lag in (-90, -50, 0, 90):
        beam = np.concatenate([each[simulator.scene.cells // 2 + lag - 2 :][:5].sum(axis=2) for each in cells])
        dense = DenseBurst(scenario, cells_beyond=lag)
        turn = np.vdot(beam[:, :-1], beam[:, 1:]) * np.exp(-2j * np.pi * dense.cone_doppler)
        assert abs(np.angle(turn)) < 2 * np.pi * 0.006
        _, _, sines, _, powers = dense.rings[0]
        gains = [abs(np.exp(2j * np.pi * spacing * np.outer(sines, range(4))).sum(axis=1)) ** 2 for spacing in (2, 0.5)]
        assert to_db(np.mean(abs(beam) ** 2) / (powers * gains[0] * gains[1] / 4).sum()) == pytest.approx(0, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize(("ground", "least_rate"), [(EVEN, 0.85), (FARMLAND, 0.6)], ids=["even", "farmland"])
def test_measured_detection_bears_out_the_mdv(ground, least_rate):
    """Farmland's near cells are stronger than the target's, so a threshold that is learned from them stands high."""
    result = design(ground, Settings(goal="mdv", alphabet=16, effort="quick"))
    ours, theirs = result.detection, result.detection.baseline

    def measured(code, bins, speed_mps):
        scenario = ground.replace({"target.velocity_mps": speed_mps})
        return measure(scenario, code, 200, 40, Requirement(), bins=bins).iloc[-1]

    seen = [measured(result.waveform, ours.bins, speed) for speed in (ours.mdv_mps, -ours.mdv_mps, 37, -60)]
    assert min(each.measured_sinr_db for each in seen) > 13.18 - 0.4
    assert min(each.detection_rate for each in seen) > least_rate
    assert measured(result.waveform, ours.bins, 0.6 * ours.mdv_mps).detection_rate < 0.6
    slow, fast = (measured(classical_code(ground), theirs.bins, speed) for speed in (ours.mdv_mps, theirs.mdv_mps))
    assert slow.detection_rate < 0.5 < 0.88 < fast.detection_rate


def test_a_seed_repeats_and_another_differs():
    first, again, other = (measure(ROUGH, either(ROUGH, "pulse"), count=4, seed=seed) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert (first.measured_sinr_db != other.measured_sinr_db).all()


def test_three_rings_cannot_train_a_filter():
    """Only their range sidelobes reach the training cells."""
    row = measure(SLOW, classical_code(SLOW), count=40).iloc[-1]
    assert row.measured_sinr_db < row.predicted_sinr_db - 6


@pytest.mark.slow
def test_the_designed_code_shows_the_target_that_barker_misses():
    code = design(FARMLAND, Settings(alphabet=16, band_mps=(-10, 10), effort="quick")).waveform
    movers, need = maps.usual_movers(FARMLAND), Requirement()
    scenes = [
        maps.scene_maps(
            [Simulator(FARMLAND, each, seed=seed) for each in (classical_code(FARMLAND), code)], movers, need
        )
        for seed in range(12)
    ]
    plain, barker, ours = np.sum([[each.found[0] != "missed" for each in scene] for scene in scenes], axis=0)
    assert plain == 0
    assert barker <= 7 < 11 <= ours
    in_the_swath = [np.sum(abs(scene[2].detections[:, 0]) <= 24) - len(scene[2].found) for scene in scenes]
    assert max(in_the_swath) == 0
    assert sum(scene[2].false_detections for scene in scenes) <= 4  # from the stronger ground near the aircraft


def test_a_detection_that_moves_the_other_way_is_not_the_target_found():
    recording, movers = simulate(FARMLAND), [Mover(0, 2), Mover(9, 2), Mover(-9, 2)]
    found = detect(recording)
    table = pd.DataFrame(
        {"first_sample": recording.range_cells // 2 + np.array([0, 9]), "speed_over_ground_mps": [3, -1]}
    )
    assert maps.adaptive_map(recording, movers, found._replace(table=table)).found == ["found", "reversed", "missed"]


@pytest.mark.slow
@pytest.mark.parametrize("harder", [{"discretes": 60}, {"gain_error_db": 3, "phase_error_deg": 40}])
def test_each_imperfection_costs_sinr_or_false_alarms(harder):
    code = design(FARMLAND, Settings(alphabet=16, effort="quick")).waveform
    even, rough = (
        trials(
            {"code": Simulator(FARMLAND, code, Processing(bins=None, training_cells=130), Imperfections(**each))},
            OFTEN,
            60,
            0,
        )
        .run()
        .iloc[-1]
        for each in ({}, harder)
    )
    assert rough.measured_sinr_db < even.measured_sinr_db - 0.3 or rough.false_alarm_rate > 1.5 * even.false_alarm_rate


def test_too_few_cells_and_too_large_a_scene_are_refused():
    with pytest.raises(InputError, match="40 range cells cannot train a filter of 64 weights"):
        Simulator(FARMLAND, classical_code(FARMLAND), Processing(bins=None, training_cells=40))
    huge = load_scenario("x-band").replace({"radar.pulses": 512, "radar.receivers": 16})
    with pytest.raises(InputError, match=r"over the limit.*training cells"):
        Simulator(huge, classical_code(huge)).checked_cost()


def test_the_strongest_jammer_is_predicted_to_cost_no_more_than_a_strong_one():
    """Both are nulled, so the reference is the same scenario at 60 dB."""
    strong, strongest = (FARMLAND.replace({"jammers.0.jnr_db": level_db}) for level_db in (60, 150))
    expected, predicted = (
        monte_carlo._model_filter(Simulator(each, classical_code(each)), None).sinr_db() for each in (strong, strongest)
    )
    assert predicted == pytest.approx(expected, abs=5e-4)


def test_patchy_ground_varies_from_cell_to_cell_by_what_was_set():
    one_chip = EVEN.replace({"radar.code_length": 2, "physical.gamma_db": 10, "jammers": []})
    scenes = (Scene(one_chip, classical_code(one_chip), 2000, Imperfections(texture_db=each)) for each in (0, 8))
    even, patchy = (to_db(np.mean(abs(each.interference([0])) ** 2, axis=(1, 2))).std() for each in scenes)
    assert 5 < np.sqrt(patchy**2 - even**2) < 8  # each sample holds two cells


@pytest.mark.slow
def test_the_steep_ground_under_a_forward_looking_array_gives_no_false_detections():
    scenario = load_scenario("forward-looking")
    simulator, movers = Simulator(scenario, classical_code(scenario)), maps.usual_movers(scenario)
    adaptive = maps.scene_maps([simulator], movers, Requirement())[1]
    assert (adaptive.found.count("found"), adaptive.false_detections) == (4, 0)
