"""The same radar and code, looking at another range and azimuth."""

from typing import Self

from stap_core.basics.records import Real
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code
from stap_core.scenario import Scenario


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
