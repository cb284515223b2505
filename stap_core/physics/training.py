"""The ground that a filter learns from: the mean of its training cells, each with its own geometry and strength.

Notes
-----
Summing a ring for every cell would take too long. Each ring's cells are instead cut into runs over which little
changes, and each run is replaced by the two rings of its Gauss quadrature. Their weights are positive, so the mean
stays a covariance, and they keep the run's spread in Doppler, which one ring in the middle would lose.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stap_core.basics.numerics import Integers, Reals
from stap_core.physics.kernel import Kernels
from stap_core.scenario import Scenario
from stap_core.scenario.clutter_model import Ring
from stap_core.scenario.real_clutter import RealClutter

_FINENESS = 0.25  # of the azimuths of the target's own cell; a filter hardly feels the error of so few
_CHANGE_PER_RUN = 0.5
_NEGLIGIBLE_CHANGE = 0.02  # under which one ring stands for all cells, unless its Doppler changes
_MOST_RUNS = 48
_STRENGTH_WEIGHT = 0.25  # what a change of the power by a factor e counts for


class RingOverCells(NamedTuple):
    """One ambiguous ring, in those of some range cells in which it has ground."""

    pulses_late: int
    cells: Integers  # positions among the cells asked for
    ranges_m: Reals
    powers: Reals  # per radian, on the beam's centre


class TrainingKernels(Kernels):
    def __init__(self, scenario: Scenario, lags: Integers, aligned: bool) -> None:
        super().__init__(scenario)
        self._lags, self._aligned = np.sort(lags), aligned

    def _rings(self, lag: int) -> Iterator[Ring]:
        scenario, ground = self.scenario, real_clutter(self.scenario)
        cell_ranges_m = scenario.target.range_m + self._lags * scenario.ring_spacing_m
        shifts_mps = alignment_mps(scenario, cell_ranges_m) if self._aligned else np.zeros(self._lags.size)
        for ring in rings_over_cells(scenario, self._lags):
            shifts_here = shifts_mps[ring.cells]
            on_the_cone = ground.cone_velocities_mps(ring.ranges_m) + shifts_here
            change = accumulated_change(scenario, ring, np.stack([on_the_cone, shifts_here]))
            masses = ring.powers / self._lags.size
            if change[-1] < _NEGLIGIBLE_CHANGE and not (np.ptp(on_the_cone) or np.ptp(shifts_here)):
                nodes, weights = np.average(change, weights=masses, keepdims=True), masses.sum(keepdims=True)
            else:
                nodes, weights = _gauss_nodes(change, masses)
            ranges_m = np.interp(nodes, change, ring.ranges_m)
            sines, velocities_mps, powers, _ = ground.rings_at(ranges_m, _FINENESS)
            if self._aligned:
                own_ranges_m = ranges_m - ring.pulses_late * scenario.unambiguous_range_m
                velocities_mps = velocities_mps + alignment_mps(scenario, own_ranges_m)[:, None]
            powers = powers * (weights / ground.clutter_per_rad(ranges_m, scenario.beam_centre_rad))[:, None]
            yield Ring(sines, velocities_mps, powers, ring.pulses_late)  # with a row of points for each node


def real_clutter(scenario: Scenario) -> RealClutter:
    ground = scenario.clutter_model
    assert isinstance(ground, RealClutter)
    return ground


def alignment_mps(scenario: Scenario, cell_ranges_m: Reals) -> Reals:
    """Doppler warping: what to add to every speed in a cell, so that its ground on the beam's cone is the target's."""
    if scenario.physical is None:  # which has no crab
        return np.zeros_like(cell_ranges_m, float)
    ground = real_clutter(scenario)
    return ground.cone_velocities_mps(scenario.target.range_m) - ground.cone_velocities_mps(cell_ranges_m)


def rings_over_cells(scenario: Scenario, lags: Integers) -> Iterator[RingOverCells]:
    """Every ring that echoes in any of these range cells, whose lags must rise."""
    ground, interval_m = real_clutter(scenario), scenario.unambiguous_range_m
    cell_ranges_m = scenario.target.range_m + lags * scenario.ring_spacing_m
    first = math.ceil((scenario.platform.height_m - cell_ranges_m[-1]) / interval_m)
    for pulses_late in range(first, math.floor((ground.horizon_m - cell_ranges_m[0]) / interval_m) + 1):
        ranges_m = cell_ranges_m + pulses_late * interval_m
        cells = np.flatnonzero(ground.has_ground(ranges_m))
        powers = ground.clutter_per_rad(ranges_m[cells], scenario.beam_centre_rad)
        if (is_lit := powers > 0).any():
            yield RingOverCells(pulses_late, cells[is_lit], ranges_m[cells[is_lit]], powers[is_lit])


def accumulated_change(scenario: Scenario, ring: RingOverCells, velocities_mps: Reals) -> Reals:
    """How much a ring has changed since its first cell, in about cycles over the burst and the arrays.

    Each row of `velocities_mps` is a speed, by cell, whose change counts too.
    """
    radar, cosines = scenario.radar, real_clutter(scenario).depression_cosines(ring.ranges_m)
    features = np.vstack(
        [
            velocities_mps * (radar.pulses / scenario.blind_speed_mps),
            cosines * math.sqrt(1 + scenario.virtual_aperture_wavelengths),
            np.log(ring.powers) * _STRENGTH_WEIGHT,
        ]
    )
    steps = np.abs(np.diff(features)).sum(axis=0) + 1e-12  # so that it always rises
    return np.append(0, steps.cumsum())


def _gauss_nodes(places: Reals, masses: Reals) -> tuple[Reals, Reals]:
    """Two places and masses for each run, with the run's first four moments."""
    count = min(math.ceil(places[-1] / _CHANGE_PER_RUN), _MOST_RUNS)
    if places.size <= 2 * max(count, 1):
        return places, masses
    _, runs = np.unique(np.minimum(places * (count / places[-1]), count - 1).astype(int), return_inverse=True)
    totals = np.bincount(runs, masses)
    means = np.bincount(runs, masses * places) / totals
    variances, third_moments = (np.bincount(runs, masses * (places - means[runs]) ** n) / totals for n in (2, 3))
    half_skews = third_moments / (2 * variances + 1e-300)
    half_spans = np.sqrt(variances + half_skews**2) + 1e-150
    upper_shares = (1 - half_skews / half_spans) / 2
    nodes = np.concatenate([means + half_skews - half_spans, means + half_skews + half_spans])
    return nodes, np.concatenate([totals * (1 - upper_shares), totals * upper_shares])
