"""Entering a radar and a requirement."""

import pytest

from stap_core import Settings, load_scenario
from stap_ui.formats.editing import edit, first_screen, of_a_preset
from tests.scenarios import FARMLAND, PAPER
from tests.ui.app import (
    choosing,
    enter,
    entry,
    go_to,
    open_app,
    open_link,
    press,
    select,
    texts,
    token_of,
    wait,
    workspace_of,
)


def test_an_entry_refused_because_of_another_is_taken_once_that_changes():
    app = enter(open_app("scenario"), "scenario.platform.height_m", "15000.0")
    assert ("Height" in app.error[0].value, workspace_of(app).scenario) == (True, PAPER)
    assert not enter(app, "scenario.target.range_m", "20000.0").error
    expected = {"name": workspace_of(app).scenario.name, "platform.height_m": 15000, "target.range_m": 20000}
    assert workspace_of(app).scenario == PAPER.replace(expected)


def test_a_bad_entry_keeps_the_other_entries():
    app = enter(enter(open_app("scenario"), "scenario.radar.pulses", "24"), "scenario.radar.receivers", "0")
    assert app.error[0].value == "Receivers: must be at least 1 (got 0). Still using 4."
    enter(enter(app, "scenario.speed_over_ground_mps", "7,5"), "scenario.speed_over_ground_mps", "")
    assert "Target speed: it is empty. Still using 7.5." in [each.value for each in app.error]
    again = workspace_of(open_link(token_of(app), "scenario")).scenario
    assert (again.radar.pulses, again.radar.receivers, again.speed_over_ground_mps) == (24, 4, 7.5)


def test_entries_take_units_and_an_ambiguous_one_is_asked_about():
    app = enter(open_app("scenario", first_screen()), "scenario.radar.carrier_hz", "1e10")
    assert entry(app, "scenario.radar.carrier_hz").value == "10 GHz"
    assert (workspace_of(app).scenario.physical.gamma_db, "γ is -15 dB at this carrier" in texts(app)) == (-15, True)
    assert workspace_of(enter(app, "scenario.radar.prf_hz", "1,500")).scenario.radar.prf_hz == 1000
    assert workspace_of(press(app, "1.5 kHz")).scenario.radar.prf_hz == 1500


@pytest.mark.slow
def test_a_typed_value_keeps_its_meaning_and_what_it_now_comes_to_is_said():
    app = open_app("scenario", first_screen())
    typed = {"physical.gamma_db": "-20", "radar.rx_spacing_wavelengths": "12 cm", "radar.code_length": "10 us"}
    for path, text in typed.items():
        enter(app, f"scenario.{path}", f" {text}")
    assert "Receive spacing stays 12 cm, which is now 3.84 wavelengths" in texts(
        enter(app, "scenario.radar.carrier_hz", "9.6 GHz")
    )
    assert "Code length stays 10 us, which is now 50 chips" in texts(enter(app, "scenario.radar.bandwidth_hz", "5 MHz"))
    app = open_link(token_of(app), "scenario")
    assert {path: entry(app, f"scenario.{path}").value for path in typed} == typed
    assert workspace_of(enter(app, "scenario.radar.code_length", "13")).typed.keys() == {"rx_spacing_wavelengths"}


def test_the_target_and_the_band_stay_slow_when_the_aircraft_crabs():
    app = enter(
        open_app("scenario", scenario=FARMLAND, settings=Settings(band_mps=(-10, 10))),
        "scenario.physical.crab_deg",
        "30°",
    )
    scenario, (low, high) = workspace_of(app).scenario, workspace_of(app).settings.band_mps
    assert scenario.target.velocity_mps > 35
    assert (low + 13, high - 7) == pytest.approx([scenario.target.velocity_mps] * 2)


def test_a_visit_to_the_other_model_loses_nothing_even_across_a_reload():
    scenario = PAPER.replace({"clutter.patch_power_db": 7, "radar.energy": 2})
    app = select(open_app("scenario", scenario=scenario), "model", "Real radar")
    assert "now learns from 200 range cells" in texts(app)
    assert not any(each.label.startswith("Patches") for each in app.text_input)
    enter(enter(app, "scenario.physical.peak_power_w", "2k"), "requirement.training_cells", "400")
    app = open_link(token_of(select(app, "model", "The paper's model")), "scenario")
    assert workspace_of(app).scenario.replace({"name": scenario.name}) == scenario
    again = workspace_of(select(app, "model", "Real radar"))
    assert (again.scenario.physical.peak_power_w, again.requirement.training_cells) == (2000, 400)


def test_a_preset_gets_nothing_that_was_set_aside_for_another_radar():
    app = select(select(open_app("scenario", first_screen()), "model", "The paper's model"), "preset", "x-band")
    there_and_back = select(select(app, "model", "The paper's model"), "model", "Real radar")
    assert workspace_of(there_and_back).scenario.physical == load_scenario("x-band").physical


def test_too_few_patches_are_mended_in_one_click_at_the_same_total_power():
    coarse = PAPER.replace({"clutter.patches": 11})
    app = open_app("scenario", scenario=coarse)
    assert "gaps" in app.warning[0].value
    assert not press(app, "Use ").warning
    assert workspace_of(app).scenario.cnr_db == pytest.approx(coarse.cnr_db, abs=0.001)


def test_a_presets_jammer_is_pointed_out_once_the_radar_is_ones_own_and_any_jammer_can_go():
    app = open_app("scenario", scenario=FARMLAND)
    assert "jammer is still on" not in texts(app)
    assert "jammer is still on" in texts(enter(app, "scenario.radar.pulses", "32"))
    enter(press(app, "Add a jammer"), "scenario.jammers.1.doa_deg", "-12")
    assert [each.doa_deg for each in workspace_of(press(app, "remove-jammer-0")).scenario.jammers] == [-12]
    assert workspace_of(press(app, "remove-jammer-0")).scenario.jammers == ()


def test_an_antennas_size_fills_its_fields():
    """The drone's panels, five wavelengths square, have 24 dBi and 10° by their data sheet."""
    drone = of_a_preset(load_scenario("drone").replace({"radar.receivers": 1, "physical.rx_element.gain_dbi": 0}))
    app = press(open_app("scenario", choosing(drone, antenna_length=0.359, antenna_height=0.0898)), "fill-Receive")
    radar, panel = workspace_of(app).scenario.radar, workspace_of(app).scenario.physical.rx_element
    found = (
        radar.receivers,
        radar.rx_spacing_wavelengths,
        panel.gain_dbi,
        panel.azimuth_beamwidth_deg,
        panel.elevation_beamwidth_deg,
    )
    assert found == pytest.approx((4, 5, 24, 10, 10), rel=0.025)


def test_one_end_of_a_swath_takes_the_targets_range_for_the_other_and_a_reversed_one_is_explained():
    app = enter(open_app("scenario", first_screen()), "requirement.swath_m.1", "30 km")
    assert workspace_of(app).requirement.swath_m == (20e3, 30e3)
    assert enter(app, "requirement.swath_m.0", "35 km").error[0].value.startswith("Swath: 35000 to 30000 is reversed")
    assert workspace_of(enter(app, "requirement.swath_m.1", "40 km")).requirement.swath_m == (35e3, 40e3)


def test_emptying_one_end_of_the_swath_keeps_the_other():
    app = open_app("scenario", edit(first_screen(), {"requirement.swath_m": (10e3, 30e3)}))
    assert workspace_of(enter(app, "requirement.swath_m.0", "")).requirement.swath_m == (20e3, 30e3)
    assert workspace_of(enter(app, "requirement.swath_m.1", "")).requirement.swath_m is None


def test_a_value_that_arrives_together_with_a_click_is_taken_first():
    app = open_app("scenario", first_screen())
    entry(app, "scenario.jammers.0.jnr_db").set_value("41")
    assert [each.jnr_db for each in workspace_of(press(app, "Add a jammer")).scenario.jammers] == [41, 35]


def test_scenario_shows_the_antennas_length_and_cautions_where_the_inputs_are():
    app = enter(open_app("scenario", first_screen()), "scenario.physical.tx_element.gain_dbi", "31.6")
    assert ("Transmit antenna: **2.4 m long**" in texts(app), "at most about 17 dBi" in texts(app)) == (True, True)
    assert "is below the slowest speed" in enter(app, "requirement.fastest_mps", "2").error[0].value


def test_a_list_that_two_pages_share_changes_nothing_on_the_way_from_one_to_the_other():
    mine = edit(first_screen(), {"scenario.target.range_m": 18_000})
    app = wait(go_to(open_app("scenario", mine), "overview").run())
    assert workspace_of(app).scenario == mine.scenario
