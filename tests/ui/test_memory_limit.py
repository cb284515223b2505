"""Under a limit of 1 kB, every way into the solver must refuse before it has made a large array."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest

from stap_core import (
    InputError,
    Recording,
    Requirement,
    Settings,
    advise,
    assess,
    check_sensitivity,
    cover,
    design,
    detect,
    evaluate,
    load_scenario,
    simulate,
    studies,
)
from stap_core.analysis.budget import clutter_eigenvalues
from stap_core.physics.codes import DDMA, ORTHOGONAL, classical_code
from stap_core.physics.models import filter_of
from stap_core.physics.processing import Processing
from stap_core.running import parallel
from stap_core.running.cost import Cost
from stap_core.simulation.scene import Scene
from stap_ui.cli import main
from stap_ui.formats.saved import Saved
from stap_ui.outputs import OUTPUTS, Context
from tests.scenarios import FARMLAND, PAPER
from tests.ui.app import PAGES, choose, go_to, open_app

# Any model of these holds tens of megabytes.
GROUND = FARMLAND.replace({"radar.pulses": 128, "radar.receivers": 8, "radar.code_length": 5})
RINGS = PAPER.replace({"radar.pulses": 256, "radar.receivers": 16, "clutter.patches": 5000})
QUICK = Settings(effort="quick")
SMALL_BYTES = 5e6


@pytest.fixture
def refusing(monkeypatch):
    @contextmanager
    def refusing():
        monkeypatch.setenv("STAP_MEMORY_MB", "0.001")
        tracemalloc.start()
        try:
            yield
            assert tracemalloc.get_traced_memory()[1] < SMALL_BYTES
        finally:
            tracemalloc.stop()

    return refusing


WORK = {
    "design": lambda s: design(s, QUICK),
    "design for the MDV": lambda s: design(s, QUICK.with_goal("mdv")),
    "the paper's method": lambda s: design(s, Settings(method="paper")),
    "evaluate": lambda s: evaluate(s, np.ones(s.radar.code_length), requirement=Requirement()),
    "random starts": lambda s: studies.random_starts(s, QUICK, [0]).run(),
    "alphabets": lambda s: studies.compare_alphabets(s, QUICK).run(),
    "Doppler": lambda s: studies.doppler_redesign(s, QUICK, [], [0.1]).run(),
    "sweep": lambda s: studies.sweep(s, QUICK, "target.velocity_mps", [1]).run(),
    "sidelobes": lambda s: studies.sidelobe_tradeoff(s, QUICK, [-9]).run(),
    "losses": lambda s: studies.loss_tradeoff(s, QUICK).run(),
    # These ask for no cost, as a forgetful caller would not.
    "a chip code's filter": lambda s: filter_of(s, classical_code(s, ORTHOGONAL), Processing(training_cells=None)),
    "a pulse code's filter": lambda s: filter_of(s, classical_code(s, DDMA), Processing(training_cells=None)),
    "the post-Doppler filter": lambda s: filter_of(s, classical_code(s), Processing(bins=3, training_cells=200)),
    "eigenvalues": clutter_eigenvalues,
    "simulate": simulate,
    "advise": advise,
    "cover": lambda s: cover(GROUND, None, Requirement(swath_m=(1e4, 3e4))),
    "assess": lambda s: assess(s, {"plain": None}),
    "sensitivity": lambda s: check_sensitivity(s, classical_code(s)),
    "detect": lambda s: detect(
        Recording(s, np.broadcast_to(1j, (300, s.radar.pulses, s.radar.receivers)), classical_code(s).burst(s))
    ),
    "a scene": lambda s: Scene(s, classical_code(s), 300).interference([0]),
}


@pytest.mark.parametrize("scenario", [GROUND, RINGS], ids=["real ground", "the paper's"])
@pytest.mark.parametrize("work", WORK.values(), ids=WORK)
def test_functions_and_studies(refusing, work, scenario):
    import pandas  # noqa: F401  (a study imports it, which would count)

    with refusing(), pytest.raises(InputError, match="of memory, over the limit"):
        work(scenario)


@pytest.mark.parametrize(
    "line",
    [
        "design {0}",
        "evaluate {0} {1}",
        "simulate {0} {1} --bins 3",
        "reproduce --scenario {0}",
        "advise {0}",
        "cover {0} {1}",
    ],
)
def test_commands(refusing, tmp_path, capsys, line):
    (scenario := tmp_path / "radar.json").write_text(GROUND.model_dump_json())
    (code := tmp_path / "code.txt").write_text("+++-+")
    with refusing():
        assert main(line.format(scenario, code).split()) == 2
    assert "of memory, over the limit" in capsys.readouterr().err


@pytest.mark.parametrize("suffix", OUTPUTS)
def test_exports_refuse_or_need_no_model(refusing, suffix):
    import stap_ui.report  # noqa: F401

    scored = evaluate(GROUND, np.ones(5))
    with refusing():
        if suffix in (".html", ".mat", ".npz"):
            with pytest.raises(InputError, match="of memory, over the limit"):
                OUTPUTS[suffix].write(scored, Context())
        else:
            assert OUTPUTS[suffix].write(scored, Context())


@pytest.mark.slow
def test_pages(refusing, monkeypatch):
    monkeypatch.setenv("STAP_MEMORY_MB", "0.001")
    app = choose(open_app(scenario=GROUND), scenario_budget=True)
    for page in PAGES:
        go_to(app, page)  # so that its imports do not count
        with refusing():
            assert any("of memory, over the limit" in each.value for each in go_to(app, page).error), page


def test_a_report_is_costed_with_its_own_baseline():
    scored = evaluate(load_scenario("x-band"), np.ones(64), family="chip")
    with pytest.raises(InputError, match="a chip code may have"):
        OUTPUTS[".html"].write(scored, Context(Saved(scored).as_computed().having(baseline=ORTHOGONAL)))


def test_a_study_runs_no_more_tasks_at_once_than_the_limit_holds(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 8)
    plans = [parallel.Plan([parallel.Task(list, Cost(9, size))] * 20) for size in (1e6, 1.5e9, 3e9)]
    assert [plan.workers for plan in plans] == [8, 2, 1]


def test_a_check_that_does_not_fit_says_so_after_the_result(tmp_path, capsys, monkeypatch):
    (code := tmp_path / "code.txt").write_text("+++++--++-+-+")
    monkeypatch.setattr("stap_ui.command_line.delivery.verdict_cost", lambda *case: Cost(0.1, 9e9))
    assert main(["evaluate", "farmland", str(code)]) == 0
    first, *_, last = capsys.readouterr().out.splitlines()
    assert first == "SINR 10.42 dB, level with Barker, behind the ideal filter."
    assert "left out. This would need about 9.0 GB" in last
