"""A smooth stand-in for the MDV of the codes of one layout.

It is the soft minimum of the margins at ±`edge_mps`, less a penalty wherever a margin on a dense grid of speeds is
under its floor. Beyond the edge the floor is detection itself, and in the look direction also the limit on the loss.
Between ascents the edge moves to where that minimum should be zero, and so becomes the MDV.
"""

import math

import numpy as np
from scipy import special

from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, from_db
from stap_core.methods.refined.mdv.margins import Layout, Margins

_SAMPLES_PER_DOPPLER_CELL = 8
_SOFTNESS, _SHARE_SOFTNESS = 0.025, 0.15  # in margin: of the minimum at the edge, and of a speed that counts as seen
_INNER = 0.9  # of the edge: a second speed, from which the margin's slope is read
_LEAST_SLOPE, _LONGEST_MOVE = 0.5, 0.4  # of the margin by ln speed, and of the edge in ln speed
_JUST_BEYOND = 1.15  # of the edge
_ALIKE = 0.02  # in margin
_EDGES, _INNERS, _GRID = slice(0, 2), slice(2, 4), slice(4, None)  # columns of the margins


class Objective:
    """With `counts_speeds` it counts the detected speeds instead, for a radar on which no code may have an MDV."""

    def __init__(
        self,
        surveyor: Surveyor,
        sequence: Complex,
        layout: Layout,
        max_loss_db: float,
        counts_speeds: bool,
        windows: int,
    ) -> None:
        self.layout, self.counts_speeds, self._surveyor = layout, counts_speeds, surveyor
        self._windows = windows  # that an ascent watches; a long burst has hundreds, and neighbours are much alike
        self._margins = Margins(surveyor, sequence, layout)
        self._all_clutters, self._is_simple_enough = self._margins.clutters, True
        # The headroom is asked beyond each floor, since a penalty leaves it a little broken and rounding takes more.
        self.penalty, self.headroom = 1.0, 0.0
        # A speed beyond half the blind speed is a slower one of the other sign.
        self._fastest_mps = min(surveyor.fastest_mps, surveyor.scenario.blind_speed_mps / 2)
        self._blind_mps, count = (
            surveyor.scenario.blind_speed_mps,
            _SAMPLES_PER_DOPPLER_CELL * self._margins.bank.pulses,
        )
        dopplers = np.arange(count) / count - surveyor.notches_mps[:, None] / self._blind_mps
        grid_mps = np.clip((dopplers - dopplers.round()) * self._blind_mps, -self._fastest_mps, self._fastest_mps)
        self._grid_mps = np.unique(grid_mps, axis=1)  # azimuths × speeds, on Dopplers that all azimuths share
        baseline = surveyor.baseline.margins[0].at(self._grid_mps[0])
        floors = np.log(baseline * from_db(-max_loss_db) + SMALLEST_POWER)
        self._all_loss_floors = np.where(baseline >= 1 - _ALIKE, floors, -np.inf)
        self._slack = np.random.default_rng(0).random(floors.size)  # at first, any will do

    def aim_at(self, edge_mps: float, *, everywhere: bool = False) -> None:
        """Watch the edge, and the speeds of the grid that have come nearest to their floors."""
        self.edge_mps, bank = min(edge_mps, self._fastest_mps), self._margins.bank
        edges_mps = np.tile(self.edge_mps * np.array([-1, 1, -_INNER, _INNER]), (len(self._grid_mps), 1))
        dopplers = (self._surveyor.notches_mps[:, None] + np.hstack([edges_mps, self._grid_mps])) / self._blind_mps
        watches_all = everywhere or bank.window_count <= self._windows
        is_watched = np.ones(dopplers.shape[1], bool) if watches_all else self._in_the_urgent_windows(dopplers)
        self._margins.aim_at(dopplers[:, is_watched])
        self._distances_mps = np.abs(self._grid_mps[:, is_watched[_GRID]])
        self._loss_floors = self._all_loss_floors[is_watched[_GRID]]

    def _in_the_urgent_windows(self, dopplers: Reals) -> np.ndarray:
        """Which speeds need only the windows of the edges, and of the speeds with the least slack."""
        windows = self._margins.bank.windows_around(dopplers).reshape(-1, dopplers.shape[1])  # candidates × speeds
        of_the_edges, of_the_grid = windows[:, : _GRID.start], windows[:, _GRID]
        by_urgency = np.append(of_the_edges, of_the_grid[:, np.argsort(self._slack)].T)
        first_mentions = np.sort(np.unique(by_urgency, return_index=True)[1])
        count = max(self._windows, np.unique(of_the_edges).size + self._windows // 2)
        return np.asarray(np.isin(windows, by_urgency[first_mentions[:count]]).all(axis=0))

    def simplify(self, weights: Complex) -> None:
        """Take the training cells to be like the target's, which is twice as fast, and see how far that is wrong."""
        margins = self._margins
        exact, margins.clutters = margins.of(weights).margins, self._all_clutters[:1]
        self._is_simple_enough = np.abs(margins.of(weights).margins - exact)[exact > -1].max(initial=0) <= _ALIKE

    def make_exact(self) -> None:
        if not self._is_simple_enough:
            self._margins.clutters = self._all_clutters

    def value(self, weights: Complex) -> float:
        return self._merit(self._margins.of(weights).margins)[0]

    def smooth(self, weights: Complex) -> tuple[float, Complex]:
        evaluated = self._margins.of(weights)
        merit, derivatives = self._merit(evaluated.margins)
        return merit, self._margins.gradient(evaluated, derivatives)

    def move_edge(self, weights: Complex) -> float:
        """Take a step of Newton's method, and return this code's rank on free phases: lower is better."""
        margins = self.review(weights)
        if self.counts_speeds:
            free_phase_rank = -self._merit(margins)[0]
            self.aim_at(self.edge_mps)
            return free_phase_rank
        at_edge, inside = margins[:, _EDGES].min(), margins[:, _INNERS].min()
        slope = max((inside - at_edge) / math.log(_INNER), _LEAST_SLOPE)
        shortfall = self._worst_shortfall(margins)
        spare = at_edge if shortfall <= _ALIKE else min(at_edge, _ALIKE - shortfall)
        edge_mps = self.edge_mps * math.exp(np.clip(-spare / slope, -_LONGEST_MOVE, _LONGEST_MOVE))
        self.aim_at(edge_mps)
        return edge_mps

    def review(self, weights: Complex) -> Reals:
        """The margins on the whole grid. The next aim watches the speeds at which this code does worst."""
        if self._margins.bank.window_count > self._windows:
            self.aim_at(self.edge_mps, everywhere=True)
        margins = self._margins.of(weights).margins
        self._slack = (margins[:, _GRID] - self._floors()).min(axis=0)
        return margins

    def _floors(self) -> Reals:
        is_beyond = (self._distances_mps > self.edge_mps) & (not self.counts_speeds)
        floors = np.where(is_beyond, self.headroom, -np.inf)
        floors[0] = np.maximum(floors[0], self._loss_floors + self.headroom)
        return floors

    def _worst_shortfall(self, margins: Reals) -> float:
        """How far the worst speed beyond the edge is short. Those still on the notch's own slope do not count."""
        at_edge = min(margins[:, _EDGES].min(), 0)
        notch_end_mps = self.edge_mps * math.exp(-at_edge / _LEAST_SLOPE)
        return float(-margins[:, _GRID][self._distances_mps > notch_end_mps].min(initial=0))

    def _merit(self, margins: Reals) -> tuple[float, Reals]:
        """The merit, and its derivatives by the margins."""
        derivatives, on_grid = np.zeros_like(margins), margins[:, _GRID]
        shortfalls = np.maximum(self._floors() - on_grid, 0)
        derivatives[:, _GRID] = self.penalty * shortfalls
        if self.counts_speeds:
            seen = special.expit(on_grid / _SHARE_SOFTNESS)
            merit = seen.mean()
            derivatives[:, _GRID] += seen * (1 - seen) / (_SHARE_SOFTNESS * seen.size)
        else:
            counts, distances_mps = np.zeros(margins.shape, bool), self._distances_mps
            counts[:, _EDGES] = True
            # A dip just beyond the edge, where a target passes from one window to the next, sets the MDV as well.
            if self._margins.bank.window_count > 1:
                counts[:, _GRID] = (self.edge_mps < distances_mps) & (distances_mps < _JUST_BEYOND * self.edge_mps)
            merit = -_SOFTNESS * np.logaddexp.reduce(-margins[counts] / _SOFTNESS)
            derivatives[counts] += np.exp((merit - margins[counts]) / _SOFTNESS)
        return merit - self.penalty * np.vdot(shortfalls, shortfalls) / 2, derivatives
