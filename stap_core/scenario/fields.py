"""A scenario's fields, and all that follows from them without a model of the ground."""

import math

from pydantic import Field

from stap_core.basics.records import FORMAT, Document, Name, Whole
from stap_core.scenario.ground import Physical
from stap_core.scenario.parts import LIGHT_SPEED_MPS, Clutter, Jammer, Platform, Radar, Target

MAX_JAMMERS = 200


class ScenarioFields(Document):
    """The clutter models read these, and `Scenario` adds what the clutter models give."""

    format: Whole = Field(default=1, ge=1, le=FORMAT)
    name: Name = "Paper, published results"
    radar: Radar = Radar()
    platform: Platform = Platform()
    target: Target = Target()
    clutter: Clutter = Clutter()
    jammers: tuple[Jammer, ...] = Field(default=(Jammer(),), max_length=MAX_JAMMERS)
    physical: Physical | None = None

    @property
    def code_shape(self) -> tuple[int, int]:
        """Transmitters × chips."""
        return self.radar.transmitters, self.radar.code_length

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_MPS / self.radar.carrier_hz

    @property
    def pulse_seconds(self) -> float:
        return self.radar.code_length / self.radar.bandwidth_hz

    @property
    def blind_speed_mps(self) -> float:
        """The radial speed that turns the echo by one cycle per pulse."""
        return self.wavelength_m * self.radar.prf_hz / 2

    @property
    def virtual_axes(self) -> list[tuple[int, float]]:
        """Count and spacing in wavelengths of the transmitters, the receivers and the pulses along the flight."""
        radar = self.radar
        return [
            (radar.transmitters, radar.tx_spacing_wavelengths),
            (radar.receivers, radar.rx_spacing_wavelengths),
            (radar.pulses, self.platform.speed_mps / self.blind_speed_mps),
        ]

    @property
    def virtual_aperture_wavelengths(self) -> float:
        return sum((count - 1) * spacing for count, spacing in self.virtual_axes)

    @property
    def ring_spacing_m(self) -> float:
        """One chip of slant range."""
        return LIGHT_SPEED_MPS / (2 * self.radar.bandwidth_hz)

    @property
    def unambiguous_range_m(self) -> float:
        return LIGHT_SPEED_MPS / (2 * self.radar.prf_hz)

    @property
    def target_doppler(self) -> float:
        """In cycles per pulse."""
        return self.target.velocity_mps / self.blind_speed_mps

    @property
    def look_rad(self) -> float:
        return math.radians(self.target.azimuth_deg)

    @property
    def beam_centre_rad(self) -> float:
        """Of one transmit antenna."""
        return self.look_rad if self.physical and self.physical.tx_element.steered else 0

    @property
    def tilt_range_m(self) -> float:
        """The range of the ground at which the antennas' elevation beams point."""
        return self.target.range_m
