"""Real ground, by the radar equation: it fills every range cell, with a ring at each ambiguous range."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import Integers, Reals, from_db, to_db
from stap_core.scenario import ground
from stap_core.scenario.clutter_model import GUARD_CELLS, ClutterModel, Ring, lags_beyond_the_guard
from stap_core.scenario.fields import ScenarioFields

_AZIMUTHS_PER_WAVELENGTH = 7  # of the virtual aperture; 2π would only just sample its fastest phase
_AZIMUTHS_PER_BEAMWIDTH = 12
_FEWEST_AZIMUTHS = 720  # for the corners where a beam meets its floor


class RealClutter(ClutterModel):
    most_cnr_db = 120.0
    strength_field, power_field = "physical.gamma_db", "physical.peak_power_w"
    size_fields = ("radar.prf_hz",)
    changes_with_range = True

    def __init__(self, scenario: ScenarioFields, physical: ground.Physical) -> None:
        super().__init__(scenario)
        self._physical, self._height_m, self._range_m = physical, scenario.platform.height_m, scenario.target.range_m

    def echo_per_m2(self, ranges_m: ArrayLike, azimuths_rad: ArrayLike) -> Reals:
        """The radar equation: P·τ·G_tx·G_rx·λ² / ((4π)³·R⁴·k·T·F·losses)."""
        scenario, physical = self.scenario, self._physical
        off_beam_rad = self.below_the_beam_rad(ranges_m)
        gain = physical.two_way_gain(azimuths_rad, off_beam_rad, scenario.look_rad)
        sent = physical.peak_power_w * scenario.pulse_seconds * gain
        noise = ground.THERMAL_NOISE_W_PER_HZ * from_db(physical.noise_figure_db + physical.losses_db)
        return sent * scenario.wavelength_m**2 / ((4 * np.pi) ** 3 * np.power(ranges_m, 4.0) * noise)

    def below_the_beam_rad(self, ranges_m: ArrayLike) -> Reals:
        tilt_rad = ground.depression_rad(self._height_m, self.scenario.tilt_range_m)
        return ground.depression_rad(self._height_m, ranges_m) - tilt_rad

    def has_ground(self, ranges_m: Reals) -> np.ndarray:
        return (self._height_m <= ranges_m) & (ranges_m <= self.horizon_m)

    def depression_cosines(self, ranges_m: ArrayLike) -> Reals:
        return np.cos(ground.depression_rad(self._height_m, np.clip(ranges_m, max(self._height_m, 1e-9), None)))

    def cone_velocities_mps(self, ranges_m: ArrayLike) -> Reals:
        """The closing speed of the ground at these ranges that has the look direction's sine, or is nearest to it."""
        sine = self.depression_cosine(0) * math.sin(self.scenario.look_rad)
        outward = np.sqrt(np.maximum(self.depression_cosines(ranges_m) ** 2 - sine**2, 0))
        return self.scenario.platform.speed_mps * (sine * math.cos(self.crab_rad) + outward * math.sin(self.crab_rad))

    def clutter_per_rad(self, ranges_m: ArrayLike, azimuths_rad: ArrayLike) -> Reals:
        """The echo of one range cell, per radian of azimuth."""
        radius_m = ground.EARTH_RADIUS_M
        area_m2 = np.multiply(ranges_m, self.scenario.ring_spacing_m * radius_m / (radius_m + self._height_m))
        reflectivity = from_db(self._physical.gamma_db) * np.sin(ground.grazing_rad(self._height_m, ranges_m))
        return reflectivity * area_m2 * self.echo_per_m2(ranges_m, azimuths_rad)

    @property
    def horizon_m(self) -> float:
        return ground.horizon_m(self._height_m)

    @property
    def crab_rad(self) -> float:
        return math.radians(self._physical.crab_deg)

    @property
    def ambiguities(self) -> range:
        apart_m = self.scenario.unambiguous_range_m
        nearer, farther = (self._range_m - self._height_m) // apart_m, (self.horizon_m - self._range_m) // apart_m
        return range(-int(nearer), int(farther) + 1)

    @property
    def ring_lags(self) -> range:
        return range(1 - self.scenario.radar.code_length, self.scenario.radar.code_length)

    @property
    def distinct_cells(self) -> list[list[int]]:
        return [list(self.ring_lags)]

    def training_lags(self, count: int, stride: int = 1) -> Integers:
        radar = self.scenario.radar
        in_one_interval = math.floor(radar.bandwidth_hz / radar.prf_hz) - radar.code_length - 2 * GUARD_CELLS - 1
        count = max(min(count, in_one_interval // stride), 0)
        lags = stride * lags_beyond_the_guard(count)
        return lags[self.has_ground(self._range_m + lags * self.scenario.ring_spacing_m)][:count]

    @property
    def heard_share(self) -> float:
        interval_m = self.scenario.unambiguous_range_m
        pulse_m, after_m = self.scenario.radar.code_length * self.scenario.ring_spacing_m, self._range_m % interval_m
        return max(1 - sum(max(1 - apart_m / pulse_m, 0) for apart_m in (after_m, interval_m - after_m)), 0)

    @property
    def cell_cnr_db(self) -> float:
        azimuths_rad = self.scenario.beam_centre_rad + np.pi * np.linspace(-1, 1, 401) ** 3  # dense in a narrow beam
        by_azimuth = self.clutter_per_rad(self.ring_ranges_m[:, None], azimuths_rad).sum(axis=0)
        return float(to_db(np.trapezoid(by_azimuth, azimuths_rad)))

    def depression_cosine(self, lag: float) -> float:
        return math.cos(ground.depression_rad(self._height_m, self._range_m + lag * self.scenario.ring_spacing_m))

    def target_power_at(self, azimuths_deg: ArrayLike) -> Reals:
        return self._physical.target_rcs_m2 * self.echo_per_m2(self._range_m, np.radians(azimuths_deg))

    def points_per_ring(self, fineness: float = 1) -> int:
        """Enough around the circle for their sum to be the integral."""
        narrowest_deg = min(
            self._physical.tx_element.azimuth_beamwidth_deg, self._physical.rx_element.azimuth_beamwidth_deg
        )
        for_beams = fineness * max(_FEWEST_AZIMUTHS, _AZIMUTHS_PER_BEAMWIDTH * 360 / narrowest_deg)
        return 4 * math.ceil((for_beams + _AZIMUTHS_PER_WAVELENGTH * self.scenario.virtual_aperture_wavelengths) / 4)

    def rings(self, lag: int = 0, fineness: float = 1) -> Iterator[Ring]:
        scenario = self.scenario
        for pulses_late, range_m in zip(self.ambiguities, self.ring_ranges_m, strict=True):
            cosine = self.depression_cosine((range_m - self._range_m) / scenario.ring_spacing_m)
            yield self._ring(range_m, cosine, fineness)._replace(pulses_late=pulses_late)

    def rings_at(self, ranges_m: Reals, fineness: float) -> Ring:
        """The rings at these ranges, with a row of points for each."""
        return self._ring(ranges_m[:, None], self.depression_cosines(ranges_m)[:, None], fineness)

    def _ring(self, range_m: ArrayLike, cosine: float | Reals, fineness: float) -> Ring:
        count = self.points_per_ring(fineness)
        azimuths_rad = 2 * np.pi * (np.arange(count) + 0.5) / count
        velocities_mps = self.scenario.platform.speed_mps * (cosine * np.sin(azimuths_rad + self.crab_rad))
        powers = self.clutter_per_rad(range_m, azimuths_rad) * (2 * np.pi / count)
        return Ring(cosine * np.sin(azimuths_rad), velocities_mps, powers)

    def motion_correlation(self) -> Reals:
        radar = self.scenario.radar
        delays_s = np.arange(radar.pulses) / radar.prf_hz
        return self._physical.clutter_correlation(delays_s, self.scenario.wavelength_m, radar.carrier_hz)
