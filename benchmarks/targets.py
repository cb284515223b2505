"""The quality that the searches must keep, over several seeds. It fails where a target is missed.

These checks take minutes, so the tests keep one seed of each kind. Run this after any change to a search.
"""

import sys

import numpy as np
import pytest

from stap_core import Settings, design, evaluate
from stap_core.methods.refined.chips.energy_only import energy_constrained
from stap_core.physics.codes import classical_code
from stap_core.physics.models import chip_model_for
from stap_ui.paper import published, reproduction
from tests.core.methods.test_mdv_search import TARGETS_MPS
from tests.core.methods.test_pulse_search import TARGETS as PULSE_TARGETS
from tests.core.methods.test_refined import TARGETS as CHIP_TARGETS
from tests.scenarios import FARMLAND, PAPER, SLOW


@pytest.mark.parametrize(("scenario", "alphabet", "target_db", "bound_db"), CHIP_TARGETS)
def test_median_sinr_and_bound_on_the_papers_scenario(scenario, alphabet, target_db, bound_db):
    results = [design(scenario, Settings(alphabet=alphabet, seed=seed)) for seed in range(5)]
    assert np.median([result.sinr_db for result in results]) >= target_db
    assert [result.bound_db for result in results] == pytest.approx([bound_db] * 5, abs=0.01)


@pytest.mark.parametrize(("transmitters", "length", "target_db"), [(4, 128, 20.95), (16, 32, 28.35)])
def test_long_codes(transmitters, length, target_db):
    scenario = PAPER.replace({"radar.transmitters": transmitters, "radar.code_length": length})
    assert design(scenario).sinr_db >= target_db


@pytest.mark.parametrize(("scenario", "targets_db", "bound_db"), PULSE_TARGETS.values(), ids=PULSE_TARGETS)
def test_gains_and_the_bound_on_any_waveform(scenario, targets_db, bound_db):
    for seed, (alphabet, target_db) in enumerate(zip((2, 4, 16), targets_db, strict=True)):
        result = design(scenario, Settings(family="pulse", alphabet=alphabet, seed=seed))
        assert result.sinr_db >= target_db
        assert result.bound_db <= result.any_waveform_bound_db == pytest.approx(bound_db, abs=0.02)
        assert result.peak_sidelobe_db == pytest.approx(20 * np.log10(1 / 13))


def test_strong_ambiguous_rings_call_for_an_orderly_code():
    """Free phases from the steered beam end near 16 dB here; the bound is 21.05 dB."""
    changes = {"radar.prf_hz": 8000, "target.range_m": 61_000, "physical.peak_power_w": 1e6, "physical.crab_deg": 10}
    result = design(FARMLAND.replace_over_ground({**changes, "speed_over_ground_mps": 17}), Settings(alphabet=4))
    assert result.any_waveform_bound_db - result.sinr_db < 0.5


def test_published_results():
    # The paper, section V: 21.19 dB, 20.97 dB, and 7.5 dB at a Doppler of 0.02.
    model = chip_model_for(PAPER)
    assert model.sinr_db(energy_constrained(model)) == pytest.approx(21.19, abs=0.01)
    runs = [design(PAPER, Settings(method="paper", seed=seed)) for seed in range(7)]
    assert np.median([run.relaxed_sinr_db for run in runs]) == pytest.approx(20.97, abs=0.06)
    assert all(np.diff(run.history_db).min() > -1e-9 and run.stop_reason.startswith("Converged") for run in runs)
    binary_db = np.median([design(SLOW, Settings(method="paper", alphabet=2, seed=seed)).sinr_db for seed in range(5)])
    assert binary_db - evaluate(SLOW, classical_code(SLOW).samples).sinr_db == pytest.approx(7.5, abs=0.3)


def test_the_long_cases_land_near_the_papers_values():
    table = reproduction.reproduction_plan(PAPER, reproduction.SHORT, ["long"]).run()
    rows = published.summary(PAPER, table)
    assert [row["paper"] for row in rows] == [27.98, 20.78]  # the paper, section V
    assert all(abs(row["difference"]) < 0.3 and row["refined"] > row["ours"] for row in rows)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("scenario", "target_mps"), TARGETS_MPS.values(), ids=TARGETS_MPS)
def test_every_seed_reaches_the_mdv(scenario, target_mps, seed):
    quick, normal = (
        design(scenario, Settings(goal="mdv", alphabet=16, seed=seed, effort=each)) for each in ("quick", "normal")
    )
    assert normal.detection.mdv_mps <= 1.03 * target_mps  # A closer limit would only breed tuned constants.
    assert quick.detection.mdv_mps <= 1.1 * target_mps


if __name__ == "__main__":
    sys.exit(pytest.main([__file__, "-n", "2", *sys.argv[1:]]))
