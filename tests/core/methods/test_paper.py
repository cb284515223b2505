import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stap_core import InputError, Monitor, Settings, SolverError, design
from stap_core.methods.paper import algorithm1_code_step as dinkelbach
from stap_core.methods.paper import cycsdr
from stap_core.methods.paper.relaxation import FixedFilter, filter_step, unit_columns
from stap_core.methods.refined.chips.energy_only import energy_constrained
from stap_core.physics.models import chip_model_for
from tests import dense
from tests.scenarios import PAPER, SMALL, seeds, small_scenarios

ranks = st.integers(1, 4)


def start(scenario, rank, seed):
    model = chip_model_for(scenario)
    noise = np.random.default_rng(seed).normal(size=(rank, 2 * np.prod(model.shape))).view(complex)
    return model, unit_columns(noise, model.amplitude)


def in_paper_order(factor, scenario):
    return dense.factor_of(factor.conj().reshape(-1, *scenario.code_shape))


@given(small_scenarios, ranks, seeds)
def test_filter_step_is_the_top_generalized_eigenvector(scenario, rank, seed):
    model, factor = start(scenario, rank, seed)
    oracle, U = dense.DenseModel(scenario), in_paper_order(factor, scenario)
    whitened = filter_step(model, factor)
    best, _ = oracle.filter_step(U)
    Q_t, R_u = oracle.quadratic_forms(model.physical_filter(whitened).ravel())
    assert np.vdot(U, U @ Q_t).real / np.vdot(U, U @ R_u).real == pytest.approx(best, rel=1e-4)
    assert FixedFilter.of(model, whitened).sinr(factor) == pytest.approx(best, rel=1e-4)


def check_mm_step(scenario, rank, seed):
    model, factor = start(scenario, rank, seed)
    whitened = filter_step(model, factor)
    fixed = FixedFilter.of(model, whitened)
    Q_t, R_u = dense.DenseModel(scenario).quadratic_forms(model.physical_filter(whitened).ravel())
    ratio = fixed.sinr(factor)
    stepped = unit_columns(dinkelbach.shifted_products(fixed)(ratio)(factor), model.amplitude)
    expected = dense.mm_step(in_paper_order(factor, scenario), Q_t - ratio * R_u, model.amplitude**2)
    np.testing.assert_allclose(in_paper_order(stepped, scenario), expected, atol=1e-3 * model.amplitude)
    assert fixed.sinr(dinkelbach.code_step(fixed, factor, model.amplitude, 1e-3, Monitor())) >= ratio * (1 - 1e-9)


@given(small_scenarios, ranks, seeds)
def test_code_step_follows_the_dense_minorizer_and_ascends(scenario, rank, seed):
    check_mm_step(scenario, rank, seed)


def test_code_step_of_a_long_code_which_never_forms_k():
    check_mm_step(SMALL.replace({"radar.code_length": 40, "clutter.patches": 5}), rank=3, seed=1)


def test_one_start_gives_the_published_results():
    # The paper, section V: 21.19 dB and 20.97 dB. benchmarks/targets.py takes the medians over starts.
    model = chip_model_for(PAPER)
    assert model.sinr_db(energy_constrained(model)) == pytest.approx(21.19, abs=0.01)
    run = design(PAPER, Settings(method="paper"))
    assert run.relaxed_sinr_db == pytest.approx(20.97, abs=0.06)
    assert np.diff(run.history_db).min() > -1e-9
    assert run.stop_reason.startswith("Converged")


@pytest.mark.slow
def test_selection_2_is_never_below_selection_1_and_sometimes_above():
    def sinr_db(selection, seed, alphabet):
        return design(SMALL, Settings(method="paper", selection=selection, seed=seed, alphabet=alphabet)).sinr_db

    gains = [sinr_db(2, seed, size) - sinr_db(1, seed, size) for seed in range(3) for size in (2, 3, 8, 1024)]
    assert min(gains) > -1e-9
    assert max(gains) > 1e-3


@pytest.mark.parametrize("scenario", [SMALL, PAPER], ids=["small", "paper"])
def test_the_sdp_and_dinkelbach_agree_for_one_filter(scenario):
    model, factor = start(scenario, rank=6, seed=0)
    fixed = FixedFilter.of(model, filter_step(model, factor))
    solutions = [
        cycsdr.solve_program(fixed, factor, model.amplitude),
        dinkelbach.code_step(fixed, factor, model.amplitude, 1e-8, Monitor()),
    ]
    by_sdp, by_mm = (10 * np.log10(fixed.sinr(solution)) for solution in solutions)
    assert by_sdp == pytest.approx(by_mm, abs=0.005)
    assert by_sdp > 10 * np.log10(fixed.sinr(factor)) + 1


@pytest.mark.slow
def test_cycsdr_designs_like_the_paper_method():
    by_sdp, by_mm = (
        design(SMALL, Settings(method=method, rank=3, outer_tolerance=1e-4)) for method in ("cycsdr", "paper")
    )
    assert by_sdp.relaxed_sinr_db == pytest.approx(by_mm.relaxed_sinr_db, abs=0.1)
    assert np.diff(by_sdp.history_db).min() > -1e-9


def test_a_solver_that_does_not_finish_is_an_error(monkeypatch):
    monkeypatch.setitem(cycsdr._SOLVER_OPTIONS, "max_iters", 2)
    with pytest.raises(SolverError, match="CycSDR's solver"):
        design(SMALL, Settings(method="cycsdr"))


def test_cycsdr_says_what_to_do_when_it_cannot_run(monkeypatch):
    with pytest.raises(InputError, match="Reduce them"):
        design(PAPER.replace({"radar.code_length": 128}), Settings(method="cycsdr"))
    monkeypatch.setattr(cycsdr, "is_installed", lambda: False)
    with pytest.raises(InputError, match="pip install"):
        design(SMALL, Settings(method="cycsdr"))
