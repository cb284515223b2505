"""All that differs between real ground and the paper's. `Scenario.clutter_model` picks one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import Integers, Reals
from stap_core.scenario.fields import ScenarioFields

GUARD_CELLS = 5  # on each side, between a cell under test and its training


class Ring(NamedTuple):
    """The ground at one range, as points that echo independently."""

    sines: Reals
    velocities_mps: Reals
    powers: Reals
    pulses_late: int = 0


class ClutterModel(ABC):
    """A *lag* counts chips beyond the target. Powers are against `radar.noise_power`, for a pulse of unit energy."""

    most_cnr_db: float  # after integration; past it, double precision no longer resolves the noise
    strength_field: str  # that sets the clutter's power
    power_field: str  # that sets the power sent
    size_fields: tuple[str, ...]  # that make it costly to compute
    changes_with_range: bool  # or every training cell is taken to be like the target's

    def __init__(self, scenario: ScenarioFields) -> None:
        self.scenario = scenario

    @property
    @abstractmethod
    def horizon_m(self) -> float: ...

    @property
    @abstractmethod
    def crab_rad(self) -> float: ...

    @property
    def ring_ranges_m(self) -> Reals:
        """The slant range of each ambiguous ring."""
        return self.scenario.target.range_m + np.array(self.ambiguities) * self.scenario.unambiguous_range_m

    @property
    @abstractmethod
    def ambiguities(self) -> range:
        """Each k for which there is ground at the target's range + k unambiguous ranges."""

    @property
    @abstractmethod
    def ring_lags(self) -> range:
        """Of the range cells whose ground overlaps the target's echo."""

    @property
    @abstractmethod
    def distinct_cells(self) -> list[list[int]]:
        """The same lags, in groups whose ground is alike."""

    @abstractmethod
    def training_lags(self, count: int, stride: int = 1) -> Integers:
        """Up to so many range cells beyond the guard that hold ground, the nearest first and `stride` cells apart."""

    @property
    @abstractmethod
    def heard_share(self) -> float:
        """The share of the target's echo that does not arrive while the radar transmits."""

    @property
    @abstractmethod
    def cell_cnr_db(self) -> float:
        """One range cell's clutter, with its ambiguities, over the noise: one pulse, transmitter and receiver."""

    @abstractmethod
    def depression_cosine(self, lag: float) -> float: ...

    @abstractmethod
    def target_power_at(self, azimuths_deg: ArrayLike) -> Reals: ...

    @abstractmethod
    def points_per_ring(self, fineness: float = 1) -> int: ...

    @abstractmethod
    def rings(self, lag: int = 0, fineness: float = 1) -> Iterator[Ring]:
        """All that echoes in one range cell."""

    @abstractmethod
    def motion_correlation(self) -> Reals:
        """Of one point of ground, between pulses 0 … M − 1 apart."""


def lags_beyond_the_guard(each_side: int) -> Integers:
    """In turns on the near and the far side, the nearest first."""
    return np.outer(GUARD_CELLS + 1 + np.arange(each_side), [-1, 1]).ravel()
