"""The refined method: ascend on free phases, round, search on the exact SINR, restart, then prove a bound."""

import statistics
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from stap_core.codes import classical_code, classical_names, quantize, steered
from stap_core.cost import search_budget
from stap_core.methods import bound
from stap_core.methods.annealing import anneal
from stap_core.methods.ascent import ascend_phases
from stap_core.methods.landscape import Exhausted, Landscape, Point
from stap_core.methods.outcome import Outcome
from stap_core.methods.tabu import TabuSearch
from stap_core.model import SignalModel
from stap_core.monitor import Monitor
from stap_core.numerics import Complex
from stap_core.result import CANCELLED
from stap_core.settings import Settings

_ROUNDING_OFFSETS = 3
_PATIENCE = 15
_KICKED_CHIPS = 3
_LEADER_SHARE = 4
_LONGEST_ANNEALING = 5000
# Restarts that end within this of the best, in ln SINR (0.1 dB), agree with it.
_AGREEMENT = 0.023


def design(model: SignalModel, settings: Settings, monitor: Monitor) -> Outcome:
    """The result is never worse than the baseline rounded to the alphabet."""
    budget = search_budget(model.scenario, settings)
    landscape = Landscape(model, settings, budget.least, monitor.part(0, 0.9))
    names = classical_names(model.scenario)[: None if landscape.sidelobes else 1]
    for name in names:
        landscape.admit(quantize(classical_code(model.scenario, name), settings.alphabet))

    search = _Search(landscape, budget.least, budget.most)
    with suppress(Exhausted):
        if settings.effort == "quick" and landscape.sidelobes is None:
            search.descend_once()
        else:
            search.restart_until_exhausted()

    best, binary = landscape.best, settings.alphabet == 2
    stop_reason = f"Searched for {min(landscape.spent, landscape.budget):,.0f} evaluations, its whole budget."
    if budget.bound == 0 or monitor.cancelled():
        bound_db = bound.certificate_db(model, search.free_code(), binary=binary)
    else:
        bound_db = bound.tight_bound_db(model, best.code, budget.bound, monitor.part(0.9, 1), binary=binary)
    return Outcome(best.indices, landscape.history, CANCELLED if monitor.cancelled() else stop_reason, None, bound_db)


class _Search:
    """Restarts of several kinds, since none suits every scenario."""

    def __init__(self, landscape: Landscape, least: float, most: float) -> None:
        self._landscape, self._least, self._most = landscape, least, most
        self._tabu = TabuSearch(landscape)
        self._free_code: Complex | None = None

    def free_code(self) -> Complex:
        return self._landscape.best.code if self._free_code is None else self._free_code

    def descend_once(self) -> None:
        """Near the steered beam, a short ascent is enough for rounding to land well."""
        landscape, rng = self._landscape, self._landscape.rng
        beam = steered(landscape.model.scenario, np.exp(2j * np.pi * rng.random(landscape.model.shape[1])))
        start = beam * np.exp(0.7j * rng.normal(size=beam.shape))
        self._tabu.run(self._rounded(self._ascended(start, 18 + landscape.alphabet)), patience=2)

    def restart_until_exhausted(self) -> None:
        """Share the budget among the kinds of restart, with most for the one that ends highest."""
        landscape = self._landscape
        fresh = [self._from_phases, self._from_one_beam, self._by_annealing]
        charged = dict.fromkeys([*fresh, self._from_kick], 0.0)
        ends: dict[Callable[[], Point], list[float]] = {restart: [] for restart in charged}
        leader = fresh[0]
        while True:
            restart, before = min(charged, key=charged.__getitem__), landscape.spent
            end = restart()
            charged[restart] += (landscape.spent - before) / (_LEADER_SHARE if restart == leader else 1)
            is_within_limit = end.overshoot == 1
            landscape.penalty_weight = min(landscape.penalty_weight * (0.7 if is_within_limit else 2), 100)
            ends[restart].append(end.tangent.value if is_within_limit else -np.inf)
            typical = {each: statistics.median_low(ends[each]) for each in fresh if ends[each]}
            leader = max(typical, key=typical.__getitem__)
            # Where fresh starts disagree the landscape is rugged, and deserves a longer search.
            shortfall = landscape.best.tangent.value - statistics.median_low(typical.values())
            landscape.budget = min(max(landscape.budget, self._least * shortfall / _AGREEMENT), self._most)

    def _ascended(self, start: Complex, evaluations: int) -> Complex:
        evaluations = int(min(evaluations, self._least / 2))
        self._free_code = ascend_phases(self._landscape.smooth, start, evaluations, tolerance=1e-7)
        return self._free_code

    def _rounded(self, code: Complex) -> Point:
        """A common phase costs nothing before rounding, but changes where each chip lands."""
        landscape = self._landscape
        turns = np.exp(2j * np.pi * np.arange(_ROUNDING_OFFSETS) / (_ROUNDING_OFFSETS * landscape.alphabet))
        points = [landscape.visit(quantize(code * turn, landscape.alphabet)) for turn in turns]
        return max(points, key=landscape.score)

    def _from_phases(self) -> Point:
        landscape = self._landscape
        start = landscape.model.chip_amplitude * np.exp(2j * np.pi * landscape.rng.random(landscape.model.shape))
        # A coarse alphabet loses more in rounding than a long ascent gains.
        return self._tabu.run(self._rounded(self._ascended(start, 30 + 8 * landscape.alphabet)), _PATIENCE)

    def _from_one_beam(self) -> Point:
        """Start at the nearest code of rank one, which lights the least clutter."""
        landscape = self._landscape
        beams, _, sequences = np.linalg.svd(self.free_code(), full_matrices=False)
        beam = quantize(beams[:, :1] * np.exp(2j * np.pi * landscape.rng.random()), landscape.alphabet)
        return self._tabu.run(landscape.visit(beam + quantize(sequences[0], landscape.alphabet)), _PATIENCE)

    def _by_annealing(self) -> Point:
        landscape = self._landscape
        evaluations = min(landscape.budget / 8, _LONGEST_ANNEALING)
        cooled = anneal(landscape, self._rounded(self.free_code()), evaluations, heat=0.25)
        return self._tabu.run(cooled, _PATIENCE // 3)

    def _from_kick(self) -> Point:
        landscape = self._landscape
        indices = landscape.best.indices.copy()
        indices.flat[landscape.rng.integers(indices.size, size=_KICKED_CHIPS)] += landscape.rng.choice([-1, 1])
        return self._tabu.run(landscape.visit(indices), _PATIENCE)
