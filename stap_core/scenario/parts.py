"""The parts of a scenario. Defaults are the preset `paper-published`."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import model_validator

from stap_core.basics.quantities import plain_number, read_quantity, show_quantity
from stap_core.basics.records import Real, Record, Whole, quantity
from stap_core.errors import InputError, excerpt

LIGHT_SPEED_MPS = 299_792_458.0
MOST_PULSES, MOST_CHIPS = 2048, 2**17
DATA_SHEET_UNITS = {"tx_spacing_wavelengths": "m", "rx_spacing_wavelengths": "m", "code_length": "s"}


class Radar(Record):
    """Two parallel uniform line arrays, and the burst they send."""

    transmitters: Whole = quantity(
        4, 1, 128, "Transmitters", "antennas", "Each sends its own row of the code. More make a sharper beam."
    )
    receivers: Whole = quantity(
        4, 1, 256, "Receivers", "antennas", "More of them collect more signal and can null more jammers."
    )
    tx_spacing_wavelengths: Real = quantity(
        2.0, 0.01, 1000, "Transmit spacing", "wavelengths", "Wider narrows the beam but adds copies. Or type 9 cm."
    )
    rx_spacing_wavelengths: Real = quantity(
        0.5, 0.01, 1000, "Receive spacing", "wavelengths", "Above 0.5, directions look alike. Or type 9 cm."
    )
    carrier_hz: Real = quantity(
        1e9, 1e6, 1e12, "Carrier frequency", "Hz", "A higher carrier turns the same speed into more Doppler."
    )
    bandwidth_hz: Real = quantity(
        1e6, 1e3, 1e11, "Bandwidth", "Hz", "Chips per second. More bandwidth makes clutter rings thinner."
    )
    prf_hz: Real = quantity(
        1000.0, 1, 1e7, "Pulse repetition frequency", "Hz", "Pulses per second. Sets the first blind speed."
    )
    pulses: Whole = quantity(
        16, 1, MOST_PULSES, "Pulses", "per burst", "More pulses add gain and tell closer speeds apart."
    )
    code_length: Whole = quantity(
        13, 2, MOST_CHIPS, "Code length", "chips", "Phase steps in one pulse. Its length will do too, such as 20 us."
    )
    energy: Real = quantity(
        1.0, 1e-30, 1e30, "Pulse energy", "linear", "Of all transmitters together. Clutter grows with it too."
    )
    noise_power: Real = quantity(
        1.0, 1e-30, 1e30, "Noise power", "linear", "Receiver noise in one sample. Jammers are set against it."
    )

    @model_validator(mode="before")
    @classmethod
    def _as_on_a_data_sheet(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or not any(isinstance(data.get(name), str) for name in DATA_SHEET_UNITS):
            return data
        rest = cls.parse({name: value for name, value in data.items() if name not in DATA_SHEET_UNITS})
        converted = dict(data)
        for name in DATA_SHEET_UNITS.keys() & data.keys():
            if is_in_data_sheet_units(name, data[name]):  # otherwise the field's own reading follows, and explains
                converted[name] = rest.converted(name, data[name])
        return converted

    def converted(self, name: str, text: str) -> float:
        """A spacing in wavelengths from a length such as "9 cm", or chips from a time such as "20 us"."""
        value = _on_a_data_sheet(name, text)
        if name != "code_length":
            return value * self.carrier_hz / LIGHT_SPEED_MPS
        if value > 0 and round(value * self.bandwidth_hz) < 2:
            raise InputError(
                f"code_length: a pulse of {text} is shorter than two chips at a bandwidth of "
                f"{show_quantity(self.bandwidth_hz, 'Hz')}. Make it {plain_number(2e6 / self.bandwidth_hz)} µs, or "
                f"raise the bandwidth to {show_quantity(2 / value, 'Hz', 3)}"
            )
        return round(value * self.bandwidth_hz)


def is_in_data_sheet_units(name: str, value: object) -> bool:
    with suppress(InputError):
        return name in DATA_SHEET_UNITS and isinstance(value, str) and _on_a_data_sheet(name, value) is not None
    return False


def _on_a_data_sheet(name: str, text: str) -> float:
    if not text.strip()[-1:].isalpha() or text.strip()[-1] in "kKM":
        raise InputError(f"{excerpt(text)} has no unit")
    return read_quantity(text, DATA_SHEET_UNITS[name])


def rounded_pulse(radar: Radar, typed: object) -> str | None:
    """A caution where a pulse that was given as a time is not a whole number of chips."""
    if not is_in_data_sheet_units("code_length", typed):
        return None
    pulse_s = radar.code_length / radar.bandwidth_hz
    if abs(change_db := 10 * math.log10(pulse_s / _on_a_data_sheet("code_length", str(typed)))) < 0.05:
        return None
    return (
        f"The pulse of {typed} was rounded to {radar.code_length} chips, which last {plain_number(1e6 * pulse_s)} µs "
        f"and carry {abs(change_db):.2f} dB {'more' if change_db > 0 else 'less'} energy."
    )


class Platform(Record):
    """The aircraft, in level flight."""

    height_m: Real = quantity(9000.0, 0, 2e6, "Height", "m", "Above the ground; at most the target's range.")
    speed_mps: Real = quantity(
        75.0, 0, 1e4, "Platform speed", "m/s", "Faster flight spreads the ground's echo over more speeds."
    )


class Target(Record):
    """A point on the ground."""

    range_m: Real = quantity(12728.0, 1, 1e7, "Target range", "m", "Straight-line distance from the radar.")
    azimuth_deg: Real = quantity(
        0.0, -90, 90, "Target azimuth", "deg", "0 is straight out to the side; positive is toward the nose."
    )
    velocity_mps: Real = quantity(
        30.0,
        -1e4,
        1e4,
        "Radial speed, seen from the aircraft",
        "m/s",
        "The target's own speed plus that at which its ground closes. Files store this.",
    )
    power_db: Real = quantity(
        0.0, -200, 200, "Target strength", "dB", "Power of its echo. Shifts every SINR by the same amount."
    )


class Clutter(Record):
    """Rings of ground around the target's range."""

    rings_each_side: Whole = quantity(
        1, 0, 16384, "Clutter rings", "each side", "How many range cells nearer and farther also echo."
    )
    patches: Whole = quantity(
        361, 2, 100_001, "Patches", "per ring", "Points of ground per ring. Each adds its own power."
    )
    patch_power_db: Real = quantity(
        0.0, -200, 200, "Clutter strength", "dB per patch", "Power of the echo from one patch of ground."
    )


class Jammer(Record):
    """A barrage noise source."""

    doa_deg: Real = quantity(30.0, -90, 90, "Jammer direction", "deg", "From broadside; positive is toward the nose.")
    jnr_db: Real = quantity(35.0, -100, 150, "Jammer strength", "dB", "Over the noise, at one receiver.")
