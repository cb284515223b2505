"""The search for the lowest MDV: try several periods briefly, follow the best, and trust only a full survey."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from stap_core.analysis.budget import noise_only_sinr_db
from stap_core.analysis.survey import Performance, Surveyor
from stap_core.basics.numerics import Integers, divisors
from stap_core.errors import InputError
from stap_core.methods.refined.mdv.climb import Climb
from stap_core.methods.refined.mdv.objective import Layout, Objective
from stap_core.methods.refined.options import RefinedOptions
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code, baseline_name, quantize
from stap_core.physics.post_doppler import post_doppler_cost
from stap_core.physics.pulse_model import PulseModel
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import Monitor

_MOST_WEIGHTS = 128  # of a layout that is searched unasked: more are slow, and need a very long training
_SCATTER_RAD = 0.5  # leaves the steered beam's saddle point but keeps its order
_FIRST_EDGE = 0.8  # of the baseline's
_USUAL_COVARIANCES = 14  # in one evaluation
_MOST_MENDINGS = 3
_CAUTIOUS_PERIODS = (math.inf, 10, 5, 2, 1)


class Round(NamedTuple):
    """How wide and how deep one round of the search goes."""

    periods: int
    evaluations: int  # of one ascent; fewer where the round would outlast its nominal seconds
    seconds: float
    bins_per_period: int = 1
    rivals: int = 0  # layouts that get a second, short ascent before one is chosen
    starts: int = 0  # more, of the two best layouts
    finalists: int = 1
    roundings: int = 1  # of each finalist
    stages: int = 6  # of one rounding
    longest: float = math.inf  # period

    @property
    def ascents(self) -> float:
        """All of its work, in the evaluations of one ascent."""
        screening = (self.periods * self.bins_per_period + self.rivals) / 2
        return screening + 2 * self.starts + self.finalists * (2 + self.roundings * (self.stages / 4 + 1.5))


_QUICK = Round(periods=3, evaluations=60, seconds=0.6, rivals=2)
_QUICK_WHERE_DEAR = Round(periods=2, evaluations=20, seconds=0.4, stages=4)
_NORMAL = Round(6, 120, 22, bins_per_period=2, rivals=4, starts=24, finalists=4, roundings=4, stages=14)
_NORMAL_ROUNDS = {"quick": 0, "normal": 1, "thorough": 8}
_FEWEST_EVALUATIONS = 20


class Found(NamedTuple):
    indices: Integers  # transmitters × pulses
    detection: Performance


class _Cancelled(Exception):
    pass


class MdvSearch:
    """Making one is free, so that its cost can be asked."""

    def __init__(self, model: PulseModel, options: RefinedOptions, monitor: Monitor) -> None:
        self.model, self.options, self._monitor = model, options, monitor
        self._sequence = options.sequence or baseline_name(model.scenario)
        self.surveyor = Surveyor(model.scenario, options.detection_goal, kernels=model.kernels)
        self._rng = np.random.default_rng(options.seed)
        self._beam = model.amplitude * transmit_steering(model.scenario).conj()[:, None]
        quick = _QUICK if self._evaluations(_QUICK) > _QUICK.evaluations / 2 else _QUICK_WHERE_DEAR
        # Every effort begins as quick does, so more effort never returns less than the preview.
        self._rounds = [quick, *[_NORMAL] * _NORMAL_ROUNDS[options.effort]]
        self._evaluations_made = 0

    def cost(self) -> Cost:
        rounds = [self._evaluation_cost(each).times(each.ascents * self._evaluations(each)) for each in self._rounds]
        return self.surveyor.cost().plus(in_sequence(rounds))

    def run(self) -> Found:
        """The steered beam, unless a code within the loss beats the baseline."""
        self._expected_evaluations = sum(each.ascents * self._evaluations(each) for each in self._rounds)
        self._best = steered = self.judged(quantize(self._beam, self.options.alphabet))
        if noise_only_sinr_db(self.model.scenario) >= self.surveyor.required_db:
            with suppress(_Cancelled):
                for each in self._rounds:
                    self._search(each, for_share=False)
                    if self._best.detection.mdv_mps is None:
                        self._search(each, for_share=True)
                # Off broadside, even the steered beam can pass a tight limit once its phases are rounded.
                for longest in _CAUTIOUS_PERIODS:
                    if not self._is_allowed(self._best.detection):
                        cautious = _QUICK._replace(longest=longest, roundings=2, finalists=2)
                        self._search(cautious, for_share=self._best.detection.mdv_mps is None)
        is_a_gain = self._best.detection.beats(self.surveyor.baseline.detection)
        return self._best if is_a_gain or not self._is_allowed(steered.detection) else steered

    def judged(self, indices: Integers) -> Found:
        """One period of a code as a whole burst, with the bins that serve it best."""
        indices = np.tile(indices, self.model.shape[1] // indices.shape[1])
        code = Code.of(self.model.polyphase(indices, self.options.alphabet), self._sequence)
        return Found(indices, self.surveyor.detection(code))

    def _search(self, plan: Round, for_share: bool) -> None:
        evaluations = self._evaluations(plan)
        climbs = [self._begin(layout, for_share, evaluations // 2) for layout in self._layouts(plan)]
        climbs = sorted(climbs, key=self._promise)[: max(plan.rivals, 1)]
        for climb in climbs[: plan.rivals]:
            climb.ascend(evaluations // 2)
        layouts = [climb.objective.layout for climb in sorted(climbs, key=self._promise)]
        leaders = layouts[0], next((each for each in layouts if each.period != layouts[0].period), layouts[0])
        for number in range(plan.starts):
            climbs.append(self._begin(leaders[number % 3 == 2], for_share, evaluations))
        climbs = sorted(climbs, key=self._promise)[: max(plan.starts // 2, plan.finalists)]
        for climb in climbs:
            climb.settle(evaluations)
        for climb in sorted(climbs, key=self._promise)[: plan.finalists]:
            if plan.starts:
                climb.ascend(3 * evaluations)
            successes = 0
            for _ in range(plan.roundings + 2):
                if successes == plan.roundings or not self._might_win(climb):
                    break
                if self._finish(climb, plan.stages, evaluations):
                    successes += 1
                else:
                    climb.objective.review(climb.weights)
                    climb.ascend(evaluations)

    def _begin(self, layout: Layout, for_share: bool, evaluations: int) -> Climb:
        objective = Objective(self.surveyor, self._sequence, layout, self.options.max_loss_db, for_share)
        # An edge beyond reach would tell nothing about which layout is best.
        hoped_mps = _FIRST_EDGE * self.surveyor.baseline.detection.notch_reach_mps
        edge_mps = min(hoped_mps, self._best.detection.mdv_mps or math.inf)
        objective.aim_at(edge_mps or self.surveyor.fastest_mps / self.surveyor.grid_size)
        objective.headroom = 0.3 / self.options.alphabet
        scatter = self._rng.normal(scale=_SCATTER_RAD, size=(len(self._beam), layout.period))
        climb = Climb(objective, self._beam * np.exp(1j * scatter), self._step)
        climb.ascend(evaluations)
        return climb

    def _finish(self, climb: Climb, stages: int, evaluations: int) -> bool:
        """Whether its code kept the limit on the loss and had no blind speed. If not, its next try gets more room."""
        alphabet, objective = self.options.alphabet, climb.objective
        indices = climb.rounded(alphabet, stages, evaluations // 4, self._rng)
        objective.review(climb.polyphase(indices, alphabet), is_final=True)
        for _ in range(_MOST_MENDINGS):
            indices = climb.mended(indices, alphabet, 2 * evaluations)
            detection = objective.review(climb.polyphase(indices, alphabet), is_final=True)
            is_allowed, has_no_hole = self._is_allowed(detection), objective.for_share or not detection.blind_speeds_mps
            if is_allowed and has_no_hole:
                break
        if not is_allowed:
            objective.loss_headroom *= 3
        if not has_no_hole:
            objective.headroom = 2 * objective.headroom + 0.01
        self._best = min(self._best, self.judged(indices), key=lambda each: self._standing(each.detection))
        return is_allowed and has_no_hole

    def _might_win(self, climb: Climb) -> bool:
        """Rounding seldom improves on free phases."""
        best = self._best.detection
        return best.mdv_mps is None or not self._is_allowed(best) or climb.objective.edge_mps < best.mdv_mps

    def _promise(self, climb: Climb) -> float:
        """Lower is better. Holes and a little too much loss will be mended, at a price."""
        detection = climb.detection
        if climb.objective.for_share:
            return -detection.detected_share
        holes_mps = sum(high - low for low, high in detection.blind_speeds_mps)
        excess_db = max(detection.max_loss_db - self.options.max_loss_db, 0)
        return (climb.objective.edge_mps + 0.1 * holes_mps) * (1 + 0.03 * excess_db)

    def _standing(self, detection: Performance) -> tuple[float, ...]:
        return not self._is_allowed(detection), *detection.rank

    def _is_allowed(self, detection: Performance) -> bool:
        return detection.max_loss_db <= self.options.max_loss_db

    def _layouts(self, plan: Round) -> list[Layout]:
        """The longest periods that the training can support well, each well short of the one before."""
        radar, wanted = self.model.scenario.radar, self.options.period
        if wanted is not None:
            if radar.pulses % wanted:
                usable = ", ".join(map(str, divisors(radar.pulses)))
                raise InputError(f"period: must divide the {radar.pulses} pulses; use {usable} (got {wanted})")
            return [Layout(wanted, bins) for bins in self.surveyor.bin_choices(wanted)[: plan.periods]]
        by_period: dict[int, list[int]] = {}
        for period in reversed(divisors(radar.pulses)):
            is_apart = 1.5 * period <= min(by_period, default=math.inf)
            if is_apart and period <= plan.longest and (choices := self._useful_bins(period)):
                by_period[period] = choices[: plan.bins_per_period]
        by_period = by_period or {1: self.surveyor.bin_choices(1)[:1]}
        return [Layout(period, bins) for period in list(by_period)[: plan.periods] for bins in by_period[period]]

    def _useful_bins(self, period: int) -> list[int]:
        radar, requirement = self.model.scenario.radar, self.surveyor.requirement
        most = min((requirement.training_cells or math.inf) / 2, _MOST_WEIGHTS) / (period * radar.receivers)
        try:
            choices = [bins for bins in self.surveyor.bin_choices(period) if bins <= most]
        except InputError:  # no room for the user's bins, or too few cells
            return []
        # Bins that span every pulse would serve a code that never repeats just as well.
        return [bins for bins in choices if bins in (1, requirement.bins) or bins * period < radar.pulses]

    def _evaluation_cost(self, plan: Round) -> Cost:
        costs = [
            post_doppler_cost(self.model.scenario, *layout, covariances=_USUAL_COVARIANCES).times(2)
            for layout in self._layouts(plan)
        ]
        return Cost(*map(max, zip(*costs, strict=True)))

    def _evaluations(self, plan: Round) -> int:
        affordable = plan.seconds / (plan.ascents * self._evaluation_cost(plan).seconds)
        return int(min(max(affordable, _FEWEST_EVALUATIONS), plan.evaluations))

    def _step(self) -> None:
        if self._monitor.cancelled():
            raise _Cancelled
        self._evaluations_made += 1
        self._monitor.report(self._evaluations_made / self._expected_evaluations, "Searching")
