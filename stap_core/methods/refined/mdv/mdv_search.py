"""The search for the lowest MDV: ascend on free phases, round them, repair what that broke, and trust only a survey."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from stap_core.analysis.performance import Performance
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import Complex, Integers, phasors
from stap_core.methods.refined.ascent import ascend_phases
from stap_core.methods.refined.mdv.layouts import layouts, thinly_trained
from stap_core.methods.refined.mdv.margins import Layout
from stap_core.methods.refined.mdv.objective import Objective
from stap_core.methods.refined.options import RefinedOptions
from stap_core.methods.refined.pulses import discrete
from stap_core.methods.refined.search_state import Exhausted
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code, at_energy, baseline_name, classical_sequence, quantize
from stap_core.physics.doppler_bank import DopplerBank
from stap_core.physics.post_doppler import post_doppler_cost
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import Monitor

T = TypeVar("T")

_SCATTER_RAD = 0.5  # leaves the steered beam's saddle point but keeps its order
_SHAKE_RAD = 0.1  # so that each rounding of one code ends somewhere else
_FIRST_EDGE = 0.7  # of the baseline's
# The penalty and the softness of each ascent. Gentle ones move fast, and the last is kept from then on.
_STIFFENING = (0.1, 0.1), (0.4, 0.05), (1.5, 0.025)
_REPAIR_PENALTIES, _FEW_REPAIR_STEPS, _FEWEST_TRIES = (8.0, 100.0), (10, 16), 4
_EDGE_ROOM = 0.3, 1.1  # of the edge, times the alphabet
_MORE_ROOM, _LESS_ROOM = 2.2, 0.7
_MOST_HIDDEN_DB = 0.5  # of loss between the grid's speeds, as one try can show it
_FREE_TURN = 0.05  # the loss of merit up to which each pulse may be turned by itself
_TO_WIN = 0.975  # of the best MDV so far
_ANNEALED_SHARE = 0.3  # of the roundings; more roundings do more than a deeper repair of each
_NEAR_THE_PROMISE = 0.08
_HOPE = 0.85  # what further ascents might make of a promise
_FIRST_STEPS_RAD = 1, 0.3  # of a start's first ascent, and of its later ones
_ROUNDING_HANDICAP = 7  # on a promise, over the alphabet and the root of the number of phases
_TOLERANCE, _MEMORY = 1e-8, 30
_ROUGH_ASCENTS = 2  # of each start, which leave the training cells' own ground out
_IN_PYTHON = Cost(seconds=1e-3, memory_bytes=0)  # of each evaluation
_FEWEST_EVALUATIONS = 8  # of one ascent


class Round(NamedTuple):
    """How wide and how deep one round of the search goes."""

    layouts: int
    starts: int  # more, of the best layouts
    finalists: int
    ascents: int  # more, of each finalist
    stages: int  # of one rounding, at most
    annealing: float  # its steps after a rounding, for each phase of the code
    successes: float  # roundings without a fault, after which the round ends early
    evaluations: int  # of one ascent; fewer where the round would outlast its nominal seconds
    windows: int  # that an evaluation watches
    length: int  # all of its work, as a multiple of those evaluations
    seconds: float


_QUICK = Round(
    2, 0, finalists=1, ascents=2, stages=5, annealing=0, successes=1, evaluations=20, windows=8, length=8, seconds=0.45
)
_NORMAL = Round(
    5, 4, 3, ascents=4, stages=12, annealing=2, successes=math.inf, evaluations=60, windows=20, length=120, seconds=30
)
_NORMAL_ROUNDS = {"quick": 0, "normal": 1, "thorough": 8}


class Found(NamedTuple):
    indices: Integers  # transmitters × pulses
    detection: Performance


@dataclass
class _Climb:
    """One start, on free phases."""

    objective: Objective
    weights: Complex  # of one period
    ascents: int = 0
    promise: float = math.inf  # lower is better


class MdvSearch:
    """Making one is free, so that its cost can be asked. It never makes many more evaluations than that counts."""

    def __init__(self, surveyor: Surveyor, options: RefinedOptions, monitor: Monitor) -> None:
        self.surveyor, self.options, self._monitor, scenario = surveyor, options, monitor, surveyor.scenario
        self._sequence = options.sequence or baseline_name(scenario)
        self._rng = np.random.default_rng(options.seed)
        self._beam = at_energy(scenario, transmit_steering(scenario).conj())[:, None]
        # Every effort begins as quick does, so more effort never returns less than the preview.
        self._rounds = [_QUICK, *[_NORMAL] * _NORMAL_ROUNDS[options.effort]]
        self._layouts = layouts(surveyor, options.period)
        self._longer = [] if options.period else thinly_trained(surveyor, self._layouts[0].period)
        self._spent = 0

    def cost(self) -> Cost:
        rounds = [self._evaluation_cost(*each).times(each[0].length * self._evaluations(*each)) for each in self._plans]
        return self.surveyor.cost().times(2).plus(in_sequence(rounds))

    def run(self) -> Found:
        """The steered beam, unless a code within the loss beats the baseline."""
        surveyor, radar = self.surveyor, self.surveyor.scenario.radar
        self._best = steered = self.judged(quantize(self._beam, self.options.alphabet))
        best_gain = radar.transmitters * radar.receivers * radar.pulses * radar.energy / radar.noise_power
        if best_gain * surveyor.strengths.min() >= 1:  # or not even noise alone would let the target be seen
            with suppress(Exhausted):
                self._search_all()
        is_a_gain = self._best.detection.beats(surveyor.baseline.detection)
        return self._best if is_a_gain or not self._is_allowed(steered.detection) else steered

    def _search_all(self) -> None:
        needs_longer = None
        for plan in self._rounds:
            self._search(plan, self._layouts, for_share=False)
            if needs_longer is None:
                needs_longer = bool(self._longer) and not self._is_a_clear_lead(self._best.detection.rank[0])
            if needs_longer:
                self._search(plan, self._longer, for_share=False)
            if self._best.detection.mdv_mps is None:
                self._search(plan, self._layouts[:1], for_share=True)

    def judged(self, indices: Integers) -> Found:
        """One period of a code as a whole burst, with the bins that serve it best."""
        indices = np.tile(indices, self.surveyor.scenario.radar.pulses // indices.shape[1])
        return Found(indices, self.surveyor.best_survey(self.code_of(indices)).detection)

    def code_of(self, indices: Integers) -> Code:
        samples = at_energy(self.surveyor.scenario, phasors(indices, self.options.alphabet), "pulse")
        return Code.of(samples, self._sequence)

    def _search(self, plan: Round, candidates: list[Layout], for_share: bool) -> None:
        evaluations = self._evaluations(plan, self._layouts if for_share else candidates)
        last = self._spent + plan.length * evaluations
        begin = partial(self._begin, for_share=for_share, windows=plan.windows, evaluations=evaluations)
        climbs = [begin(candidates[0])]
        if plan.starts or not self._is_a_clear_lead(climbs[0].promise):
            climbs += [begin(layout) for layout in candidates[1 : plan.layouts]]
        if plan.starts:
            leader = self._best_after_an_ascent(climbs, evaluations)[0].objective.layout
            climbs += self._best_after_an_ascent([begin(leader) for _ in range(plan.starts)], evaluations)
        climbs = sorted(climbs, key=self._prospect)[: plan.finalists]
        # A quick round whose evaluations are costly follows only a start that has already passed the baseline.
        hope = _HOPE if plan.annealing or evaluations == plan.evaluations else 1
        for _ in range(plan.ascents):
            climbs = self._best_after_an_ascent([each for each in climbs if self._might_win(each, hope)], evaluations)
        successes, hope = 0, _HOPE if plan.annealing else 1
        for tries, climb in enumerate(itertools.cycle(climbs)):
            # A round that has only faulty codes to show for its work may overrun a little.
            has_time = self._spent < last or (not successes and tries < _FEWEST_TRIES)
            if successes == plan.successes or not has_time or not any(self._might_win(each, hope) for each in climbs):
                break
            successes += self._finish(climb, plan, evaluations)

    def _is_a_clear_lead(self, mdv_mps: float) -> bool:
        """A longer period has all the freedom of the shorter ones. If it gains at once, a quick round stays with it."""
        return 0 < mdv_mps < _FIRST_EDGE * self.surveyor.baseline.detection.notch_reach_mps

    def _best_after_an_ascent(self, climbs: list[_Climb], evaluations: int) -> list[_Climb]:
        for climb in climbs:
            self._ascend(climb, evaluations)
        return sorted(climbs, key=self._prospect)

    def _begin(self, layout: Layout, for_share: bool, windows: int, evaluations: int) -> _Climb:
        surveyor = self.surveyor
        sequence = classical_sequence(surveyor.scenario, self._sequence)
        objective = Objective(surveyor, sequence, layout, self.options.max_loss_db, for_share, windows)
        # An edge beyond reach would tell nothing about which layout is best.
        hoped_mps = _FIRST_EDGE * surveyor.baseline.detection.notch_reach_mps
        edge_mps = min(hoped_mps, self._best.detection.mdv_mps or math.inf)
        objective.aim_at(edge_mps or surveyor.fastest_mps / surveyor.grid_size)
        objective.headroom += 0.3 / self.options.alphabet  # which rounding will take
        objective.loss_headroom += 0.15 / self.options.alphabet
        climb = _Climb(objective, self._shaken(self._beam.repeat(layout.period, axis=1), _SCATTER_RAD))
        objective.simplify(climb.weights)
        self._ascend(climb, evaluations)
        return climb

    def _ascend(self, climb: _Climb, evaluations: int) -> None:
        objective = climb.objective
        objective.penalty, objective.softness = _STIFFENING[min(climb.ascents, len(_STIFFENING) - 1)]
        smooth, first_step_rad = self._counted(objective.smooth), _FIRST_STEPS_RAD[climb.ascents > 0]
        climb.weights = ascend_phases(smooth, climb.weights, evaluations, _TOLERANCE, _MEMORY, first_step_rad)
        if climb.ascents + 1 == _ROUGH_ASCENTS:
            objective.make_exact()
        climb.promise, climb.ascents = objective.move_edge(climb.weights), climb.ascents + 1

    def _finish(self, climb: _Climb, plan: Round, evaluations: int) -> bool:
        """Round and repair. False if a survey still finds a fault, for which the next try is given more room."""
        objective, alphabet, size = climb.objective, self.options.alphabet, climb.weights.size
        smooth = self._counted(objective.smooth)
        objective.make_exact()
        objective.penalty, free_edge_mps = _STIFFENING[-1][0], objective.edge_mps
        # Rounding will raise the MDV, and does better if it aims at what it can reach.
        weights, edge_mps = climb.weights, free_edge_mps * (1 + self._rng.uniform(*_EDGE_ROOM) / alphabet)
        if plan.annealing and edge_mps < (to_win_mps := _TO_WIN * self._best.detection.rank[0]) < 1.1 * free_edge_mps:
            objective.aim_at(to_win_mps)
            weights = ascend_phases(smooth, weights, evaluations // 3, _TOLERANCE, _MEMORY, _FIRST_STEPS_RAD[1])
        else:
            objective.aim_at(edge_mps)
        by_pulse, as_one = discrete.turned_toward(self._shaken(weights, _SHAKE_RAD), alphabet)
        start = by_pulse if objective.value(by_pulse)[0] > objective.value(as_one)[0] - _FREE_TURN else as_one
        stages, each = min(plan.stages, max(size // 2, 2)), int(np.clip(size // 2, 4, max(evaluations // 4, 4)))
        indices = discrete.round_in_stages(smooth, start, alphabet, stages, each)
        steps = min(size, evaluations) + 12 if plan.annealing else int(np.clip(size // 4, *_FEW_REPAIR_STEPS))
        objective.review(self._polyphase(indices))
        objective.aim_at(objective.edge_mps)
        objective.penalty = _REPAIR_PENALTIES[0]
        annealing = int(plan.annealing * size) if plan.annealing and self._rng.random() < _ANNEALED_SHARE else 0
        keeps_floors, indices = self._repaired(objective, indices, steps, annealing)
        if not keeps_floors:  # so give up some of the edge for them
            objective.move_edge(self._polyphase(indices))
            objective.penalty = _REPAIR_PENALTIES[1]
            keeps_floors, indices = self._repaired(objective, indices, 2 * steps, 0)
        found = self.judged(indices)
        excess_db = found.detection.max_loss_db - self.options.max_loss_db
        if keeps_floors:
            objective.hidden_loss *= 1 if excess_db > 0 else _LESS_ROOM
            objective.hidden_loss += np.clip(excess_db, 0, _MOST_HIDDEN_DB) * math.log(10) / 10
        objective.aim_at(free_edge_mps)
        self._best = min(self._best, found, key=lambda each: self._standing(each.detection))
        # A gap just beside the notch costs little, and a quick round does not try again for that.
        is_near_enough = not plan.annealing and found.detection.rank[0] < (1 + _NEAR_THE_PROMISE) * climb.promise
        has_hole = bool(found.detection.blind_speeds_mps) and not objective.for_share and not is_near_enough
        is_allowed = self._is_allowed(found.detection)
        objective.headroom *= _MORE_ROOM if has_hole else _LESS_ROOM
        objective.loss_headroom *= _LESS_ROOM if is_allowed else _MORE_ROOM
        if has_hole or not is_allowed:
            self._ascend(climb, evaluations)
        return is_allowed and not has_hole

    def _repaired(
        self, objective: Objective, indices: Integers, evaluations: int, annealing: int
    ) -> tuple[bool, Integers]:
        """Whether a code near this one keeps every floor, and the best that does, or else the best of all."""
        objective.is_repairing, alphabet = True, self.options.alphabet
        seen: dict[bytes, tuple[bool, float, Integers]] = {}
        value, smooth = self._counted(objective.value), self._counted(objective.smooth)

        def score(indices: Integers) -> float:
            indices = indices % alphabet
            if (key := indices.tobytes()) not in seen:
                if len(seen) >= evaluations + annealing:
                    raise StopIteration
                merit, keeps_floors = value(self._polyphase(indices))
                seen[key] = keeps_floors, merit, indices
            return seen[key][1]

        def pull(indices: Integers) -> Complex:
            return smooth(self._polyphase(indices))[1].conj() * self._polyphase(indices)

        transmitters, slots = (np.eye(size, dtype=int) for size in indices.shape)
        moves = [(row, step * slot) for row in transmitters for slot in slots for step in {1, alphabet - 1}]
        with suppress(StopIteration):
            if annealing:
                indices = discrete.anneal(score, indices, moves, annealing, self._rng)
            discrete.descend(score, pull, indices, moves, alphabet)
        objective.is_repairing = False
        keeps_floors, _, indices = max(seen.values(), key=lambda each: each[:2])
        return keeps_floors, indices

    def _prospect(self, climb: _Climb) -> float:
        """Lower is better. A short period has few phases to make up for each other, and loses more in rounding."""
        if climb.objective.for_share:
            return climb.promise
        return climb.promise * (1 + _ROUNDING_HANDICAP / (self.options.alphabet * math.sqrt(climb.weights.size)))

    def _might_win(self, climb: _Climb, hope: float = 1) -> bool:
        """Rounding seldom improves on free phases."""
        best = self._best.detection
        return best.mdv_mps is None or not self._is_allowed(best) or hope * climb.promise < best.mdv_mps

    def _standing(self, detection: Performance) -> tuple[float, ...]:
        return max(detection.max_loss_db - self.options.max_loss_db, 0), *detection.rank

    def _is_allowed(self, detection: Performance) -> bool:
        return detection.max_loss_db <= self.options.max_loss_db

    def _polyphase(self, indices: Integers) -> Complex:
        return np.abs(self._beam) * phasors(indices, self.options.alphabet)

    def _shaken(self, weights: Complex, rms_rad: float) -> Complex:
        return weights * np.exp(1j * self._rng.normal(scale=rms_rad, size=weights.shape))

    def _evaluation_cost(self, plan: Round, candidates: list[Layout]) -> Cost:
        scenario, oversampling = self.surveyor.scenario, self.surveyor.ground.oversampling
        banks = [DopplerBank(scenario, *each, oversampling) for each in candidates[: plan.layouts]]
        costs = [post_doppler_cost(bank, min(bank.window_count, plan.windows)) for bank in banks]
        # Most of the evaluations go to the likeliest layout.
        return Cost(costs[0].seconds, max(each.memory_bytes for each in costs)).plus(_IN_PYTHON)

    def _evaluations(self, plan: Round, candidates: list[Layout]) -> int:
        affordable = plan.seconds / (plan.length * self._evaluation_cost(plan, candidates).seconds)
        return int(min(max(affordable, _FEWEST_EVALUATIONS), plan.evaluations))

    @cached_property
    def _planned(self) -> float:
        return sum(plan.length * self._evaluations(plan, candidates) for plan, candidates in self._plans)

    @property
    def _plans(self) -> list[tuple[Round, list[Layout]]]:
        return list(itertools.product(self._rounds, filter(None, [self._layouts, self._longer])))

    def _counted(self, evaluate: Callable[[Complex], T]) -> Callable[[Complex], T]:
        def counted(weights: Complex) -> T:
            if self._monitor.cancelled():
                raise Exhausted
            self._spent += 1
            self._monitor.report(self._spent / self._planned, "Searching")
            return evaluate(weights)

        return counted
