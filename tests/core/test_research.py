"""The researcher's interface, against the dense oracle."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings

from stap_core import InputError, Monitor, Problem, Requirement, ambiguity, design, evaluate, studies
from tests.dense import DenseModel, factor_of, vec
from tests.scenarios import FARMLAND, PAPER, QUICK, SMALL, random_code, small_scenarios


@settings(max_examples=25)
@given(small_scenarios)
def test_the_matrices_give_the_dense_sinr_behind_the_best_filter_and_behind_a_fixed_one(scenario):
    problem, dense = Problem(scenario), DenseModel(scenario)
    code, other = random_code(scenario), random_code(scenario, 1)
    v = problem.target(vec(code))
    w = np.linalg.solve(problem.covariance(vec(code)), v)
    assert 10 * np.log10(np.vdot(v, w).real) == pytest.approx(dense.sinr_db(code), abs=1e-6)
    signal, interference = (np.vdot(vec(other), form @ vec(other)).real for form in problem.code_forms(w))
    assert signal == pytest.approx(dense.target_power * abs(np.vdot(w, dense.V_t @ vec(other))) ** 2, rel=1e-7)
    assert interference == pytest.approx(np.vdot(w, dense.R_u(factor_of([other])) @ w).real, rel=1e-7)


def test_real_ground_a_matrix_for_a_vector_and_too_much_memory_are_refused():
    with pytest.raises(InputError, match="physical: these are the matrices of the paper's model"):
        Problem(FARMLAND)
    with pytest.raises(InputError, match="s: must be a vector of 52 numbers"):
        Problem(PAPER).target(random_code(PAPER))
    with pytest.raises(InputError, match="of memory, over the limit"):
        Problem(PAPER.replace({"radar.code_length": 512})).covariance(np.ones(4 * 512))


def test_a_stacked_code_is_the_same_code():
    code = random_code(PAPER)
    assert evaluate(PAPER, vec(code)) == evaluate(PAPER, vec(code)[:, None]) == evaluate(PAPER, code)


def test_barker_has_twelve_sidelobes_of_a_thirteenth_and_one_doubled_chip_raises_the_peak():
    barker, surface = evaluate(PAPER, "Barker"), ambiguity(PAPER, "Barker")
    assert barker.integrated_sidelobe_db == pytest.approx(10 * np.log10(12 / 13**2))
    assert barker.peak_to_average_db == pytest.approx(0, abs=1e-9)
    assert evaluate(PAPER, [2, *[1] * 12]).peak_to_average_db == pytest.approx(10 * np.log10(4 * 13 / 16))
    assert surface.values_db[surface.dopplers_hz == 0, surface.delays_chips == 2] == pytest.approx(-20 * np.log10(13))


def test_every_method_gets_its_rows_even_a_lambda_on_a_pool_and_one_that_fails():
    methods = {
        "coin": lambda scenario, alphabet, rng: 1j * rng.choice([-1, 1], 10),
        "free": lambda scenario, alphabet, rng: np.exp(6j * rng.random(scenario.code_shape)),
        "raises": lambda *_: 1 / 0,
        "misfit": lambda *_: np.ones((3, 3)),
    }
    with ProcessPoolExecutor(1) as pool:
        table = studies.compare_methods(SMALL, methods, 2, [0, 1]).run(executor=pool)
    assert table.seed.tolist() == [0, 1] * 7
    rows = table[table.seed == 1].set_index("method")
    assert rows.index[rows.keeps_alphabet].tolist() == ["coin", "paper", "refined", "Barker"]
    assert rows.index[rows.sinr_db.isna()].tolist() == ["raises", "misfit"]
    assert ("ZeroDivisionError" in rows.error["raises"], "the code is 3 × 3" in rows.error["misfit"]) == (True, True)
    by_the_paper = design(SMALL, QUICK.replace({"method": "paper", "alphabet": 2, "seed": 1}))
    assert rows.sinr_db["paper"] == pytest.approx(by_the_paper.sinr_db)
    assert (rows.sinr_db <= rows.bound_db)[rows.keeps_alphabet].all()


@pytest.mark.slow
@pytest.mark.parametrize("goal", ["sinr", "mdv"])
def test_more_phases_never_give_a_worse_code_in_a_comparison(goal):
    wanted, alphabets = QUICK.with_goal(goal).replace({"requirement": Requirement()}), (2, 4, 8, 16, 64)
    codes = studies.alphabet_codes(FARMLAND, wanted, alphabets, Monitor()).values()
    scored = [evaluate(FARMLAND, code, requirement=Requirement()) for code in codes]
    figures = [each.sinr_db if goal == "sinr" else -each.detection.mdv_mps for each in scored]
    assert (len(figures), np.diff(figures).min() > -1e-9) == (5, True)
