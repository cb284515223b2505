"""The ground of a simulated scene, as stretches of range cells that share the directions of their scatterers.

Each cell has its own strength, and its own Doppler on the beam's cone. A stretch is short enough for the rest of its
cells' geometry to differ little.
"""

import math
from typing import NamedTuple

import numpy as np

from stap_core.basics.numerics import Integers, Reals
from stap_core.physics.training import accumulated_change, real_clutter, rings_over_cells
from stap_core.scenario import Scenario
from stap_core.scenario.clutter_model import Ring

FINENESS = 0.25  # of the model's azimuths, whose 0.01 dB no number of trials would resolve
_CHANGE_PER_STRETCH = 0.15
_OFF_THE_CONE = 0.3  # the share of a change in Doppler that shifting a cell as a whole leaves wrong
_STILL_CYCLES, _EVEN_DB = 1e-3, 1.0  # over a whole scene, within which a far ring is the same in every cell


class Stretch(NamedTuple):
    cells: Integers  # positions among the scene's lags
    rings: list[Ring]
    amplitudes: Reals  # by cell, on those of the rings
    shifts_mps: Reals  # by cell, on every speed of the rings


def stretches(scenario: Scenario, lags: Integers, most_per_ring: int) -> list[Stretch]:
    if scenario.physical:
        return _of_real_ground(scenario, lags, most_per_ring)
    clutter = scenario.clutter_model
    if scenario.ring_lags[-1] == scenario.radar.code_length - 1:  # the rings fill the pulse, so the ground goes on
        lags = np.where(np.abs(lags) > scenario.ring_lags[-1], 0, lags)
    return [_even(np.flatnonzero(lags == lag), list(clutter.rings(lag, FINENESS))) for lag in scenario.ring_lags]


def _of_real_ground(scenario: Scenario, lags: Integers, most_per_ring: int) -> list[Stretch]:
    ground, found, unchanging = real_clutter(scenario), [], []
    for ring in rings_over_cells(scenario, lags):
        cone_mps = ground.cone_velocities_mps(ring.ranges_m)
        change = accumulated_change(scenario, ring, _OFF_THE_CONE * cone_mps)
        count = min(math.floor(change[-1] / _CHANGE_PER_STRETCH) + 1, most_per_ring)
        numbers = np.minimum(change * count / (change[-1] + 1e-12), count - 1).astype(int)
        for cells in np.split(np.arange(numbers.size), 1 + np.flatnonzero(np.diff(numbers))):
            middle = cells[cells.size // 2]
            sines, velocities_mps, powers, _ = ground.rings_at(ring.ranges_m[[middle]], FINENESS)
            points = Ring(sines[0], velocities_mps[0], powers[0], ring.pulses_late)
            shifts_mps, gains = cone_mps[cells] - cone_mps[middle], ring.powers[cells] / ring.powers[middle]
            is_still = np.ptp(shifts_mps) * scenario.radar.pulses < _STILL_CYCLES * scenario.blind_speed_mps
            if (
                cells.size == lags.size
                and is_still
                and 10 * np.log10(gains.max() / gains.min()) < _EVEN_DB
                and ring.pulses_late
            ):
                unchanging.append(points)
            else:
                found.append(Stretch(ring.cells[cells], [points], np.sqrt(gains), shifts_mps))
    return [*found, _even(np.arange(lags.size), unchanging)] if unchanging else found


def _even(cells: Integers, rings: list[Ring]) -> Stretch:
    return Stretch(cells, rings, np.ones(cells.size), np.zeros(cells.size))
