"""All that differs between real ground and the paper's. `Scenario.clutter_model` picks one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from numpy.typing import ArrayLike

from stap_core.basics.numerics import Reals
from stap_core.scenario.fields import ScenarioFields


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
    size_fields: tuple[str, ...]  # that make it dear to compute

    def __init__(self, scenario: ScenarioFields) -> None:
        self.scenario = scenario

    @property
    @abstractmethod
    def horizon_m(self) -> float: ...

    @property
    @abstractmethod
    def crab_rad(self) -> float: ...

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

    @property
    @abstractmethod
    def cell_count(self) -> int:
        """How many range cells hold ground that a filter could learn from."""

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
