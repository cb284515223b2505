import json

import numpy as np
import pytest
from hypothesis import assume, given

from stap_core import InputError, Requirement, Scenario, Settings, design, evaluate
from stap_core.analysis.requirement import IDEAL
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import phasors
from stap_core.physics.codes import DDMA, Code, classical_code
from tests.fine_grid import assert_detection_holds
from tests.scenarios import DATA, FARMLAND, PAPER, ground_scenarios, periodic_code, random_code, seeds, small_scenarios

REFERENCE = json.loads((DATA / "reference_processor.json").read_text())


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_the_reference_codes(case):
    scenario, given_code = Scenario.parse(case["scenario"]), case["code"]
    code = evaluate(scenario, phasors(given_code["indices"], given_code["alphabet"]), family="pulse").waveform
    surveyor = Surveyor(
        scenario, Requirement.parse({name: case[name] for name in ("training_cells", "aligned", "oversampling")})
    )
    ours, plain = surveyor.survey(code, case["bins"]), surveyor.survey(surveyor.baseline_code, case["baseline_bins"])
    assert ours.detection.mdv_mps == (case["mdv_mps"] and pytest.approx(case["mdv_mps"], rel=0.005))
    assert plain.detection.mdv_mps == pytest.approx(case["baseline_mdv_mps"], rel=0.005)
    velocities_mps = scenario.notch_velocity_mps + np.array(case["speeds_mps"])
    np.testing.assert_allclose(ours.filter.curve_db(velocities_mps), case["sinr_db"], atol=0.05)


@pytest.mark.parametrize(
    "scenario", [FARMLAND, FARMLAND.replace({"physical.gamma_db": -70})], ids=["farmland", "a tie"]
)
def test_of_bins_within_a_hundredth_of_the_lowest_mdv_the_highest_mean_sinr_is_chosen(scenario):
    surveyor = Surveyor(scenario, Requirement())
    each = [surveyor.survey(surveyor.baseline_code, bins) for bins in (*range(1, 9), 16)]
    lowest_mps = min(one.detection.rank for one in each)[0]
    alike = [one for one in each if one.detection.rank[0] <= 1.01 * lowest_mps]
    assert len(alike) > 1
    assert surveyor.baseline.detection.bins == max(alike, key=lambda one: one.mean_db).detection.bins


def test_the_default_sector_stays_inside_a_narrow_antennas_beam():
    dish = FARMLAND.replace({"radar.transmitters": 1, "physical.rx_element.azimuth_beamwidth_deg": 2})
    assert [Requirement().sector_for(each) for each in (FARMLAND, dish, PAPER.replace({"radar.transmitters": 1}))] == [
        12.7 / 8,
        0.5,
        5,
    ]
    assert Surveyor(dish.replace({"physical.peak_power_w": 1e5}), Requirement()).baseline.detection.mdv_mps < 5


@pytest.mark.slow
@given(ground_scenarios | small_scenarios, seeds)
def test_what_any_code_is_said_to_detect_holds_on_another_grid(scenario, seed):
    code = (
        Code.of(random_code(scenario, seed)) if seed % 3 == 0 else periodic_code(scenario, scenario.radar.pulses, seed)
    )
    requirement = (IDEAL if seed % 2 else Requirement()).replace(
        {"detection_probability": 0.3, "false_alarm_probability": 0.1}
    )
    assume(scenario.clutter_model.training_lags(200).size > 4 * 6 * 3)
    assert_detection_holds(scenario, code, requirement, Surveyor(scenario, requirement).detection(code))


def test_a_code_for_slow_targets_alone_has_no_low_mdv_and_its_blind_speeds_are_named():
    scenario = FARMLAND.replace({"target.range_m": 40_000})
    code = design(scenario, Settings(alphabet=16, band_mps=(-10, 10), effort="quick")).waveform
    requirement = IDEAL.replace({"sector_deg": 0})
    detection = Surveyor(scenario, requirement).detection(code)
    assert detection.detected_share < 0.5 < detection.baseline.detected_share
    assert detection.blind_speeds_mps
    assert not detection.meets(IDEAL.replace({"slowest_mps": 30}))
    assert_detection_holds(scenario, code, requirement, detection)


def test_speeds_count_from_each_azimuths_own_notch_and_a_sector_can_only_raise_the_mdv():
    scenario = PAPER.replace({"target.azimuth_deg": -25})
    narrow, wide = (Surveyor(scenario, IDEAL.replace({"sector_deg": each})).baseline.detection for each in (0, 3))
    assert 0 < narrow.mdv_mps < wide.mdv_mps < 2 * narrow.mdv_mps


def test_targets_faster_than_the_blind_speed_meet_the_notch_again():
    detection = Surveyor(FARMLAND, Requirement(fastest_mps=200)).baseline.detection
    assert detection.mdv_mps == pytest.approx(FARMLAND.blind_speed_mps + 5.08, abs=0.02)
    assert len(detection.blind_speeds_mps) == 2


@pytest.mark.parametrize(
    ("requirement", "message"),
    [
        (Requirement(training_cells=16), "training_cells: 16 range cells cannot train a filter of 16 weights"),
        (Requirement(bins=5), "bins: a code that repeats every 4 of 16 pulses has room for 4"),
        (Requirement(fastest_mps=9000), "fastest_mps"),
    ],
)
def test_an_impossible_processor_is_refused(requirement, message):
    with pytest.raises(InputError, match=message):
        Surveyor(FARMLAND, requirement).detection(classical_code(FARMLAND, DDMA))
