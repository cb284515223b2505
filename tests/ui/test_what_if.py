"""Before, after and why, on a session without its pages."""

import os

import numpy as np
import pandas as pd
import pytest

from stap_core import load_scenario
from stap_core.judging.advice import advice_plan
from stap_core.physics.codes import classical_code
from stap_ui.charts.comparison import length_chart
from stap_ui.formats import trial as trials
from stap_ui.formats.editing import edit, first_screen, of_a_preset
from stap_ui.formats.link import encode_link
from stap_ui.formats.workspace import OwnCode
from stap_ui.session import code, state, what_if
from stap_ui.wording import comparison as words
from stap_ui.wording import levers
from tests.budget import before_a_release
from tests.ui.tab import Tab

CASES = int(os.environ.get("STAP_RANDOM_CASES", 2))
POWER, WIND = "scenario.physical.peak_power_w", "scenario.physical.wind_mps"


def tried(start, *steps):
    """The tab after each of these moves in turn, its comparison, and the parts of the change."""
    tab = Tab(encode_link(start))
    for moves in steps:
        with tab.run():
            what_if.move(moves)
    with tab.run():
        comparison = what_if.compute_comparison(code.compute_whole(state.workspace(), "after"))
        return tab, comparison, what_if.compute_parts(comparison)


def gain_db(comparison):
    return comparison.after.verdict.standing.margin_db - comparison.before.verdict.standing.margin_db


def random_radar(seed):
    rng = np.random.default_rng(seed)
    changes = {
        "radar.tx_spacing_wavelengths": rng.choice([2, 3, 0.5]),
        "radar.pulses": int(rng.choice([16, 12, 13])),
        "physical.peak_power_w": 10 ** rng.uniform(3.7, 5),
        "physical.crab_deg": rng.choice([0, 0, 7]),
        "target.azimuth_deg": rng.uniform(-8, 8),
        "jammers.0.doa_deg": rng.uniform(15, 60),
        "jammers.0.jnr_db": rng.uniform(0, 40),
        "speed_over_ground_mps": rng.uniform(2, 12),
    }
    return edit(first_screen(), {f"scenario.{path}": float(value) for path, value in changes.items()})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(CASES))
def test_the_parts_add_up_and_harm_never_shows_as_a_gain_unless_the_page_says_that_the_code_changed(seed):
    start = random_radar(seed)
    for path, more in {"scenario.jammers.0.jnr_db": 3, "scenario.physical.gamma_db": 2, WIND: 2, POWER: -1000}.items():
        _, comparison, parts = tried(start, {path: start.get(path) + more})
        assert sum(parts) == pytest.approx(gain_db(comparison), abs=1e-9)
        assert gain_db(comparison) < 0.01 or "code changed" in words.fate_of_the_code(comparison), path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("moves", "part", "expected_db"),
    [
        ({"scenario.physical.target_rcs_m2": 11}, "echo", 0.414),  # 10·log₁₀ 1.1
        ({"scenario.jammers.0.doa_deg": 3}, "jammers", None),
        ({WIND: 4}, "ground", None),
        ({"requirement.training_cells": 140}, "processor", None),
    ],
)
def test_a_change_moves_its_own_part_most(moves, part, expected_db):
    parts = tried(first_screen(), moves)[2]
    assert max(parts._fields, key=lambda name: abs(getattr(parts, name))) == part
    assert expected_db is None or parts == pytest.approx((expected_db, 0, 0, 0), abs=0.002)
    subject = {"echo": "target's echo", "jammers": "jammers", "ground": "ground's echo", "processor": "processor"}[part]
    assert f"Most of all, the {subject}" in words.why(parts, is_by_sinr=False)


def test_twice_the_jammer_keeps_the_code_so_no_luck_shows_and_undo_and_keep_do_what_they_say():
    tab, comparison, _ = tried(first_screen(), {"scenario.jammers.0.jnr_db": 38})
    assert (comparison.is_one_code, -0.05 < gain_db(comparison) <= 0) == (True, True)
    after, start = tab.workspace, tab.workspace.trial.start
    assert Tab(tab.token).workspace == after
    with tab.run():
        what_if.keep()
    assert tab.workspace == after.having(trial=None)
    with (tab := Tab(encode_link(after))).run():
        what_if.undo()
    assert tab.workspace == start


def test_an_edit_elsewhere_ends_the_trial():
    tab = tried(first_screen(), {WIND: 3.5})[0]
    with tab.run():
        state.enter(WIND, 3)
    assert (tab.workspace.trial, tab.view[1:]) == (None, Tab(encode_link(first_screen())).view[1:])


def test_a_code_that_no_longer_fits_is_said_to_be_replaced_and_a_failed_transmitter_takes_its_power():
    tab, comparison, _ = tried(first_screen(), levers.questions(first_screen())["a transmitter fails"])
    assert (tab.workspace.scenario.radar.transmitters, tab.workspace.get(POWER)) == (3, 7500)
    assert "the old one no longer fits" in words.fate_of_the_code(comparison)


@pytest.mark.parametrize("is_own", [False, True])
def test_the_beam_of_the_code_in_use_is_turned_as_barkers_is(is_own):
    start = Tab(encode_link(first_screen())).workspace
    before = start.designed_code.samples
    start = start.having(own=OwnCode.of(before, "pulse", "Barker"), in_use="own") if is_own else start
    there = trials.replayed(start, trials.moved(trials.trial_of(start, True), {"scenario.target.azimuth_deg": -6}))
    turned = (there.own_code if is_own else there.designed_code).samples / before
    steering = classical_code(there.scenario).samples[:, :1] / classical_code(start.scenario).samples[:, :1]
    np.testing.assert_allclose(turned, np.broadcast_to(steering, turned.shape), atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["farmland", "slow-vehicle"])
def test_every_question_can_be_asked(preset):
    start = of_a_preset(load_scenario(preset))
    trial = trials.trial_of(start, True)
    for question, moves in levers.questions(start).items():
        after = trials.replayed(start, trials.moved(trial, moves))
        assert after.key != start.key or after.scenario != start.scenario or question == "the target is a car"
    for path in levers.field_paths(start):
        assert start.get(path) in levers.lever(path, trial).steps


@pytest.mark.slow
def test_the_curve_names_a_value_that_holds_and_its_neighbour_does_not():
    tab, comparison, _ = tried(first_screen(), {POWER: 9500})
    with tab.run():
        lever = levers.lever(POWER, what_if.trial())
        points, _ = list(what_if.compute_curve(POWER, lever, 9500, comparison.after))[-1]
    lowest = min(each.value for each in points if each.standing.is_met)
    assert [each.margin_db for each in points if each.value == 9500] == [comparison.after.verdict.standing.margin_db]
    assert words.how_far(lever, points, 9500) == f"It holds down to {lowest / 1000:g} kW."
    assert lowest - max(each.value for each in points if not each.standing.is_met) == pytest.approx(100)
    assert tried(first_screen(), {POWER: 9500}, {POWER: lowest})[1].after.verdict.is_met


@pytest.mark.slow
@pytest.mark.parametrize("first", [before_a_release(None), "alternating-halves", before_a_release("receivers")])
def test_every_row_of_the_advice_gives_its_figure_when_applied_after_another(first):
    small = {"scenario.radar.pulses": 8, "scenario.radar.receivers": 3, "scenario.speed_over_ground_mps": 8}
    tab = Tab(encode_link(edit(first_screen(), small)))

    def ranked():
        changes = {}
        with tab.run():
            present, trial, uses_the_code = state.workspace(), what_if.trial(), code.uses_the_code()

        def after(change):
            changes[change.title] = change
            return trials.advised(present, trial, change, uses_the_code).brief

        options = advice_plan(present.scenario, present.requirement, after).run_here()
        return [(row, trials.moves_of(changes[row.title])) for row in options.itertuples()]

    if first:
        moves = next(moves for row, moves in ranked() if row.name == first)
        with tab.run():
            what_if.move(moves, at_the_end=True)
    rows = ranked()
    assert [row.margin_db for row, _ in rows] == sorted((row.margin_db for row, _ in rows), reverse=True)
    for row, moves in rows:
        with (other := Tab(tab.token)).run():
            what_if.move(moves, at_the_end=True)
            assert code.compute_shown().verdict.standing.margin_db == pytest.approx(row.margin_db, abs=1e-6), row.name
        assert other.workspace.trial or not moves


def test_the_chart_of_lengths_claims_a_power_only_where_the_requirement_is_met():
    chart = length_chart(pd.DataFrame({"limit_m": [2.0, 1.0], "average_power_w": [4.0, 30.0], "is_met": [True, False]}))
    assert {each.name: list(each.y) for each in chart.figure.data} == {"Meets it": [4], "Nearest, but misses": [30]}
    assert ("at 2 m" in chart.reading, "at 1 m" in chart.reading) == (True, False)
