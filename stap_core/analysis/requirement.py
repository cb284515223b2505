"""From SINR to what a user asks: will the target be seen, and how slow may it be?"""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator
from scipy import special

from stap_core.basics.numerics import from_db, to_db
from stap_core.basics.records import Real, Record, Whole, quantity
from stap_core.scenario import Scenario

Fluctuation = Literal["steady", "swerling1"]
USUAL_TRAINING_CELLS, MOST_TRAINING_CELLS = 200, 100_000
_QUARTER_BEAMWIDTH_DEG = 12.7  # of a uniform array, times its length in wavelengths
_WIDEST_USUAL_SECTOR_DEG = 5.0
# Detection is certain long before this, and the series for it grows slow.
_CERTAIN_DB = 60.0


def _known_is_none(value: object) -> object:
    return None if value == "known" else value


class Requirement(Record):
    """What the radar must detect, and the processor that it has.

    Args:
        detection_probability: In one look.
        false_alarm_probability: Per cell.
        fluctuation: "steady" or "swerling1".
        slowest_mps: The MDV that the user hopes for. It changes no design.
        fastest_mps: Up to which speeds count. By default half the blind speed.
        sector_deg: To watch on each side of the target. By default the inner half of the beam.
        training_cells: From which the filter learns. "known" or None is the ideal filter.
        bins: Doppler bins to adapt within. By default each code's best.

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
    training_cells: Annotated[Whole | None, BeforeValidator(_known_is_none)] = quantity(
        USUAL_TRAINING_CELLS,
        2,
        MOST_TRAINING_CELLS,
        "Training",
        "range cells",
        "From which the filter learns the clutter.",
    )
    bins: Whole | None = quantity(
        None, 1, 2048, "Doppler bins", "count", "Within which the filter adapts. By default each code's best."
    )

    @property
    def is_ideal(self) -> bool:
        """Whether the filter is the one over all samples, with the clutter known."""
        return self.training_cells is None and self.bins is None

    def fastest_for(self, scenario: Scenario) -> float:
        return scenario.blind_speed_mps / 2 if self.fastest_mps is None else self.fastest_mps

    def sector_for(self, scenario: Scenario) -> float:
        aperture = scenario.radar.transmitters * scenario.radar.tx_spacing_wavelengths
        usual_deg = min(_WIDEST_USUAL_SECTOR_DEG, _QUARTER_BEAMWIDTH_DEG / aperture)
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
