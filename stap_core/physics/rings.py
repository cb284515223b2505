"""Either ground as rings of points that echo independently."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stap_core.basics.numerics import Reals, from_db
from stap_core.scenario import Scenario

_AZIMUTHS_PER_WAVELENGTH = 7  # of the virtual aperture; 2π would only just sample its fastest phase
_AZIMUTHS_PER_BEAMWIDTH = 12
_FEWEST_AZIMUTHS = 720  # for the corners where a beam meets its floor


class Ring(NamedTuple):
    """The ground at one range, as points that echo independently."""

    sines: Reals
    velocities_mps: Reals
    powers: Reals
    pulses_late: int = 0


def distinct_cells(scenario: Scenario) -> list[list[int]]:
    """The lags of the range cells that overlap the target's echo, in groups whose ground is alike."""
    lags = list(scenario.ring_lags)
    return [lags] if scenario.physical else [[lag] for lag in lags]


def points_per_ring(scenario: Scenario, fineness: float = 1) -> int:
    """The paper's patches, or enough around the circle for their sum to be the integral."""
    physical = scenario.physical
    if physical is None:
        return scenario.clutter.patches
    narrowest_deg = min(physical.tx_element.azimuth_beamwidth_deg, physical.rx_element.azimuth_beamwidth_deg)
    for_beams = fineness * max(_FEWEST_AZIMUTHS, _AZIMUTHS_PER_BEAMWIDTH * 360 / narrowest_deg)
    return 4 * math.ceil((for_beams + _AZIMUTHS_PER_WAVELENGTH * scenario.virtual_aperture_wavelengths) / 4)


def cell_rings(scenario: Scenario, lag: int = 0, fineness: float = 1) -> Iterator[Ring]:
    """All that echoes in the range cell `lag` chips beyond the target."""
    count = points_per_ring(scenario, fineness)
    if scenario.physical is None:
        sines = patch_sines(scenario, lag)
        yield Ring(sines, scenario.platform.speed_mps * sines, np.full(count, from_db(scenario.clutter.patch_power_db)))
        return
    # Every cell of real ground is taken to be like the target's, with a ring at each ambiguous range.
    azimuths_rad = 2 * np.pi * (np.arange(count) + 0.5) / count
    for pulses_late, range_m in zip(scenario.ambiguities, scenario.ring_ranges_m, strict=True):
        chips_beyond = (range_m - scenario.target.range_m) / scenario.ring_spacing_m
        powers = scenario.clutter_per_rad(range_m, azimuths_rad) * (2 * np.pi / count)
        sines = scenario.depression_cosine(chips_beyond) * np.sin(azimuths_rad)
        yield Ring(sines, scenario.ground_velocities_mps(azimuths_rad, chips_beyond), powers, pulses_late)


def patch_sines(scenario: Scenario, lag: int) -> Reals:
    """The directions of the paper's patches."""
    return scenario.depression_cosine(lag) * np.sin(np.linspace(-np.pi / 2, np.pi / 2, scenario.clutter.patches))


def motion_correlation(scenario: Scenario) -> Reals:
    """Of one point of ground, between pulses 0 … M − 1 apart."""
    radar = scenario.radar
    if scenario.physical is None:
        return np.ones(radar.pulses)
    delays_s = np.arange(radar.pulses) / radar.prf_hz
    return scenario.physical.clutter_correlation(delays_s, scenario.wavelength_m, radar.carrier_hz)
