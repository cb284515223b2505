"""The codes of one alphabet as a search sees them: exact scores, a budget, and the best so far."""

import math
from dataclasses import dataclass

import numpy as np

from stap_core.basics.numerics import Complex, Integers
from stap_core.methods.method import History
from stap_core.methods.refined.chips.sidelobes import SidelobePenalty
from stap_core.methods.refined.options import RefinedOptions
from stap_core.physics.chip_model import ChipModel, Tangent
from stap_core.running.monitor import Monitor

_FIRST_PENALTY_WEIGHT = 0.15  # ln SINR given up per unit of sidelobe penalty, until restarts adapt it


class Exhausted(Exception):
    """The budget is spent, or the user has cancelled."""


@dataclass(frozen=True)
class Point:
    indices: Integers
    code: Complex
    tangent: Tangent
    penalty: float
    overshoot: float  # the peak sidelobe over its limit, and 1 when that is met

    @property
    def merit(self) -> tuple[float, float]:
        """Meeting the limit comes first, then the SINR."""
        return -round(self.overshoot, 9), self.tangent.value


class Landscape:
    def __init__(self, model: ChipModel, options: RefinedOptions, budget: float, monitor: Monitor) -> None:
        scenario, limit_db = model.scenario, options.max_sidelobe_db
        self.model, self.alphabet, self.budget = model, options.alphabet, budget
        self.rng = np.random.default_rng(options.seed)
        self.symbols = model.polyphase(np.arange(self.alphabet), self.alphabet)
        self.echoes = model.echoes(options.velocities_mps(scenario))
        self.sidelobes = None if limit_db is None else SidelobePenalty(scenario, limit_db)
        self.penalty_weight = _FIRST_PENALTY_WEIGHT
        self.spent = 0.0
        self.history = History()
        self.known_values: dict[int, float] = {}
        self.best: Point
        self._monitor = monitor
        self._key_weights = self.rng.integers(2**63, size=math.prod(model.shape))

    def spend(self, evaluations: float) -> None:
        """Charge for work before doing it."""
        self.spent += evaluations
        if self.spent > self.budget or self._monitor.cancelled():
            raise Exhausted
        self._monitor.report(self.spent / self.budget, f"Searching: {self.history.values_db[-1]:.2f} dB so far")

    def key(self, indices: Integers) -> int:
        """A 64-bit hash, the same for codes that differ by a common phase."""
        return int(((indices.ravel() - indices[0, 0]) % self.alphabet) @ self._key_weights)

    def score(self, point: Point) -> float:
        return point.tangent.value - self.penalty_weight * point.penalty

    def penalty(self, code: Complex) -> tuple[float, float]:
        if self.sidelobes is None:
            return 0.0, 1.0
        penalty, overshoot = self.sidelobes.measure(self.sidelobes.steering @ code)
        return float(penalty), float(overshoot)

    def visit(self, indices: Integers) -> Point:
        self.spend(1)
        return self.admit(indices)

    def admit(self, indices: Integers) -> Point:
        """Score a code free of charge, and keep it if it is the best."""
        indices = indices % self.alphabet
        code = self.symbols[indices]
        point = Point(indices, code, self.model.tangent(code, self.echoes), *self.penalty(code))
        if not self.known_values or point.merit > self.best.merit:
            self.best = point
            self.history.add(math.exp(point.tangent.value))
        self.known_values[self.key(indices)] = point.tangent.value
        return point

    def smooth(self, code: Complex) -> tuple[float, Complex]:
        """The score of a code with free phases, and its gradient."""
        self.spend(1)
        tangent = self.model.tangent(code, self.echoes)
        value, gradient = tangent.value, tangent.gradient()[0]
        if self.sidelobes is None:
            return value, gradient
        penalty, slope = self.sidelobes.with_gradient(code)
        return value - self.penalty_weight * penalty, gradient - self.penalty_weight * slope
