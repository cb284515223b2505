import itertools
import json
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from stap_core import InputError, Monitor, Requirement, Scenario, Settings, cover, design, evaluate, load_scenario
from stap_core.analysis import budget
from stap_core.analysis.places import Place, places_of, steered_to
from stap_core.basics.numerics import phasors
from stap_core.judging.coverage import Coverage, coverage_plan
from stap_core.judging.verdict import judge
from stap_core.physics.codes import classical_code
from tests.scenarios import DATA, FARMLAND, PAPER, SMALL_GROUND, between, periodic_code, seeds

REFERENCE = json.loads((DATA / "reference_coverage.json").read_text())


def at(range_m, azimuth_deg=0, **others):
    return Requirement(swath_m=(range_m, range_m), scan_deg=(azimuth_deg, azimuth_deg), **others)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_the_reference_places(case):
    scenario, given_code = Scenario.parse(case["scenario"]), case["code"]
    code = evaluate(scenario, phasors(given_code["indices"], given_code["alphabet"]), family="pulse")
    for place in case["places"]:
        found = cover(scenario, code, at(place["range_m"], place["azimuth_deg"]))
        assert (found.bins, found.baseline_bins) == (case["bins"], case["baseline_bins"])
        ours = found.places[list(place)].iloc[0].tolist()
        assert ours == pytest.approx(
            [np.nan if each is None else each for each in place.values()], rel=0.005, nan_ok=True
        )


@pytest.mark.slow
@settings(max_examples=8)
@given(between(2500, 9000), between(8000, 30_000), between(-20, 20), between(-15, 15), seeds)
def test_the_map_has_the_verdict_at_its_own_place_and_shows_every_eclipse(prf_hz, range_m, azimuth_deg, crab_deg, seed):
    changes = {
        "radar.prf_hz": prf_hz,
        "target.range_m": range_m,
        "target.azimuth_deg": azimuth_deg,
        "physical.crab_deg": crab_deg,
    }
    scenario = SMALL_GROUND.replace({**changes, "physical.peak_power_w": 1e7, "physical.gamma_db": -45})
    need = Requirement(
        swath_m=(0.6 * range_m, 2.2 * range_m), scan_deg=(azimuth_deg, azimuth_deg + 5), training_cells=40
    )
    verdict = judge(scenario, need, None, periodic_code(scenario, 2, seed), "chosen")
    places = coverage_plan(verdict, grid=(3, 2)).run()
    own = places[(places.range_m == range_m) & (places.azimuth_deg == azimuth_deg)].iloc[0]
    expected = [each.detection.mdv_mps for each in (verdict.coded, verdict.plain)]
    assert [own.mdv_mps, own.baseline_mdv_mps] == pytest.approx(
        [np.nan if each is None else each for each in expected], nan_ok=True
    )

    def heard(ranges_m):
        return np.array([Place.of(scenario, each).clutter_model.heard_share for each in ranges_m])

    # Between two ranges of the grid, no range is eclipsed more than the worse of the two.
    grid_m = places.range_m.unique()
    for near_m, far_m in itertools.pairwise(grid_m):
        assert heard(np.linspace(near_m, far_m, 40)).min() >= heard([near_m, far_m]).min() - 1e-6
    assert (places.cause[heard(places.range_m) < 1e-6] == "eclipsed").all()


def test_a_place_keeps_the_tilt_and_turns_the_beam():
    low = Place.of(FARMLAND, 6000, 20)  # 30° down, where the beams point 8.6° down and are 30° wide
    assert budget.elevation_loss_db(low) == pytest.approx(12.4, abs=0.1)
    assert (budget.elevation_loss_db(FARMLAND), low.speed_over_ground_mps) == (0, 3)
    np.testing.assert_allclose(steered_to(low, classical_code(FARMLAND), FARMLAND).samples, classical_code(low).samples)


@pytest.mark.parametrize(
    ("changes", "need", "cause"),
    [
        ({}, at(90_000), "weak"),
        (
            {"physical.tx_element.elevation_beamwidth_deg": 5, "physical.rx_element.elevation_beamwidth_deg": 5},
            at(9000),
            "elevation",
        ),
        ({"jammers": []}, at(20_000, 40), "azimuth"),
        ({"radar.prf_hz": 5000}, at(29_979), "eclipsed"),
        ({"jammers.0.doa_deg": 5}, at(20_000, 5), "jammed"),
        ({"radar.rx_spacing_wavelengths": 2}, at(20_000), "grating lobe"),
        ({}, at(20_000, fastest_mps=160, slowest_mps=10), "blind speed"),
        ({}, at(20_000, slowest_mps=2), "slow"),
        ({}, at(20_000, slowest_mps=10), ""),
    ],
)
def test_a_place_that_fails_is_given_its_cause(changes, need, cause):
    found = cover(FARMLAND.replace(changes), None, need)
    assert (found.worst.cause, found.is_met) == (cause, not cause)


def test_met_means_everywhere_and_in_time():
    need = Requirement(slowest_mps=8, swath_m=(15_000, 22_000))
    assert cover(FARMLAND, "Barker", need).is_met
    wider = cover(FARMLAND, "Barker", need.replace({"swath_m": (15_000, 30_000)}))
    assert (wider.is_met, wider.worst.range_m, wider.in_use.is_met.any()) == (False, 30_000, True)
    assert cover(FARMLAND, "Barker", at(20_000, slowest_mps=8, revisit_s=0.01)).is_met is False  # a burst takes 16 ms


def test_the_revisit_time_counts_whole_beams():
    # 2·sin 45° over 2·sin 1.5875° is 25.5 beams.
    assert Requirement(scan_deg=(-45, 45)).revisit_for(FARMLAND) == pytest.approx(26 * 0.016)
    assert (
        Requirement(scan_deg=(-2, 2), sector_deg=2).revisit_for(FARMLAND)
        == Requirement().revisit_for(FARMLAND)
        == 0.016
    )


def test_the_grid_has_the_corners_and_the_altitude_line_and_starts_coarse():
    scenario = SMALL_GROUND.replace({"radar.prf_hz": 5000})
    verdict, seen = judge(scenario, Requirement(swath_m=(10e3, 40e3), scan_deg=(-9, 9), training_cells=30)), []
    plan = coverage_plan(verdict, grid=(3, 3))
    with ThreadPoolExecutor(1) as executor:
        places = plan.run(executor=executor)
    pd.testing.assert_frame_equal(places, plan.run(monitor=Monitor(seen.append)))
    coarse = seen[8].partial
    assert {(10e3, -9), (10e3, 9), (40e3, -9), (40e3, 9)} < set(zip(coarse.range_m, coarse.azimuth_deg, strict=True))
    assert (places.range_m - (3000 + scenario.unambiguous_range_m)).between(0, 150).any()
    assert not Coverage(verdict, coarse, len(plan.tasks)).is_complete


@pytest.mark.parametrize(
    ("scenario", "need", "message"),
    [
        (FARMLAND, {"swath_m": (2000, 9000)}, "swath_m: 2 km is nearer than the height of 3 km"),
        (FARMLAND, {"swath_m": (9000, 3e5)}, "swath_m: 300 km is beyond the horizon"),
        (FARMLAND, {"swath_m": (9000, 8000)}, "swath_m: 9000 to 8000 is reversed"),
        (FARMLAND, {"scan_deg": (-95, 0)}, "scan_deg"),
        (FARMLAND, {"scan_deg": (-5, 5), "sector_deg": 0}, "sector_deg"),
        (PAPER, {"swath_m": (1e4, 2e4)}, "real ground"),
    ],
)
def test_an_impossible_area_names_its_field(scenario, need, message):
    with pytest.raises(InputError, match=message):
        cover(scenario, None, Requirement.parse(need))


def test_far_places_where_a_code_misses_fast_targets_are_blamed_on_the_weak_echo():
    code = design(FARMLAND, Settings(goal="mdv", alphabet=16, effort="quick"))
    places = cover(FARMLAND, code, Requirement(swath_m=(36e3, 42e3))).places
    without_an_mdv = places[places.mdv_mps.isna()]
    assert (set(without_an_mdv.cause), set(without_an_mdv.detected_share > 0)) == ({"weak"}, {True, False})


AESA = load_scenario("aesa")


@pytest.mark.slow
@pytest.mark.parametrize("scan_deg", [(-45, 45), (0, 45), (22.4, 24), (9, 12)])
def test_the_map_looks_toward_a_jammer_and_its_grating_lobes(scan_deg):
    need = Requirement(slowest_mps=10, scan_deg=scan_deg)
    found = cover(AESA.replace({"jammers": [{"doa_deg": 22, "jnr_db": 40}]}), None, need)
    assert (found.is_met, found.worst.cause in ("jammed", "grating lobe"), found.margin_db < -10) == (False, True, True)


def test_a_jammers_cone_is_found_where_it_crosses_a_narrow_scan():
    need = Requirement(swath_m=(4000, 30_000), scan_deg=(35, 35))
    sines = [Place.of(FARMLAND, *each).target_sine for each in places_of(FARMLAND, need)]
    assert np.abs(np.array(sines) - 0.5).min() < 1e-6


def test_a_place_that_the_jammer_blinds_is_not_blamed_on_its_angle():
    found = cover(FARMLAND, None, Requirement(slowest_mps=3, scan_deg=(-20, 20)))
    assert (found.worst.azimuth_deg, found.worst.detected_share, found.worst.cause) == (20, 0, "jammed")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"radar.prf_hz": 5000, "target.range_m": 36_000, "physical.gamma_db": 5, "physical.spread_mps": 100},
            "nearer ground",
        ),
        ({"radar.receivers": 1, "radar.pulses": 2, "physical.gamma_db": 0}, "strong ground"),
    ],
)
def test_slowness_is_not_blamed_where_no_speed_is_seen(changes, cause):
    scenario = FARMLAND.replace({"jammers": [], "physical.peak_power_w": 1e6, "physical.spread_mps": 25, **changes})
    worst = cover(scenario, None, Requirement()).worst
    assert (worst.detected_share, worst.cause) == (0, cause)


def jammed_area(seed):
    """A scanned radar with one or two jammers in or near its scan."""
    rng = np.random.default_rng(seed)
    spacing, low_deg = float(rng.choice([0.5, 1, 2])), rng.uniform(-40, 20)
    panel = {"gain_dbi": 12, "azimuth_beamwidth_deg": 50 / spacing, "elevation_beamwidth_deg": 30, "steered": True}
    changes = {
        "radar.receivers": int(rng.integers(3, 7)),
        "radar.rx_spacing_wavelengths": spacing,
        "radar.tx_spacing_wavelengths": spacing * rng.choice([1, 2]),
        "radar.pulses": int(rng.choice([16, 13, 24])),
        "radar.prf_hz": rng.uniform(800, 2500),
        "physical": {"peak_power_w": 1e5, "crab_deg": rng.choice([0, 5]), "tx_element": panel, "rx_element": panel},
        "jammers": [
            {"doa_deg": low_deg + rng.uniform(-25, 45), "jnr_db": rng.uniform(0, 40)} for _ in range(1 + seed % 2)
        ],
    }
    area = {
        "swath_m": (rng.uniform(8e3, 18e3), rng.uniform(22e3, 35e3)),
        "scan_deg": (low_deg, low_deg + rng.uniform(2, 40)),
    }
    return FARMLAND.replace(changes), Requirement(slowest_mps=rng.uniform(6, 25), fastest_mps=50, **area)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("STAP_RANDOM_CASES", 2))))
def test_no_random_place_of_an_area_is_much_worse_than_its_map(seed):
    """A target's strength shifts every margin alike, so this holds a map that is just met to within 0.5 dB."""
    scenario, need = jammed_area(seed)
    margin_db, rng = cover(scenario, None, need).margin_db, np.random.default_rng(seed)
    for place in zip(rng.uniform(*need.swath_m, 25), rng.uniform(*need.scan_deg, 25), strict=True):
        there = need.replace({"swath_m": 2 * place[:1], "scan_deg": 2 * place[1:]})
        assert cover(scenario, None, there).margin_db > margin_db - 0.5, place


@pytest.mark.slow
@pytest.mark.parametrize("seed", [215, 223], ids=["the ground along the axis on a lobe", "a jammer at a sector's edge"])
def test_a_narrow_dip_between_the_even_azimuths_is_on_the_map(seed):
    scenario, need = jammed_area(seed)
    margin_db = cover(scenario, None, need.replace({"swath_m": None})).margin_db
    scanned = [need.replace({"swath_m": None, "scan_deg": (each, each)}) for each in np.linspace(*need.scan_deg, 25)]
    assert min(cover(scenario, None, each).margin_db for each in scanned) > margin_db - 0.5
