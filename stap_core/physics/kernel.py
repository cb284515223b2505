"""The clutter's covariance before any code is applied.

Notes
-----
All three axes of the virtual array are uniform, so a ring's covariance depends only on the differences of
pulse, transmitter and receiver numbers. The *kernel* is that table, (2M − 1) × (2N_T − 1) × (2N_R − 1).
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stap_core.basics.numerics import Complex, Reals, from_db
from stap_core.running.cost import Cost
from stap_core.scenario import Scenario

_AZIMUTHS_PER_WAVELENGTH = 7  # of the virtual aperture; 2π would only just sample its fastest phase
_AZIMUTHS_PER_BEAMWIDTH = 12
_FEWEST_AZIMUTHS = 720  # for the corners where a beam meets its floor
_ELEMENTS_PER_BATCH = 2**20


class Ring(NamedTuple):
    """The ground at one range, as points that echo independently."""

    sines: Reals
    velocities_mps: Reals
    powers: Reals
    pulses_late: int = 0


def azimuth_count(scenario: Scenario, fineness: float = 1) -> int:
    """Enough around the circle for their sum to be the integral."""
    assert scenario.physical
    narrowest_deg = min(
        each.azimuth_beamwidth_deg for each in (scenario.physical.tx_element, scenario.physical.rx_element)
    )
    for_beams = fineness * max(_FEWEST_AZIMUTHS, _AZIMUTHS_PER_BEAMWIDTH * 360 / narrowest_deg)
    return 4 * math.ceil((for_beams + _AZIMUTHS_PER_WAVELENGTH * scenario.virtual_aperture_wavelengths) / 4)


def ground_rings(scenario: Scenario, count: int | None = None) -> Iterator[Ring]:
    """Real ground at the target's range and at each ambiguous one."""
    count = count or azimuth_count(scenario)
    azimuths_rad = 2 * np.pi * (np.arange(count) + 0.5) / count
    for pulses_late, range_m in zip(scenario.ambiguities, scenario.ring_ranges_m, strict=True):
        lag = (range_m - scenario.target.range_m) / scenario.ring_spacing_m
        powers = scenario.clutter_per_rad(range_m, azimuths_rad) * (2 * np.pi / count)
        sines = scenario.depression_cosine(lag) * np.sin(azimuths_rad)
        yield Ring(sines, scenario.ground_velocities_mps(azimuths_rad, lag), powers, pulses_late)


def patch_ring(scenario: Scenario, lag: int, weight: float = 1.0) -> Ring:
    """The paper's patches, `lag` chips beyond the target."""
    clutter = scenario.clutter
    sines = scenario.depression_cosine(lag) * np.sin(np.linspace(-np.pi / 2, np.pi / 2, clutter.patches))
    powers = np.full(clutter.patches, weight * from_db(clutter.patch_power_db))
    return Ring(sines, scenario.platform.speed_mps * sines, powers)


def motion_correlation(scenario: Scenario) -> Reals:
    """Of one point of ground, between pulses 0 … M − 1 apart."""
    radar = scenario.radar
    if scenario.physical is None:
        return np.ones(radar.pulses)
    delays_s = np.arange(radar.pulses) / radar.prf_hz
    return scenario.physical.clutter_correlation(delays_s, scenario.wavelength_m, radar.carrier_hz)


def kernel(scenario: Scenario, rings: Iterable[Ring]) -> Complex:
    """Of these rings together."""
    radar = scenario.radar
    spatial_shape = 2 * radar.transmitters - 1, 2 * radar.receivers - 1
    later = np.zeros((radar.pulses, math.prod(spatial_shape)), complex)
    batch = max(1, _ELEMENTS_PER_BATCH // max(later.shape))
    for ring in rings:
        for start in range(0, ring.sines.size, batch):
            sines, velocities_mps, powers = (values[start : start + batch] for values in ring[:3])
            transmit = _two_sided(_powers(radar.transmitters, radar.tx_spacing_wavelengths * sines))
            receive = _two_sided(_powers(radar.receivers, radar.rx_spacing_wavelengths * sines)) * powers
            spatial = (transmit[:, None] * receive).reshape(-1, sines.size)
            later += _powers(radar.pulses, velocities_mps / scenario.blind_speed_mps) @ spatial.T
    later *= motion_correlation(scenario)[:, None]
    return np.vstack([later[:0:-1, ::-1].conj(), later]).reshape(-1, *spatial_shape)


def kernel_cost(scenario: Scenario, rings: int, points: int) -> Cost:
    radar = scenario.radar
    spatial = 4 * radar.transmitters * radar.receivers
    flops = rings * points * (8 * radar.pulses * spatial + 60 * (radar.pulses + spatial) + 8000)
    return Cost.of(flops, 6 * radar.pulses * spatial + 3 * min(points * spatial, _ELEMENTS_PER_BATCH), 4e-4 * rings)


def toeplitz(table: np.ndarray, axis: int) -> np.ndarray:
    """A view in which the differences along `axis` become rows there, and columns on a new last axis."""
    return sliding_window_view(table, (table.shape[axis] + 1) // 2, axis)[..., ::-1]


def _powers(count: int, cycles: Reals) -> Complex:
    """As `steering`, by repeated multiplication, which is several times faster than an exponential each."""
    turn, powers = np.exp(2j * np.pi * cycles), np.ones((count, cycles.size), complex)
    for step in range(1, count):
        np.multiply(powers[step - 1], turn, out=powers[step])
    return powers


def _two_sided(powers: Complex) -> Complex:
    return np.vstack([powers[:0:-1].conj(), powers])
