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
_SHAKE_RAD = 0.1  # This noise before a rounding makes each try end at another code.
_FIRST_EDGE = 0.7  # The first ascent aims at this share of the baseline's notch.
# The penalty and the softness of each ascent. Gentle ones move fast, and the last is kept from then on.
_STIFFENING = (0.1, 0.1), (0.4, 0.05), (1.5, 0.025)
_REPAIR_PENALTIES, _FEW_REPAIR_STEPS, _FEWEST_TRIES = (8.0, 100.0), (10, 16), 4
_EDGE_ROOM = 0.3, 1.1  # of the edge, times the alphabet
_MORE_ROOM, _LESS_ROOM = 2.2, 0.7
_MOST_HIDDEN_DB = 0.5  # of loss between the grid's speeds, as one try can show it
_FREE_TURN = 0.05  # the loss of merit up to which each pulse may be turned by itself
_TO_WIN = 0.975  # of the best MDV so far
_ANNEALED_SHARE = 0.3  # of the roundings; more roundings do more than a deeper repair of each
_NEAR_THE_FREE_PHASES = 0.08
_GAIN_OF_MORE_ASCENTS = 0.85  # Further ascents may lower a start's MDV to this share.
_FIRST_STEPS_RAD = 1, 0.3  # of a start's first ascent, and of its later ones
_ROUNDING_HANDICAP = 7  # Rounding raises the MDV by about this share, over D and the root of the code's size.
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
class _Start:
    """One start, on free phases."""

    objective: Objective
    weights: Complex  # of one period
    ascents: int = 0
    free_phase_rank: float = math.inf  # its MDV, or minus its share of speeds seen; lower is better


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
            self._search(plan, self._layouts, counts_speeds=False)
            if needs_longer is None:
                needs_longer = bool(self._longer) and not self._is_a_clear_lead(self._best.detection.rank[0])
            if needs_longer:
                self._search(plan, self._longer, counts_speeds=False)
            if self._best.detection.mdv_mps is None:
                self._search(plan, self._layouts[:1], counts_speeds=True)

    def judged(self, indices: Integers) -> Found:
        """One period of a code as a whole burst, with the bins that serve it best."""
        indices = np.tile(indices, self.surveyor.scenario.radar.pulses // indices.shape[1])
        return Found(indices, self.surveyor.best_survey(self.code_of(indices)).detection)

    def code_of(self, indices: Integers) -> Code:
        samples = at_energy(self.surveyor.scenario, phasors(indices, self.options.alphabet), "pulse")
        return Code.of(samples, self._sequence)

    def _search(self, plan: Round, candidates: list[Layout], counts_speeds: bool) -> None:
        evaluations = self._evaluations(plan, self._layouts if counts_speeds else candidates)
        last_evaluation = self._spent + plan.length * evaluations
        starts = self._finalists(plan, candidates, counts_speeds, evaluations)
        # A quick round whose evaluations are costly follows only a start that has already passed the baseline.
        factor = _GAIN_OF_MORE_ASCENTS if plan.annealing or evaluations == plan.evaluations else 1
        for _ in range(plan.ascents):
            starts = self._best_after_an_ascent([each for each in starts if self._might_win(each, factor)], evaluations)
        self._round_in_turns(starts, plan, evaluations, last_evaluation)

    def _finalists(self, plan: Round, candidates: list[Layout], counts_speeds: bool, evaluations: int) -> list[_Start]:
        """One start for each likely layout, and then more starts for the layout that leads."""
        begin = partial(self._begin, counts_speeds=counts_speeds, windows=plan.windows, evaluations=evaluations)
        starts = [begin(candidates[0])]
        if plan.starts or not self._is_a_clear_lead(starts[0].free_phase_rank):
            starts += [begin(layout) for layout in candidates[1 : plan.layouts]]
        if plan.starts:
            leader = self._best_after_an_ascent(starts, evaluations)[0].objective.layout
            starts += self._best_after_an_ascent([begin(leader) for _ in range(plan.starts)], evaluations)
        return sorted(starts, key=self._rank_after_rounding)[: plan.finalists]

    def _round_in_turns(self, starts: list[_Start], plan: Round, evaluations: int, last_evaluation: int) -> None:
        successes, factor = 0, _GAIN_OF_MORE_ASCENTS if plan.annealing else 1
        for tries, start in enumerate(itertools.cycle(starts)):
            # A round that has found only faulty codes may overrun a little.
            has_time = self._spent < last_evaluation or (not successes and tries < _FEWEST_TRIES)
            if successes == plan.successes or not has_time or not any(self._might_win(each, factor) for each in starts):
                break
            successes += self._finish(start, plan, evaluations)

    def _is_a_clear_lead(self, mdv_mps: float) -> bool:
        """A longer period has all the freedom of the shorter ones. If it gains at once, a quick round stays with it."""
        return 0 < mdv_mps < _FIRST_EDGE * self.surveyor.baseline.detection.notch_reach_mps

    def _best_after_an_ascent(self, starts: list[_Start], evaluations: int) -> list[_Start]:
        for start in starts:
            self._ascend(start, evaluations)
        return sorted(starts, key=self._rank_after_rounding)

    def _begin(self, layout: Layout, counts_speeds: bool, windows: int, evaluations: int) -> _Start:
        surveyor = self.surveyor
        sequence = classical_sequence(surveyor.scenario, self._sequence)
        objective = Objective(surveyor, sequence, layout, self.options.max_loss_db, counts_speeds, windows)
        # An edge beyond reach would tell nothing about which layout is best.
        hoped_mps = _FIRST_EDGE * surveyor.baseline.detection.notch_reach_mps
        edge_mps = min(hoped_mps, self._best.detection.mdv_mps or math.inf)
        objective.aim_at(edge_mps or surveyor.fastest_mps / surveyor.grid_size)
        objective.headroom += 0.3 / self.options.alphabet  # which rounding will take
        objective.loss_headroom += 0.15 / self.options.alphabet
        start = _Start(objective, self._shaken(self._beam.repeat(layout.period, axis=1), _SCATTER_RAD))
        objective.simplify(start.weights)
        self._ascend(start, evaluations)
        return start

    def _ascend(self, start: _Start, evaluations: int) -> None:
        objective = start.objective
        objective.penalty, objective.softness = _STIFFENING[min(start.ascents, len(_STIFFENING) - 1)]
        smooth, first_step_rad = self._counted(objective.smooth), _FIRST_STEPS_RAD[start.ascents > 0]
        start.weights = ascend_phases(smooth, start.weights, evaluations, _TOLERANCE, _MEMORY, first_step_rad)
        if start.ascents + 1 == _ROUGH_ASCENTS:
            objective.make_exact()
        start.free_phase_rank, start.ascents = objective.move_edge(start.weights), start.ascents + 1

    def _finish(self, start: _Start, plan: Round, evaluations: int) -> bool:
        """Round, repair and survey. False if the survey finds a fault."""
        objective, free_edge_mps = start.objective, start.objective.edge_mps
        indices = self._rounded(start, plan, evaluations)
        keeps_floors, indices = self._repaired_in_two_tries(objective, indices, plan, evaluations)
        found = self.judged(indices)
        self._best = min(self._best, found, key=lambda each: self._standing(each.detection))
        if keeps_floors:
            # The survey sees losses between the grid's speeds, which the next try must allow for.
            excess_db = found.detection.max_loss_db - self.options.max_loss_db
            objective.hidden_loss *= 1 if excess_db > 0 else _LESS_ROOM
            objective.hidden_loss += np.clip(excess_db, 0, _MOST_HIDDEN_DB) * math.log(10) / 10
        objective.aim_at(free_edge_mps)
        return self._adjust_the_headroom(start, found.detection, plan, evaluations)

    def _rounded(self, start: _Start, plan: Round, evaluations: int) -> Integers:
        objective, alphabet, size = start.objective, self.options.alphabet, start.weights.size
        smooth, weights, free_edge_mps = self._counted(objective.smooth), start.weights, objective.edge_mps
        objective.make_exact()
        objective.penalty = _STIFFENING[-1][0]
        # Rounding will raise the MDV, and does better if it aims at what it can reach.
        edge_mps = free_edge_mps * (1 + self._rng.uniform(*_EDGE_ROOM) / alphabet)
        if plan.annealing and edge_mps < (to_win_mps := _TO_WIN * self._best.detection.rank[0]) < 1.1 * free_edge_mps:
            objective.aim_at(to_win_mps)
            weights = ascend_phases(smooth, weights, evaluations // 3, _TOLERANCE, _MEMORY, _FIRST_STEPS_RAD[1])
        else:
            objective.aim_at(edge_mps)
        by_pulse, as_one = discrete.turned_toward(self._shaken(weights, _SHAKE_RAD), alphabet)
        turned = by_pulse if objective.value(by_pulse)[0] > objective.value(as_one)[0] - _FREE_TURN else as_one
        stages = min(plan.stages, max(size // 2, 2))
        evaluations_per_stage = int(np.clip(size // 2, 4, max(evaluations // 4, 4)))
        return discrete.round_in_stages(smooth, turned, alphabet, stages, evaluations_per_stage)

    def _repaired_in_two_tries(
        self, objective: Objective, indices: Integers, plan: Round, evaluations: int
    ) -> tuple[bool, Integers]:
        """If the first try leaves a floor broken, the second gives up some of the edge for it."""
        size = indices.size
        steps = min(size, evaluations) + 12 if plan.annealing else int(np.clip(size // 4, *_FEW_REPAIR_STEPS))
        objective.review(self._polyphase(indices))
        objective.aim_at(objective.edge_mps)
        objective.penalty = _REPAIR_PENALTIES[0]
        annealing = int(plan.annealing * size) if plan.annealing and self._rng.random() < _ANNEALED_SHARE else 0
        keeps_floors, indices = self._repaired(objective, indices, steps, annealing)
        if keeps_floors:
            return True, indices
        objective.move_edge(self._polyphase(indices))
        objective.penalty = _REPAIR_PENALTIES[1]
        return self._repaired(objective, indices, 2 * steps, 0)

    def _adjust_the_headroom(self, start: _Start, detection: Performance, plan: Round, evaluations: int) -> bool:
        """A fault gives the next try more room, and a sound code gives it less. True if the code is sound."""
        objective = start.objective
        # A gap just beside the notch costs little, and a quick round does not try again for that.
        is_near_enough = not plan.annealing and detection.rank[0] < (1 + _NEAR_THE_FREE_PHASES) * start.free_phase_rank
        has_blind_interval = bool(detection.blind_speeds_mps) and not objective.counts_speeds and not is_near_enough
        is_allowed = self._is_allowed(detection)
        objective.headroom *= _MORE_ROOM if has_blind_interval else _LESS_ROOM
        objective.loss_headroom *= _LESS_ROOM if is_allowed else _MORE_ROOM
        is_sound = is_allowed and not has_blind_interval
        if not is_sound:
            self._ascend(start, evaluations)
        return is_sound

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

    def _rank_after_rounding(self, start: _Start) -> float:
        """Lower is better. A short period has few phases to make up for each other, and loses more in rounding."""
        if start.objective.counts_speeds:
            return start.free_phase_rank
        return start.free_phase_rank * (
            1 + _ROUNDING_HANDICAP / (self.options.alphabet * math.sqrt(start.weights.size))
        )

    def _might_win(self, start: _Start, factor: float = 1) -> bool:
        """Rounding seldom improves on free phases."""
        best = self._best.detection
        return best.mdv_mps is None or not self._is_allowed(best) or factor * start.free_phase_rank < best.mdv_mps

    def _standing(self, detection: Performance) -> tuple[float, ...]:
        return max(detection.max_loss_db - self.options.max_loss_db, 0), *detection.rank

    def _is_allowed(self, detection: Performance) -> bool:
        return detection.max_loss_db <= self.options.max_loss_db

    def _polyphase(self, indices: Integers) -> Complex:
        return np.abs(self._beam) * phasors(indices, self.options.alphabet)

    def _shaken(self, weights: Complex, rms_rad: float) -> Complex:
        return weights * np.exp(1j * self._rng.normal(scale=rms_rad, size=weights.shape))

    def _evaluation_cost(self, plan: Round, candidates: list[Layout]) -> Cost:
        scenario, processing = self.surveyor.scenario, self.surveyor.ground.processing
        banks = [DopplerBank(scenario, *each, processing) for each in candidates[: plan.layouts]]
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
