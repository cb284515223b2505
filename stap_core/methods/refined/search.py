"""What the searches of both families share: a budget, one quick pass, and restarts of several kinds."""

import itertools
import math
import statistics
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stap_core.basics.numerics import Complex, Integers
from stap_core.methods.refined.options import RefinedOptions
from stap_core.methods.refined.search_state import Point, SearchState
from stap_core.running.cost import Cost
from stap_core.running.monitor import Monitor

_THOROUGH_SEARCH_FACTOR, _THOROUGH_BOUND_FACTOR = 20, 4
_LEADER_FACTOR = 2.5  # on the budget share of the kind of restart that has ended highest
_MISSED_LIMIT_FACTOR = 4  # on the budget, while no code meets the sidelobe limit
# Restarts that end within this of the best, in ln SINR (0.08 dB), agree with it.
_AGREEMENT = 0.018

Restart = Callable[[], Point]


class Budget(NamedTuple):
    """Evaluations for the search, from `least` to `most` as the problem demands, and for the bound."""

    least: int
    most: int
    bound: int

    def thorough(self) -> "Budget":
        search, bound = _THOROUGH_SEARCH_FACTOR, _THOROUGH_BOUND_FACTOR
        return Budget(search * self.least, search * self.most, bound * self.bound)


def affordable(each: Cost, seconds: float, fewest: int, most: int) -> int:
    """A fixed count, cut back where one evaluation is so costly that a design would take many minutes."""
    return min(max(math.floor(seconds / each.seconds), fewest), most)


class Search(ABC):
    """Making one is free, so that its cost can be asked. Then: `begin`, `run`, `winner` and `bound_db`."""

    state: SearchState
    leader: Restart  # the kind that has ended highest
    free_code: Complex | None = None  # where the latest ascent ended; a bound taken there is tighter than at `best`
    bounds_any_waveform = False  # or only the codes of its own family

    def __init__(self, model: Any, options: RefinedOptions, monitor: Monitor) -> None:
        self.model, self.options, self.monitor = model, options, monitor
        self.speeds = options.velocities_mps(model.scenario).size
        self.budget = self.quick_budget() if options.effort == "quick" else self.normal_budget()
        if options.effort == "thorough":
            self.budget = self.budget.thorough()

    @abstractmethod
    def quick_budget(self) -> Budget: ...

    @abstractmethod
    def normal_budget(self) -> Budget: ...

    @abstractmethod
    def search_cost(self, evaluations: int) -> Cost: ...

    @abstractmethod
    def bound_cost(self) -> Cost: ...

    @abstractmethod
    def free_entries(self) -> np.ndarray:
        """Which entries of a code must vary to reach every distinct code."""

    @abstractmethod
    def exact_cost(self) -> Cost:
        """Of scoring one code while trying them all."""

    @abstractmethod
    def begin(self, *, exact: bool) -> None:
        """Set up the state and score the classical codes, so that the result is never below them."""

    @abstractmethod
    def run(self) -> None:
        """Every effort begins as quick does, so more effort never returns less than the preview."""

    @abstractmethod
    def winner(self) -> Integers: ...

    @abstractmethod
    def bound_db(self, evaluations: int, monitor: Monitor) -> float: ...

    @abstractmethod
    def from_best(self) -> Point:
        """The restart that shakes the best code so far."""

    def latest_free_code(self) -> Complex:
        return self.state.best.code if self.free_code is None else self.free_code

    def try_every_code(self) -> None:
        free, alphabet = self.free_entries(), self.options.alphabet
        self.state.budget = alphabet ** int(free.sum())
        for values in itertools.product(range(alphabet), repeat=free.sum()):
            indices = np.zeros(free.shape, int)
            indices[free] = values
            self.state.visit(indices)

    def restart_until_exhausted(self, shares: dict[Restart, float], after_each: Callable[[Any], None]) -> None:
        """Share the budget among the kinds of restart, since none suits every scenario."""
        state, charged = self.state, dict.fromkeys(shares, 0.0)
        highest: dict[Restart, float] = {}
        ends: list[float] = []
        while True:
            restart, before = min(charged, key=charged.__getitem__), state.spent
            end = restart()
            share = shares[restart] * (_LEADER_FACTOR if restart == self.leader else 1)
            charged[restart] += (state.spent - before) / share
            after_each(end)
            if restart == self.from_best:
                continue
            if end.overshoot == 1:
                ends.append(end.value)
                highest[restart] = max(highest.get(restart, -np.inf), end.value)
                self.leader = max(highest, key=highest.__getitem__)
            state.budget = min(max(state.budget, self.budget.least * self.difficulty(ends)), self.budget.most)

    def difficulty(self, ends: list[float]) -> float:
        """Fresh starts that disagree, or that keep missing the sidelobe limit, call for a longer search."""
        if not ends:
            return _MISSED_LIMIT_FACTOR if self.state.spent > self.budget.least / 2 else 1
        return (self.state.best.value - statistics.median_low(ends)) / _AGREEMENT
