"""The workbench, the map and pins."""

import re

import numpy as np
import pytest

from stap_ui.formats.editing import edit, first_screen, of_a_preset
from stap_ui.formats.workspace import OwnCode
from stap_ui.widgets import sizing
from stap_ui.widgets.workbench import TAB
from tests.scenarios import QUICK, SMALL_GROUND
from tests.ui.app import (
    charts,
    choose,
    choosing,
    enter,
    go_back,
    go_to,
    lines,
    open_app,
    open_link,
    press,
    select,
    session_of,
    texts,
    token_of,
    workspace_of,
)

SMALL_RADAR = of_a_preset(SMALL_GROUND)
BARKER = OwnCode.of(np.array([1, 1, 1, -1, 1], complex), "chip", None)


def outcomes(app):
    return [each.value.rpartition(": ")[2] for each in app.markdown if each.value.startswith("####")]


@pytest.mark.slow
def test_changes_stand_together_beside_the_before_with_why_and_how_far_and_a_link_carries_them():
    app = open_app("what_if", first_screen())
    (before,) = outcomes(app)
    select(press(app, "…we have half the power"), "question", "the wind is stronger")
    assert (outcomes(app)[0], outcomes(app)[1][:6], lines(app)) == (before, "Missed", ["Before", "After"])
    assert charts(app)[1]["layout"]["xaxis"]["title"]["text"] == "Wind (m/s)"
    assert all(words in texts(app) for words in ("The margin falls by", "Most of all", "It is missed at every value"))
    assert outcomes(open_link(token_of(app), "what_if")) == outcomes(app)
    enter(press(app, "back-scenario.physical.wind_mps"), "typed-scenario.physical.peak_power_w", "20 kW")
    assert (workspace_of(app).scenario.physical.wind_mps, outcomes(app)[1][:3]) == (3, "Met")
    assert re.search(r"It holds down to [\d.]+ kW\.", texts(app))
    assert outcomes(press(app, "Undo")) == [before]


@pytest.mark.slow
def test_a_row_of_the_advice_becomes_a_change_with_its_figure_and_undo_restores_an_own_code():
    app = open_app(
        "what_if", choosing(edit(SMALL_RADAR, {"requirement.slowest_mps": 40}), what_if_advice=True).having(own=BARKER)
    )
    before = token_of(app)
    promised = re.search(r"halves take turns: \*\*(.*?), slowest", texts(app))[1]
    assert outcomes(press(app, "apply-alternating-halves"))[1].lower() == promised.lower()
    assert (workspace_of(app).own.family, "The code changed, as you chose" in texts(app)) == ("pulse", True)
    assert workspace_of(press(app, "Undo")).own == workspace_of(go_back(app, before)).own == BARKER


@pytest.mark.slow
def test_an_area_is_judged_alike_on_the_first_screen_and_the_map_and_its_worst_place_is_one_click_away():
    area = {"requirement.swath_m": (5e3, 25e3), "requirement.slowest_mps": 40, "requirement.revisit_s": 1}
    app = open_app(workspace=edit(SMALL_RADAR, area))
    status = re.search(r"Missed by .*? s allowed\.", texts(app))[0]
    assert "The worst place is at 25 km, because the echo is too weak" in status
    assert status.startswith(outcomes(go_to(app, "what_if"))[0])
    assert status in texts(go_to(choose(app, what_if_tab="Coverage map"), "what_if"))
    assert workspace_of(press(app, "Move the target")).scenario.target.range_m == 25_000


@pytest.mark.slow
def test_a_link_to_an_older_sweep_opens_with_its_field_and_its_ends_and_leaves_out_only_its_bad_values():
    choices = {"sweep-field": "target.range_m", "sweep-from-target.range_m": 1000, "sweep-to-target.range_m": 25_000}
    app = open_app("what_if", scenario=SMALL_GROUND, settings=QUICK, choices={**choices, "what-if-tab": "Sweep"})
    with_the_code = charts(app)[1]["data"][0]
    assert (lines(app, 1), charts(app)[1]["layout"]["xaxis"]["title"]["text"]) == (
        ["Designed code"],
        "Target range (km)",
    )
    assert len(with_the_code["marker"]["symbol"]) >= 6


def test_a_pin_names_itself_after_its_changes_and_can_be_the_before_or_be_opened():
    app = press(press(open_app("what_if", SMALL_RADAR), "…we fly higher"), "Pin")
    pinned, figure = workspace_of(app).alone, outcomes(app)[1]
    assert list(session_of(app).pins) == ["Height 3 km → 6 km"]
    go_to(choose(press(app, "Undo"), what_if_tab="Pinned results"), "what_if")
    assert f"{figure}. Slowest speed" in texts(app)
    assert (outcomes(press(app, "compare-0"))[0], lines(app)) == (figure, ["Height 3 km → 6 km", "After"])
    assert outcomes(open_link(token_of(app), "what_if")) == outcomes(app)
    go_to(choose(app, what_if_tab="Pinned results"), "what_if")
    assert workspace_of(press(app, "restore-0")).alone == pinned


def test_overviews_controls_show_the_figure_that_they_replaced_and_lead_to_the_workbench():
    app = select(open_app(workspace=first_screen()), "slider-scenario.speed_over_ground_mps", 5.0)
    _, replaced = outcomes(open_link(token_of(app), "what_if"))
    assert f"Before this change: **{replaced}**" in texts(select(app, "terrain", "Wooded hills"))
    before, after = outcomes(press(app, "See before, after and why"))
    assert before == replaced != after


@pytest.mark.slow
def test_the_report_carries_the_comparison(monkeypatch):
    contexts = []
    monkeypatch.setattr("stap_ui.widgets.files._download", lambda suffix, _, context: contexts.append(context))
    go_to(press(open_app("what_if", SMALL_RADAR), "…we fly higher"), "files")
    part = contexts[-1].parts[TAB]
    assert all(
        words in part.basis for words in ("Height 3 km → 6 km", "Before: Missed by", "After: Missed", "The margin")
    )


@pytest.mark.slow
def test_a_sized_radar_arrives_as_an_after_that_meets_the_requirement_and_can_be_undone():
    weak = edit(SMALL_RADAR, {"scenario.physical.peak_power_w": 10, "requirement.revisit_s": 0.01})
    app = open_app("what_if", choosing(weak, what_if_tab=sizing.TAB))
    enter(app, "sizing-duty", "0.05")
    press(enter(app, "sizing-peak_power_w", "500 kW"), "Find a radar")
    assert [each.split()[0] for each in outcomes(app)] == ["Missed", "Met"]
    assert "A first sizing within this model" in texts(app)
    assert outcomes(open_link(token_of(app), "what_if")) == outcomes(app)
    assert workspace_of(press(app, "Undo")).scenario == weak.scenario
