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
