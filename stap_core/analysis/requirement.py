"""From SINR to what a user asks: will the target be seen, and how slow may it be?"""

import math
from typing import Annotated, Literal

from pydantic import Field, field_validator
from scipy import special

from stap_core.basics.numerics import from_db, to_db
from stap_core.basics.records import Real, quantity
from stap_core.errors import InputError
from stap_core.physics.processing import Processing
from stap_core.scenario import Scenario

Fluctuation = Literal["steady", "swerling1"]
_QUARTER_BEAMWIDTH_DEG = 12.7  # of a uniform array, times its length in wavelengths
_WIDEST_USUAL_SECTOR_DEG = 5.0
# Detection is certain long before this, and the series for it grows slow.
_CERTAIN_DB = 60.0
_Range = Annotated[Real, Field(ge=1, le=1e7)]
_Azimuth = Annotated[Real, Field(ge=-90, le=90)]


class Requirement(Processing):
    """What the radar must detect, and the processor that it has.

    Args:
        detection_probability: In one look.
        false_alarm_probability: Per cell.
        fluctuation: "steady" or "swerling1".
        slowest_mps: From which speeds count for the margin. It changes no design.
        fastest_mps: Up to which speeds count. By default half the blind speed.
        sector_deg: To watch on each side of the target. By default the inner half of the beam.
        training_cells: From which the filter learns. "known" or None is the ideal filter.
        bins: Doppler bins to adapt within. By default each code's best.
        oversampling: The Doppler FFT has 1, 2 or 4 points for each pulse.
        aligned: Whether the training cells are shifted in Doppler onto the target's cell.
        swath_m: The nearest and the farthest range to cover. By default the target's alone.
        scan_deg: The lowest and the highest azimuth to cover. By default the target's alone.
        revisit_s: The longest time that one scan may take. By default any.

    Example:
        >>> from stap_core import Requirement
        >>> Requirement(training_cells="known").is_ideal
        True
    """

    detection_probability: Real = quantity(
        0.9, 0.2, 0.9999, "Required detection probability", "0 to 1", "The share of looks that must see it."
    )
    false_alarm_probability: Real = quantity(
        1e-6, 1e-15, 0.1, "False-alarm probability", "per cell", "How often noise alone may pass for a target."
    )
    fluctuation: Fluctuation = "steady"
    slowest_mps: Real = quantity(
        5.0, 0, 1e4, "Slowest target to see", "m/s", "Over the ground, along the line of sight, either way."
    )
    fastest_mps: Real | None = quantity(
        None, 1e-3, 1e4, "Fastest target to see", "m/s", "Over the ground. By default half the blind speed."
    )
    sector_deg: Real | None = quantity(
        None, 0, 90, "Sector to watch", "deg", "Each side of the target. By default the inner half of the beam."
    )
    swath_m: tuple[_Range, _Range] | None = None
    scan_deg: tuple[_Azimuth, _Azimuth] | None = None
    revisit_s: Real | None = quantity(
        None, 1e-6, 1e6, "Longest revisit time", "s", "The time within which the whole scan must be looked at again."
    )

    @field_validator("swath_m", "scan_deg")
    @classmethod
    def _in_order(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends is not None and ends[0] > ends[1]:
            raise ValueError(f"{ends[0]:g} to {ends[1]:g} is reversed; give the lower end first")
        return ends

    @property
    def has_area(self) -> bool:
        return self.swath_m is not None or self.scan_deg is not None

    def at_one_place(self) -> "Requirement":
        """Without the area and the slowest speed, which decide neither a design nor the speeds that a code sees."""
        return Requirement.parse(self.model_dump(exclude={"slowest_mps", "swath_m", "scan_deg", "revisit_s"}))

    def revisit_for(self, scenario: Scenario) -> float:
        """The seconds that one scan takes: a burst for each beam, with one tilt and no time for switching."""
        low, high = (math.sin(math.radians(end)) for end in self.scan_deg or (0, 0))
        beam_width = 2 * math.sin(math.radians(self.sector_for(scenario)))
        if high > low and beam_width == 0:
            raise InputError("sector_deg: beams that watch a sector of 0° cannot cover a scan. Give them a width")
        beams = math.ceil(round((high - low) / beam_width, 9)) if high > low else 1
        return max(beams, 1) * scenario.radar.pulses / scenario.radar.prf_hz

    def is_in_time(self, scenario: Scenario) -> bool:
        return self.revisit_s is None or self.revisit_for(scenario) <= self.revisit_s

    def fastest_for(self, scenario: Scenario) -> float:
        return scenario.blind_speed_mps / 2 if self.fastest_mps is None else self.fastest_mps

    def sector_for(self, scenario: Scenario) -> float:
        aperture = scenario.radar.transmitters * scenario.radar.tx_spacing_wavelengths
        usual_deg = min(_WIDEST_USUAL_SECTOR_DEG, _QUARTER_BEAMWIDTH_DEG / aperture)
        if (physical := scenario.physical) is not None:
            elements = physical.tx_element, physical.rx_element
            usual_deg = min(usual_deg, *(each.azimuth_beamwidth_deg / 4 for each in elements))
        return usual_deg if self.sector_deg is None else self.sector_deg


IDEAL = Requirement(training_cells=None)


def detection_probability(sinr_db: float, false_alarm_probability: float, fluctuation: Fluctuation) -> float:
    """For one look with a square-law detector and an exactly known threshold."""
    if fluctuation == "swerling1":
        return float(false_alarm_probability ** (1 / (1 + from_db(min(sinr_db, 300)))))
    sinr = from_db(min(sinr_db, _CERTAIN_DB))
    return 1 - float(special.chndtr(-2 * math.log(false_alarm_probability), 2, 2 * sinr))


def required_sinr_db(requirement: Requirement) -> float:
    hits, false_alarms = requirement.detection_probability, requirement.false_alarm_probability
    if requirement.fluctuation == "swerling1":
        return float(to_db(math.log(false_alarms) / math.log(hits) - 1))
    return float(to_db(special.chndtrinc(-2 * math.log(false_alarms), 2, 1 - hits) / 2))
