"""CycSDR: Algorithm 3 with the Charnes–Cooper semidefinite program (50) as its code step, solved by SCS."""

import importlib.util
import math
import warnings
from signal import SIGINT, raise_signal

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.errors import InputError, SolverError
from stap_core.methods.paper.algorithm3_cycle import Cycle
from stap_core.methods.paper.options import CycleOptions
from stap_core.methods.paper.relaxation import FixedFilter, unit_columns
from stap_core.physics.chip_model import ChipModel
from stap_core.running.monitor import Monitor
from stap_core.scenario import Scenario

MAX_CHIPS = 128
_USUAL_RANK = 12  # of the solver's answer
_SOLVER_OPTIONS = {"eps": 1e-5, "max_iters": 50_000}
_INTERRUPTED = -5  # SCS's status after Ctrl+C
# A repaired solution this far below the solver's own value was not a solution.
_ALLOWED_SHORTFALL = 0.01
_ADVICE = "Use the paper or refined method, which need no solver."


def is_installed() -> bool:
    return all(importlib.util.find_spec(name) for name in ("cvxpy", "scs"))


def require_usable(scenario: Scenario) -> None:
    if not is_installed():
        raise InputError(
            "method: cycsdr needs CVXPY, which is not installed. Run `pip install cvxpy scs`, "
            "or start with `python run.py`, which installs it"
        )
    chips = math.prod(scenario.code_shape)
    if chips > MAX_CHIPS:
        raise InputError(
            f"method: cycsdr handles up to {MAX_CHIPS} chips in all, and transmitters × code_length is "
            f"{chips}. Reduce them, or use the paper or refined method"
        )


class CycSDR(Cycle[CycleOptions]):
    title = "CycSDR"
    options = CycleOptions

    def code_step(
        self, fixed: FixedFilter, factor: Complex, amplitude: float, options: CycleOptions, monitor: Monitor
    ) -> Complex:
        return solve_program(fixed, factor, amplitude)

    def code_step_cost(self, model: ChipModel, rank: int) -> tuple[float, int]:
        require_usable(model.scenario)
        chips = math.prod(model.shape)
        return 0.2 * (chips / 52) ** 3 + 0.02, min(chips, _USUAL_RANK)


def solve_program(fixed: FixedFilter, factor: Complex, amplitude: float) -> Complex:
    """A factor U of the best R_s for this filter, (49) to (51)."""
    import cvxpy  # optional, and slow to import

    chips = factor.shape[1]
    # SCS needs data of order 1: at the current code, M has a unit diagonal and both traces are 1.
    signal, interference = (power.sum() / amplitude**2 for power in fixed.powers(factor))
    q_t = np.outer(fixed.target, fixed.target.conj()) / signal
    r_u = (fixed.clutter @ fixed.clutter.conj().T + fixed.noise * np.eye(chips)) / interference

    scaled = cvxpy.Variable((chips, chips), hermitian=True)
    diagonal = cvxpy.Variable(nonneg=True)

    def trace_with(matrix: Complex) -> cvxpy.Expression:
        return cvxpy.real(cvxpy.sum(cvxpy.multiply(chips * matrix.T, scaled)))

    constraints = [scaled >> 0, trace_with(r_u) == chips, cvxpy.real(cvxpy.diag(scaled)) == diagonal]
    problem = cvxpy.Problem(cvxpy.Maximize(trace_with(q_t)), constraints)
    try:
        with warnings.catch_warnings(action="ignore"):  # the status below says the same
            data, chain, inverse = problem.get_problem_data("SCS")
            answer = chain.solve_via_data(problem, data, solver_opts=dict(_SOLVER_OPTIONS))
            if answer["info"]["status_val"] == _INTERRUPTED:
                raise_signal(SIGINT)  # SCS swallowed it; it belongs to the program's own handler
                return factor
            problem.unpack_results(answer, chain, inverse)
    except cvxpy.SolverError as error:
        raise SolverError(f"CycSDR's solver failed. {_ADVICE}") from error
    if problem.status != cvxpy.OPTIMAL or scaled.value is None:
        raise SolverError(f"CycSDR's solver ended as '{problem.status}', not optimal. {_ADVICE}")

    values, vectors = np.linalg.eigh(np.asarray(scaled.value))
    kept = values > 1e-7 * values[-1]
    solution = unit_columns((vectors[:, kept] * np.sqrt(values[kept])).conj().T, amplitude)
    gain = fixed.sinr(solution) / fixed.sinr(factor)
    if not gain >= (1 - _ALLOWED_SHORTFALL) * max(1, problem.value / chips):
        raise SolverError(f"CycSDR's solver returned a point that is not accurate enough to use. {_ADVICE}")
    return solution if gain > 1 else factor
