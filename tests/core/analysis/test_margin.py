"""The margin of the requirement, against the dense oracle and against the MDV."""

import os

import numpy as np
import pytest
from scipy import optimize

from stap_core import Requirement, Settings, design, evaluate
from stap_core.analysis.requirement import required_sinr_db
from stap_core.analysis.survey import Surveyor
from stap_core.physics.codes import classical_code
from tests.dense_burst import DenseBurst
from tests.scenarios import FARMLAND, periodic_code

RADARS = int(os.environ.get("STAP_RANDOM_CASES", 9))


def random_case(seed):
    """Small enough for dense matrices. Every third radar has a wide transmit array, and a code."""
    rng = np.random.default_rng(seed)
    is_wide, pulses = seed % 3 == 0, int(rng.choice([6, 7, 8]))
    changes = {
        "radar.transmitters": int(rng.integers(2, 5)),
        "radar.tx_spacing_wavelengths": rng.uniform(2, 4) if is_wide else 0.5,
        "radar.receivers": int(rng.integers(2, 5)),
        "radar.pulses": pulses,
        "radar.code_length": 2,
        "radar.prf_hz": rng.uniform(500, 1500),
        "platform.speed_mps": rng.uniform(40, 120),
        "target.range_m": rng.uniform(12e3, 30e3),
        "target.azimuth_deg": rng.uniform(-12, 12),
        "physical.peak_power_w": 10 ** rng.uniform(4.5, 6.5),
        "physical.crab_deg": rng.choice([0, 6]),
        "jammers": [{"doa_deg": rng.uniform(-60, 60), "jnr_db": 30}][: seed % 2],
    }
    scenario = FARMLAND.replace(changes)
    need = Requirement(
        slowest_mps=rng.uniform(2, 25),
        fastest_mps=rng.choice([0.3, 0.5, 1.2]) * scenario.blind_speed_mps + 5,
        training_cells=40,
        oversampling=int(rng.choice([1, 2])),
    )
    period = next(each for each in (2, 7) if pulses % each == 0)
    return scenario, need, periodic_code(scenario, period, seed) if is_wide else classical_code(scenario)


def dense_margin_db(scenario, need, code, detection):
    """The least of a fine grid of speeds, polished by a scalar search, at each of the sector's azimuths."""
    oracle, burst = DenseBurst(scenario, 1500), code.burst(scenario)
    sinr_db = oracle.post_doppler(
        burst, detection.period, detection.bins, need.oversampling, need.training_cells, need.aligned
    )
    lowest = []
    for azimuth_deg in scenario.target.azimuth_deg + np.array([-1, 0, 1]) * need.sector_for(scenario):
        for side in (-1, 1):

            def at(speed_mps, azimuth_deg=azimuth_deg, side=side):
                return sinr_db(*oracle.target_at(azimuth_deg, side * speed_mps))

            speeds_mps = np.linspace(need.slowest_mps, need.fastest_mps, 300)
            best = np.argmin(values := [at(each) for each in speeds_mps])
            beside = speeds_mps[max(best - 1, 0)], speeds_mps[min(best + 1, speeds_mps.size - 1)]
            lowest += [values[best], optimize.minimize_scalar(at, bounds=beside, method="bounded").fun]
    return min(lowest) - required_sinr_db(need)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(RADARS))
def test_the_margin_agrees_with_the_dense_oracle(seed):
    scenario, need, code = random_case(seed)
    detection = Surveyor(scenario, need).detection(code)
    assert detection.margin_db == pytest.approx(dense_margin_db(scenario, need, code, detection), abs=0.1)


@pytest.mark.parametrize("seed", range(RADARS))
def test_the_margin_is_at_least_zero_exactly_where_the_mdv_meets_the_requirement(seed):
    scenario, need, code = random_case(seed)
    mdv_mps = Surveyor(scenario, need).detection(code).mdv_mps or need.fastest_mps
    for slowest_mps in [need.slowest_mps, *np.minimum(mdv_mps * np.array([0.99, 0.9999, 1, 1.01]), need.fastest_mps)]:
        asked = need.replace({"slowest_mps": slowest_mps})
        ours = Surveyor(scenario, asked).detection(code)
        assert [each.margin_db >= 0 for each in (ours, ours.baseline)] == [
            ours.meets(asked),
            ours.baseline.meets(asked),
        ]


def test_barker_on_farmland_has_the_margin_of_an_independent_dense_implementation():
    detection = evaluate(FARMLAND, "Barker", requirement=Requirement(slowest_mps=3)).detection
    assert detection.margin_db == detection.baseline.margin_db == pytest.approx(-4.39, abs=0.02)


def test_there_is_no_margin_where_no_speed_is_wanted():
    assert (
        evaluate(FARMLAND, "Barker", requirement=Requirement(slowest_mps=9, fastest_mps=8)).detection.margin_db is None
    )


def test_the_slowest_speed_sets_a_designs_margin_and_not_its_code():
    wanted = Settings(goal="mdv", alphabet=16, effort="quick")
    slow, fast = (design(FARMLAND, wanted.replace({"requirement": {"slowest_mps": each}})) for each in (2, 3))
    assert (slow.indices == fast.indices, slow.detection.margin_db < 0 < fast.detection.margin_db) == (True, True)
