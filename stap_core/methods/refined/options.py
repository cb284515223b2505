"""The refined method's options."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import Reals
from stap_core.basics.records import Real, Whole, quantity
from stap_core.methods.method import Options
from stap_core.scenario import Scenario

Effort = Literal["quick", "normal", "thorough"]
Goal = Literal["sinr", "mdv"]
_SAMPLES_PER_DOPPLER_CELL = 4
_FEWEST_BAND_SAMPLES = 8
_Speed = Annotated[Real, Field(ge=-1e4, le=1e4)]


class RefinedOptions(Options):
    effort: Effort = "normal"
    max_sidelobe_db: Real | None = quantity(
        None, -200, 0, "Sidelobe limit", "dB", "The highest range sidelobe allowed. Barker-13 has −22.3 dB."
    )
    band_mps: tuple[_Speed, _Speed] | None = None
    goal: Goal = "sinr"
    period: Whole | None = quantity(
        None, 1, 2048, "Period", "pulses", "After which the code repeats. By default the search chooses."
    )
    max_loss_db: Real = quantity(
        6.0, 0, 100, "Loss allowed", "dB", "The most by which any target that the baseline sees may be weaker."
    )

    @property
    def detection_goal(self) -> Requirement:
        """What the goal mdv designs for."""
        return (self.requirement or Requirement()).at_one_place()

    @model_validator(mode="after")
    def _ordered_band(self) -> Self:
        if self.band_mps is not None and self.band_mps[0] >= self.band_mps[1]:
            low, high = self.band_mps
            fault = "empty" if low == high else "reversed"
            raise ValueError(
                f"band_mps: the band from {low:g} to {high:g} m/s is {fault}; "
                "give the lower speed first, then a higher one"
            )
        return self

    def following_notch(self, before: Scenario, after: Scenario) -> Self:
        """With the band at the same speeds over the ground in another scenario."""
        shift_mps = after.notch_velocity_mps - before.notch_velocity_mps
        return self if self.band_mps is None else self.replace({"band_mps": [end + shift_mps for end in self.band_mps]})

    def velocities_mps(self, scenario: Scenario) -> Reals:
        """The speeds to design for: the target's own, or the middles of equal slices of the band."""
        if self.band_mps is None:
            return np.array([scenario.target.velocity_mps])
        low, high = self.band_mps
        periods = (high - low) / scenario.blind_speed_mps
        # The SINR repeats every blind speed, so one period stands for a band of many.
        periods = 1 if periods > 3 else periods
        count = max(_FEWEST_BAND_SAMPLES, math.ceil(periods * scenario.radar.pulses * _SAMPLES_PER_DOPPLER_CELL))
        return low + (np.arange(count) + 0.5) * (periods * scenario.blind_speed_mps / count)
