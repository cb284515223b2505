"""The same radar and code at another range and azimuth, and the places at which an area is tried."""

import math
from typing import Self

import numpy as np
from scipy import optimize

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import Reals
from stap_core.basics.records import Real
from stap_core.errors import InputError
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code
from stap_core.physics.training import real_clutter
from stap_core.scenario import Scenario

GRID = 9, 7  # ranges and azimuths
_MOST_ECLIPSES_WITH_EDGES = 4
_MOST_PLACES = 20_000


class Place(Scenario):
    """A scenario whose target has moved while its antennas keep their tilt, as they must within a scan."""

    tilted_at_m: Real

    @classmethod
    def of(cls, scenario: Scenario, range_m: float, azimuth_deg: float | None = None) -> Self:
        """The target keeps its speed over the ground. The caller sees to it that there is ground at this range."""
        azimuth_deg = scenario.target.azimuth_deg if azimuth_deg is None else azimuth_deg
        target = scenario.target.model_copy(update={"range_m": range_m, "azimuth_deg": azimuth_deg})
        place = cls.model_construct(**{**dict(scenario), "target": target, "tilted_at_m": scenario.tilt_range_m})
        velocity_mps = place.notch_velocity_mps + scenario.speed_over_ground_mps
        return place.model_copy(update={"target": target.model_copy(update={"velocity_mps": velocity_mps})})

    @property
    def tilt_range_m(self) -> float:
        return self.tilted_at_m


def steered_to(place: Scenario, code: Code, scenario: Scenario) -> Code:
    """The code times the exact phases that turn its beam from the scenario's target to the place's."""
    turns = transmit_steering(place, scenario.target_sine - place.target_sine)
    return Code.of(turns[:, None] * code.samples, code.sequence)


def places_of(scenario: Scenario, need: Requirement, grid: tuple[int, int] = GRID) -> list[tuple[float, float]]:
    """Ranges and azimuths: an even grid, and wherever a failure can be foreseen. A coarse few come first."""
    sines = _jammed_sines(scenario)
    ranges_m = _ranges_m(scenario, need, grid[0], sines)
    places = []
    for range_level, range_m in _by_level(ranges_m):
        cosine = real_clutter(scenario).depression_cosines(range_m)
        # The ground crowds together along the arrays' axis, so it is strongest on a grating lobe that points there.
        axis_sine = 1 - 1 / (scenario.radar.rx_spacing_wavelengths * cosine)
        azimuths_deg = _azimuths_deg(scenario, need, grid[1], np.append(sines / cosine, [-axis_sine, axis_sine]))
        places += [(max(range_level, level), range_m, each) for level, each in _by_level(azimuths_deg)]
        if len(places) > _MOST_PLACES:
            raise InputError(
                f"swath_m: with its eclipses and jammers a map would need over {_MOST_PLACES:,} places. Narrow it"
            )
    return [(range_m, azimuth_deg) for _, range_m, azimuth_deg in sorted(places)]


def _jammed_sines(scenario: Scenario) -> Reals:
    """The direction sine of each jammer, and of each direction that has one on a grating lobe of the receivers."""
    spacing = scenario.radar.rx_spacing_wavelengths
    lobes = np.arange(-math.floor(2 * spacing), math.floor(2 * spacing) + 1) / spacing
    sines = np.add.outer(np.sin(np.radians([jammer.doa_deg for jammer in scenario.jammers])), lobes)
    return np.unique(sines[np.abs(sines) <= 1].round(12))


def _ranges_m(scenario: Scenario, need: Requirement, count: int, jammed_sines: Reals) -> Reals:
    near_m, far_m = need.swath_m or 2 * (scenario.target.range_m,)
    interval_m, pulse_m = scenario.unambiguous_range_m, scenario.radar.code_length * scenario.ring_spacing_m
    eclipses_m = interval_m * np.arange(math.floor(near_m / interval_m), math.ceil(far_m / interval_m) + 1)
    # Where the ground beneath the aircraft, the strongest of all, arrives together with the target.
    first_line_m = scenario.platform.height_m % interval_m + scenario.ring_spacing_m / 2
    special = [eclipses_m, eclipses_m + first_line_m, np.array([scenario.target.range_m])]
    if eclipses_m.size <= _MOST_ECLIPSES_WITH_EDGES:
        special += [eclipses_m - pulse_m, eclipses_m + pulse_m]
    # A jammer's cone moves in azimuth with the range, and may cross a narrow scan between two of the grid's ranges.
    cosine = real_clutter(scenario).depression_cosines
    low, high = np.sin(np.radians(need.scan_deg or 2 * (scenario.target.azimuth_deg,)))
    for sine in jammed_sines:
        at_the_ends = sine / cosine(np.array([near_m, far_m]))
        if at_the_ends.min() < low and high < at_the_ends.max():
            crossing_m = optimize.brentq(lambda at, u: cosine(at) * (low + high) / 2 - u, near_m, far_m, (sine,))
            special.append(np.array([crossing_m]))
    return _within(near_m, far_m, count, np.concatenate(special))


def _azimuths_deg(scenario: Scenario, need: Requirement, count: int, harmed_sines: Reals) -> Reals:
    """At one range. `harmed_sines` are the sines of the azimuths at which a failure can be foreseen there."""
    low_deg, high_deg = need.scan_deg or 2 * (scenario.target.azimuth_deg,)
    harmed_deg = np.degrees(np.arcsin(harmed_sines[np.abs(harmed_sines) <= 1]))
    # Each harms the place that looks at it, and those that have it on their sector's edge.
    looks_deg = np.add.outer(harmed_deg, need.sector_for(scenario) * np.array([-1, 0, 1]))
    return _within(low_deg, high_deg, count, np.append(looks_deg, scenario.target.azimuth_deg))


def _within(low: float, high: float, count: int, special: Reals) -> Reals:
    """Evenly spaced values with both ends, and the special ones between them, which displace any that are too near."""
    special, even = special[(low <= special) & (special <= high)], np.linspace(low, high, count)
    is_crowded = (np.abs(even[:, None] - special) < (high - low) / (4 * count)).any(axis=1)
    return np.unique([low, high, *even[~is_crowded], *special])


def _by_level(values: Reals) -> list[tuple[int, float]]:
    """Each value with its level of detail: 0 for the ends and the middle, 1 for every other, and 2 for the rest."""
    coarsest = {0, values.size // 2, values.size - 1}
    return [(0 if number in coarsest else 1 + number % 2, value) for number, value in enumerate(values.tolist())]
