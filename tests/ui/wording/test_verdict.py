import re

import pytest

from stap_core import Monitor, Settings, design, evaluate, load_scenario
from stap_core.analysis.requirement import IDEAL, Requirement
from stap_core.physics.codes import baseline_name, classical_code
from stap_ui.computations import LabelledCode, performance
from stap_ui.formats.exports import Context
from stap_ui.formats.workspace import Workspace, first_screen
from stap_ui.outputs import OUTPUTS
from stap_ui.wording.verdict import blind_speeds, cards, obstacle, verdict
from tests.scenarios import FARMLAND, PAPER

MDV = Settings(goal="mdv", alphabet=16, effort="quick")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"target.range_m": 100_000}, "Even in noise alone"),
        ({"target.azimuth_deg": 30}, "outside the antennas' beam"),
        ({"jammers.0.doa_deg": 1}, "Nulling the jammers"),
        ({"radar.carrier_hz": 1e10}, "folds onto every speed"),
    ],
)
def test_an_unseen_target_gets_its_cause(changes, cause):
    def why(scenario):
        return obstacle(scenario, evaluate(scenario, classical_code(scenario).samples).sinr_db, Requirement())

    assert cause in why(FARMLAND.replace_over_ground(changes))
    assert cause not in why(FARMLAND)
    assert why(PAPER) is None


def detection_of(scenario, settings, need=IDEAL):
    code = LabelledCode("ours", design(scenario, settings).waveform)
    return performance(scenario, (code,), need, baseline_name(scenario), Monitor())["ours"].detection


def test_a_code_that_misses_most_speeds_is_never_said_to_see_slow_ones():
    scenario, need = FARMLAND.replace({"target.range_m": 40_000}), IDEAL.replace({"sector_deg": 0})
    ours = detection_of(scenario, Settings(alphabet=16, effort="quick", band_mps=(-10, 10)), need)
    assert re.fullmatch(
        r"With this code the radar misses [5-9]\d% of all speeds.* With Barker it sees vehicles down to \d\d km/h\."
        r" Both miss your target\.",
        verdict(scenario, ours, "Barker", need),
    )
    assert re.match(r"Ours is blind from -7\d\.\d to ", blind_speeds("Ours", ours))
    assert blind_speeds("Barker", ours.baseline) is None
    assert "still seen" not in cards(scenario, ours, "Barker", need)[2].beside


def test_a_good_code_gets_two_speeds_and_its_price():
    ours = design(FARMLAND, MDV).detection
    assert re.fullmatch(
        r"With this code the radar sees vehicles down to 9\.\d km/h\. Barker stops at 18\.",
        verdict(FARMLAND, ours, "Barker", Requirement(), is_best_found=True),
    )
    slowest, chance, cost = cards(FARMLAND, ours, "Barker", Requirement())
    assert (slowest.beside, cost.value) == ("Barker: 18 km/h = 5.11 m/s", f"up to {ours.max_loss_db:.1f} dB")
    assert "missed" not in chance.value
    assert cost.beside.endswith("less signal, but still seen")
    assert "missed" in cards(FARMLAND, ours, "Barker", Requirement(false_alarm_probability=1e-15))[1].value


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"radar.tx_spacing_wavelengths": 0.25}, "Keep the plain Barker sequence: it sees vehicles down to"),
        ({"physical.peak_power_w": 10}, "This radar detects the target at no speed"),
        ({"physical.spread_mps": 0.5}, "With this code the radar sees targets down to"),
    ],
)
def test_the_verdict_follows_the_radar(changes, words):
    scenario = FARMLAND.replace(changes)
    ours = design(scenario, MDV).detection
    assert verdict(scenario, ours, "Barker", Requirement(), is_best_found=True).startswith(words)


def test_a_code_with_more_weights_than_cells_is_said_to_be_unusable():
    ours = detection_of(FARMLAND, Settings(effort="quick"), Requirement(training_cells=50))
    assert "64 weights to learn from 50 range cells" in verdict(FARMLAND, ours, "Barker", Requirement())


@pytest.mark.parametrize(("preset", "goal", "cells"), [("x-band", "mdv", 200), ("slow-vehicle", "sinr", None)])
@pytest.mark.parametrize("before", [first_screen(), Workspace(), Workspace(scenario=FARMLAND)])
def test_a_preset_opens_with_the_goal_and_the_filter_that_suit_it(before, preset, goal, cells):
    opened = before.with_preset(load_scenario(preset))
    assert (opened.settings.goal, opened.requirement.training_cells) == (goal, cells)


def test_a_report_names_the_changed_scenario_and_says_that_the_target_is_missed():
    rough = first_screen().with_preset(load_scenario("sea")).edit({"scenario.physical.gamma_db": -35})
    assert rough.scenario.name == "Sea, rough, 3 m/s"
    assert rough.edit({"scenario.physical.gamma_db": -45}).scenario.name == "Sea"
    assert rough.edit({"scenario.name": "Mine"}).edit({"scenario.radar.pulses": 8}).scenario.name == "Mine"
    report = OUTPUTS[".html"].write(design(rough.scenario, MDV), Context(requirement=Requirement())).decode()
    opening = report.partition("<body>")[2].partition("<h2>")[0]
    assert all(
        words in opening for words in ("Sea, rough", "the radar sees targets", "Your target is missed", "Cost on")
    )
