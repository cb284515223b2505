"""What a user typed keeps its meaning, and what cannot hold is refused where it is typed."""

import pytest

from stap_core import InputError, Requirement, load_scenario
from stap_ui.formats.editing import antenna_changes, edit, first_screen, of_a_preset
from stap_ui.formats.link import decode_link, encode_link
from stap_ui.formats.workspace import Workspace
from stap_ui.wording.technical import sizes
from tests.scenarios import FARMLAND

SPEED = "scenario.speed_over_ground_mps"


def speeds(workspace):
    return workspace.requirement.slowest_mps, workspace.requirement.fastest_mps


def test_the_slowest_speed_is_the_targets_until_it_is_stated_and_again_once_it_is_emptied():
    following = decode_link(encode_link(edit(first_screen(), {SPEED: -7}))).workspace
    stated = edit(edit(following, {"requirement.slowest_mps": 4}), {SPEED: 9})
    emptied = edit(stated, {"requirement.slowest_mps": None})
    assert [speeds(each) for each in (first_screen(), following, stated, emptied)] == [
        (each, None) for each in (3, 7, 4, 9)
    ]


def test_the_fastest_speed_is_never_below_the_targets_unless_it_is_stated():
    low_prf = edit(first_screen(), {SPEED: 25, "scenario.radar.prf_hz": 200, "requirement.slowest_mps": 5})
    assert (speeds(low_prf), speeds(edit(low_prf, {"scenario.radar.prf_hz": 1000}))) == ((5, 25), (5, None))
    assert speeds(edit(edit(low_prf, {"requirement.fastest_mps": 12}), {SPEED: 28})) == (5, 12)


def test_stored_work_keeps_the_requirement_that_it_had():
    stored = Workspace.parse({"format": 4, "scenario": FARMLAND, "requirement": Requirement()})
    assert speeds(stored) == speeds(edit(stored, {SPEED: 9})) == (5, None)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"requirement.fastest_mps": 2}, "fastest_mps: 2 m/s is below the slowest speed, 3 m/s"),
        ({"requirement.bins": 40}, "bins: a burst of 16 pulses has room for 16"),
        ({"requirement.swath_m": (1e4, 9e5)}, "swath_m: 900 km is beyond the horizon"),
        ({"scenario.radar.code_length": "1 us"}, "Make it 2 µs, or raise the bandwidth"),
    ],
)
def test_what_cannot_hold_is_refused_as_it_is_entered(changes, message):
    with pytest.raises(InputError, match=message):
        edit(first_screen(), changes)


def test_stored_work_with_a_fault_can_still_be_edited():
    stored = first_screen().having(requirement=Requirement(bins=40))
    assert edit(stored, {"scenario.radar.receivers": 3}).scenario.radar.receivers == 3


def test_an_antenna_entered_by_its_size_keeps_its_size_and_its_beam_follows_the_carrier():
    entered = edit(of_a_preset(load_scenario("drone")), antenna_changes(["tx", "rx"], 1.2, 0.3, 4))
    moved = edit(decode_link(encode_link(entered)).workspace, {"scenario.radar.carrier_hz": 9.6e9})
    afresh = edit(moved, antenna_changes(["tx", "rx"], 1.2, 0.3, 4))
    assert sizes(entered)["Receive antenna"] == sizes(moved)["Transmit antenna"] == "1.2 m long, 0.3 m high"
    assert moved.scenario == afresh.scenario
    gains_dbi = [each.scenario.physical.tx_element.gain_dbi for each in (entered, moved)]
    assert gains_dbi[0] - gains_dbi[1] == pytest.approx(4.8, abs=0.1)  # 20·log₁₀(16.7/9.6)
    typed = edit(edit(moved, {"scenario.physical.tx_element.gain_dbi": 20}), {"scenario.radar.carrier_hz": 5e9})
    assert (typed.scenario.physical.tx_element.gain_dbi, sizes(typed)["Transmit antenna"]) == (20, "1.2 m long")
