"""Advice, the map, sweeps and pins."""

import re

import numpy as np
import pytest

from stap_ui.computations import Shown
from stap_ui.formats.editing import edit, of_a_preset
from stap_ui.formats.own_code import OwnCode
from tests.scenarios import QUICK, SMALL_GROUND
from tests.ui.app import (
    choose,
    choosing,
    go_back,
    go_to,
    lines,
    open_app,
    press,
    select,
    session_of,
    texts,
    token_of,
    wait,
    workspace_of,
)

SMALL_RADAR = of_a_preset(SMALL_GROUND)
BARKER = OwnCode.of(np.array([1, 1, 1, -1, 1], complex), "chip", None)


@pytest.mark.slow
def test_an_applied_change_leaves_a_trace_and_back_restores_even_an_own_code():
    app = open_app("what_if", SMALL_RADAR.having(own=BARKER))
    before = token_of(app)
    press(press(app, "apply-alternating-halves"), "apply-receivers")
    assert "Applied so far: Transmit halves take turns and Twice the receivers" in texts(app)
    assert (workspace_of(app).own.family, workspace_of(app).scenario.radar.receivers) == ("pulse", 6)
    assert (workspace_of(go_back(app, before)).own, workspace_of(app).scenario.radar.receivers) == (BARKER, 3)


@pytest.mark.slow
def test_an_area_is_judged_alike_on_the_first_screen_and_the_map_and_its_worst_place_is_one_click_away():
    area = {"requirement.swath_m": (5e3, 25e3), "requirement.slowest_mps": 40, "requirement.revisit_s": 1}
    app = open_app(workspace=edit(SMALL_RADAR, area))
    status = re.search(r"Missed by .*? s allowed\.", texts(app))[0]
    assert "The worst place is at 25 km, because the echo is too weak" in status
    assert status in texts(go_to(choose(app, what_if_tab="Coverage map"), "what_if"))
    assert workspace_of(press(app, "Move the target")).scenario.target.range_m == 25_000


@pytest.mark.slow
def test_a_sweep_designs_nothing_unasked_and_leaves_out_only_its_bad_values():
    choices = {
        "sweep-field": "target.range_m",
        "sweep-from-target.range_m": 1000,
        "sweep-points": 3,
        "what-if-tab": "Sweep",
    }
    app = open_app("what_if", scenario=SMALL_GROUND, settings=QUICK, choices=choices)
    assert (lines(app), app.warning[0].value[:24]) == (["Designed code", "Barker"], "1 value left out. At 100")
    assert lines(select(app, "sweep-redesign", True))[0] == "Redesigned code"


def test_pins_show_the_verdicts_figures_and_only_the_inputs_that_differ_and_restore_their_workspace():
    app = open_app("what_if", choosing(edit(SMALL_RADAR, {"requirement.slowest_mps": 9}), what_if_tab="Pinned results"))
    first = workspace_of(press(app, "Pin this"))
    session_of(app).workspace = edit(first, {"requirement.fluctuation": "swerling1"}).having(own=BARKER, in_use="own")
    table = press(wait(app.run()), "Pin this").dataframe[0].value
    for row, workspace in zip(table.to_dict("records"), (first, workspace_of(app)), strict=True):
        ours = Shown.of(workspace).verdict.in_use.detection
        assert (row["MDV (m/s)"], row["SINR (dB)"]) == pytest.approx(
            (ours.mdv_mps or np.nan, ours.sinr_db), abs=0.006, nan_ok=True
        )
    assert ("Kind of target" in table, "Platform speed" in table, any("." in each for each in table)) == (
        True,
        False,
        False,
    )
    assert workspace_of(press(app, "restore-0")) == first.having(own=BARKER)  # which opening never deletes
