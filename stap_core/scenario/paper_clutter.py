"""The paper's clutter: a few rings of still patches on flat ground, each as strong as the scenario says."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import Integers, Reals, from_db
from stap_core.scenario.clutter_model import ClutterModel, Ring, lags_beyond_the_guard


class PaperClutter(ClutterModel):
    most_cnr_db = 140.0  # its solver works with the covariance's square root
    strength_field, power_field = "clutter.patch_power_db", "radar.energy"
    size_fields = ("clutter.rings_each_side", "clutter.patches")
    horizon_m, crab_rad, ambiguities = math.inf, 0.0, range(1)
    changes_with_range, heard_share = False, 1.0

    @property
    def ring_lags(self) -> range:
        farthest = min(self.scenario.clutter.rings_each_side, self.scenario.radar.code_length - 1)
        return range(-min(farthest, self._cells_to_nadir), farthest + 1)

    @property
    def distinct_cells(self) -> list[list[int]]:
        return [[lag] for lag in self.ring_lags]

    def training_lags(self, count: int, stride: int = 1) -> Integers:
        return stride * lags_beyond_the_guard(count)[:count]

    @property
    def cell_cnr_db(self) -> float:
        clutter, radar = self.scenario.clutter, self.scenario.radar
        return clutter.patch_power_db + 10 * math.log10(clutter.patches * radar.energy / radar.noise_power)

    def depression_cosine(self, lag: float) -> float:
        height_m, range_m = (
            self.scenario.platform.height_m,
            self.scenario.target.range_m + lag * self.scenario.ring_spacing_m,
        )
        return math.sqrt(1 - (height_m / range_m) ** 2) if range_m > height_m else float(height_m == 0)

    def target_power_at(self, azimuths_deg: ArrayLike) -> Reals:
        return np.full(np.shape(azimuths_deg), from_db(self.scenario.target.power_db))

    def points_per_ring(self, fineness: float = 1) -> int:
        return self.scenario.clutter.patches

    def rings(self, lag: int = 0, fineness: float = 1) -> Iterator[Ring]:
        clutter = self.scenario.clutter
        sines = self.depression_cosine(lag) * np.sin(np.linspace(-np.pi / 2, np.pi / 2, clutter.patches))
        yield Ring(
            sines, self.scenario.platform.speed_mps * sines, np.full(sines.size, from_db(clutter.patch_power_db))
        )

    def motion_correlation(self) -> Reals:
        return np.ones(self.scenario.radar.pulses)

    @property
    def _cells_to_nadir(self) -> int:
        return math.floor(
            (self.scenario.target.range_m - self.scenario.platform.height_m) / self.scenario.ring_spacing_m
        )
