"""From SINR to what a user asks: will the target be seen, and how slow may it be?"""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy import optimize, special

from stap_core.basics.numerics import from_db, to_db
from stap_core.basics.records import Real, Record, quantity
from stap_core.physics.model import Receiver

Fluctuation = Literal["steady", "swerling1"]
_SAMPLES_PER_DOPPLER_CELL = 8
_MOST_SAMPLES = 256
# Detection is certain long before this, and the series for it grows slow.
_CERTAIN_DB = 60.0


class Requirement(Record):
    """What the user needs from the radar."""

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


class SlowestDetected(NamedTuple):
    """Minimum detectable velocities, counted from the clutter notch. None where no speed is detected."""

    closing_mps: float | None
    opening_mps: float | None

    def meets(self, requirement: Requirement) -> bool:
        return all(speed is not None and speed <= requirement.slowest_mps for speed in self)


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


def slowest_detected(receiver: Receiver, required_db: float) -> SlowestDetected:
    """The first speed on each side of the notch at which this fixed code reaches `required_db`."""
    scenario = receiver.scenario
    count = min(_SAMPLES_PER_DOPPLER_CELL * scenario.radar.pulses // 2, _MOST_SAMPLES)
    # Denser near the notch, where the answer usually lies.
    offsets_mps = np.linspace(0, 1, max(count, 16)) ** 2 * scenario.blind_speed_mps / 2

    def margin_db(offset_mps: float) -> float:
        return float(receiver.curve_db(scenario.notch_velocity_mps + offset_mps)[0]) - required_db

    def first_reached(offsets: np.ndarray) -> float | None:
        reached = np.flatnonzero(receiver.curve_db(scenario.notch_velocity_mps + offsets) >= required_db)
        if reached.size == 0:
            return None
        if reached[0] == 0:
            return 0.0
        return abs(optimize.brentq(margin_db, offsets[reached[0] - 1], offsets[reached[0]], rtol=1e-4))

    return SlowestDetected(first_reached(offsets_mps), first_reached(-offsets_mps))
