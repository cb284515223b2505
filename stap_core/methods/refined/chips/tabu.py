"""Tabu search over moves that turn one chip, of one transmitter or of all, by one step of the alphabet.

Notes
-----
With x held, a move's gain is a cheap upper bound (`Majorizer`). Less what the model expects refitting x to take
back, that is a forecast. It only orders the moves: every step is scored exactly.
"""

from typing import NamedTuple

import numpy as np

from stap_core.basics.numerics import Integers, Reals, phasors
from stap_core.methods.refined.chips.chip_state import ChipPoint, ChipSearchState
from stap_core.physics.chip_model import ChipModel
from stap_core.running.cost import Cost

_FORECAST_COST = 2.5  # in exact evaluations
_FORECAST_MOVES = 160  # those with the highest ceilings get a forecast
_TRIALS_PER_STEP = 4  # exact scores before the least bad move is taken
_LONGEST_TENURE = 4  # steps for which a changed chip may not change again
_CHIPS_PER_JOINT_MOVE = 100  # a long code tries one simultaneous move per this many chips
_REAL_GAIN = 1e-5  # in ln SINR; less does not renew the patience


def step_cost(model: ChipModel, echoes: int) -> Cost:
    """One evaluation with its share of the forecasts."""
    transmitters, columns = model.shape
    moves, fit = 2 * columns * (transmitters + 1), model.fit_cost(echoes=echoes)
    held = Cost.of(
        moves * transmitters * (2 * transmitters + 150), 8 * _FORECAST_MOVES * columns + 4 * moves * transmitters
    )
    # A search holds several scored codes at once, and a second system for its forecasts.
    scored = Cost(fit.seconds, 3 * fit.memory_bytes)
    return scored.plus(held).plus(model.refit_cost(min(moves, _FORECAST_MOVES), echoes))


class Moves(NamedTuple):
    """The promising ones, best first."""

    chips: Integers
    turns: Integers  # moves × transmitters, in steps of the alphabet
    ceilings: Reals  # on their gains
    forecasts: Reals


class TabuSearch:
    def __init__(self, state: ChipSearchState) -> None:
        self._state = state
        model, alphabet = state.model, state.alphabet
        transmitters = model.shape[0]
        movers = np.unique(np.vstack([np.eye(transmitters, dtype=int), np.ones(transmitters, int)]), axis=0)
        self._turns = np.vstack([movers, -movers]) if alphabet > 2 else movers
        self._rotations = phasors(self._turns, alphabet) - 1
        self._step_power = abs(state.symbols[1] - state.symbols[0]) ** 2

    def run(self, point: ChipPoint, patience: int) -> ChipPoint:
        """Walk until `patience` steps in a row bring nothing better, and return the best point met."""
        state, score = self._state, self._state.score
        free_at = np.zeros(point.indices.T.shape, int)
        visited = {state.key(point.indices)}
        top, step, last_gain = point, 0, 0
        joint = point.indices.size // _CHIPS_PER_JOINT_MOVE
        while step - last_gain < patience:
            step += 1
            moves = self.forecast(point)
            chips, turns, _, forecasts = moves
            joint = min(joint, int(np.count_nonzero(forecasts > 0)))
            if joint > 1:
                # A long code has too many chips to mend one at a time.
                trial = state.visit(_moved(point, chips[:joint], turns[:joint]))
                if score(trial) > score(point):
                    point = trial
                    if score(point) > score(top):
                        top, last_gain = point, step
                    continue
                joint //= 2
            banned = ((free_at[chips] > step) & (turns != 0)).any(axis=1)
            # A banned move is allowed if it promises a new best.
            allowed = np.flatnonzero(~banned | (forecasts > score(top) - score(point)))
            taken = self._step(point, moves, allowed, visited)
            if taken is None:
                break
            point, move = taken
            visited.add(state.key(point.indices))
            tenure = state.rng.integers(1, _LONGEST_TENURE + 1)
            free_at[chips[move], turns[move] != 0] = step + tenure
            if score(point) > score(top) + _REAL_GAIN:
                top, last_gain = point, step
        return top

    def _step(
        self, point: ChipPoint, moves: Moves, allowed: Integers, visited: set[int]
    ) -> tuple[ChipPoint, int] | None:
        """The first move that gains, or else the least bad of a few, and where it leads."""
        state, score = self._state, self._state.score
        best, trials = None, 0
        for move in allowed.tolist():
            if best is not None and score(point) + moves.ceilings[move] <= score(best[0]):
                continue
            indices = _moved(point, moves.chips[move], moves.turns[move])
            if state.key(indices) in visited:
                continue
            trial = state.visit(indices)
            trials += 1
            if best is None or score(trial) > score(best[0]):
                best = trial, move
            if trials == _TRIALS_PER_STEP or score(trial) > score(point):
                break
        return best

    def forecast(self, point: ChipPoint) -> Moves:
        state, sidelobes = self._state, self._state.sidelobes
        state.spend(_FORECAST_COST)
        ceilings = forecast_gains = self._held_gains(point)
        moves = np.arange(ceilings.size)
        if moves.size > _FORECAST_MOVES:
            if sidelobes is not None:
                slope = state.penalty_weight * sidelobes.with_gradient(point.code)[1]
                forecast_gains = ceilings - ((slope.conj() * point.code).T @ self._rotations.T).real.ravel()
            moves = np.argpartition(-forecast_gains, _FORECAST_MOVES)[:_FORECAST_MOVES]
        chips, kinds = np.divmod(moves, len(self._turns))
        changes, ceilings = point.code.T[chips] * self._rotations[kinds], ceilings[moves]
        if sidelobes is not None:
            pulses = np.tile(sidelobes.steering @ point.code, (moves.size, 1))
            pulses[np.arange(moves.size), chips] += changes @ sidelobes.steering
            ceilings -= state.penalty_weight * (sidelobes.measure(pulses)[0] - point.penalty)
        forecasts = ceilings - state.model.refit_losses(point.majorizer, chips, changes, self._step_power)
        order = np.argsort(-forecasts, kind="stable")
        return Moves(chips[order], self._turns[kinds[order]], ceilings[order], forecasts[order])

    def _held_gains(self, point: ChipPoint) -> Reals:
        """The gain of every move if x did not follow it."""
        code = point.code.T
        linear = (point.majorizer.gradient()[0].T.conj() * code) @ self._rotations.T
        forms = point.majorizer.column_forms()
        forms *= code[:, :, None] * code.conj()[:, None]
        quadratic = np.vecdot(self._rotations, self._rotations @ forms)
        return (linear + quadratic).real.ravel()


def _moved(point: ChipPoint, chips: Integers, turns: Integers) -> Integers:
    indices = point.indices.copy()
    indices.T[chips] += turns
    return indices
