"""The refined search: ascend on free phases, round, walk on the exact SINR, and restart."""

import statistics
from collections.abc import Callable

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.methods.refined.ascent import ascend_phases
from stap_core.methods.refined.chips.annealing import anneal
from stap_core.methods.refined.chips.tabu import TabuSearch
from stap_core.methods.refined.landscape import Landscape, Point
from stap_core.physics.codes import quantize, steered

_ROUNDING_OFFSETS = 3  # common phases tried within one step of the alphabet
_NEAR_BEAM_RAD = 0.7  # scatter that leaves the steered beam's saddle point but keeps its gain
_PATIENCE = 35  # tabu steps without a gain before a restart
_PATIENCE_AFTER_ANNEALING = 5  # which has already settled
_KICKED_CHIPS = 5  # more than one tabu walk would simply undo
_LEADER_FACTOR = 2.5  # on the budget share of the kind of restart that has ended highest
_MISSED_LIMIT_FACTOR = 4  # on the budget, while no code meets the sidelobe limit
_LONGEST_ANNEALING = 5000  # evaluations; several short runs beat one long one
_EASED_PENALTY, _RAISED_PENALTY = 0.7, 2  # factors on its weight after a restart that met, or missed, the limit
_HEAVIEST_PENALTY = 100  # beyond which the SINR would no longer count
# Restarts that end within this of the best, in ln SINR (0.08 dB), agree with it.
_AGREEMENT = 0.018


class Search:
    """Restarts of several kinds, since none suits every scenario."""

    def __init__(self, landscape: Landscape, least: float, most: float) -> None:
        self._landscape, self._least, self._most = landscape, least, most
        self._tabu = TabuSearch(landscape)
        self._free_code: Complex | None = None
        self._leader: Callable[[], Point] = self._from_phases

    def free_code(self) -> Complex:
        return self._landscape.best.code if self._free_code is None else self._free_code

    def descend_once(self) -> None:
        """Near the steered beam, a short ascent is enough for rounding to land well."""
        evaluations = min(18 + self._landscape.alphabet, 40)
        self._tabu.run(self._rounded(self._ascended(_NEAR_BEAM_RAD, evaluations)), patience=2)

    def restart_until_exhausted(self) -> None:
        """Share the budget among the kinds of restart, with more for the kind that has ended highest."""
        landscape = self._landscape
        shares = {self._from_phases: 2, self._from_best: 4, self._from_one_beam: 1, self._by_annealing: 2}
        charged = dict.fromkeys(shares, 0.0)
        highest: dict[Callable[[], Point], float] = {}
        ends: list[float] = []
        while True:
            restart, before = min(charged, key=charged.__getitem__), landscape.spent
            end = restart()
            share = shares[restart] * (_LEADER_FACTOR if restart == self._leader else 1)
            charged[restart] += (landscape.spent - before) / share
            is_within_limit = end.overshoot == 1
            factor = _EASED_PENALTY if is_within_limit else _RAISED_PENALTY
            landscape.penalty_weight = min(factor * landscape.penalty_weight, _HEAVIEST_PENALTY)
            if restart == self._from_best:
                continue
            if is_within_limit:
                ends.append(end.tangent.value)
                highest[restart] = max(highest.get(restart, -np.inf), ends[-1])
                self._leader = max(highest, key=highest.__getitem__)
            landscape.budget = min(max(landscape.budget, self._least * self._difficulty(ends)), self._most)

    def _difficulty(self, ends: list[float]) -> float:
        """Fresh starts that disagree, or that keep missing the sidelobe limit, call for a longer search."""
        if not ends:
            return _MISSED_LIMIT_FACTOR if self._landscape.spent > self._least / 2 else 1
        return (self._landscape.best.tangent.value - statistics.median_low(ends)) / _AGREEMENT

    def _ascended(self, scatter_rad: float, evaluations: int) -> Complex:
        """Free phases, from a random sequence steered at the target and then scattered."""
        model, rng = self._landscape.model, self._landscape.rng
        beam = steered(model.scenario, np.exp(2j * np.pi * rng.random(model.shape[1])))
        start = beam * np.exp(1j * rng.normal(scale=scatter_rad, size=model.shape))
        self._free_code = ascend_phases(self._landscape.smooth, start, evaluations, tolerance=1e-7)
        return self._free_code

    def _rounded(self, code: Complex) -> Point:
        """A common phase costs nothing before rounding, but changes where each chip lands."""
        landscape = self._landscape
        turns = np.exp(2j * np.pi * np.arange(_ROUNDING_OFFSETS) / (_ROUNDING_OFFSETS * landscape.alphabet))
        points = [landscape.visit(quantize(code * turn, landscape.alphabet)) for turn in turns]
        return max(points, key=landscape.score)

    def _from_phases(self) -> Point:
        # A coarse alphabet loses more in rounding than a long ascent gains.
        evaluations = int(min(30 + 8 * self._landscape.alphabet, self._least / 2))
        return self._tabu.run(self._rounded(self._ascended(2 * np.pi, evaluations)), _PATIENCE)

    def _from_one_beam(self) -> Point:
        """Start at the nearest code of rank one, which lights the least clutter."""
        landscape = self._landscape
        beams, _, sequences = np.linalg.svd(self.free_code(), full_matrices=False)
        beam = quantize(beams[:, :1] * np.exp(2j * np.pi * landscape.rng.random()), landscape.alphabet)
        return self._tabu.run(landscape.visit(beam + quantize(sequences[0], landscape.alphabet)), _PATIENCE)

    def _by_annealing(self) -> Point:
        return self._annealed(self._rounded(self._ascended(2 * np.pi, 40)), heat=0.25, share=1 / 10)

    def _annealed(self, start: Point, heat: float, share: float) -> Point:
        evaluations = min(share * self._landscape.budget, _LONGEST_ANNEALING)
        return self._tabu.run(anneal(self._landscape, start, evaluations, heat), _PATIENCE_AFTER_ANNEALING)

    def _from_best(self) -> Point:
        """Shake the best code so far: warm it if annealing is what works here, and otherwise kick it."""
        landscape = self._landscape
        if self._leader == self._by_annealing:
            return self._annealed(landscape.best, heat=0.15, share=1 / 24)
        indices = landscape.best.indices.copy()
        indices.flat[landscape.rng.integers(indices.size, size=_KICKED_CHIPS)] += landscape.rng.choice([-1, 1])
        return self._tabu.run(landscape.visit(indices), _PATIENCE)
