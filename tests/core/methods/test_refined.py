import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stap_core import Monitor, Settings, design, evaluate
from stap_core.basics.numerics import phasors
from stap_core.methods.refined.chips import chip_bound, tabu
from stap_core.methods.refined.chips.chip_state import ChipSearchState
from stap_core.methods.refined.chips.tabu import Moves, TabuSearch
from stap_core.physics.codes import at_energy, classical_code
from stap_core.physics.models import chip_model_for
from tests.dense import DenseModel
from tests.scenarios import PAPER, SLOW, SMALL, random_code, seeds, small_scenarios

# Targets and bounds in this file are those that the project's NumPy prototype reached.
TARGETS = [
    (PAPER, 2, 20.71, 20.793),
    (PAPER, 4, 20.93, 21.122),
    (PAPER, 8, 21.00, 21.122),
    (PAPER, 16, 21.07, 21.122),
    (SLOW, 2, 12.12, 12.497),
    (SLOW, 4, 12.21, 12.616),
    (SLOW, 8, 12.53, 12.616),
    (SLOW, 16, 12.59, 12.616),
]


@pytest.mark.slow
@pytest.mark.parametrize(("scenario", "alphabet", "target_db", "bound_db"), [TARGETS[1], TARGETS[4]])
def test_one_seed_reaches_the_target_and_the_bound_on_the_papers_scenario(scenario, alphabet, target_db, bound_db):
    """benchmarks/targets.py tries every row, with five seeds."""
    result = design(scenario, Settings(alphabet=alphabet))
    assert result.sinr_db >= target_db
    assert result.bound_db == pytest.approx(bound_db, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("alphabet", "transmitters", "length"), [(2, 2, 5), (2, 3, 3), (3, 2, 3), (4, 2, 3)])
@pytest.mark.parametrize(("azimuth_deg", "clutter_db"), [(0, 0), (23, 15)])
def test_finds_the_optimum_of_an_enumerable_problem(alphabet, transmitters, length, azimuth_deg, clutter_db):
    scenario = SMALL.replace(
        {
            "radar.transmitters": transmitters,
            "radar.code_length": length,
            "target.azimuth_deg": azimuth_deg,
            "clutter.patch_power_db": clutter_db,
        }
    )
    model = chip_model_for(scenario)
    every = np.array([(0, *rest) for rest in itertools.product(range(alphabet), repeat=transmitters * length - 1)])
    codes = model.amplitude * phasors(every, alphabet).reshape(-1, transmitters, length)
    optimum_db = DenseModel(scenario).sinr_db(max(codes, key=model.sinr_db))
    result = design(scenario, Settings(alphabet=alphabet))
    assert result.sinr_db == pytest.approx(optimum_db, abs=1e-4)
    assert result.best_possible
    assert optimum_db <= result.bound_db <= optimum_db + 1e-3
    assert design(scenario, Settings(alphabet=alphabet, effort="quick")).bound_db >= optimum_db


@pytest.mark.slow
@given(small_scenarios, st.sampled_from([2, 3, 4, 64]), seeds)
def test_every_bound_is_above_random_and_designed_codes(scenario, alphabet, seed):
    model, dense = chip_model_for(scenario), DenseModel(scenario)
    result = design(scenario, Settings(alphabet=alphabet, seed=seed, effort="quick"))
    drawn = at_energy(scenario, phasors(np.random.default_rng(seed).integers(alphabet, size=model.shape), alphabet))
    bounds_db = [
        result.bound_db,
        chip_bound.certificate_db(model, random_code(scenario, seed), binary=alphabet == 2),
        chip_bound.tight_bound_db(model, drawn, 200, Monitor(), binary=alphabet == 2),
    ]
    assert dense.sinr_db(result.code) == pytest.approx(result.sinr_db, abs=1e-4)
    assert min(bounds_db) >= max(dense.sinr_db(drawn), dense.sinr_db(result.code))


@given(st.integers(1, 30), st.integers(1, 6), seeds)
def test_the_eigenvalue_ceiling_is_close_but_never_low(size, width, seed):
    width = min(width, size)
    lower = np.tril(np.triu(np.random.default_rng(seed).normal(size=(size, 2 * size)).view(complex), 1 - width))
    matrix = lower + lower.conj().T
    bands = np.array([np.pad(matrix.diagonal(-offset), (0, offset)) for offset in range(width)])
    largest = np.linalg.eigvalsh(matrix)[-1]
    assert largest - 1e-12 <= chip_bound.largest_eigenvalue_ceiling(bands) <= largest + 1e-4 * abs(largest)


def landscape_of(scenario, seed, **options):
    state = ChipSearchState(chip_model_for(scenario), Settings(seed=seed, **options), np.inf, Monitor())
    return state, state.admit(state.rng.integers(state.alphabet, size=scenario.code_shape))


@given(small_scenarios, seeds, st.sampled_from([{}, {"band_mps": (2, 40), "max_sidelobe_db": -20}]))
def test_the_gradient_matches_finite_differences(scenario, seed, goals):
    state, _ = landscape_of(scenario, seed, **goals)
    code, direction = random_code(scenario, seed), random_code(scenario, seed + 1)
    ahead, behind = (state.smooth(code + step * direction)[0] for step in (1e-6, -1e-6))
    assert np.vdot(state.smooth(code)[1], direction).real == pytest.approx((ahead - behind) / 2e-6, abs=1e-3)


@given(small_scenarios, seeds, st.sampled_from([{}, {"band_mps": (2, 40), "max_sidelobe_db": -8}]))
def test_no_move_gains_more_than_its_ceiling(scenario, seed, goals):
    state, point = landscape_of(scenario, seed, alphabet=5, **goals)
    chips, turns, ceilings, _ = TabuSearch(state).forecast(point)
    for chip, turn, ceiling in zip(chips, turns, ceilings, strict=True):
        moved = point.indices.copy()
        moved[:, chip] += turn
        after = state.admit(moved)
        assert state.score(after) - state.score(point) <= ceiling + 1e-6
        assert after.majorizer.value <= point.majorizer.ceiling(after.code) + 1e-6


def test_the_forecast_ranks_moves_better_than_the_ceiling():
    state, _ = landscape_of(SLOW, 0, alphabet=8)
    point = state.admit(np.array(design(SLOW, Settings(alphabet=8, effort="quick")).indices))
    chips, turns, ceilings, forecasts = TabuSearch(state).forecast(point)
    moves = np.eye(13, dtype=int)[chips][:, None] * turns[..., None]
    exact = [state.admit(point.indices + move).majorizer.value for move in moves]
    assert np.corrcoef(exact, forecasts)[0, 1] > max(0.95, np.corrcoef(exact, ceilings)[0, 1])


@pytest.mark.parametrize("changes", [{"clutter.rings_each_side": 12}, {"target.velocity_mps": 75}])
def test_never_below_barker_where_barker_is_hard_to_beat(changes):
    scenario = SLOW.replace(changes)
    barker_db = evaluate(scenario, classical_code(scenario).samples).sinr_db
    assert design(scenario, Settings(alphabet=2, effort="quick")).sinr_db >= barker_db - 1e-9


@pytest.mark.slow
def test_normal_effort_never_returns_less_than_the_preview():
    for seed in range(3):
        assert (
            design(SMALL, Settings(seed=seed)).sinr_db
            >= design(SMALL, Settings(seed=seed, effort="quick")).sinr_db - 1e-9
        )


@pytest.mark.slow
def test_a_sidelobe_limit_is_met_at_little_cost():
    result = design(SLOW, Settings(alphabet=2, max_sidelobe_db=-15))
    pulse = result.waveform.radiated_pulse(SLOW)
    correlation = np.abs(np.correlate(pulse, pulse, "full"))
    assert 20 * np.log10(correlation[:12].max() / correlation[12]) == pytest.approx(result.peak_sidelobe_db)
    assert result.sidelobe_limit_met
    assert result.peak_sidelobe_db <= -15
    assert result.sinr_db >= 12.0


def test_an_impossible_limit_gives_the_nearest_code():
    # With one transmitter the last lag is always 1/L, so Barker-13's -22.28 dB cannot be beaten.
    result = design(SLOW.replace({"radar.transmitters": 1}), Settings(alphabet=2, max_sidelobe_db=-40, effort="quick"))
    assert result.sidelobe_limit_met is False
    assert result.peak_sidelobe_db == pytest.approx(-22.28, abs=0.01)


@pytest.mark.slow
def test_one_code_for_a_band():
    result, model = design(PAPER, Settings(band_mps=(3, 30))), chip_model_for(PAPER)
    curve_db = model.optimal_filter(result.code).curve_db(np.arange(3, 31, 3))
    assert curve_db.mean() >= 19.15
    assert result.sinr_db == pytest.approx(curve_db[-1])
    assert result.band_worst_db == pytest.approx(curve_db[0])


@pytest.mark.slow
@pytest.mark.parametrize("band_mps", [(3, 30), (0, 30), (-1, 1), (-100, 120), (-40, 600)])
def test_the_bands_mean_is_that_of_a_very_fine_grid(band_mps):
    result = design(PAPER, Settings(band_mps=band_mps, effort="quick"))
    fine_db = chip_model_for(PAPER).optimal_filter(result.code).curve_db(np.linspace(*band_mps, 8001))
    assert result.band_mean_db == pytest.approx(fine_db.mean(), abs=0.02)


def test_a_band_combines_with_a_limit_and_its_worst_finds_the_notch():
    result = design(PAPER, Settings(band_mps=(-7, 20), max_sidelobe_db=-14, effort="quick"))
    assert result.peak_sidelobe_db <= -14
    assert result.band_worst_db <= chip_model_for(PAPER).optimal_filter(result.code).curve_db(0)[0] + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("alphabet", [2, 4])
def test_next_to_nothing_is_never_bought_with_a_higher_sidelobe(alphabet, seed):
    preview, full = (design(SLOW, Settings(alphabet=alphabet, seed=seed, effort=each)) for each in ("quick", "normal"))
    assert full.sinr_db >= preview.sinr_db + 0.005 or full.peak_sidelobe_db <= preview.peak_sidelobe_db + 1e-6


def test_a_walk_keeps_its_best_when_a_joint_move_only_recovers(monkeypatch):
    model = chip_model_for(PAPER.replace({"radar.code_length": 64}))
    state = ChipSearchState(model, Settings(), 1e6, Monitor())
    rng, walk = np.random.default_rng(0), TabuSearch(state)
    worst, middle, best = sorted((state.admit(rng.integers(4, size=model.shape)) for _ in range(3)), key=state.score)
    promising = Moves(np.arange(4), np.ones((4, 4), int), np.ones(4), np.ones(4))
    steps = iter([(worst, 0), None])
    monkeypatch.setattr(tabu, "_CHIPS_PER_JOINT_MOVE", 1)
    monkeypatch.setattr(walk, "forecast", lambda point: promising)
    monkeypatch.setattr(walk, "_step", lambda *_: next(steps))
    monkeypatch.setattr(state, "visit", lambda indices: middle)
    assert walk.run(best, patience=9) is best
