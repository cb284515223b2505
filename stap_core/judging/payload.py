"""The radars among which a sizing searches: each follows from five values, within what the aircraft can carry."""

import math
from typing import NamedTuple

import numpy as np

from stap_core.analysis.requirement import Requirement
from stap_core.basics.records import Real, Record, Whole, quantity
from stap_core.errors import InputError
from stap_core.judging.coverage import require_an_area, whole_cost
from stap_core.running.cost import Cost
from stap_core.running.limits import is_affordable
from stap_core.scenario import Element, Scenario
from stap_core.scenario.ground import SMALLEST_PANEL_WAVELENGTHS, depression_rad
from stap_core.scenario.parts import LIGHT_SPEED_MPS, MOST_CHIPS, MOST_PULSES

USUAL_SPARE_DB = 3.0  # for a learned threshold and small channel errors, which no margin counts
SHARES_OF_THE_LENGTH = 1, 0.75, 0.5, 0.25
_MAPS = 8  # that a sizing takes at most


class Payload(Record):
    """What the aircraft can carry. Each is an upper limit, and None stands for the scenario's present value."""

    length_m: Real | None = quantity(None, 1e-3, 1e3, "Antenna length", "m", "Along the flight path.")
    height_m: Real | None = quantity(None, 1e-3, 1e2, "Antenna height", "m", "Across the array.")
    peak_power_w: Real | None = quantity(None, 1e-6, 1e10, "Peak power", "W", "Of all channels together.")
    duty: Real | None = quantity(None, 1e-6, 1, "Duty", "0 to 1", "The share of the time that it may transmit.")
    channels: Whole | None = quantity(None, 1, 128, "Channels", "count", "Each sends and receives.")
    spare_db: Real = quantity(USUAL_SPARE_DB, 0, 60, "Spare margin", "dB", "For what the model leaves out.")


class Shape(NamedTuple):
    prf_hz: float
    height_m: float
    tilt_range_m: float
    length_m: float
    channels: int


def present_payload(scenario: Scenario) -> Payload:
    if (physical := scenario.physical) is None:
        raise InputError("physical: sizing needs real ground, since the paper's model has no radar equation")
    elements = physical.tx_element, physical.rx_element
    return Payload.model_construct(
        length_m=max(count * spacing for count, spacing in scenario.virtual_axes[:2]) * scenario.wavelength_m,
        height_m=max(each.height_wavelengths for each in elements) * scenario.wavelength_m,
        peak_power_w=physical.peak_power_w,
        duty=scenario.pulse_seconds * scenario.radar.prf_hz,
        channels=min(scenario.radar.receivers, 128),
        spare_db=USUAL_SPARE_DB,
    )


class RadarBuilder:
    """Makes the radar that a shape stands for, within the limits."""

    def __init__(self, scenario: Scenario, need: Requirement, payload: Payload) -> None:
        self.scenario, self.need = scenario, need
        self.limits = present_payload(scenario).model_dump() | payload.model_dump(exclude_none=True)
        require_an_area(scenario, need)
        if need.slowest_mps > need.fastest_for(scenario):
            raise InputError(f"fastest_mps: {need.fastest_for(scenario):.3g} m/s is below slowest_mps")
        self.near_m, self.far_m = need.swath_m or 2 * (scenario.target.range_m,)

    def starts(self) -> list[Shape]:
        """The whole antenna, with the swath midway between two eclipses. No step leads from one such PRF to another."""
        scenario, limits, wavelength_m = self.scenario, self.limits, self.scenario.wavelength_m
        near_rad, far_rad = depression_rad(scenario.platform.height_m, [self.near_m, self.far_m])
        height_m = wavelength_m / max(near_rad - far_rad, 1e-9)  # whose beam is about as wide as the swath
        lowest_hz = LIGHT_SPEED_MPS / (2 * (self.near_m + self.far_m))
        # A higher PRF moves the first blind speed beyond the fastest target, and puts the swath in a later interval.
        clear_hz = 2 * (self.need.fastest_for(scenario) + 2 * self.need.slowest_mps) / wavelength_m
        intervals = math.ceil(max(clear_hz / lowest_hz - 1, 0) / 2)
        prfs_hz = [(2 * each + 1) * lowest_hz for each in dict.fromkeys([intervals, 0, 2 * intervals + 1])]
        tilt_m = self.near_m + 2 / 3 * (self.far_m - self.near_m)  # since the far edge is the weakest
        if all(self._chips(each) < 2 for each in prfs_hz):  # a low duty needs a lower PRF
            prfs_hz = [scenario.radar.prf_hz]
        shapes = [Shape(prf_hz, height_m, tilt_m, limits["length_m"], limits["channels"]) for prf_hz in prfs_hz]
        usable = [each for each in dict.fromkeys(map(self.within_limits, shapes)) if self._chips(each.prf_hz) >= 2]
        if not usable:
            raise InputError(
                f"duty: {limits['duty']:g} leaves a pulse of under two chips at this bandwidth and swath. Raise it"
            )
        return usable

    def other_antennas(self, shape: Shape) -> list[Shape]:
        """Leaps over the valleys that grating lobes and the cost of training make, which small steps do not cross."""
        longest_m, most = self.limits["length_m"], self.limits["channels"]
        antennas = [(share * longest_m, count) for count in _halvings(most) for share in SHARES_OF_THE_LENGTH]
        # Channels half a wavelength apart have no grating lobe at all.
        antennas += [
            (count * self.scenario.wavelength_m / 2, count) for count in _halvings(most) if self.scenario.jammers
        ]
        shapes = (shape._replace(length_m=length_m, channels=count) for length_m, count in antennas)
        return list(dict.fromkeys(map(self.within_limits, shapes)))

    def within_limits(self, shape: Shape) -> Shape:
        """And in round figures."""
        length_m = min(shape.length_m, self.limits["length_m"])
        fitting = length_m / (SMALLEST_PANEL_WAVELENGTHS * self.scenario.wavelength_m)  # more would overlap
        channels = int(max(min(shape.channels, self.limits["channels"], fitting), 1))
        return Shape(
            rounded_down(shape.prf_hz),
            rounded_down(min(shape.height_m, self.limits["height_m"])),
            float(np.clip(rounded_down(shape.tilt_range_m), self.near_m, self.far_m)),
            round(channels * rounded_down(length_m / channels), 9),
            channels,
        )

    def radar(self, shape: Shape, average_power_w: float) -> Scenario:
        """With less power if its peak would pass the limit. Raises `InputError` if there is no such radar."""
        wavelength_m, chips = self.scenario.wavelength_m, self._chips(shape.prf_hz)
        spacing = shape.length_m / shape.channels / wavelength_m
        panel = Element.of_aperture(spacing, shape.height_m / wavelength_m).model_dump(exclude={"floor_db"})
        duty = max(chips, 1) / self.scenario.radar.bandwidth_hz * shape.prf_hz
        changes = {
            **dict.fromkeys(("radar.transmitters", "radar.receivers"), shape.channels),
            **dict.fromkeys(("radar.tx_spacing_wavelengths", "radar.rx_spacing_wavelengths"), spacing),
            **{
                f"physical.{side}_element.{name}": panel.get(name, True)
                for side in ("tx", "rx")
                for name in (*panel, "steered")
            },
            "physical.peak_power_w": rounded_down(min(average_power_w / duty, self.limits["peak_power_w"])),
            "radar.prf_hz": shape.prf_hz,
            "radar.code_length": chips,
            "radar.pulses": 1,
            "target.range_m": shape.tilt_range_m,
        }
        one_pulse = self.scenario.replace_over_ground(changes)
        in_time = (self.need.revisit_s or math.inf) / self.need.revisit_for(one_pulse)
        radar = one_pulse.replace(
            {"radar.pulses": int(np.clip(min(in_time, 1 / self.walk(one_pulse)), 1, MOST_PULSES))}
        )
        while radar.radar.pulses > 1 and not is_affordable(self.cost(radar)):
            radar = radar.replace({"radar.pulses": radar.radar.pulses // 2})
        return radar

    def cost(self, radar: Scenario) -> Cost:
        return whole_cost(radar, self.need, None).times(_MAPS)

    def need_of(self, radar: Scenario) -> Requirement:
        """Where the fastest speed is left open, a lower PRF may not meet the requirement by asking for fewer speeds."""
        fastest_mps = max(self.need.fastest_for(each) for each in (self.scenario, radar))
        return self.need.model_copy(update={"fastest_mps": fastest_mps})

    def walk(self, radar: Scenario) -> float:
        """The range cells that the fastest target crosses in one burst."""
        return self.need_of(radar).fastest_for(radar) * radar.radar.pulses / radar.radar.prf_hz / radar.ring_spacing_m

    def _chips(self, prf_hz: float) -> int:
        """Of the longest pulse that the duty allows, and that eclipses no part of the swath."""
        interval_m = LIGHT_SPEED_MPS / (2 * prf_hz)
        before_m = self.near_m % interval_m
        clear_m = min(before_m, interval_m - before_m - (self.far_m - self.near_m), self.limits["duty"] * interval_m)
        return min(math.floor(clear_m / self.scenario.ring_spacing_m), MOST_CHIPS)


def _halvings(channels: int) -> list[int]:
    """Down to two, since one channel cannot tell a slow target from the ground."""
    return [channels >> times for times in range(max(channels.bit_length() - 1, 1))]


def rounded_down(value: float) -> float:
    """To four digits. A value that has no more than those, but for the error of floating point, stays as it is."""
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return float(f"{math.floor(value / step + 1e-9) * step:.4g}")
