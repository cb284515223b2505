"""From free phases to a good code of one alphabet. The searches for the SINR and for the MDV both use these steps."""

from collections.abc import Callable, Sequence

import numpy as np

from stap_core.basics.numerics import Complex, Integers, phasors
from stap_core.methods.refined.ascent import Smooth, ascend_phases
from stap_core.physics.codes import quantize

Score = Callable[[Integers], float]  # higher is better
Move = tuple[Integers, Integers]  # which transmitters turn, and by how many steps in each pulse

_HEATS = 0.35, 0.06  # at the start and the end of annealing, against the median loss of a step
_HEAT_SAMPLES = 15  # steps from which that median is taken
_REAL_GAIN = 1e-7
_FIRST_STEP_RAD = 0.2  # a stage starts near its summit, and has few evaluations to waste on overshooting it


def turned_toward(code: Complex, alphabet: int) -> list[Complex]:
    """The code turned as near to the alphabet as can be: each pulse by itself, and all as one.

    Without ambiguous ranges, a phase that is common to one pulse changes nothing.
    """
    powers = np.exp(1j * alphabet * np.angle(code))
    return [code * np.exp(-1j * np.angle(total) / alphabet) for total in (powers.sum(axis=0), powers.sum())]


def round_in_stages(smooth: Smooth, code: Complex, alphabet: int, stages: int, evaluations: int) -> Integers:
    """Each stage fixes the phases that are nearest to the alphabet, and lets the others make up for it."""
    is_free = np.ones(code.shape, bool)

    def with_fixed_phases(code: Complex) -> tuple[float, Complex]:
        value, gradient = smooth(code)
        return value, gradient * is_free

    # The stages shrink, since the last phases to be fixed are the farthest from the alphabet.
    free_counts = np.unique((np.arange(stages) / stages) ** 2 * code.size // 1).astype(int)
    for free_count in free_counts[::-1]:
        nearest = np.abs(code) * phasors(quantize(code, alphabet), alphabet)
        by_distance = np.argsort(np.where(is_free, np.abs(code - nearest), -1), axis=None)
        is_free.flat[by_distance[: code.size - free_count]] = False
        code = np.where(is_free, code, nearest)
        if free_count:
            code = ascend_phases(with_fixed_phases, code, evaluations, 1e-7, first_step_rad=_FIRST_STEP_RAD)
    return quantize(code, alphabet)


def descend(
    score: Score, pull: Callable[[Integers], Complex], indices: Integers, moves: Sequence[Move], alphabet: int
) -> Integers:
    """Take every move that gains, the steepest first, until none does. `pull` is conj(gradient)·code."""
    rows, steps = map(np.array, zip(*moves, strict=True))
    rotations, value = phasors(steps, alphabet) - 1, score(indices)
    while True:
        start = indices
        for move in np.argsort(-((rows @ pull(indices)) * rotations).real.sum(axis=1), kind="stable"):
            trial = (indices + np.outer(rows[move], steps[move])) % alphabet
            if (trial_value := score(trial)) > value + _REAL_GAIN:
                indices, value = trial, trial_value
        if indices is start:
            return indices


def anneal(score: Score, indices: Integers, moves: Sequence[Move], steps: int, rng: np.random.Generator) -> Integers:
    """The best code on a walk that accepts losses. Strong clutter makes every step costly, so only that gets far."""

    def neighbour(indices: Integers) -> Integers:
        return indices + np.outer(*moves[int(rng.integers(len(moves)))])

    best, best_value = indices, (value := score(indices))
    usual_loss = np.median([abs(value - score(neighbour(indices))) for _ in range(_HEAT_SAMPLES)])
    for temperature in usual_loss * np.geomspace(*_HEATS, steps):
        trial = neighbour(indices)
        if (trial_value := score(trial)) > value - temperature * rng.exponential():
            indices, value = trial, trial_value
            if value > best_value:
                best, best_value = indices, value
    return best
