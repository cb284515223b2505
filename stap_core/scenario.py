"""The radar, its platform, the target and the interference. Defaults are the preset `paper-published`."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stap_core.basics.numerics import Reals
from stap_core.basics.records import Document, Name, Real, Record, Whole, quantity

LIGHT_SPEED_MPS = 299_792_458.0
MAX_JAMMERS = 200
# Past this, double precision no longer resolves the noise beneath the clutter.
MAX_INTEGRATED_CNR_DB = 140.0


class Radar(Record):
    """Two uniform line arrays along the flight path, and the burst they send."""

    transmitters: Whole = quantity(
        4, 1, 128, "Transmitters", "antennas", "Each sends its own row of the code. More make a sharper beam."
    )
    receivers: Whole = quantity(
        4, 1, 256, "Receivers", "antennas", "More of them collect more signal and can null more jammers."
    )
    tx_spacing_wavelengths: Real = quantity(
        2.0, 0.01, 1000, "Transmit spacing", "wavelengths", "Wider narrows the beam but adds copies of it."
    )
    rx_spacing_wavelengths: Real = quantity(
        0.5, 0.01, 1000, "Receive spacing", "wavelengths", "Above 0.5, different directions look alike."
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
    pulses: Whole = quantity(16, 1, 2048, "Pulses", "per burst", "More pulses add gain and tell closer speeds apart.")
    code_length: Whole = quantity(
        13, 2, 16384, "Code length", "chips", "Phase steps in one pulse. The energy is shared among them."
    )
    energy: Real = quantity(
        1.0, 1e-30, 1e30, "Pulse energy", "linear", "Of all transmitters together. Clutter grows with it too."
    )
    noise_power: Real = quantity(
        1.0, 1e-30, 1e30, "Noise power", "linear", "Receiver noise in one sample. Jammers are set against it."
    )


class Platform(Record):
    """The aircraft, level over flat ground."""

    height_m: Real = quantity(9000.0, 0, 2e6, "Height", "m", "Above flat ground; at most the target's range.")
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
        30.0, -1e4, 1e4, "Target speed", "m/s", "Along the line of sight; positive when closing on the radar."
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


class Scenario(Document):
    """Everything that decides the SINR of a code."""

    name: Name = "Paper, published results"
    radar: Radar = Radar()
    platform: Platform = Platform()
    target: Target = Target()
    clutter: Clutter = Clutter()
    jammers: tuple[Jammer, ...] = Field(default=(Jammer(),), max_length=MAX_JAMMERS)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.target.range_m < self.platform.height_m:
            raise ValueError(
                f"target.range_m: {self.target.range_m:g} m is less than platform.height_m, "
                f"{self.platform.height_m:g} m, so the target cannot be on the ground"
            )
        excess_db = self.integrated_cnr_db - MAX_INTEGRATED_CNR_DB
        if excess_db > 0:
            raise ValueError(
                f"clutter.patch_power_db: the clutter would be {self.integrated_cnr_db:.0f} dB above the "
                f"noise after integration, too much to compute accurately. Lower it or radar.energy, "
                f"or raise radar.noise_power, by {math.ceil(excess_db)} dB"
            )
        return self

    @property
    def code_shape(self) -> tuple[int, int]:
        """Transmitters × chips."""
        return self.radar.transmitters, self.radar.code_length

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_MPS / self.radar.carrier_hz

    @property
    def blind_speed_mps(self) -> float:
        """The radial speed that turns the echo by one cycle per pulse."""
        return self.wavelength_m * self.radar.prf_hz / 2

    @property
    def target_doppler(self) -> float:
        """In cycles per pulse."""
        return self.target.velocity_mps / self.blind_speed_mps

    @property
    def target_sine(self) -> float:
        """The target's direction sine u."""
        return self.depression_cosine() * math.sin(math.radians(self.target.azimuth_deg))

    @property
    def target_power(self) -> float:
        """|α_t|²."""
        return float(self.target_power_at(self.target.azimuth_deg))

    def target_power_at(self, azimuths_deg: ArrayLike) -> Reals:
        return np.full(np.shape(azimuths_deg), 10 ** (self.target.power_db / 10))

    @property
    def notch_velocity_mps(self) -> float:
        """Radial velocity of the ground under the target."""
        return self.platform.speed_mps * self.target_sine

    @property
    def ring_spacing_m(self) -> float:
        """One chip of slant range."""
        return LIGHT_SPEED_MPS / (2 * self.radar.bandwidth_hz)

    @property
    def ring_lags(self) -> range:
        """The delays p, in chips, of the rings that reach the ground and overlap the target's echo."""
        farthest = min(self.clutter.rings_each_side, self.radar.code_length - 1)
        to_nadir = math.floor((self.target.range_m - self.platform.height_m) / self.ring_spacing_m)
        return range(-min(farthest, to_nadir), farthest + 1)

    @property
    def cnr_db(self) -> float:
        """Clutter over noise in one sample of one receiver, for uncorrelated transmit signals."""
        length = self.radar.code_length
        overlap = sum(length - abs(lag) for lag in self.ring_lags) / length
        return self._ring_cnr_db + 10 * math.log10(overlap / length)

    @property
    def integrated_cnr_db(self) -> float:
        """One ring over the noise with the full gain of the arrays and the burst: the dynamic range."""
        radar = self.radar
        return self._ring_cnr_db + 10 * math.log10(radar.transmitters * radar.receivers * radar.pulses)

    @property
    def _ring_cnr_db(self) -> float:
        ratio = self.clutter.patches * self.radar.energy / self.radar.noise_power
        return self.clutter.patch_power_db + 10 * math.log10(ratio)

    def depression_cosine(self, lag: int = 0) -> float:
        """Ground range over slant range for the ring `lag` chips beyond the target."""
        height_m, range_m = self.platform.height_m, self.target.range_m + lag * self.ring_spacing_m
        return math.sqrt(1 - (height_m / range_m) ** 2) if range_m > height_m else float(height_m == 0)
