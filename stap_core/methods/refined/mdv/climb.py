"""One start of the search: ascend on free phases, round them in stages, and mend what the rounding broke."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from stap_core.analysis.survey import Performance
from stap_core.basics.numerics import Complex, Integers, phasors
from stap_core.methods.refined.ascent import ascend_phases
from stap_core.methods.refined.mdv.objective import Objective
from stap_core.physics.codes import quantize

# The penalty and the softness of each ascent. Gentle ones move fast, and the last is kept from then on.
_STIFFENING = (0.3, 0.1), (1.0, 0.05), (4.0, 0.025)
_MOST_ASCENTS, _SETTLED = 4, 0.04
_MENDABLE_DB = 0.3
_MENDING_PENALTY = 40.0
_TOLERANCE, _MEMORY = 1e-8, 30
_SHAKE_RAD = 0.1  # so that each rounding of one code ends somewhere else


class Climb:
    detection: Performance  # of the free phases, as of the latest ascent

    def __init__(self, objective: Objective, start: Complex, step: Callable[[], None]) -> None:
        """`step` is called before each evaluation, and may raise to end the search."""
        self.objective, self.weights, self._step = objective, start, step
        self._amplitude, self._ascents = float(np.abs(start).mean()), 0

    def ascend(self, evaluations: int) -> None:
        self.objective.penalty, self.objective.softness = _STIFFENING[min(self._ascents, len(_STIFFENING) - 1)]
        self.weights = ascend_phases(self._smooth, self.weights, evaluations, _TOLERANCE, _MEMORY)
        self.detection = self.objective.review(self.weights)
        self._ascents += 1

    def settle(self, evaluations: int) -> None:
        """Ascend until the edge stays where it is, and the loss is near its limit."""
        for _ in range(_MOST_ASCENTS):
            before_mps = self.objective.edge_mps
            self.ascend(evaluations)
            is_near_limit = self.detection.max_loss_db < self.objective.max_loss_db + _MENDABLE_DB
            if is_near_limit and abs(self.objective.edge_mps / before_mps - 1) < _SETTLED:
                break

    def rounded(self, alphabet: int, stages: int, evaluations: int, rng: np.random.Generator) -> Integers:
        """Each stage fixes the phases that are nearest to the alphabet, and lets the others make up for it."""
        self.objective.penalty, self.objective.softness = _STIFFENING[-1]
        weights = self.weights * np.exp(1j * rng.normal(scale=_SHAKE_RAD, size=self.weights.shape))
        is_free = np.ones(weights.shape, bool)
        for still_free in np.unique(np.linspace(0, 1, stages, endpoint=False) ** 2 * weights.size // 1)[::-1]:
            weights = ascend_phases(partial(self._smooth, is_free=is_free), weights, evaluations, _TOLERANCE, _MEMORY)
            nearest = self.polyphase(quantize(weights, alphabet), alphabet)
            by_distance = np.argsort(np.where(is_free, np.abs(weights - nearest), -1), axis=None)
            is_free.flat[by_distance[: weights.size - int(still_free)]] = False
            weights = np.where(is_free, weights, nearest)
        return quantize(weights, alphabet)

    def mended(self, indices: Integers, alphabet: int, evaluations: int) -> Integers:
        """A tabu walk over single steps, the most promising first. Returns its best code that keeps every floor."""
        self.objective.penalty = _MENDING_PENALTY
        seen: dict[bytes, tuple[bool, float, Integers]] = {}
        tried_per_move = max(4, math.isqrt(evaluations))

        def value(candidate: Integers) -> float:
            self._step()
            merit, keeps_floors = self.objective.value(self.polyphase(candidate, alphabet))
            seen[candidate.tobytes()] = keeps_floors, merit, candidate
            return merit

        here = value(indices)
        while len(seen) < evaluations:
            fresh = (each for each in self._neighbours(indices, alphabet) if each.tobytes() not in seen)
            best = None
            for candidate in itertools.islice(fresh, tried_per_move):
                merit = value(candidate)
                if best is None or merit > best[0]:
                    best = merit, candidate
                if merit > here:
                    break
            if best is None:
                break
            here, indices = best
        return max(seen.values(), key=lambda each: each[:2])[2]

    def polyphase(self, indices: Integers, alphabet: int) -> Complex:
        return self._amplitude * phasors(indices, alphabet)

    def _neighbours(self, indices: Integers, alphabet: int) -> list[Integers]:
        """One phase one step up its gradient, the steepest first."""
        weights = self.polyphase(indices, alphabet)
        slopes = (self._smooth(weights)[1] * weights.conj()).imag.ravel()
        steps = np.diag(np.where(slopes > 0, 1, -1))[np.argsort(-np.abs(slopes))]
        return list((indices + steps.reshape(-1, *indices.shape)) % alphabet)

    def _smooth(self, weights: Complex, is_free: np.ndarray | bool = True) -> tuple[float, Complex]:
        self._step()
        merit, gradient = self.objective.smooth(weights)
        return merit, gradient * is_free
