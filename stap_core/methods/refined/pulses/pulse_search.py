"""The search for pulse codes: ascend on free phases, round pulse by pulse, descend, and restart.

Ground at an ambiguous range hears an earlier pulse. A code without order smears that ground over all speeds,
so where it is strong the best codes repeat or turn steadily. Some restarts therefore move whole patterns.
"""

import heapq
import math
from functools import cached_property

import numpy as np

from stap_core.basics.numerics import Complex, Integers
from stap_core.methods.refined.ascent import ascend_phases
from stap_core.methods.refined.options import RefinedOptions
from stap_core.methods.refined.pulses import discrete, pulse_bound
from stap_core.methods.refined.search import Budget, Restart, Search, affordable
from stap_core.methods.refined.search_state import Point, SearchState
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import quantize
from stap_core.physics.pulse_model import PulseModel
from stap_core.running.cost import Cost
from stap_core.running.monitor import Monitor

_NEAR_BEAM_RAD = 0.3  # scatter that leaves the steered beam's saddle point but keeps its order
_CHOOSING_A_STEP = Cost(seconds=1.4e-4, memory_bytes=0)  # spent in Python between evaluations
_QUICK_ASCENT = 25  # evaluations
_LONGEST_PERIOD = 8  # pulses
_PATTERN_STEPS = 4  # sizes tried for a pattern, spread over the alphabet
_KICKED_PULSES = 2  # more than one descent would simply undo
_STAGES = 16
_STAGE_ASCENT = 18  # evaluations
_ANNEALING_SHARE = 0.15  # of the budget, for one run
_CONTENDER_MARGIN = 0.25  # in ln SINR (1.1 dB): what the exact filter might make up on the matched one
_GRADIENT_COST = 1.5  # in evaluations of the value alone


class PulseSearchState(SearchState[Point]):
    """Pulse codes as a search sees them: behind the matched filter, unless every code is to be tried."""

    def __init__(
        self, model: PulseModel, options: RefinedOptions, budget: float, monitor: Monitor, exact: bool
    ) -> None:
        super().__init__(model, options, budget, monitor)
        self._model = model
        self._is_exact = exact
        self._velocities_mps = options.velocities_mps(model.scenario)
        self._echoes = model.echoes(self._velocities_mps)

    def measure(self, indices: Integers, code: Complex) -> Point:
        value = self.exact_value(code) if self._is_exact else self._model.value(code, self._echoes)
        return Point(indices, code, value, overshoot=1)

    def exact_value(self, code: Complex) -> float:
        return float(self._model.optimal_filter(code).curve_db(self._velocities_mps).mean()) * math.log(10) / 10

    def smooth(self, code: Complex) -> tuple[float, Complex]:
        self.spend(_GRADIENT_COST)
        return self._model.value_and_gradient(code, self._echoes)


class PulseSearch(Search):
    model: PulseModel
    state: PulseSearchState
    bounds_any_waveform = True

    def quick_budget(self) -> Budget:
        count = affordable(self._step_cost, seconds=0.25, fewest=45, most=200)
        return Budget(count, count, 12 if pulse_bound.cost(self.model, 12).seconds < 0.1 else 0)

    def normal_budget(self) -> Budget:
        least = affordable(self._step_cost, seconds=10, fewest=600, most=10_000)
        most = affordable(self._step_cost, seconds=20, fewest=least, most=50_000)
        return Budget(least, most, affordable(pulse_bound.cost(self.model, 1), seconds=5, fewest=60, most=400))

    def search_cost(self, evaluations: int) -> Cost:
        steps = self._step_cost.plus(_CHOOSING_A_STEP).times(evaluations)
        return steps.plus(self.exact_cost().times(self._finalists - 1))

    def bound_cost(self) -> Cost:
        return pulse_bound.cost(self.model, self.budget.bound)

    def free_entries(self) -> np.ndarray:
        free = np.ones(self.model.shape, bool)
        # Without ambiguous ranges, a phase common to one pulse changes nothing.
        free[0, : 1 if self._is_ambiguous else None] = False
        return free

    def exact_cost(self) -> Cost:
        return self.model.filter_cost(self.speeds)

    def begin(self, *, exact: bool) -> None:
        self.state = PulseSearchState(self.model, self.options, self.budget.least, self.monitor, exact)
        steered = self.model.amplitude * transmit_steering(self.model.scenario).conj()
        self._beam: Complex = np.tile(steered[:, None], self.model.shape[1])
        self.leader = self._from_phases
        # These two stay in the running to the end, so that the result is never below either.
        self._kept = [self.state.admit(quantize(self._beam, self.options.alphabet))]
        self._ends: list[Point] = []

    def run(self) -> None:
        if self.options.effort == "quick":
            self._first_pass()
            return
        with self.state.within(self.quick_budget().least):
            self._first_pass()
        self._kept.append(self.state.best)
        shares: dict[Restart, float] = {
            self._from_phases: 2,
            self.from_best: 3,
            self._by_annealing: 2,
            self._by_stages: 2,
        }
        if self._is_ambiguous:
            shares[self._from_patterns] = 2
        self.restart_until_exhausted(shares, self._ends.append)

    def winner(self) -> Integers:
        """By the exact SINR, among the codes that ended highest."""
        state = self.state
        ends = {round(point.value, 9): point for point in [*self._ends, state.best]}
        highest = heapq.nlargest(self._finalists, ends.values(), key=lambda point: point.value)
        near = [point for point in self._kept if point.value > state.best.value - _CONTENDER_MARGIN]
        contenders = list({state.key(point.indices): point for point in [*highest, *near]}.values())
        if len(contenders) == 1 or self.monitor.cancelled():
            return state.best.indices
        return max(contenders, key=lambda point: state.exact_value(point.code)).indices

    def bound_db(self, evaluations: int, monitor: Monitor) -> float:
        return pulse_bound.any_waveform_bound_db(self.model, self.latest_free_code(), evaluations, monitor)

    def from_best(self) -> Point:
        state, rng = self.state, self.state.rng
        indices, moves = state.best.indices.copy(), self._single_moves
        if self.leader == self._from_patterns and rng.random() < 0.5:
            moves = self._pattern_moves(self._random_period())
            indices += sum(np.outer(*moves[at]) for at in rng.integers(len(moves), size=2))
        else:
            for pulse in rng.integers(indices.shape[1], size=_KICKED_PULSES):
                indices[:, pulse] += rng.integers(-1, 2, size=len(indices))
        return self._descend(state.visit(indices), moves)

    def _first_pass(self) -> None:
        state = self.state
        rounded = self._rounded(self._ascended(self._beam, _QUICK_ASCENT))
        if rounded is not state.best and self._is_ambiguous:
            self._descend(state.best, self._pattern_moves(period=2))
        self._descend(state.best, self._single_moves)

    def _from_phases(self) -> Point:
        start = self.state.best.code if self.state.rng.random() < 0.25 else self._beam
        return self._descend(self._rounded(self._ascended(start, self._full_ascent)), self._single_moves)

    def _by_stages(self) -> Point:
        state, code = self.state, self._ascended(self._beam, self._full_ascent)
        indices = discrete.round_in_stages(state.smooth, code, state.alphabet, _STAGES, _STAGE_ASCENT)
        return self._descend(state.visit(indices), self._single_moves)

    def _by_annealing(self) -> Point:
        state, moves = self.state, self._single_moves
        start = state.best if state.rng.random() < 0.5 else self._from_phases()
        steps = int(_ANNEALING_SHARE * state.budget)
        top = discrete.anneal(lambda indices: state.visit(indices).value, start.indices, moves, steps, state.rng)
        return self._descend(state.visit(top), moves)

    def _from_patterns(self) -> Point:
        """Among the codes that repeat with some period, and only then pulse by pulse."""
        state, period = self.state, self._random_period()
        phase_of = np.arange(self.model.shape[1]) % period
        folding = np.eye(period)[phase_of]

        def smooth(pattern: Complex) -> tuple[float, Complex]:
            value, gradient = state.smooth(pattern[:, phase_of])
            return value, gradient @ folding

        scatter = np.exp(1j * state.rng.normal(scale=np.pi / 2, size=(len(self._beam), period)))
        pattern = ascend_phases(smooth, self._beam[:, :period] * scatter, _QUICK_ASCENT, tolerance=1e-7)
        end = self._descend(self._rounded(pattern[:, phase_of]), self._pattern_moves(period))
        return self._descend(end, self._single_moves) if end.value > state.best.value - _CONTENDER_MARGIN else end

    def _ascended(self, start: Complex, evaluations: int) -> Complex:
        scatter = np.exp(1j * self.state.rng.normal(scale=_NEAR_BEAM_RAD, size=start.shape))
        self.free_code = ascend_phases(self.state.smooth, start * scatter, evaluations, tolerance=1e-7)
        return self.free_code

    def _rounded(self, code: Complex) -> Point:
        alphabet = self.options.alphabet
        points = [self.state.visit(quantize(each, alphabet)) for each in discrete.turned_toward(code, alphabet)]
        return max(points, key=lambda point: point.value)

    def _descend(self, point: Point, moves: list[discrete.Move]) -> Point:
        state = self.state

        def score(indices: Integers) -> float:
            known = state.known_values.get(state.key(indices))
            return state.visit(indices).value if known is None else known

        def pull(indices: Integers) -> Complex:
            return state.smooth(state.symbols[indices])[1].conj() * state.symbols[indices]

        indices = discrete.descend(score, pull, point.indices, moves, state.alphabet)
        return Point(indices, state.symbols[indices], score(indices), overshoot=1)

    @cached_property
    def _single_moves(self) -> list[discrete.Move]:
        return self._moves(np.eye(self.model.shape[1], dtype=int), {1, self.options.alphabet - 1})

    def _pattern_moves(self, period: int) -> list[discrete.Move]:
        """Every `period`-th pulse, a ramp, which shifts a transmitter in Doppler, and a chirp, which shifts rings."""
        pulses, alphabet = np.arange(self.model.shape[1]), self.options.alphabet
        patterns = [
            *np.eye(period, dtype=int)[:, pulses % period],
            pulses,
            pulses // period,
            pulses * (pulses - 1) // 2,
        ]
        stride = math.ceil(alphabet / _PATTERN_STEPS)
        return self._moves(np.array(patterns), {1, alphabet - 1, *range(stride, alphabet, stride)})

    def _moves(self, patterns: Integers, steps: set[int]) -> list[discrete.Move]:
        movers = list(np.eye(self.model.shape[0], dtype=int))
        if self._is_ambiguous:
            movers.append(np.ones(self.model.shape[0], int))
        return [(rows, step * pattern) for rows in movers for pattern in patterns for step in sorted(steps)]

    def _random_period(self) -> int:
        """The burst repeats, so only a period that divides it is seamless."""
        pulses = self.model.shape[1]
        periods = [
            period for period in range(2, min(_LONGEST_PERIOD, pulses) + 1) if period <= 3 or pulses % period == 0
        ]
        return int(self.state.rng.choice(periods or [1]))

    @property
    def _full_ascent(self) -> int:
        """A coarse alphabet loses more in rounding than a long ascent gains."""
        return int(min(30 + 4 * self.options.alphabet, self.budget.least / 5))

    @property
    def _is_ambiguous(self) -> bool:
        return any(k % self.model.shape[1] for k in self.model.scenario.ambiguities)

    @property
    def _step_cost(self) -> Cost:
        return self.model.value_cost(self.speeds)

    @property
    def _finalists(self) -> int:
        return 1 if self.options.effort == "quick" else affordable(self.exact_cost(), seconds=1, fewest=2, most=12)
