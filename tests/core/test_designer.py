"""What every method promises, and the limits."""

import itertools
import re
import tracemalloc

import numpy as np
import pytest

from stap_core import InputError, Monitor, Settings, check_sensitivity, design, evaluate, load_scenario
from stap_core.analysis.requirement import IDEAL
from stap_core.analysis.survey import Surveyor
from stap_core.designer import checked_cost, find_code
from stap_core.running.limits import HOSTED
from stap_core.scenario.presets import PRESETS
from stap_ui.wording.sensitivity import summary
from tests.scenarios import DATA, EDGE_CASES, FARMLAND, PAPER, SMALL, SMALL_GROUND

QUICK, PAPERS = Settings(effort="quick"), Settings(method="paper", draws=10)
HUGE = {
    "radar.transmitters": 8,
    "radar.receivers": 16,
    "radar.pulses": 64,
    "radar.code_length": 64,
    "clutter.rings_each_side": 2,
}


@pytest.mark.slow
@pytest.mark.parametrize("settings", [QUICK, PAPERS], ids=["refined", "paper"])
@pytest.mark.parametrize("changes", EDGE_CASES.values(), ids=EDGE_CASES)
def test_edge_cases_design_and_check(changes, settings):
    scenario = SMALL.replace(changes)
    result = design(scenario, settings)
    assert result.sinr_db == pytest.approx(evaluate(scenario, result.code).sinr_db, abs=1e-6)
    assert "Peak sidelobe" in summary(check_sensitivity(scenario, result, IDEAL))


@pytest.mark.slow
@pytest.mark.parametrize("settings", [QUICK, PAPERS], ids=["refined", "paper"])
@pytest.mark.parametrize(("clutter_db", "rings"), [(60, 1), (90, 1), (56, 12), (89, 12)])
def test_the_strongest_clutter_allowed(clutter_db, rings, settings):
    result = design(PAPER.replace({"clutter.patch_power_db": clutter_db, "clutter.rings_each_side": rings}), settings)
    assert np.diff(result.history_db).min(initial=0) > -1e-6
    noise_only = design(PAPER.replace({"clutter.patch_power_db": -100}), QUICK)
    assert result.sinr_db <= (result.bound_db if settings.method == "refined" else noise_only.bound_db)
    assert result.sinr_db == pytest.approx(evaluate(result.scenario, result.code).sinr_db, abs=1e-3)
    assert len(result.history_db) >= 1


@pytest.mark.slow
@pytest.mark.parametrize("settings", [Settings(), PAPERS], ids=["refined", "paper"])
def test_a_seed_repeats_and_another_differs(settings):
    first, again, other = (design(PAPER, settings.replace({"seed": seed})).indices for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("method", ["refined", "paper", "cycsdr"])
@pytest.mark.parametrize("checks_allowed", [0, 3])
def test_a_cancelled_run_returns_a_true_result(method, checks_allowed):
    checks = itertools.count()
    monitor = Monitor(cancelled=lambda: next(checks) >= checks_allowed)
    result = design(SMALL, Settings(method=method, effort="thorough"), monitor=monitor)
    assert result.cancelled
    assert next(checks) < checks_allowed + 10
    assert result.sinr_db == pytest.approx(evaluate(SMALL, result.code).sinr_db)


def test_progress_is_reported():
    seen = []
    design(SMALL, PAPERS, monitor=Monitor(seen.append))
    fractions = [progress.fraction for progress in seen]
    assert fractions == sorted(fractions)
    assert (seen[0].stage[:7], fractions[-1]) == ("Cycle 1", 1)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"radar.code_length": 4096, "clutter.rings_each_side": 4000}, "clutter.rings_each_side"),
        ({"radar.pulses": 2048, "radar.receivers": 256, "radar.transmitters": 128}, "radar.pulses"),
    ],
)
def test_a_job_beyond_the_limits_is_refused_before_it_allocates(changes, named):
    scenario = PAPER.replace(changes)
    tracemalloc.start()
    for attempt in (design, lambda scenario: evaluate(scenario, [1] * scenario.radar.code_length)):
        with pytest.raises(InputError, match=f"over the limit.*Reduce {named}"):
            attempt(scenario)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 5e6


def test_hosted_limits_are_tighter_but_admit_what_users_bring(monkeypatch):
    heavy = PAPER.replace({"radar.code_length": 128, "clutter.rings_each_side": 30})
    checked_cost(heavy, QUICK)
    monkeypatch.setenv("STAP_HOSTED", "1")
    with pytest.raises(InputError, match="over the limit"):
        checked_cost(heavy, QUICK)
    for scenario in [
        *map(load_scenario, PRESETS),
        PAPER.replace(HUGE),
        PAPER.replace({"radar.code_length": 1280}),
    ]:
        assert checked_cost(scenario, Settings()).memory_bytes < HOSTED.memory_bytes


def test_the_example_in_the_docs_runs(capsys):
    manual = (DATA.parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    assert len(example.splitlines()) <= 10
    exec(example, {})
    assert re.fullmatch(r"MDV 2\.\d\d m/s, against 5\.08\nIn a strong wind: [\d.]+ m/s\n", capsys.readouterr().out)


def test_a_pulse_code_with_as_many_pulses_as_chips_is_not_silently_read_as_chips():
    square = FARMLAND.replace({"radar.code_length": 16})
    result = design(square, Settings(alphabet=16, effort="quick"))
    for code in (result, result.waveform, evaluate(square, result)):
        assert evaluate(square, code).sinr_db == pytest.approx(result.sinr_db)
    with pytest.warns(UserWarning, match="fit both families"):
        assert evaluate(square, result.code).sinr_db == evaluate(square, result.code, family="chip").sinr_db
    with pytest.raises(InputError, match="this is a pulse code"):
        evaluate(square, result, family="chip")


@pytest.mark.parametrize("baseline", [None, "P4"])
@pytest.mark.parametrize("changes", [{"goal": "mdv"}, {"goal": "sinr"}, {"method": "paper", "rank": 1}])
def test_a_verdict_gets_the_code_that_design_gives(changes, baseline):
    wanted = Settings(alphabet=8, effort="quick").replace(changes)
    surveyor = Surveyor(SMALL_GROUND, wanted.detection_goal, baseline)
    assert find_code(surveyor, wanted, Monitor()) == design(SMALL_GROUND, wanted).indices
