"""Simulated annealing with moves that build and keep structure.

In strong clutter the best codes have low rank: rows or columns repeat up to a phase, so that less clutter is
lit. Any single chip breaks that, so most moves here copy rows and columns or turn their repeats together.
"""

import math

import numpy as np

from stap_core.basics.numerics import Integers
from stap_core.methods.refined.landscape import Landscape, Point

_PROPOSAL_COST = 0.1  # in exact evaluations
_FINAL_HEAT = 0.05


def anneal(landscape: Landscape, point: Point, evaluations: float, heat: float) -> Point:
    """Cool from `heat`, in units of a typical move's size, and return the best point met."""
    score, end = landscape.score, landscape.spent + evaluations
    top, typical_change = point, 0.05
    while landscape.spent < end:
        landscape.spend(_PROPOSAL_COST)
        temperature = typical_change * _FINAL_HEAT * (heat / _FINAL_HEAT) ** ((end - landscape.spent) / evaluations)
        indices = _propose(point.indices, landscape.alphabet, landscape.rng)
        key, code = landscape.key(indices), landscape.symbols[indices]
        # The threshold is drawn first, so that most rejections need no exact SINR.
        needed = score(point) - temperature * landscape.rng.exponential()
        needed += landscape.penalty_weight * landscape.penalty(code)[0]
        if key == landscape.key(point.indices) or landscape.known_values.get(key, math.inf) < needed:
            continue
        if point.tangent.ceiling(code) < needed:
            continue
        trial = landscape.visit(indices)
        # Tracks the median size of a change.
        typical_change *= 1.05 if abs(score(trial) - score(point)) > typical_change else 1 / 1.05
        if trial.tangent.value > needed:
            point = trial
            top = max(top, point, key=score)
    return top


def _propose(indices: Integers, alphabet: int, rng: np.random.Generator) -> Integers:
    rows, chips = indices.shape
    kind, row, other_row, chip, other_chip, side, leap = (
        (rng.random(7) * (9, rows, rows, chips, chips, 2, alphabet - 1)).astype(int).tolist()
    )
    step, moved = 2 * side - 1, indices.copy()
    match kind:
        case 0 | 1:
            moved[row, chip] += step
        case 2:
            moved[:, chip] += step
        case 3:
            moved[:, chip] += leap + 1
        case 4:
            moved[:, chip:] += step
        case 5:
            beams = (indices - indices[0]) % alphabet
            moved[row, (beams == beams[:, [chip]]).all(axis=0)] += step
        case 6:
            sequences = (indices - indices[:, :1]) % alphabet
            moved[(sequences == sequences[row]).all(axis=1), chip] += step
        case 7:
            moved[:, chip] = indices[:, other_chip] - indices[row, other_chip] + indices[row, chip]
        case _:
            moved[row] = indices[other_row] - indices[other_row, chip] + indices[row, chip]
    return moved % alphabet
