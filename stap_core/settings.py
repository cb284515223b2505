"""How to design: the method and its options."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stap_core.basics.numerics import Reals
from stap_core.basics.records import Real, Record, Whole, quantity
from stap_core.errors import InputError
from stap_core.scenario import Scenario

Method = Literal["refined", "paper", "cycsdr"]
Effort = Literal["quick", "normal", "thorough"]
MAX_ALPHABET = 1024
_SAMPLES_PER_DOPPLER_CELL = 4
_FEWEST_BAND_SAMPLES = 8
_Speed = Annotated[Real, Field(ge=-1e4, le=1e4)]

# The options that each method reads, besides the alphabet and the seed.
METHOD_OPTIONS: dict[Method, tuple[str, ...]] = {
    "refined": ("effort", "max_sidelobe_db", "band_mps"),
    "paper": ("rank", "draws", "selection", "outer_tolerance", "inner_tolerance"),
    "cycsdr": ("rank", "draws", "selection", "outer_tolerance"),
}


def fields_read_by(method: Method) -> set[str]:
    return {"method", "alphabet", "seed", *METHOD_OPTIONS[method]}


class Settings(Record):
    """The same scenario and settings always give the same code."""

    method: Method = "refined"
    alphabet: Whole = quantity(
        4, 2, MAX_ALPHABET, "Alphabet", "phases", "How many phases a chip may take. 2 is a binary code."
    )
    seed: Whole = quantity(0, 0, 2**32 - 1, "Seed", "number", "Picks the random starts. A seed repeats.")
    effort: Effort = "normal"
    max_sidelobe_db: Real | None = quantity(
        None, -200, 0, "Sidelobe limit", "dB", "The highest range sidelobe allowed. Barker-13 has −22.3 dB."
    )
    band_mps: tuple[_Speed, _Speed] | None = None
    rank: Whole | None = quantity(
        None, 1, 2**21, "Rank r", "rows", "Size of the relaxed solution. Empty takes the paper's choice."
    )
    draws: Whole = quantity(
        100, 1, 100_000, "Random draws", "codes", "Codes drawn from the relaxed solution; the best is kept."
    )
    selection: Whole = quantity(
        2, 1, 2, "Selection method", "1 or 2", "1 ranks the draws with one fixed filter, 2 by exact SINR."
    )
    outer_tolerance: Real = quantity(
        1e-3, 1e-9, 0.5, "Outer tolerance ε₁", "relative", "Stop when a cycle gains less than this."
    )
    inner_tolerance: Real = quantity(
        1e-3, 1e-9, 0.5, "Inner tolerance ε₂", "relative", "End a code step when it gains less than this."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.band_mps is not None and self.band_mps[0] >= self.band_mps[1]:
            low, high = self.band_mps
            fault = "empty" if low == high else "reversed"
            raise ValueError(
                f"band_mps: the band from {low:g} to {high:g} m/s is {fault}; "
                "give the lower speed first, then a higher one"
            )
        for goal in ("max_sidelobe_db", "band_mps"):
            if getattr(self, goal) is not None and self.method != "refined":
                raise ValueError(f"{goal}: only the refined method can design for this, not {self.method}")
        return self

    def with_method(self, method: Method) -> Self:
        """These settings for another method, less the goals which that method cannot pursue."""
        goals = {} if method == "refined" else {"max_sidelobe_db": None, "band_mps": None}
        return self.replace({"method": method, **goals})

    def essential(self) -> Self:
        """With the options that the method does not read at their defaults."""
        return self.parse(self.model_dump(include=fields_read_by(self.method)))

    def rank_for(self, scenario: Scenario) -> int:
        """The chosen rank, or the paper's ⌊√(L·N_T + 1)⌋ − 1 and at least 1."""
        chips = math.prod(scenario.code_shape)
        if self.rank is not None and self.rank > chips:
            raise InputError(f"rank: must be at most transmitters × code_length = {chips} (got {self.rank})")
        return self.rank or max(1, math.isqrt(chips + 1) - 1)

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
