"""Tabu search over moves that turn one chip, of one transmitter or of all, by one step of the alphabet.

Notes
-----
With x held, a move's gain is a cheap upper bound (`Tangent`). Refitting x takes back rᴴ·G⁻¹·r, where r is
the gradient in x after the move and G the Gram matrix there. One stand-in for G, stiffened by the power a
move adds, serves all moves. The resulting forecast only orders them: every step is scored exactly.
"""

import numpy as np

from stap_core.basics.numerics import SMALLEST_POWER, Complex, Integers, Reals, phasors
from stap_core.methods.refined.landscape import Landscape, Point
from stap_core.physics.canceller import Canceller
from stap_core.running.cost import FORECAST_ECHOES, FORECAST_MOVES

_FORECAST_COST = 2.5  # in exact evaluations
_STIFFNESS = 1.5
_TRIALS_PER_STEP = 4
_LONGEST_TENURE = 4
_CHIPS_PER_JOINT_MOVE = 100
_REAL_GAIN = 1e-5


class TabuSearch:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        model, alphabet = landscape.model, landscape.alphabet
        transmitters, length = model.shape
        movers = np.unique(np.vstack([np.eye(transmitters, dtype=int), np.ones(transmitters, int)]), axis=0)
        self._turns = np.vstack([movers, -movers]) if alphabet > 2 else movers
        self._rotations = phasors(self._turns, alphabet) - 1
        step_power = abs(landscape.symbols[1] - landscape.symbols[0]) ** 2
        self._stiffened = model.patches.stiffened(_STIFFNESS * step_power)
        samples = np.arange(length)[:, None] + model.lags
        self._heard = (samples >= 0) & (samples < length)
        self._samples = np.where(self._heard, samples, length)

    def run(self, point: Point, patience: int) -> Point:
        """Walk until `patience` steps in a row bring nothing better, and return the best point met."""
        landscape, score = self._landscape, self._landscape.score
        free_at = np.zeros(point.indices.T.shape, int)
        visited = {landscape.key(point.indices)}
        top, step, last_gain = point, 0, 0
        joint = point.indices.size // _CHIPS_PER_JOINT_MOVE
        while step - last_gain < patience:
            step += 1
            chips, turns, ceilings, forecasts = self.forecast(point)
            if (joint := min(joint, int(np.count_nonzero(forecasts > 0)))) > 1:
                # A long code has too many chips to mend one at a time.
                trial = landscape.visit(_moved(point, chips[:joint], turns[:joint]))
                if score(trial) > score(point):
                    top = point = trial
                    last_gain = step
                    continue
                joint //= 2
            banned = ((free_at[chips] > step) & (turns != 0)).any(axis=1)
            chosen, chosen_move, trials = None, 0, 0
            for move in np.flatnonzero(~banned | (forecasts > score(top) - score(point))).tolist():
                if chosen is not None and score(point) + ceilings[move] <= score(chosen):
                    continue
                indices = _moved(point, chips[move], turns[move])
                if landscape.key(indices) in visited:
                    continue
                trial, trials = landscape.visit(indices), trials + 1
                if chosen is None or score(trial) > score(chosen):
                    chosen, chosen_move = trial, move
                if trials == _TRIALS_PER_STEP or score(chosen) > score(point):
                    break
            if chosen is None:
                break
            point = chosen
            visited.add(landscape.key(point.indices))
            tenure = landscape.rng.integers(1, _LONGEST_TENURE + 1)
            free_at[chips[chosen_move], turns[chosen_move] != 0] = step + tenure
            if score(point) > score(top) + _REAL_GAIN:
                top, last_gain = point, step
        return top

    def forecast(self, point: Point) -> tuple[Integers, Integers, Reals, Reals]:
        """Promising moves, best first: their chips and turns, and a bound and a forecast of their gains."""
        landscape, sidelobes = self._landscape, self._landscape.sidelobes
        landscape.spend(_FORECAST_COST)
        ceilings = promise = self._held_gains(point)
        moves = np.arange(ceilings.size)
        if moves.size > FORECAST_MOVES:
            if sidelobes is not None:
                slope = landscape.penalty_weight * sidelobes.with_gradient(point.code)[1]
                promise = ceilings - ((slope.conj() * point.code).T @ self._rotations.T).real.ravel()
            moves = np.argpartition(-promise, FORECAST_MOVES)[:FORECAST_MOVES]
        chips, kinds = np.divmod(moves, len(self._turns))
        changes, ceilings = point.code.T[chips] * self._rotations[kinds], ceilings[moves]
        if sidelobes is not None:
            pulses = np.tile(sidelobes.steering @ point.code, (moves.size, 1))
            pulses[np.arange(moves.size), chips] += changes @ sidelobes.steering
            ceilings -= landscape.penalty_weight * (sidelobes.measure(pulses)[0] - point.penalty)
        forecasts = ceilings - self._refit_losses(point, chips, changes)
        order = np.argsort(-forecasts, kind="stable")
        return chips[order], self._turns[kinds[order]], ceilings[order], forecasts[order]

    def _held_gains(self, point: Point) -> Reals:
        """The gain of every move if x did not follow it."""
        model, code = self._landscape.model, point.code.T
        rings, transmitters = len(model.lags), code.shape[1]
        linear = (point.tangent.gradient(model)[0].T.conj() * code) @ self._rotations.T
        own_blocks = np.einsum("papb->pab", point.tangent.form.reshape(rings, transmitters, rings, -1))
        forms = (self._heard @ own_blocks.reshape(rings, -1)).reshape(-1, transmitters, transmitters)
        forms *= code[:, :, None] * code.conj()[:, None]
        quadratic = np.vecdot(self._rotations, self._rotations @ forms)
        return (linear + quadratic).real.ravel()

    def _refit_losses(self, point: Point, chips: Integers, changes: Complex) -> Reals:
        patches, streams, fit = self._stiffened, point.tangent.streams, point.tangent.fit
        rings, transmitters, size = patches.transmit.shape
        length, ring, samples = len(streams), np.arange(rings), self._samples[chips].T
        system = Canceller(patches, streams).system
        # One more row, of zeros, stands for samples outside the pulse.
        lit, matched = np.zeros((2, length + 1, rings, size), complex)
        lit[:-1] = (streams.reshape(length, rings, -1).swapaxes(0, 1) @ patches.transmit).swapaxes(0, 1).conj()
        lit_by_move = lit.reshape(length + 1, -1)[samples]
        lit_change = (changes @ patches.transmit).conj() * self._heard[chips].T[..., None]

        count = min(fit.sinr.size, FORECAST_ECHOES)
        losses = np.zeros(len(chips))
        for echo in (2 * np.arange(count) + 1) * fit.sinr.size // (2 * count):
            mixing = fit.mixing[..., echo] @ patches.receive_adjoint.T
            matched[:-1] = (streams @ mixing).reshape(length, rings, size)
            residual_change = changes @ mixing.reshape(rings, transmitters, -1)
            own = residual_change.reshape(rings, -1, rings, size)[ring, :, ring] + matched[samples, ring[:, None]]
            residual_change *= lit_by_move
            gradients = residual_change.sum(axis=0) + (lit_change * own).swapaxes(0, 1).reshape(len(chips), -1)
            losses += system.inverse_form(gradients) / (count * fit.sinr[echo] + SMALLEST_POWER)
        return losses


def _moved(point: Point, chips: Integers, turns: Integers) -> Integers:
    indices = point.indices.copy()
    indices.T[chips] += turns
    return indices
