"""Real ground: the `physical` block of a scenario, and the earth beneath it. docs/model.md gives the sources."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import SerializerFunctionWrapHandler, StrictBool, field_validator, model_serializer, model_validator
from scipy import special

from stap_core.basics.numerics import Reals, from_db
from stap_core.basics.records import Real, Record, quantity

EARTH_RADIUS_M = 4 / 3 * 6_371_000  # enlarged, to stand for refraction
THERMAL_NOISE_W_PER_HZ = 1.380649e-23 * 290
LIGHTEST_WIND_MPS = 0.5
_MPS_PER_MPH = 0.44704
_BEAMWIDTH_DEG = 50.8  # of an evenly lit aperture, times its size in wavelengths
_APERTURE_EFFICIENCY, _WIDEST_PANEL_DEG = 0.8, 120
SMALLEST_PANEL_WAVELENGTHS = _BEAMWIDTH_DEG / _WIDEST_PANEL_DEG

# γ at 10 GHz, after Long and Nathanson.
TERRAINS_DB = {
    "Calm sea (state 3)": -40,
    "Rough sea (state 5)": -30,
    "Flat land": -20,
    "Farmland and woods": -15,
    "Wooded hills": -10,
    "Cities and mountains": 0,
}


def terrain_gamma_db(terrain: str, carrier_hz: float) -> float:
    return TERRAINS_DB[terrain] + 5 * math.log10(carrier_hz / 10e9)


def horizon_m(height_m: float) -> float:
    return math.sqrt(height_m * (height_m + 2 * EARTH_RADIUS_M))


def depression_rad(height_m: float, range_m: ArrayLike) -> Reals:
    """Below the horizontal, of the ground at this slant range."""
    range_m = np.asarray(range_m)
    sine = (horizon_m(height_m) ** 2 + range_m**2) / (2 * range_m * (EARTH_RADIUS_M + height_m))
    return np.arcsin(np.minimum(sine, 1))


def grazing_rad(height_m: float, range_m: ArrayLike) -> Reals:
    """At which the ground at this slant range is struck."""
    range_m = np.asarray(range_m)
    return np.arcsin(np.clip((horizon_m(height_m) ** 2 - range_m**2) / (2 * range_m * EARTH_RADIUS_M), 0, 1))


class Element(Record):
    """One antenna of an array. Its beam is tilted down to the target, and points at broadside unless it is steered."""

    gain_dbi: Real = quantity(15.0, -30, 70, "Gain", "dBi", "Of one antenna, at the peak of its beam.")
    azimuth_beamwidth_deg: Real = quantity(
        25.0, 0.1, 179, "Azimuth beamwidth", "deg", "Of one antenna, between the half-power points."
    )
    elevation_beamwidth_deg: Real = quantity(
        30.0, 0.1, 179, "Elevation beamwidth", "deg", "Narrower keeps out the ground at ambiguous ranges."
    )
    floor_db: Real = quantity(-30.0, -200, 0, "Back lobe", "dB", "The least gain in any direction, against the peak's.")
    steered: StrictBool = False  # a subarray whose own beam follows the target's azimuth

    @model_serializer(mode="wrap")
    def _as_before_format_3(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in serialize(self).items() if name != "steered" or value}

    @classmethod
    def of_aperture(cls, length_wavelengths: float, height_wavelengths: float) -> "Element":
        """A panel that is lit evenly. One too small for that rule gets a beam of 120°. Its fields are not checked."""
        sizes = length_wavelengths, height_wavelengths
        across_deg, up_deg = (float(f"{min(_BEAMWIDTH_DEG / size, _WIDEST_PANEL_DEG):.3g}") for size in sizes)
        effective_area = _APERTURE_EFFICIENCY * _BEAMWIDTH_DEG**2 / (across_deg * up_deg)
        gain_dbi = round(10 * math.log10(4 * math.pi * effective_area), 1)
        return cls.model_construct(gain_dbi=gain_dbi, azimuth_beamwidth_deg=across_deg, elevation_beamwidth_deg=up_deg)

    @property
    def length_wavelengths(self) -> float:
        """Of the evenly lit panel that has this azimuth beamwidth."""
        return _BEAMWIDTH_DEG / self.azimuth_beamwidth_deg

    @property
    def height_wavelengths(self) -> float:
        return _BEAMWIDTH_DEG / self.elevation_beamwidth_deg

    @property
    def directivity_dbi(self) -> float:
        """The gain of a lossless antenna with this beam: 4π over the beam's solid angle."""
        across, up = _exponent(self.azimuth_beamwidth_deg), _exponent(self.elevation_beamwidth_deg) + 1
        solid_angle = special.beta((across + 1) / 2, 0.5) * special.beta((up + 1) / 2, 0.5)
        return 10 * math.log10(4 * math.pi / solid_angle)

    def gain(self, azimuth_rad: ArrayLike, elevation_rad: ArrayLike, look_rad: float) -> Reals:
        """In power, at this azimuth from broadside and this elevation from the peak, with the target at `look_rad`."""
        if self.steered:
            off_look_rad = np.arcsin(np.clip(np.sin(azimuth_rad) - math.sin(look_rad), -1, 1))
            across = math.cos(look_rad) * _lobe(off_look_rad, self.azimuth_beamwidth_deg) * (np.cos(azimuth_rad) > 0)
        else:
            across = _lobe(azimuth_rad, self.azimuth_beamwidth_deg)
        beam = across * _lobe(elevation_rad, self.elevation_beamwidth_deg)
        return from_db(self.gain_dbi) * np.maximum(beam, from_db(self.floor_db))


def _lobe(angle_rad: ArrayLike, beamwidth_deg: float) -> Reals:
    return np.maximum(np.cos(angle_rad), 0) ** _exponent(beamwidth_deg)


def _exponent(beamwidth_deg: float) -> float:
    """The power of the cosine that falls to a half at this beam's edge."""
    return math.log(0.5) / math.log(math.cos(math.radians(beamwidth_deg / 2)))


class Physical(Record):
    """What the radar equation needs, and the ground. Defaults are those of the preset `farmland`."""

    peak_power_w: Real = quantity(1e4, 1e-6, 1e10, "Peak power", "W", "Of all transmitters together, during a pulse.")
    noise_figure_db: Real = quantity(3.0, 0, 60, "Noise figure", "dB", "The receiver's noise over that at 290 K.")
    losses_db: Real = quantity(4.0, 0, 100, "Losses", "dB", "In cables, air and processing; clutter suffers them too.")
    target_rcs_m2: Real = quantity(
        10.0, 1e-8, 1e8, "Target cross-section", "m²", "About 1 for a person, 10 for a car and 100 for a lorry."
    )
    gamma_db: Real = quantity(
        -20.0, -200, 30, "Ground reflectivity γ", "dB", "Cross-section per area of ground, over the grazing sine."
    )
    wind_mps: Real = quantity(
        3.0, 0, 40, "Wind", "m/s", "Stirs vegetation, which widens the clutter notch. 0, or at least 0.5."
    )
    spread_mps: Real = quantity(0.0, 0, 100, "Sea motion", "m/s", "The rms spread of the surface's own speeds.")
    crab_deg: Real = quantity(
        0.0, -180, 180, "Crab angle", "deg", "Between the arrays and the flight path. At 90 they look forward."
    )
    tx_element: Element = Element()
    rx_element: Element = Element(gain_dbi=9, azimuth_beamwidth_deg=90)

    @model_validator(mode="before")
    @classmethod
    def _receive_defaults(cls, data: object) -> object:
        if isinstance(data, dict) and isinstance(data.get("rx_element"), dict):
            return {**data, "rx_element": cls.model_fields["rx_element"].default.model_dump() | data["rx_element"]}
        return data

    @field_validator("wind_mps")
    @classmethod
    def _measured_wind(cls, wind_mps: float) -> float:
        if 0 < wind_mps < LIGHTEST_WIND_MPS:
            raise ValueError(f"must be 0, or at least {LIGHTEST_WIND_MPS} m/s (got {wind_mps:g} m/s)")
        return wind_mps

    def two_way_gain(self, azimuth_rad: ArrayLike, elevation_rad: ArrayLike, look_rad: float) -> Reals:
        angles = azimuth_rad, elevation_rad, look_rad
        return self.tx_element.gain(*angles) * self.rx_element.gain(*angles)

    def clutter_correlation(self, delays_s: Reals, wavelength_m: float, carrier_hz: float) -> Reals:
        """Between echoes this far apart: a Gaussian spectrum for the sea, times Billingsley's for wind."""
        correlation = np.exp(-((4 * np.pi * self.spread_mps * delays_s / wavelength_m) ** 2) / 2)
        if self.wind_mps == 0:
            return correlation
        wind_mph = self.wind_mps / _MPS_PER_MPH
        still_over_moving = 489.8 * wind_mph**-1.55 * (carrier_hz / 1e9) ** -1.21
        shape = wavelength_m / (0.1048 * (math.log10(wind_mph) + 0.4147))
        moving = shape**2 / (shape**2 + (4 * np.pi * delays_s) ** 2)
        return correlation * (still_over_moving + moving) / (1 + still_over_moving)
