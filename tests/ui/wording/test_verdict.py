import re

import pytest

from stap_core import Monitor, Settings, design, evaluate, load_scenario
from stap_core.analysis.detection import Requirement
from stap_core.analysis.reality import reality_check
from stap_core.physics.codes import classical_code
from stap_ui.computations import Waveform, performance
from stap_ui.formats.workspace import first_screen
from stap_ui.wording.reality import price
from stap_ui.wording.verdict import obstacle, verdict
from tests.scenarios import FARMLAND, PAPER


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"target.range_m": 100_000}, "Even in noise alone"),
        ({"target.azimuth_deg": 30}, "outside the antennas' beam"),
        ({"jammers.0.doa_deg": 1}, "Nulling the jammers"),
        ({"radar.carrier_hz": 1e10}, "folds onto every speed"),
    ],
)
def test_an_unseen_target_gets_its_cause(changes, cause):
    def why(scenario):
        return obstacle(scenario, evaluate(scenario, classical_code(scenario).samples).sinr_db, Requirement())

    assert cause in why(FARMLAND.replace_over_ground(changes))
    assert cause not in why(FARMLAND)
    assert why(PAPER) is None


def test_a_code_that_helps_in_one_direction_says_which():
    scenario = load_scenario("x-band")
    pair = (
        Waveform("ours", design(scenario, Settings(alphabet=16, effort="quick")).waveform),
        Waveform.classical(scenario, "P4"),
    )
    assert "if they are approaching" in verdict(scenario, *pair, performance(scenario, pair, 13.18, Monitor()))


@pytest.mark.parametrize(
    ("preset", "band_mps"), [("farmland", (-10, 10)), ("x-band", (-2, 2)), ("ward", None), ("slow-vehicle", None)]
)
def test_a_preset_opens_with_goals_that_suit_it(preset, band_mps):
    assert first_screen().with_preset(load_scenario(preset)).settings.band_mps == band_mps


def test_the_verdict_and_the_reality_check_name_one_price():
    code = design(FARMLAND, Settings(alphabet=16, effort="quick", band_mps=(-10, 10))).waveform
    pair, check = (Waveform("ours", code), Waveform.classical(FARMLAND, "Barker")), reality_check(FARMLAND, code)
    performances = performance(FARMLAND, pair, 13.18, Monitor())
    loss = re.search(r"up to [\d.]+ dB", verdict(FARMLAND, *pair, performances))[0]
    assert f"lose {loss} against Barker" in price(check)


def test_no_vehicles_drive_at_sea():
    sea = load_scenario("sea")
    pair = Waveform.classical(sea, "P4"), Waveform.classical(sea, "Barker")
    assert "this radar sees targets down to" in verdict(sea, *pair, performance(sea, pair, 13.18, Monitor()))
