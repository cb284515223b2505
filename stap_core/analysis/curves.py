"""A positive function of speed, known at samples, and where to sample it next so that no dip or crossing is missed."""

from typing import NamedTuple

import numpy as np

from stap_core.basics.numerics import Reals

_BRACKET = 0.03  # of the interval around a crossing, to each side of where a straight line puts it
_CLOSE_ENOUGH = 3e-4  # of a speed
_FLAT = 2e-4  # of a value, which is 0.001 dB


class Samples(NamedTuple):
    speeds_mps: Reals  # rising
    values: Reals  # power ratios

    def joined(self, speeds_mps: Reals, values: Reals) -> "Samples":
        speeds, first = np.unique(np.append(self.speeds_mps, speeds_mps), return_index=True)
        return Samples(speeds, np.append(self.values, values)[first])

    def at(self, speeds_mps: Reals) -> Reals:
        """Interpolated in amplitude, in which a clutter notch has straight sides."""
        return np.interp(speeds_mps, self.speeds_mps, np.sqrt(self.values)) ** 2

    def lowest_from(self, slowest_mps: float) -> tuple[float, float]:
        """The speed and the value of the lowest sample that is at least this fast, either way."""
        at = np.where(np.abs(self.speeds_mps) >= slowest_mps, self.values, np.inf).argmin()
        return float(self.speeds_mps[at]), float(self.values[at])

    def dips(self, level: float, close_enough: float = _CLOSE_ENOUGH) -> Reals:
        """Speeds around the local minima above this level that might reach it between two samples.

        A power is a parabola near a smooth minimum, however deep that is. Where a target passes from one window to the
        next the minimum is a corner or a step, which halving the intervals finds.
        """
        speeds, values = self
        before, here, after = values[:-2], values[1:-1], values[2:]
        at = 1 + np.flatnonzero((level <= here) & (here < before) & (here <= after) & np.isfinite(before + after))
        drop = np.maximum(values[at - 1], values[at + 1]) - values[at]
        at = at[(values[at] - drop < level) & (drop > _FLAT * level)]
        if at.size == 0:
            return speeds[:0]
        left, right = speeds[at] - speeds[at - 1], speeds[at + 1] - speeds[at]
        fall, rise = (values[at - 1] - values[at]) / left, (values[at + 1] - values[at]) / right
        to_vertex = (fall * right - rise * left) / (2 * (fall + rise))
        steps = np.stack([-left / 2, to_vertex, right / 2])
        return (speeds[at] + steps)[np.abs(steps) > close_enough * np.abs(speeds[at])]

    def around_crossings(self) -> Reals:
        """Speeds beside each place where the values cross 1, unless the samples there are close already."""
        at, crossings = self._crossings()
        low, high = self.speeds_mps[at], self.speeds_mps[at + 1]
        beside = np.clip(crossings + np.outer([-_BRACKET, _BRACKET], high - low), low, high)
        is_open = high - low > _CLOSE_ENOUGH * np.abs(crossings)
        return np.vstack([beside, (low + high) / 2])[:, is_open].ravel()  # the middle, in case the values step there

    def below_one(self) -> Reals:
        """The intervals in which the values are below 1, as rows of two ends."""
        speeds, values = self
        first, last = speeds[:1][values[:1] < 1], speeds[-1:][values[-1:] < 1]
        return np.concatenate([first, self._crossings()[1], last]).reshape(-1, 2)

    def slowest_above_one(self) -> float | None:
        """The least sampled |speed| from which all faster ones are at or above 1, or None if the fastest is not."""
        speeds, below = self.speeds_mps, np.flatnonzero(self.values < 1)
        if below.size == 0:
            return 0.0
        if below[0] == 0 or below[-1] == speeds.size - 1:
            return None
        return float(max(-speeds[below[0] - 1], speeds[below[-1] + 1]))

    def _crossings(self) -> tuple[np.ndarray, Reals]:
        speeds, amplitudes = self.speeds_mps, np.sqrt(self.values)
        at = np.flatnonzero(np.diff(self.values < 1))
        share = (1 - amplitudes[at]) / (amplitudes[at + 1] - amplitudes[at])
        return at, speeds[at] + share * (speeds[at + 1] - speeds[at])
