"""The clutter's covariance before any code is applied.

Notes
-----
All three axes of the virtual array are uniform, so a ring's covariance depends only on the differences of
pulse, transmitter and receiver numbers. The *kernel* is that table, (2M − 1) × (2N_T − 1) × (2N_R − 1).
"""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from stap_core.basics.numerics import ELEMENTS_PER_BATCH, Complex, Reals, batches
from stap_core.physics.codes import correlation_powers
from stap_core.running.cost import Cost
from stap_core.running.limits import require_memory
from stap_core.scenario import Scenario
from stap_core.scenario.clutter_model import Ring

_SAME_PLACE_DECIMALS = 11


class Kernels:
    """Of all the ground that overlaps the target's echo. Worked out on first use, and shared by all codes."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @cached_property
    def own_cell(self) -> dict[int, Complex]:
        """Of the target's range cell. The ground at delay 0 hears the same chips and pulses as the target."""
        return self._by_delay(0)

    @cached_property
    def cells(self) -> list[tuple[list[int], dict[int, Complex]]]:
        """The lags of range cells whose ground is alike, and their kernels by delay."""
        groups = self.scenario.clutter_model.distinct_cells
        require_memory(kernel_cost(self.scenario, len(groups)), self.scenario)
        return [(lags, self.own_cell if 0 in lags else self._by_delay(lags[0])) for lags in groups]

    def compressed(self, sequence: Complex) -> dict[int, Complex]:
        """Behind the filter matched to this sequence, where every range cell leaks in through a sidelobe."""
        sidelobes = correlation_powers(sequence)
        total: dict[int, Complex] = {}
        for lags, kernels in self.cells:
            for delay, kernel in kernels.items():
                total[delay] = total.get(delay, 0) + sidelobes[np.abs(lags)].sum() * kernel
        return total

    def _rings(self, lag: int) -> Iterable[Ring]:
        return self.scenario.clutter_model.rings(lag)

    def _by_delay(self, lag: int) -> dict[int, Complex]:
        """Of one range cell, apart by how many pulses earlier its ground was lit."""
        scenario = self.scenario
        require_memory(kernel_cost(scenario), scenario)
        by_delay: dict[int, list[Ring]] = {}
        for ring in self._rings(lag):
            by_delay.setdefault(ring.pulses_late % scenario.radar.pulses, []).append(ring)
        if scenario.physical is None:
            return {delay: _kernel(scenario, rings) for delay, rings in by_delay.items()}
        return {
            delay: _kernel(scenario, map(_above_the_floor, rings), sum(_floor(scenario, each) for each in rings))
            for delay, rings in by_delay.items()
        }


def cell_kernel(scenario: Scenario) -> Complex:
    """The kernel of the target's range cell, when every pulse is the same.

    It sums every point as it is: a search turns on the last digits, and chip codes must keep their seeds.
    """
    require_memory(kernel_cost(scenario), scenario)
    return _kernel(scenario, scenario.clutter_model.rings())


def kernel_cost(scenario: Scenario, cells: int = 1) -> Cost:
    rings, points = cells * len(scenario.ambiguities), scenario.clutter_model.points_per_ring()
    radar = scenario.radar
    spatial = 4 * radar.transmitters * radar.receivers
    flops = rings * points * (8 * radar.pulses * spatial + 60 * (radar.pulses + spatial) + 8000)
    tables = 6 + 2 * cells * min(len(scenario.ambiguities), radar.pulses)
    return Cost.of(
        flops, tables * radar.pulses * spatial + 3 * min(points * spatial, ELEMENTS_PER_BATCH / 2), 4e-4 * rings
    )


def toeplitz(table: np.ndarray, axis: int) -> np.ndarray:
    """A view in which the differences along `axis` become rows there, and columns on a new last axis."""
    return sliding_window_view(table, (table.shape[axis] + 1) // 2, axis)[..., ::-1]


def _floor(scenario: Scenario, circles: Ring) -> Complex:
    """What each row of points would give if all were as weak as its weakest, as pulses × pairs of antennas.

    Most of a circle lies outside a narrow beam, at the antennas' floor, and an even circle sums to a Bessel function.
    """
    radar, crab_rad = scenario.radar, scenario.crab_rad
    sines, velocities_mps, powers = map(np.atleast_2d, circles[:3])
    transmit = radar.tx_spacing_wavelengths * np.arange(1 - radar.transmitters, radar.transmitters)
    apart = np.add.outer(transmit, radar.rx_spacing_wavelengths * np.arange(1 - radar.receivers, radar.receivers))
    flown = np.arange(radar.pulses)[:, None] * (scenario.platform.speed_mps / scenario.blind_speed_mps)
    radians = 2 * np.pi * np.hypot(apart.ravel() + flown * math.cos(crab_rad), flown * math.sin(crab_rad))
    cosines, totals = np.sqrt(2 * np.mean(sines**2, axis=1)), powers.min(axis=1) * powers.shape[1]
    shifts = _powers(radar.pulses, velocities_mps.mean(axis=1) / scenario.blind_speed_mps) * totals
    total = np.zeros(radians.shape, complex)
    for cosine, shift in zip(cosines, shifts.T, strict=True):
        total += shift[:, None] * special.j0(cosine * radians)
    return total


def _above_the_floor(circles: Ring) -> Ring:
    rest = circles.powers - circles.powers.min(axis=-1, keepdims=True)
    is_left = rest > 0
    return _with_mirrors_merged(Ring(circles.sines[is_left], circles.velocities_mps[is_left], rest[is_left]))


def _with_mirrors_merged(ring: Ring) -> Ring:
    """Without crab, a point behind the array has the sine and the speed of one in front, which halves the work."""
    places = np.round(ring.sines + 1j * ring.velocities_mps, _SAME_PLACE_DECIMALS)
    _, firsts, place_numbers = np.unique(places, return_index=True, return_inverse=True)
    powers = np.bincount(place_numbers, ring.powers).astype(float)
    return ring._replace(sines=ring.sines[firsts], velocities_mps=ring.velocities_mps[firsts], powers=powers)


def _kernel(scenario: Scenario, rings: Iterable[Ring], floor: Complex | float = 0) -> Complex:
    radar = scenario.radar
    spatial_shape = 2 * radar.transmitters - 1, 2 * radar.receivers - 1
    later = np.zeros((radar.pulses, math.prod(spatial_shape)), complex) + floor
    for ring in rings:
        for part in batches(ring.sines.size, 2 * max(later.shape)):
            sines, velocities_mps, powers = ring.sines[part], ring.velocities_mps[part], ring.powers[part]
            transmit = _two_sided(_powers(radar.transmitters, radar.tx_spacing_wavelengths * sines))
            receive = _two_sided(_powers(radar.receivers, radar.rx_spacing_wavelengths * sines)) * powers
            spatial = (transmit[:, None] * receive).reshape(-1, sines.size)
            later += _powers(radar.pulses, velocities_mps / scenario.blind_speed_mps) @ spatial.T
    later *= scenario.clutter_model.motion_correlation()[:, None]
    return np.vstack([later[:0:-1, ::-1].conj(), later]).reshape(-1, *spatial_shape)


def _powers(count: int, cycles: Reals) -> Complex:
    """As `steering`, by repeated multiplication, which is several times faster than an exponential each."""
    turn, powers = np.exp(2j * np.pi * cycles), np.ones((count, cycles.size), complex)
    for step in range(1, count):
        np.multiply(powers[step - 1], turn, out=powers[step])
    return powers


def _two_sided(powers: Complex) -> Complex:
    return np.vstack([powers[:0:-1].conj(), powers])
