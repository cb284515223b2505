"""The first screen, and the one verdict on the other pages."""

import json
import re

import pytest

from stap_core import Settings, design, load_scenario
from stap_ui.computations import Shown
from stap_ui.formats.editing import edit, first_screen, of_a_preset
from tests.scenarios import PAPER, QUICK, SLOW, SMALL, SMALL_GROUND
from tests.ui.app import (
    cards,
    charts,
    choosing,
    downloads,
    go_to,
    lines,
    open_app,
    press,
    select,
    texts,
    workspace_of,
)

EQUAL = edit(first_screen(), {"scenario.radar.tx_spacing_wavelengths": 0.25})
ROUNDED_STEERING = {
    "scenario.target.azimuth_deg": 8,
    "scenario.radar.tx_spacing_wavelengths": 0.5,
    "settings.alphabet": 2,
}


def test_the_first_screen_names_its_radar_and_gives_a_verdict_its_conditions_and_its_cost():
    app = open_app(workspace=first_screen())
    for words in (
        "Farmland** · 1 GHz",
        "A code helps",
        "stops at 5.08 m/s",
        "phases switched",
        "Met by 0.",
    ):
        assert words in texts(app)
    assert re.fullmatch(r"up to 5\.\d dB", cards(app)[2])
    select(app, "speed_unit", "km/h")
    assert ("stops at 18.3 km/h" in texts(app), "m/s" in texts(app) + json.dumps(charts(app))) == (True, False)


def test_the_plain_sequence_is_drawn_before_the_search_in_the_layout_that_stays(monkeypatch):
    drawn = []
    monkeypatch.setattr("stap_ui.widgets.display.chart", lambda chart, **_: drawn.append(chart.figure))
    open_app(workspace=first_screen())
    assert [[trace.name for trace in each.data] for each in drawn] == [["Barker"], ["Designed code", "Barker"]]
    assert len({(each.layout.height, each.layout.xaxis.range, each.layout.yaxis.domain) for each in drawn}) == 1


def test_the_table_marks_the_requirement_for_each_code():
    app = open_app(workspace=choosing(edit(first_screen(), {"requirement.slowest_mps": 3}), overview_requirement=True))
    assert app.table[0].value.iloc[-1].str.contains("missed").tolist() == [False, True]
    assert app.table[0].value.iloc[1, 0] == cards(app)[0]


def test_a_fast_target_changes_neither_the_code_nor_its_check():
    app = open_app(workspace=choosing(first_screen(), overview_check=True))

    def code_and_check():
        return workspace_of(app).indices, next(each.value for each in app.markdown if "its lead" in each.value)

    before = code_and_check()
    select(app, "slider-scenario.speed_over_ground_mps", 25.0)
    assert (code_and_check(), before[1].count("ts lead")) == (before, 6)


@pytest.mark.slow
def test_where_a_code_gains_little_the_first_screen_says_why_and_what_would_help():
    app = open_app(workspace=EQUAL)
    assert all(
        words in texts(app) for words in ("No phase code found", "much wider than the receive", "In use:** Plain")
    )
    assert "What helps most: twice the" in texts(press(app, "What would help?"))


@pytest.mark.slow
def test_a_recommended_plain_sequence_is_in_use_everywhere_and_the_code_is_one_click_away():
    app = open_app("design", choosing(edit(first_screen(), ROUNDED_STEERING), what_if_tab="Sweep"))
    verdict = Shown.of(workspace_of(app)).verdict
    plain, coded = (f"{each.detection.mdv_mps:.3g} m/s" for each in (verdict.plain, verdict.coded))
    assert cards(app)[0] == plain != coded
    assert "Code (CSV)" in downloads(app)
    assert lines(go_to(app, "what_if"), 1) == ["Barker"]
    assert ("Barker, adaptive" in texts(go_to(app, "simulate")), "Designed code, adaptive" in texts(app)) == (
        True,
        False,
    )
    select(go_to(app, "design"), "in_use", "designed")
    assert (cards(app)[0], "not worth having" in texts(app)) == (coded, True)
    assert lines(go_to(app, "what_if"), 1) == ["Designed code"]


@pytest.mark.slow
def test_a_papers_preset_opens_with_its_method_and_its_figure_and_the_rest_is_one_click_away():
    app = select(open_app(scenario=SMALL_GROUND, settings=QUICK), "preset", "paper-published")
    assert (workspace_of(app).scenario, workspace_of(app).settings) == (PAPER, Settings(method="paper"))
    assert cards(app)[0] == f"{design(PAPER, Settings(method='paper')).sinr_db:.2f} dB"
    assert "miss" not in texts(app)
    assert charts(app)[0]["layout"]["xaxis"]["title"]["text"].startswith("Target Doppler")
    assert cards(press(app, "Use our search"))[0] == f"{design(PAPER, QUICK).sinr_db:.2f} dB"
    assert press(app, "Design for the slowest").metric[0].label == "Slowest speed seen"


@pytest.mark.slow
def test_the_papers_method_stays_when_a_slider_moves():
    app = select(open_app(workspace=of_a_preset(SMALL)), "slider-scenario.speed_over_ground_mps", 10.0)
    expected = design(SMALL.replace({"target.velocity_mps": 10}), Settings(method="paper"))
    assert (workspace_of(app).indices, "by the paper's method" in texts(app)) == (expected.indices, True)


def test_an_input_from_before_a_preset_cannot_reach_it():
    app = open_app(scenario=SLOW)
    stale = app.select_slider[-1].key
    assert select(app, "preset", "heavy-jamming").select_slider[-1].key != stale
    assert workspace_of(app).scenario == load_scenario("heavy-jamming")
