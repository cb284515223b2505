"""The search for the lowest MDV: choose a layout, ascend on free phases, round, repair, and trust only a survey.

The *edge* is the speed at which an ascent raises the SINR. Beside each heuristic stands what happens without it, on the
radars of benchmarks/mdv_radars.py.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from stap_core.analysis.performance import Performance, is_clearly_slower
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import Complex, Integers, from_db, phasors
from stap_core.methods.refined.ascent import ascend_phases
from stap_core.methods.refined.mdv.layouts import layouts, thinly_trained
from stap_core.methods.refined.mdv.margins import Layout
from stap_core.methods.refined.mdv.objective import Objective
from stap_core.methods.refined.options import RefinedOptions
from stap_core.methods.refined.pulses import discrete
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code, at_energy, baseline_name, classical_sequence, quantize
from stap_core.physics.doppler_bank import DopplerBank
from stap_core.physics.post_doppler import post_doppler_cost
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import Cancelled, Monitor, stop_if_cancelled

T = TypeVar("T")

_SCATTER_RAD = 0.5  # The steered beam itself is a saddle point, from which two radars get no code.
_FIRST_EDGE = 0.7  # It is this share of the baseline's notch. From the notch itself, three radars get no code.
_PENALTIES = 0.1, 0.4, 1.5  # of each ascent in turn. With the last alone, "40 km" loses its code for some seeds.
_REPAIR_PENALTY = 25  # Without a repair, or with a gentle one, further roundings take a fifth to a third longer.
_HEADROOM = 0.3  # It is this over D, which rounding takes. Without it, eight radars get no code.
_MOST_ROUNDINGS, _MORE_HEADROOM = 4, 2  # With one rounding four radars get no code, and with a fixed headroom two.
_SPARE_STARTS = 2  # for a period that the user has set. Without them, "short period" seldom gets a code.
_FEWEST_EVALUATIONS = 8  # of one ascent
_ASCENTS_PER_START = 8  # or work as long, for the estimate of the cost
_IN_PYTHON = Cost(seconds=1e-3, memory_bytes=0)  # of each evaluation


class Round(NamedTuple):
    """How wide and how deep one round of the search goes."""

    layouts: int
    starts: int
    evaluations: int  # of one ascent; fewer where the round would outlast its nominal seconds
    windows: int  # that an evaluation watches
    edge_room: float  # over D, given up in rounding. With one start and none, "40 km" loses its code for some seeds.
    seconds: float


_QUICK = Round(layouts=1, starts=1, evaluations=20, windows=8, edge_room=0.5, seconds=0.45)
_NORMAL = Round(layouts=5, starts=10, evaluations=60, windows=20, edge_room=0, seconds=22)
_NORMAL_ROUNDS = {"quick": 0, "normal": 1, "thorough": 8}


@dataclass
class _Start:
    """One start, on free phases."""

    plan: Round
    objective: Objective
    weights: Complex  # transmitters × pulses of one period
    evaluations: int  # of each ascent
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
        self._spare_starts = _SPARE_STARTS if options.period else 0
        self._spent = 0
        self._best_layout = self._layouts[0]

    def cost(self) -> Cost:
        rounds = [self._evaluation_cost(*each).times(self._length(*each)) for each in self._plans]
        return self.surveyor.cost().times(2).plus(in_sequence(rounds))

    def run(self) -> Integers:
        """The steered beam, unless a code within the loss beats the baseline. It is transmitters × pulses."""
        surveyor, radar = self.surveyor, self.surveyor.scenario.radar
        self._best_indices = steered = quantize(self._beam, self.options.alphabet).repeat(radar.pulses, axis=1)
        self._best = with_the_beam = self._surveyed(steered)
        best_gain = radar.transmitters * radar.receivers * radar.pulses * radar.energy / radar.noise_power
        if best_gain * surveyor.strengths.min() >= 1:  # or not even noise alone would let the target be seen
            with suppress(Cancelled):
                self._search_all()
        return self._best_indices if self._has_gained or self._excess_loss_db(with_the_beam) else steered

    def code_of(self, indices: Integers) -> Code:
        samples = at_energy(self.surveyor.scenario, phasors(indices, self.options.alphabet), "pulse")
        return Code.of(samples, self._sequence)

    def _search_all(self) -> None:
        """A longer period, thinly trained, is tried too where the quick round has gained little without it."""
        needs_longer = None
        for plan in self._rounds:
            self._search(plan, self._layouts, counts_speeds=False)
            if needs_longer is None:
                needs_longer = bool(self._longer) and (self._best.mdv_mps or math.inf) >= self._first_edge_mps
            if needs_longer:
                self._search(plan, self._longer, counts_speeds=False)
            if self._best.mdv_mps is None:
                self._search(plan, self._layouts[:1], counts_speeds=True)

    def _search(self, plan: Round, candidates: list[Layout], counts_speeds: bool) -> None:
        """One start for each of the likeliest layouts, and the rest for the one that has given the best code."""
        evaluations = self._evaluations(plan, self._layouts if counts_speeds else candidates)
        likeliest = candidates[: plan.layouts]
        for number in range(plan.starts + self._spare_starts):
            layout = self._best_layout if self._best_layout in likeliest else likeliest[0]
            layout = likeliest[number] if number < len(likeliest) else layout
            start = self._begin(plan, layout, counts_speeds, evaluations)
            if plan is _QUICK and not self._might_win(start):
                return
            self._finish(start)
            if number + 1 >= plan.starts and not self._must_try_again:
                return

    def _begin(self, plan: Round, layout: Layout, counts_speeds: bool, evaluations: int) -> _Start:
        surveyor, sequence = self.surveyor, classical_sequence(self.surveyor.scenario, self._sequence)
        objective = Objective(surveyor, sequence, layout, self.options.max_loss_db, counts_speeds, plan.windows)
        objective.headroom = _HEADROOM / self.options.alphabet
        edge_mps = min(self._first_edge_mps, self._best.mdv_mps or math.inf)
        objective.aim_at(edge_mps or surveyor.fastest_mps / surveyor.grid_size)
        scatter_rad = self._rng.normal(scale=_SCATTER_RAD, size=(len(self._beam), layout.period))
        start = _Start(plan, objective, self._beam * np.exp(1j * scatter_rad), evaluations)
        objective.simplify(start.weights)
        self._ascend(start, _PENALTIES[0])
        return start

    def _finish(self, start: _Start) -> None:
        """Ascend further. Then round, repair and survey, and try again with more headroom while that shows a fault."""
        objective = start.objective
        for penalty in _PENALTIES[1:]:
            self._ascend(start, penalty)
            objective.make_exact()
        for rounding in range(1, _MOST_ROUNDINGS + 1):
            if not self._might_win(start):
                return
            found = self._survey_and_keep_the_best(start, self._repaired(start, self._rounded(start)))
            if not (self._must_try_again or self._has_a_fault(start, found)) or rounding == _MOST_ROUNDINGS:
                return
            objective.headroom *= _MORE_HEADROOM
            if objective.headroom < math.log(from_db(self._excess_loss_db(found))):  # It must catch up with the loss.
                objective.headroom *= _MORE_HEADROOM
            self._ascend(start, _PENALTIES[-1])

    def _ascend(self, start: _Start, penalty: float) -> None:
        """L-BFGS remembers all of its few steps, and has no tolerance to stop it early."""
        start.objective.penalty, smooth = penalty, self._counted(start.objective.smooth)
        start.weights = ascend_phases(smooth, start.weights, start.evaluations, 0, memory=start.evaluations)
        start.free_phase_rank = start.objective.move_edge(start.weights)

    def _rounded(self, start: _Start) -> Integers:
        """Its stages together take about as long as one ascent."""
        objective, alphabet, stages = start.objective, self.options.alphabet, math.ceil(math.sqrt(start.evaluations))
        objective.aim_at(objective.edge_mps * (1 + start.plan.edge_room / alphabet))
        return discrete.round_in_stages(self._counted(objective.smooth), start.weights, alphabet, stages, stages)

    def _repaired(self, start: _Start, indices: Integers) -> Integers:
        """The best code of a descent by single steps of phase, with as many evaluations as one ascent."""
        objective, alphabet = start.objective, self.options.alphabet
        value, smooth = self._counted(objective.value), self._counted(objective.smooth)
        tried: dict[bytes, tuple[float, Integers]] = {}

        def score(indices: Integers) -> float:
            if (key := indices.tobytes()) not in tried:
                if len(tried) == start.evaluations:
                    raise StopIteration
                tried[key] = value(self._polyphase(indices)), indices
            return tried[key][0]

        def pull(indices: Integers) -> Complex:
            return smooth(self._polyphase(indices))[1].conj() * self._polyphase(indices)

        objective.review(self._polyphase(indices))
        objective.aim_at(objective.edge_mps)
        objective.penalty = _REPAIR_PENALTY
        transmitters, slots = (np.eye(size, dtype=int) for size in indices.shape)
        moves = [(row, step * slot) for row in transmitters for slot in slots for step in {1, alphabet - 1}]
        with suppress(StopIteration):
            discrete.descend(score, pull, indices, moves, alphabet)
        return max(tried.values(), key=lambda each: each[0])[1]

    def _survey_and_keep_the_best(self, start: _Start, one_period: Integers) -> Performance:
        indices = np.tile(one_period, self.surveyor.scenario.radar.pulses // one_period.shape[1])
        found = self._surveyed(indices)
        if (self._excess_loss_db(found), found.rank) < (self._excess_loss_db(self._best), self._best.rank):
            self._best, self._best_indices, self._best_layout = found, indices, start.objective.layout
        return found

    def _has_a_fault(self, start: _Start, found: Performance) -> bool:
        """Too much loss, or a blind interval. Trying again for one just beside the notch slows x-band by half."""
        is_blind = bool(found.blind_speeds_mps) and not start.objective.counts_speeds
        return self._excess_loss_db(found) > 0 or (is_blind and is_clearly_slower(start.free_phase_rank, found.mdv_mps))

    def _surveyed(self, indices: Integers) -> Performance:
        return self.surveyor.best_survey(self.code_of(indices)).detection

    @property
    def _has_gained(self) -> bool:
        return self._best.beats(self.surveyor.baseline.detection)

    @property
    def _must_try_again(self) -> bool:
        """A short period that the user has set may round to the steered beam, and no other period can stand in."""
        return self._spare_starts > 0 and self._best.mdv_mps is not None and not self._has_gained

    @property
    def _first_edge_mps(self) -> float:
        return _FIRST_EDGE * self.surveyor.baseline.detection.notch_reach_mps

    def _might_win(self, start: _Start) -> bool:
        """Rounding seldom improves on free phases. Asking this halves the time where no code helps."""
        best = self._best
        return best.mdv_mps is None or self._excess_loss_db(best) > 0 or start.free_phase_rank < best.mdv_mps

    def _excess_loss_db(self, detection: Performance) -> float:
        return max(detection.max_loss_db - self.options.max_loss_db, 0)

    def _polyphase(self, indices: Integers) -> Complex:
        return np.abs(self._beam) * phasors(indices, self.options.alphabet)

    def _evaluation_cost(self, plan: Round, candidates: list[Layout]) -> Cost:
        scenario, processing = self.surveyor.scenario, self.surveyor.ground.processing
        banks = [DopplerBank(scenario, *each, processing) for each in candidates[: plan.layouts]]
        costs = [post_doppler_cost(bank, min(bank.window_count, plan.windows)) for bank in banks]
        # Most of the evaluations go to the likeliest layout.
        return Cost(costs[0].seconds, max(each.memory_bytes for each in costs)).plus(_IN_PYTHON)

    def _evaluations(self, plan: Round, candidates: list[Layout]) -> int:
        """Those of one ascent."""
        affordable = plan.seconds / (plan.starts * _ASCENTS_PER_START * self._evaluation_cost(plan, candidates).seconds)
        return int(min(max(affordable, _FEWEST_EVALUATIONS), plan.evaluations))

    def _length(self, plan: Round, candidates: list[Layout]) -> int:
        """The evaluations of a whole round."""
        return (plan.starts + self._spare_starts) * _ASCENTS_PER_START * self._evaluations(plan, candidates)

    @cached_property
    def _planned(self) -> int:
        return sum(self._length(*each) for each in self._plans)

    @property
    def _plans(self) -> list[tuple[Round, list[Layout]]]:
        return [
            (plan, candidates) for plan in self._rounds for candidates in (self._layouts, self._longer) if candidates
        ]

    def _counted(self, evaluate: Callable[[Complex], T]) -> Callable[[Complex], T]:
        def counted(weights: Complex) -> T:
            stop_if_cancelled(self._monitor)
            self._spent += 1
            self._monitor.report(self._spent / self._planned, "Searching")
            return evaluate(weights)

        return counted
