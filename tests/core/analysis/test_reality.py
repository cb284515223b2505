import pytest

from stap_core import Settings, design, evaluate
from stap_core.analysis import reality
from stap_core.analysis.reality import reality_check
from stap_core.physics.codes import classical_code
from stap_ui.formats.workspace import Workspace
from stap_ui.wording.reality import findings, summary
from tests.scenarios import PAPER, SLOW, SMALL_GROUND, random_code


def test_reality_check_finds_the_loss_in_wide_clutter_and_its_remedy_removes_it():
    settings = Settings(alphabet=2, effort="quick")
    code = design(SLOW, settings).code
    check = reality_check(SLOW, code)
    assert check.trends["rings"].x.tolist() == list(range(13))
    assert check.gain_db > 7
    assert check.trends["rings"].gain_db[-1] < -1
    assert "disappears once clutter fills" in summary(check)
    remedied = Workspace(scenario=SLOW).replace(findings(check)[0].changes).scenario
    assert check.trends["rings"].code_db[-1] == pytest.approx(evaluate(remedied, code).sinr_db, abs=1e-4)
    assert reality_check(remedied, design(remedied, settings).code).trends["rings"].gain_db[-1] > -1e-6


def test_reality_check_of_the_baseline_finds_nothing_and_says_how_far_it_looked():
    scenario = PAPER.replace({"radar.code_length": 128})
    check = reality_check(scenario, classical_code(scenario))
    assert findings(check) == []
    assert f"{check.trends['rings'].x[-1]:.0f} of the 127 possible" in summary(check)


def test_it_claims_no_wider_clutter_where_it_looked_at_none(monkeypatch):
    monkeypatch.setattr(reality, "_WIDEST_MODEL_SECONDS", 0)
    words = summary(reality_check(SLOW, design(SLOW, Settings(effort="quick")).code))
    assert "Wider clutter was not checked" in words
    assert "rings of clutter" not in words


def test_on_real_ground_it_tries_wind_and_crab_at_the_same_speed_over_the_ground():
    code = random_code(SMALL_GROUND)
    trends = reality_check(SMALL_GROUND, code).trends
    assert set(trends) == {"wind", "crab", "velocity", "azimuth"}
    for condition, path in {
        "wind": "physical.wind_mps",
        "crab": "physical.crab_deg",
        "azimuth": "target.azimuth_deg",
    }.items():
        there = SMALL_GROUND.replace_over_ground({path: trends[condition].x[-1]})
        assert trends[condition].code_db[-1] == pytest.approx(evaluate(there, code).sinr_db, abs=1e-6)
