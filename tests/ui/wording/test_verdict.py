"""What the verdict says of radars that are chosen to make it false."""

import functools
import re

import numpy as np
import pytest

from stap_core import Settings, design, load_scenario
from stap_core.analysis import sensitivity
from stap_core.verdict import search_and_judge
from stap_ui.charts.doppler import verdict_chart
from stap_ui.computations import Shown
from stap_ui.formats.editing import edit, first_screen, of_a_preset, with_preset
from stap_ui.formats.own_code import OwnCode
from stap_ui.formats.workspace import Workspace
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.wording.sensitivity import rows
from stap_ui.wording.verdict import cards, conditions, headline, table_column, warnings
from tests.scenarios import FARMLAND

X_BAND = of_a_preset(load_scenario("x-band"))


@functools.cache
def _searched(scenario, settings):
    return search_and_judge(scenario, settings)[0].tolist()


def shown_for(changes=(), start=None):
    workspace = edit(start or first_screen(), dict(changes))
    return Shown.of(workspace.having(indices=_searched(workspace.key.scenario, workspace.search_settings)))


def with_own(samples, family, changes=()):
    own = OwnCode.of(np.asarray(samples, complex), family, None)
    return Shown.of(edit(first_screen(), dict(changes)).having(own=own, in_use="own"))


def plain_alone(changes, start=None):
    return Shown.of(edit(start or first_screen(), changes))


def test_a_good_code_gets_two_speeds_its_conditions_and_the_range_at_which_its_gain_ends():
    shown = shown_for()
    assert headline(shown).tone == "good"
    assert re.fullmatch(
        r"A code helps: it sees targets down to 2\.\d+ m/s\. Barker, the usual plain sequence, stops at 5\.08 m/s\.",
        str(headline(shown)),
    )
    slowest, chance, cost = cards(shown, sensitivity.farther_ranges(shown.verdict.on_trial))
    assert (slowest.beside, "missed" in chance.value, warnings(shown)) == ("Barker: 5.08 m/s", False, [])
    assert re.fullmatch(r"gain ends at 3[1-5] km", cost.value)
    assert all(words in conditions(shown) for words in ("Simulated", "wide transmit array", "phases switched"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "tone", "words"),
    [
        ({"scenario.radar.tx_spacing_wavelengths": 0.25}, "plain", "Keep plain Barker: no code found is worth it"),
        ({"scenario.physical.peak_power_w": 10}, "bad", "This radar sees no speed of this target"),
        ({"scenario.physical.spread_mps": 0.5}, "good", "A code helps: it sees targets down to"),
        ({"scenario.target.range_m": FARMLAND.unambiguous_range_m}, "bad", "At this range the target is eclipsed"),
    ],
)
def test_the_verdict_follows_the_radar(changes, tone, words):
    said = headline(shown_for(changes))
    assert (said.tone, said.title[: len(words)]) == (tone, words)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"target.range_m": 100_000}, "Even in noise alone"),
        ({"target.azimuth_deg": 30}, "far from the antennas' broadside"),
        ({"jammers.0.doa_deg": 1}, "Nulling the jammers"),
        ({"radar.carrier_hz": 1e10}, "folds onto every speed"),
        ({"speed_over_ground_mps": FARMLAND.blind_speed_mps}, "It moves at a blind speed"),
    ],
)
def test_an_unseen_target_gets_its_cause(changes, cause):
    assert cause in " ".join(warnings(plain_alone({f"scenario.{path}": value for path, value in changes.items()})))
    (on_farmland,) = warnings(plain_alone({}))
    assert (cause in on_farmland, "It is so slow" in on_farmland) == (False, True)


def test_the_card_and_the_table_both_count_an_eclipse():
    shown = plain_alone({"scenario.radar.prf_hz": 7490, "scenario.speed_over_ground_mps": 60})
    in_the_table = table_column(shown.verdict.plain.detection, shown.verdict.requirement, "m/s")
    assert cards(shown)[1].value == f"{in_the_table['Chance of detecting it']}: missed"
    assert "The target is eclipsed" in " ".join(warnings(shown))


def test_speeds_that_a_code_loses_are_named_and_never_said_to_be_still_seen():
    designed = shown_for().verdict.coded.code.samples
    shown = with_own(designed, "pulse", {"scenario.physical.peak_power_w": 350})
    cost = cards(shown)[2]
    assert (cost.label, "still seen" in cost.beside) == ("Speeds that it loses", False)
    low_mps, high_mps = max(shown.verdict.coded.detection.lost_mps, key=lambda ends: ends[1] - ends[0])
    there = {"scenario.physical.peak_power_w": 350, "scenario.speed_over_ground_mps": (low_mps + high_mps) / 2}
    chance = cards(with_own(designed, "pulse", there))[1]
    assert (chance.value[-6:], float(re.search(r"[\d.]+", chance.beside)[0]) >= 90) == ("missed", True)


def test_a_miss_by_a_hair_is_not_said_to_be_by_nothing():
    ahead = {"requirement.sector_deg": 0}
    edge_mps = plain_alone(ahead).verdict.plain.detection.missed_mps[0][1]
    (said,) = warnings(plain_alone({**ahead, "scenario.speed_over_ground_mps": 0.998 * edge_mps}))
    assert said.startswith("Your target is just missed.")


@pytest.mark.slow
def test_a_blind_speed_is_named_and_nothing_beside_it_says_still_seen():
    shown = shown_for({"scenario.speed_over_ground_mps": X_BAND.scenario.blind_speed_mps}, X_BAND)
    assert "It moves at a blind speed" in warnings(shown)[0]
    assert (cards(shown)[1].value[-6:], "still seen" in str(cards(shown))) == ("missed", False)


@pytest.mark.slow
def test_a_gain_too_small_to_recommend_is_checked_against_the_requirement_and_not_against_barker():
    shown = shown_for({"scenario.terrain": "Cities and mountains", "requirement.slowest_mps": 20})
    found = [words for _, words in rows(sensitivity.sensitivity_check(shown.verdict.on_trial))]
    assert not shown.verdict.uses_the_code
    assert {words.startswith(("Still met", "No longer met")) for words in found} == {True}


def test_a_target_that_is_seen_ahead_is_not_said_to_be_seen_at_no_speed():
    shown = shown_for({"requirement.sector_deg": 30, "scenario.speed_over_ground_mps": 30})
    assert headline(shown).title == "This radar sees no speed across the ±30° watched"
    assert "missed" not in cards(shown)[1].value


def test_a_code_that_misses_most_speeds_is_never_said_to_see_slow_ones():
    far = FARMLAND.replace({"target.range_m": 40_000})
    for_a_band = design(far, Settings(alphabet=16, effort="quick", band_mps=(-10, 10))).code
    ideal = {"requirement.training_cells": None, "requirement.sector_deg": 0}
    shown = with_own(for_a_band, "pulse", {"scenario.target.range_m": 40_000, **ideal})
    assert re.match(r"It misses [5-9]\d% of all speeds, the fastest among them\. With plain", headline(shown).detail)
    assert (headline(shown).tone, cards(shown)[0].value) == ("plain", "none")


def test_a_code_with_more_weights_than_cells_is_said_to_be_unusable():
    shown = with_own(design(FARMLAND, Settings(effort="quick")).code, "pulse", {"requirement.training_cells": 50})
    assert str(headline(shown)).startswith("This radar cannot use this code. Its filter has 64 weights, and only 50")


def test_the_threshold_is_labelled_where_no_curve_runs():
    for changes in ({}, {"scenario.physical.peak_power_w": 200}, {"scenario.physical.crab_deg": 5}):
        figure = verdict_chart(plain_alone(changes), {}).figure
        (label,) = (each for each in figure.layout.annotations if each.text == "needed to be seen")
        curve_db = figure.data[0].y
        beside_db = (curve_db[::-1] if label.x else curve_db)[: len(curve_db) // 5] - label.y
        above_db = beside_db if label.yanchor == "bottom" else -beside_db
        assert not ((above_db > 0.3) & (above_db < 2.7)).any()


def test_the_first_chart_says_when_one_line_hides_the_other():
    barker = with_own([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1], "chip")
    assert (headline(barker).title, "overlap" in verdict_chart(barker, {}).reading) == ("This is plain Barker", True)
    assert "overlap" not in verdict_chart(shown_for(), {}).reading


@pytest.mark.parametrize(("preset", "goal", "cells"), [("x-band", "mdv", 200), ("slow-vehicle", "sinr", None)])
@pytest.mark.parametrize("before", [first_screen(), Workspace(), Workspace(scenario=FARMLAND)])
def test_a_preset_opens_with_the_goal_and_the_filter_that_suit_it(before, preset, goal, cells):
    opened = with_preset(before, load_scenario(preset))
    assert (opened.settings.goal, opened.requirement.training_cells) == (goal, cells)


@pytest.mark.slow
def test_a_report_names_the_changed_scenario_and_repeats_the_pages_words():
    rough = edit(of_a_preset(load_scenario("sea")), {"scenario.physical.gamma_db": -35})
    assert rough.scenario.name == "Sea, rough, 3 m/s"
    assert edit(rough, {"scenario.physical.gamma_db": -45}).scenario.name == "Sea"
    assert edit(edit(rough, {"scenario.name": "Mine"}), {"scenario.radar.pulses": 8}).scenario.name == "Mine"
    result = design(rough.scenario, rough.search_settings)
    shown = Shown.of(rough := rough.having(indices=result.indices))
    report = OUTPUTS[".html"].write(result, Context(rough)).decode().replace("&#39;", "'")
    assert "Your target is missed" in warnings(shown)[0]
    for words in ("Sea, rough", headline(shown).title, *warnings(shown), "not met at this one place", "FFT"):
        assert words in report.partition("<body>")[2]
