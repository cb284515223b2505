"""What the verdict says of radars that are chosen to make it false."""

import functools
import re

import numpy as np
import pytest

from stap_core import Scenario, Settings, design, load_scenario
from stap_core.analysis import sensitivity
from stap_core.judging.choice import choose_code
from stap_core.judging.coverage import mapped
from stap_ui.charts.doppler import verdict_chart
from stap_ui.computations import Shown
from stap_ui.formats.editing import edit, first_screen, of_a_preset, with_preset
from stap_ui.formats.workspace import OwnCode, Workspace
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.wording import standing
from stap_ui.wording.presets import LESSONS
from stap_ui.wording.sensitivity import rows
from stap_ui.wording.verdict import cards, conditions, headline, table_column, warnings
from tests.scenarios import FARMLAND

X_BAND = of_a_preset(load_scenario("x-band"))


@functools.cache
def _chosen(brief):
    return choose_code(brief)


def shown_for(changes=(), start=None):
    workspace = edit(start or first_screen(), dict(changes))
    choice = _chosen(workspace.brief)
    return Shown.of(workspace.with_code(choice.indices, "preview", choice.found_by))


def with_own(samples, family, changes=()):
    own = OwnCode.of(np.asarray(samples, complex), family, None)
    return Shown.of(edit(first_screen(), dict(changes)).having(own=own, in_use="own"))


def plain_alone(changes, start=None):
    return Shown.of(edit(start or first_screen(), changes))


def why(shown):
    return standing.reason(shown.verdict, shown.unit)


def test_the_headline_says_met_then_what_the_code_adds_and_the_card_its_real_cost():
    said = headline(shown := shown_for())
    assert re.fullmatch(r"Met by 0\.\d dB: all targets from 3 to 74\.9 m/s are seen at 20 km", said.title)
    assert (said.tone, said.lead, said.reason[:12]) == ("good", "A code helps:", "That is thin")
    assert said.detail.endswith("Barker, the usual plain sequence, stops at 5.08 m/s (missed by 4.4 dB).")
    slowest, chance, cost = cards(shown)
    assert (slowest.beside, "missed" in chance.value, warnings(shown)) == ("Barker: 5.08 m/s", False, [])
    assert re.fullmatch(r"up to 5\.\d dB", cost.value)
    assert all(words in conditions(shown) for words in ("Computed", "wide transmit array", "phases switched"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "tone", "words"),
    [
        ({"physical.target_rcs_m2": 1, "speed_over_ground_mps": 1.4}, "bad", "not all targets from 1.4 to 74.9 m/s"),
        ({"radar.prf_hz": 200, "speed_over_ground_mps": 25}, "bad", "not all targets at 25 m/s"),
        ({"radar.tx_spacing_wavelengths": 0.25}, "bad", "No phase code found is worth having"),
        ({"radar.tx_spacing_wavelengths": 0.25, "speed_over_ground_mps": 30}, "good", "Keep plain Barker"),
        ({"physical.peak_power_w": 10}, "bad", "Even in noise alone"),
        ({"physical.spread_mps": 0.5, "speed_over_ground_mps": 8}, "good", "A code helps: it sees targets down to"),
        ({"target.range_m": FARMLAND.unambiguous_range_m}, "bad", "Missed: not all"),
    ],
)
def test_the_verdict_follows_the_radar(changes, tone, words):
    said = headline(shown_for({f"scenario.{path}": value for path, value in changes.items()}))
    assert (said.tone, said.title.startswith("Met"), words in str(said)) == (tone, tone == "good", True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "is_met", "is_met_plainly", "uses_the_code", "lesson"),
    [
        ("farmland", True, False, True, "Only a code sees it"),
        ("forward-looking", True, False, True, "A code still sees"),
        ("sea", True, False, True, "from the plain sequence"),
        ("x-band", False, False, True, "helps, but not enough"),
        ("drone", True, True, False, "needs no code"),
        ("aesa", True, True, False, "need no code"),
        ("ward", True, True, False, "gains nothing"),
    ],
)
def test_a_preset_opens_with_a_requirement_that_shows_its_lesson(preset, is_met, is_met_plainly, uses_the_code, lesson):
    shown = shown_for(start=with_preset(edit(first_screen(), {"requirement.slowest_mps": 9}), load_scenario(preset)))
    found = shown.verdict
    assert (found.is_met, found.plain.detection.margin_db >= 0) == (is_met, is_met_plainly)
    assert (found.uses_the_code, lesson in LESSONS[preset]) == (uses_the_code, True)
    assert ("align" in conditions(shown)) == (preset == "forward-looking")


@pytest.mark.slow
def test_a_requirement_that_only_a_code_without_the_limit_on_its_loss_meets_gets_that_code_and_its_price():
    radar = {"transmitters": 8, "receivers": 6, "tx_spacing_wavelengths": 1.5, "carrier_hz": 1.3e9, "pulses": 48}
    radar |= {"bandwidth_hz": 1e7, "prf_hz": 2630, "code_length": 64}
    physical = {"peak_power_w": 5300, "gamma_db": -12, "wind_mps": 1}
    physical["tx_element"] = {"gain_dbi": 18.7, "azimuth_beamwidth_deg": 34, "elevation_beamwidth_deg": 12}
    physical["rx_element"] = {"gain_dbi": 14.4, "elevation_beamwidth_deg": 12}
    place = {"platform": {"height_m": 5000, "speed_mps": 134}, "target": {"range_m": 42_900}, "jammers": []}
    strong = of_a_preset(Scenario.parse({"radar": radar, "physical": physical, **place}))
    needed, too_slow, easy = (shown_for({"scenario.speed_over_ground_mps": each}, strong) for each in (5, 1, 9))
    assert [(each.verdict.is_met, each.is_unlimited) for each in (needed, too_slow, easy)] == [
        (True, True),
        (False, False),
        (True, False),
    ]
    assert re.search(r"within the usual 6 dB of loss meets it, .* up to 1\d\.\d dB weaker", headline(needed).detail)


@pytest.mark.slow
def test_with_an_area_the_headline_claims_nothing_until_it_is_mapped_and_then_speaks_of_all_of_it():
    shown = shown_for({"requirement.swath_m": (15e3, 30e3)})
    assert (headline(shown).tone, cards(shown)[0].value) == ("open", "…")
    whole = shown.over(coverage := mapped(shown.verdict))
    said = headline(whole)
    assert said.title.startswith(f"Missed by {-coverage.margin_db:.1f} dB: not all targets")
    assert (said.tone, "at 15 km to 30 km" in said.title, "worst place is at 30 km" in said.reason) == (
        "bad",
        True,
        True,
    )
    assert cards(whole)[0].value == f"{coverage.places.mdv_mps.max():.3g} m/s"


def test_a_scan_that_takes_too_long_is_missed_whatever_the_margin():
    said = headline(shown_for({"requirement.revisit_s": 0.01}))
    assert (said.tone, said.title[:14], "more than the 0.01 s allowed" in said.reason) == (
        "bad",
        "Missed on time",
        True,
    )


def test_the_chance_is_for_the_whole_sector_as_the_strip_is():
    shown = shown_for({"scenario.speed_over_ground_mps": 5})
    assert shown.verdict.plain.sinr_db > shown.verdict.required_db  # in the look direction alone
    assert re.fullmatch(r"Barker: 8\d\.\d%: missed", cards(shown)[1].beside)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"target.range_m": 100_000}, "Even in noise alone"),
        ({"target.azimuth_deg": -30}, "far from the beam's centre"),
        ({"jammers.0.doa_deg": 1}, "Jamming costs it"),
        ({"radar.carrier_hz": 1e10}, "folds onto every speed"),
        ({"speed_over_ground_mps": FARMLAND.blind_speed_mps}, "At that blind speed"),
    ],
)
def test_a_miss_gets_its_cause(changes, cause):
    assert cause in why(plain_alone({f"scenario.{path}": value for path, value in changes.items()}))
    on_farmland = why(plain_alone({}))
    assert (cause in on_farmland, "It is so slow" in on_farmland) == (False, True)


def test_the_card_and_the_table_both_count_an_eclipse():
    shown = plain_alone({"scenario.radar.prf_hz": 7490, "scenario.speed_over_ground_mps": 60})
    in_the_table = table_column(shown.verdict.plain.detection, shown.verdict.requirement, "m/s")
    assert cards(shown)[1].value == f"{in_the_table['Chance to see the hardest target']}: missed"
    assert "The target is eclipsed" in " ".join(warnings(shown))


def test_speeds_that_a_code_loses_are_named_and_never_said_to_be_still_seen():
    designed = shown_for().verdict.coded.code.samples
    shown = with_own(designed, "pulse", {"scenario.physical.peak_power_w": 350})
    cost = cards(shown)[2]
    assert (cost.label, "still seen" in cost.beside) == ("Speeds that it loses", False)
    low_mps, high_mps = max(shown.verdict.coded.detection.lost_mps, key=lambda ends: ends[1] - ends[0])
    there = {"scenario.physical.peak_power_w": 350, "scenario.speed_over_ground_mps": (low_mps + high_mps) / 2}
    found = with_own(designed, "pulse", there).verdict
    assert found.coded.sinr_db < found.required_db < found.plain.sinr_db


def test_a_miss_by_a_hair_is_not_said_to_be_by_nothing():
    edge_mps = plain_alone({}).verdict.plain.detection.mdv_mps
    assert standing.outcome(plain_alone({"scenario.speed_over_ground_mps": 0.998 * edge_mps}).verdict) == "just missed"


def test_a_target_that_is_missed_beside_a_requirement_that_is_met_is_said_to_be_outside_it():
    shown = shown_for({"requirement.slowest_mps": 5, "scenario.speed_over_ground_mps": 1})
    assert (shown.verdict.is_met, "is not among the speeds required" in warnings(shown)[0]) == (True, True)


@pytest.mark.slow
def test_a_blind_speed_is_named_and_nothing_beside_it_says_still_seen():
    shown = shown_for({"scenario.speed_over_ground_mps": X_BAND.scenario.blind_speed_mps}, X_BAND)
    assert "At that blind speed" in headline(shown).reason
    assert (cards(shown)[1].value[-6:], "still seen" in str(cards(shown))) == ("missed", False)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["paper-published", "slow-vehicle", "large-array"])
def test_on_the_papers_presets_the_card_and_the_sentence_under_the_chart_give_one_cost(preset):
    workspace = edit(of_a_preset(load_scenario(preset)), {"settings.method": "refined"})
    shown = Shown.of(workspace.having(indices=design(workspace.scenario, workspace.search_settings).indices))
    assert f"at worst {cards(shown)[1].value.removeprefix('up to ')} below" in verdict_chart(shown, {}).reading
    assert headline(shown).title.startswith("At ")


@pytest.mark.slow
def test_a_gain_too_small_to_recommend_is_checked_against_the_requirement_and_not_against_barker():
    shown = shown_for({"scenario.terrain": "Cities and mountains", "requirement.slowest_mps": 20})
    found = [words for _, words in rows(sensitivity.sensitivity_check(shown.verdict.sensitivity_case))]
    assert not shown.verdict.uses_the_code
    assert {words.startswith(("Still met", "No longer met")) for words in found} == {True}


def test_a_sector_wider_than_the_beam_is_blamed_on_the_beam():
    shown = shown_for({"requirement.sector_deg": 30, "scenario.speed_over_ground_mps": 30, "scenario.jammers": []})
    assert (shown.verdict.is_met, shown.verdict.causes[0].kind) == (False, "azimuth")


def test_a_code_that_misses_most_speeds_is_never_said_to_see_slow_ones():
    far = FARMLAND.replace({"target.range_m": 40_000})
    for_a_band = design(far, Settings(alphabet=16, effort="quick", band_mps=(-10, 10))).code
    ideal = {"requirement.training_cells": None, "requirement.sector_deg": 0}
    shown = with_own(for_a_band, "pulse", {"scenario.target.range_m": 40_000, **ideal})
    assert re.match(r"it misses [5-9]\d% of all speeds, the fastest among them\. Barker", headline(shown).detail)
    assert (headline(shown).tone, cards(shown)[0].value) == ("bad", "none")


def test_a_code_with_more_weights_than_cells_is_said_to_be_unusable():
    shown = with_own(design(FARMLAND, Settings(effort="quick")).code, "pulse", {"requirement.training_cells": 50})
    assert "This radar cannot use this code: its filter has 64 weights, and only 50" in str(headline(shown))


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
    assert (headline(barker).lead, "overlap" in verdict_chart(barker, {}).reading) == ("This is plain Barker:", True)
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
    assert (headline(shown).tone, ">met<" in report.partition("<body>")[2]) == ("bad", False)
    for words in ("Sea, rough", *headline(shown)[1:], *warnings(shown), "FFT", "2.4 m long", "Average power"):
        assert words in report.partition("<body>")[2]
