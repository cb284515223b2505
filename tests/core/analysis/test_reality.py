import pytest

from stap_core import Settings, design, evaluate
from stap_core.analysis.reality import reality_check
from stap_core.physics.codes import classical_code
from stap_ui.formats.workspace import Workspace
from stap_ui.wording.reality import findings, summary
from tests.scenarios import PAPER, SLOW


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
