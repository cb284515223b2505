"""A smooth stand-in for the MDV of the codes of one period, behind one number of bins.

It is the soft minimum of the margins at ±`edge_mps` and all faster speeds, less a penalty where the loss passes its
limit. A margin is ln(SINR / required SINR), so 0.01 is 0.04 dB. A search would hide holes between any fixed speeds, so
each `review` of a code adds those at which it does worst, and moves the edge to where the minimum should be zero.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from stap_core.analysis.curves import Samples
from stap_core.analysis.survey import REFINEMENTS, Performance, Survey, Surveyor
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, from_db
from stap_core.methods.refined.mdv.probes import Probes
from stap_core.physics.codes import Code, classical_sequence
from stap_core.physics.doppler_bins import DopplerBins
from stap_core.physics.periodic_clutter import PeriodicClutter

_SLACK = 0.01  # inside the limit on the loss, since a penalty always leaves its constraint a little broken
_QUADRATIC_UP_TO = 0.3  # beyond which an excess counts linearly, so that one deep hole does not drown the rest
_SHARE_SOFTNESS = 0.15
_MOST_ADDED, _MOST_KEPT = 4, 8  # speeds, by one review and in all
_SAME_SPEED = 1e-6  # relative
_SLOPE_SPAN = 0.15  # in ln speed, inside the edge
_LEAST_RATE, _LONGEST_MOVE = 0.3, 0.5  # of the minimum by ln speed, and of the edge in ln speed


class Layout(NamedTuple):
    period: int
    bins: int


class Objective:
    """With `for_share` it counts the detected speeds instead, for a radar on which no code may have an MDV."""

    def __init__(self, surveyor: Surveyor, sequence: str, layout: Layout, max_loss_db: float, for_share: bool) -> None:
        scenario = surveyor.scenario
        self.layout, self.for_share, self._surveyor, self._sequence = layout, for_share, surveyor, sequence
        self.max_loss_db, self._least_ratio = max_loss_db, from_db(-max_loss_db)
        self._bank = DopplerBins(scenario, *layout)
        compressed = surveyor.kernels.compressed(classical_sequence(scenario, sequence))
        self._clutter = PeriodicClutter(compressed, self._bank.period)
        self._weak_velocities_mps: list[float] = []
        self.penalty, self.softness = 1.0, 0.1
        self.headroom = 0.0  # asked of the speeds beyond the edge, where rounding would otherwise open a blind speed
        self.loss_headroom = _SLACK

    def aim_at(self, edge_mps: float) -> None:
        surveyor = self._surveyor
        self.edge_mps = min(edge_mps, surveyor.fastest_mps)
        self._probes = Probes(surveyor, self._bank, self._clutter, self._probed_dopplers())
        speeds_mps = np.abs(self._probes.speeds_mps)
        is_wanted = speeds_mps <= surveyor.fastest_mps * (1 + _SAME_SPEED)
        self._is_counted = is_wanted & (self.for_share | (speeds_mps > self.edge_mps * (1 - _SAME_SPEED)))
        self._is_beyond = speeds_mps[self._is_counted] > self.edge_mps * (1 + _SAME_SPEED)
        baseline = surveyor.baseline.margins[0].at(self._probes.speeds_mps[:, 0])
        is_limited = is_wanted[:, 0] & (baseline >= 1 - _SLACK)
        self._floors = np.log(baseline * self._least_ratio * is_limited + SMALLEST_POWER)  # in the look direction

    def value(self, weights: Complex) -> tuple[float, bool]:
        """And whether the code keeps the limit on the loss and has no blind speed, as far as the probes tell."""
        margins, _ = self._probes.margins(self._tiled(weights))
        has_no_hole = self.for_share or (margins[self._is_counted][self._is_beyond] >= 0).all()
        return self._merit(margins)[0], bool(has_no_hole and (margins[:, 0] >= self._floors).all())

    def smooth(self, weights: Complex) -> tuple[float, Complex]:
        margins, pullback = self._probes.margins(self._tiled(weights))
        merit, derivatives = self._merit(margins)
        return merit, pullback(derivatives).reshape(len(weights), -1, self.layout.period).sum(axis=1)

    def review(self, weights: Complex, *, is_final: bool = False) -> Performance:
        """Survey the code at every speed, and aim anew. A final review is exact, and leaves the edge where it is."""
        surveyor, repeats = self._surveyor, self._surveyor.scenario.radar.pulses // self.layout.period
        refinements = REFINEMENTS if is_final else 1
        survey = surveyor.survey(Code.of(np.tile(weights, repeats), self._sequence), self.layout.bins, refinements)
        over_baseline = surveyor.over_baseline(survey, refinements - 1)
        edge_mps = self.edge_mps if self.for_share or is_final else self._next_edge_mps(weights, survey)
        dips = _dips(over_baseline._replace(values=over_baseline.values / self._least_ratio), surveyor.notches_mps[0])
        if not self.for_share:
            for (speeds_mps, ratios), notch_mps in zip(survey.margins, surveyor.notches_mps, strict=True):
                is_beyond = np.abs(speeds_mps) > max(edge_mps, survey.detection.notch_reach_mps)
                dips += _dips(Samples(speeds_mps, np.where(is_beyond, ratios, np.inf)), notch_mps)
        weakest = [velocity_mps for _, velocity_mps in sorted(dips)[:_MOST_ADDED]]
        self._weak_velocities_mps = (weakest + self._weak_velocities_mps)[:_MOST_KEPT]
        self.aim_at(edge_mps)
        return surveyor.compared(survey, over_baseline).detection

    def _next_edge_mps(self, weights: Complex, survey: Survey) -> float:
        """A step of Newton's method. The minimum follows the edge's margin by the edge's share in it."""
        counted = self._counted(self._probes.margins(self._tiled(weights))[0])
        edge_share = special.softmax(-counted / self.softness)[~self._is_beyond].sum()
        inner, outer = (
            min(each.at(np.array([-speed_mps, speed_mps])).min() for each in survey.margins) + SMALLEST_POWER
            for speed_mps in (self.edge_mps * math.exp(-_SLOPE_SPAN), self.edge_mps)
        )
        rate = max(edge_share * math.log(outer / inner) / _SLOPE_SPAN, _LEAST_RATE)
        edge_mps = self.edge_mps * math.exp(np.clip(-counted.min() / rate, -_LONGEST_MOVE, _LONGEST_MOVE))
        return min(edge_mps, survey.detection.mdv_mps or math.inf)

    def _counted(self, margins: Reals) -> Reals:
        return margins[self._is_counted] - self.headroom * self._is_beyond

    def _merit(self, margins: Reals) -> tuple[float, Reals]:
        """And its derivatives by the margins."""
        counted, derivatives = self._counted(margins), np.zeros_like(margins)
        if self.for_share:
            seen = special.expit(counted / _SHARE_SOFTNESS)
            merit, derivatives[self._is_counted] = seen.mean(), seen * (1 - seen) / (_SHARE_SOFTNESS * seen.size)
        else:
            shares = np.exp((counted.min() - counted) / self.softness)
            merit = counted.min() - self.softness * math.log(shares.sum())
            derivatives[self._is_counted] = shares / shares.sum()
        excess = np.maximum(self._floors + self.loss_headroom - margins[:, 0], 0)
        slopes = np.minimum(excess, _QUADRATIC_UP_TO)
        derivatives[:, 0] += self.penalty * slopes
        return merit - self.penalty * np.vdot(slopes, excess - slopes / 2), derivatives

    def _probed_dopplers(self) -> Reals:
        """A fine grid where one covariance serves all; otherwise each Doppler is dear, and a few must do."""
        surveyor, blind_mps = self._surveyor, self._surveyor.scenario.blind_speed_mps
        notches = surveyor.notches_mps / blind_mps
        if self._bank.repeats == 1:
            spread = np.arange(0, 1, 1 / surveyor.grid_size)[::2]
        elif self.for_share:
            spread = notches[0] + (np.arange(8) + 0.5) / (8 * self._bank.period)
        else:
            spread = np.append(notches, notches[0] + 0.5 / self._bank.period)
        edges = np.add.outer(notches, np.array([-1, 1]) * self.edge_mps / blind_mps)
        return np.concatenate([edges.ravel(), spread, np.array(self._weak_velocities_mps) / blind_mps])

    def _tiled(self, weights: Complex) -> Complex:
        """The bank takes bins that span every pulse as one long period."""
        return weights if self._bank.period == self.layout.period else np.tile(weights, self.layout.bins)


def _dips(samples: Samples, notch_mps: float) -> list[tuple[float, float]]:
    """The value and the radial velocity of each local minimum below 1."""
    values, around = samples.values, np.pad(samples.values, 1, constant_values=np.inf)
    at = np.flatnonzero((values < around[:-2]) & (values <= around[2:]) & (values < 1))
    return list(zip(values[at], notch_mps + samples.speeds_mps[at], strict=True))
