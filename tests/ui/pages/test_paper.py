"""The lesson's sentences against the model, and the reproduction."""

import pytest

from stap_core import Settings, design, evaluate, studies
from stap_ui.charts.alphabets import picks_db
from stap_ui.formats.link import decode_link
from stap_ui.paper import reproduction
from tests.scenarios import PAPER, QUICK, SLOW, SMALL
from tests.ui.app import (
    charts,
    open_app,
    press,
    select,
    texts,
    token_of,
)

BY_THE_PAPER = Settings(method="paper", alphabet=16, rank=3)


def gain_db(scenario):
    return design(scenario, QUICK.replace({"alphabet": 16})).sinr_db - evaluate(scenario, "Barker").sinr_db


def test_near_the_ridge_the_filter_takes_much_of_the_target():
    slow_db, fast_db = (evaluate(PAPER.replace({"target.velocity_mps": each}), "Barker").sinr_db for each in (3, 60))
    assert slow_db < fast_db - 15


@pytest.mark.slow
def test_a_code_gains_through_the_wider_transmit_array_on_slow_targets_in_few_range_cells():
    assert gain_db(SLOW) > 7
    assert gain_db(SLOW.replace({"radar.tx_spacing_wavelengths": 0.1})) < 2
    assert gain_db(SLOW.replace({"target.velocity_mps": 45})) < 0.5
    assert gain_db(SLOW.replace({"clutter.rings_each_side": 12})) < 1.5


def test_the_draws_that_are_shown_are_those_from_which_each_method_picks():
    draws = studies.randomization_draws(SMALL, BY_THE_PAPER, [2, 16])
    for alphabet, scores_db in draws.items():
        picked = [
            design(SMALL, BY_THE_PAPER.replace({"alphabet": alphabet, "selection": each})).sinr_db for each in (1, 2)
        ]
        assert picks_db(scores_db) == pytest.approx(picked)
        assert (scores_db[0] <= scores_db[1] + 1e-9).all()
    assert picks_db(draws[2])[1] < picks_db(draws[16])[1]


@pytest.mark.slow
def test_the_page_opens_with_the_lesson_and_a_link_carries_a_finished_figure():
    choices = {"paper-scenario": "own", "paper-experiment": "Figure 4: The rank r"}
    app = open_app("paper", scenario=SMALL, choices=choices)
    assert (len(charts(app)), "Polyphase Waveform Design for MIMO Radar" in texts(app)) == (6, True)
    assert "5 starts per rank" in texts(press(app, "Reproduce"))
    assert "Binary code, rank 2" in app.table[0].value.Quantity.tolist()
    assert decode_link(token_of(app)).started == ("paper-own-ranks",)


@pytest.mark.slow
def test_picking_one_figure_keeps_the_finished_others(monkeypatch):
    whole_plan = reproduction.reproduction_plan
    monkeypatch.setattr(
        reproduction, "reproduction_plan", lambda scenario, size, keys: whole_plan(scenario, size, ["ranks"])
    )
    app = press(open_app("paper", scenario=SMALL, choices={"paper-scenario": "own"}), "Reproduce")
    assert "Figure 4a" in texts(select(app, "paper-experiment", "Figure 4: The rank r"))
    assert "Figure 4a" not in texts(select(app, "paper-experiment", "Figure 5: Long codes"))
    assert "Figure 4a" in texts(select(app, "paper-experiment", "All six figures"))
