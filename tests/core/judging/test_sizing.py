import json
import os

import numpy as np
import pytest

from stap_core import InputError, Monitor, Requirement, Scenario, cover, load_scenario, size_radar
from stap_core.scenario import Element
from stap_ui.cli import main
from tests.scenarios import FARMLAND, PAPER

C = 299_792_458.0
CASES = int(os.environ.get("STAP_RANDOM_CASES", 1))
KINDS = "ground", "blind speed", "jammer", "noise"
QUIET = FARMLAND.replace({"jammers": []})
SMALL = Requirement(slowest_mps=8, fastest_mps=40, swath_m=(15e3, 25e3), revisit_s=0.01)


def random_case(seed):
    """From UHF to Ku band, in turn limited by the ground, by a blind speed, by a jammer in the scan and by noise."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    carrier_hz = float(rng.choice([10e9, 16e9] if kind == "blind speed" else [450e6, 1.3e9, 3e9, 10e9, 16e9]))
    wavelength_m, near_m = C / carrier_hz, rng.uniform(*((25e3, 40e3) if kind == "blind speed" else (8e3, 25e3)))
    changes = {
        "radar.carrier_hz": carrier_hz,
        "radar.bandwidth_hz": 5e6,
        "platform.height_m": 1000,  # which keeps the ambiguous ranges few, and the test quick
        "platform.speed_mps": rng.uniform(40, 100),
        "target.range_m": near_m,
        "physical.gamma_db": -5 if kind == "ground" else -22,
        "physical.wind_mps": 10 if kind == "ground" else 2,
        "jammers": [{"doa_deg": rng.uniform(-8, 8), "jnr_db": rng.uniform(-3, 30)}] if kind == "jammer" else [],
    }
    length_m, half_deg = rng.uniform(5, 14) * wavelength_m * (2 if kind == "blind speed" else 1), rng.uniform(9, 16)
    need = Requirement(
        slowest_mps=rng.uniform(1, 3) if kind == "ground" else rng.uniform(5, 9),
        fastest_mps=rng.uniform(35, 60) if kind == "blind speed" else 20,
        swath_m=(near_m, near_m * rng.uniform(1.1, 1.3 if kind == "blind speed" else 2)),
        scan_deg=(-half_deg, half_deg),
        revisit_s=rng.uniform(0.015, 0.03),
        training_cells=80,
    )
    limits = {"length_m": length_m, "height_m": rng.uniform(2, 6) * wavelength_m, "peak_power_w": 2e5}
    return (
        FARMLAND.replace(changes),
        need,
        limits | {"duty": rng.uniform(0.03, 0.15), "channels": int(rng.integers(3, 7))},
    )


def assert_keeps_its_limits(sized, need, limits):
    scenario, radar = sized.scenario, sized.scenario.radar
    duty, wavelength_m = radar.code_length / radar.bandwidth_hz * radar.prf_hz, C / radar.carrier_hz
    assert radar.receivers * radar.rx_spacing_wavelengths * wavelength_m <= limits["length_m"] * (1 + 1e-9)
    assert (sized.height_m <= limits["height_m"], duty <= limits["duty"]) == (True, True)
    assert radar.transmitters == radar.receivers <= limits["channels"]
    assert scenario.physical.peak_power_w <= limits["peak_power_w"]
    assert sized.average_power_w == pytest.approx(scenario.physical.peak_power_w * duty)
    panel = Element.of_aperture(radar.rx_spacing_wavelengths, sized.height_m / wavelength_m)
    assert (
        scenario.physical.tx_element
        == scenario.physical.rx_element
        == Element.parse(panel.model_dump() | {"steered": True})
    )
    if sized.is_met:
        assert need.fastest_mps * radar.pulses / radar.prf_hz <= C / (2 * radar.bandwidth_hz)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(CASES))
def test_no_limit_is_broken_met_agrees_with_the_map_and_a_looser_limit_needs_no_more_power(seed):
    scenario, need, limits = random_case(seed)
    sized = size_radar(scenario, need, **limits, spare_db=0)
    assert_keeps_its_limits(sized, need, limits)
    coverage = cover(sized.scenario, None, need)
    assert (sized.is_met, sized.margin_db) == (coverage.is_met, pytest.approx(coverage.margin_db))
    assert sized.is_met or (sized.cause and sized.limit in limits)
    if sized.is_met:
        name = list(limits)[seed % len(limits)]
        looser = size_radar(scenario, need, **limits | {name: 2 * limits[name]}, spare_db=0)
        assert (looser.is_met, looser.average_power_w <= 1.1 * sized.average_power_w) == (True, True), name


@pytest.mark.slow
def test_too_little_power_gives_the_nearest_radar_its_cause_and_the_limit_to_raise(capsys, tmp_path):
    (path := tmp_path / "quiet.json").write_text(QUIET.model_dump_json())
    flags = "--swath-m 15000 25000 --revisit-s 0.01 --slowest-mps 8 --fastest-mps 40 --peak-power-w 5 --duty 0.05"
    assert main(["size", str(path), *flags.split(), "--json", "--out", str(tmp_path / "sized.json")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["is_met"], found["cause"], found["margin_db"] < 0) == (False, "weak", True)
    # Length buys as much gain as height, but its narrower beam leaves each direction fewer pulses.
    assert found["limit"] == "height_m"
    assert found["scenario"]["physical"]["peak_power_w"] == 5
    assert load_scenario(tmp_path / "sized.json") == Scenario.parse(found["scenario"])


@pytest.mark.slow
def test_all_that_a_sizing_reports_on_its_way_is_a_radar():
    reports = []
    sized = size_radar(QUIET, SMALL, monitor=Monitor(reports.append))
    assert {type(each.partial) for each in reports} == {type(sized)}


def test_a_cancelled_sizing_has_its_best_so_far_and_never_says_met():
    sized = size_radar(QUIET, SMALL, monitor=Monitor(cancelled=lambda: True))
    assert (sized.is_met, sized.is_finished, sized.scenario.physical.tx_element.steered) == (False, False, True)


@pytest.mark.parametrize(
    ("scenario", "limits", "message"),
    [
        (PAPER, {}, "physical: sizing needs real ground"),
        (QUIET, {"duty": 1.5}, "duty: must be at most"),
        (QUIET, {"duty": 1e-5}, "duty: 1e-05 leaves a pulse of under two chips"),
        (QUIET, {"length_m": -1}, "length_m: must be at least"),
        (QUIET, {"channels": 0}, "channels: must be at least 1"),
    ],
)
def test_limits_that_cannot_hold_name_their_field(scenario, limits, message):
    with pytest.raises(InputError, match=message):
        size_radar(scenario, SMALL, **limits)
