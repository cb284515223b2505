"""Does a code's gain over the baseline survive outside the scenario it was designed for?"""

import bisect
import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stap_core.basics.numerics import Complex, Reals, single_threaded
from stap_core.physics.codes import baseline_name, classical_code, peak_sidelobe_db
from stap_core.physics.models import model_for
from stap_core.physics.patch_model import PatchModel
from stap_core.running.cost import Cost
from stap_core.running.limits import is_affordable
from stap_core.scenario import Scenario

_MOST_RING_COUNTS = 14
_WIDEST_MODEL_SECONDS = 0.8
_SAMPLES = 41
# A loss smaller than this is a tie.
_TIE_DB = 0.05
# Sidelobes count as high above this share of the baseline's level in dB: −15 dB beside Barker-13.
_SIDELOBE_SHARE = 0.7


Condition = Literal["rings", "velocity", "azimuth"]


class Trend(NamedTuple):
    """Both codes' SINR while one condition departs from the scenario."""

    x: Reals
    code_db: Reals
    baseline_db: Reals
    expected: float  # the x of the scenario
    harmless_up_to: float = -math.inf  # values that make the scenario easier are no threat

    @property
    def gain_db(self) -> Reals:
        return self.code_db - self.baseline_db

    def nearest_loss(self) -> float | None:
        """The x closest to the expected one at which the code is worse than the baseline."""
        losing = self.x[(self.gain_db < -_TIE_DB) & (self.x > self.harmless_up_to)]
        return float(losing[np.abs(losing - self.expected).argmin()]) if losing.size else None


@dataclass(frozen=True)
class RealityCheck:
    scenario: Scenario
    baseline: str
    gain_db: float
    trends: dict[Condition, Trend]
    peak_sidelobe_db: float
    baseline_sidelobe_db: float

    @property
    def is_behind(self) -> bool:
        """Whether the code is below the baseline already, as two decimals show it."""
        return round(self.gain_db, 2) < 0

    @property
    def is_level(self) -> bool:
        return max(abs(trend.gain_db).max() for trend in self.trends.values()) < _TIE_DB

    @property
    def losses(self) -> dict[Condition, float]:
        """For each condition that takes the gain away, the nearest value at which it does."""
        if self.is_behind:  # there is no gain to lose
            return {}
        nearest = {condition: trend.nearest_loss() for condition, trend in self.trends.items()}
        return {condition: value for condition, value in nearest.items() if value is not None}

    @property
    def advised_sidelobe_limit_db(self) -> int | None:
        """None if the sidelobes are low enough."""
        limit_db = math.ceil(_SIDELOBE_SHARE * max(self.baseline_sidelobe_db, -60))
        return limit_db if self.peak_sidelobe_db > limit_db else None


def _with_rings(scenario: Scenario, count: int) -> Scenario:
    return scenario.replace({"clutter.rings_each_side": count})


def _widest_rings(scenario: Scenario) -> int:
    def is_too_large(count: int) -> bool:
        cost = model_for(_with_rings(scenario, count)).evaluation_cost()
        return cost.seconds > _WIDEST_MODEL_SECONDS or not is_affordable(cost)

    affordable = bisect.bisect_left(range(scenario.radar.code_length), True, key=is_too_large) - 1
    return max(affordable, scenario.ring_lags[-1])


def reality_cost(scenario: Scenario) -> Cost:
    return model_for(_with_rings(scenario, _widest_rings(scenario))).evaluation_cost(count=8)


def ground_depth_m(scenario: Scenario, rings_each_side: float) -> float:
    ranges_m = scenario.target.range_m + np.array([-1, 1]) * (rings_each_side + 0.5) * scenario.ring_spacing_m
    height_m = scenario.platform.height_m
    return float(np.ptp(np.sqrt(np.maximum(ranges_m, height_m) ** 2 - height_m**2)))


@single_threaded()
def reality_check(scenario: Scenario, code: Complex, baseline: str | None = None) -> RealityCheck:
    """Both codes stay fixed, while the filter adapts to each true situation."""
    baseline = baseline_name(scenario, baseline)
    pair = code, classical_code(scenario, baseline)
    radar, target = scenario.radar, scenario.target

    widest = _widest_rings(scenario)
    sampled = np.geomspace(1, widest + 1, _MOST_RING_COUNTS).round() - 1
    counts = np.arange(widest + 1.0) if widest < 2 * _MOST_RING_COUNTS else np.union1d(sampled, scenario.ring_lags[-1])
    model, wide = model_for(scenario), PatchModel(_with_rings(scenario, widest))
    by_rings = [np.array([wide.sinr_within_rings_db(each, int(count)) for count in counts]) for each in pair]

    # One Doppler cell each way, and the transmit beam's half-power width: what a cue could miss by.
    cell_mps = scenario.blind_speed_mps / max(radar.pulses, 2)
    velocities = np.linspace(
        max(target.velocity_mps - cell_mps, -1e4), min(target.velocity_mps + cell_mps, 1e4), _SAMPLES
    )
    aperture = radar.transmitters * radar.tx_spacing_wavelengths * scenario.depression_cosine()
    half_beam_deg = math.degrees(0.443 / max(aperture * math.cos(math.radians(target.azimuth_deg)), 2.5))
    azimuths = np.linspace(
        max(target.azimuth_deg - half_beam_deg, -90), min(target.azimuth_deg + half_beam_deg, 90), _SAMPLES
    )

    by_velocity = [model.receiver(each).curve_db(velocities) for each in pair]
    by_azimuth = [model.receiver(each).curve_db(target.velocity_mps, azimuths) for each in pair]
    designed = scenario.ring_lags[-1]
    trends: dict[Condition, Trend] = {
        "rings": Trend(counts, by_rings[0], by_rings[1], expected=designed, harmless_up_to=designed),
        "velocity": Trend(velocities, by_velocity[0], by_velocity[1], expected=target.velocity_mps),
        "azimuth": Trend(azimuths, by_azimuth[0], by_azimuth[1], expected=target.azimuth_deg),
    }
    gain_db = model.sinr_db(pair[0]) - model.sinr_db(pair[1])
    return RealityCheck(scenario, baseline, gain_db, trends, *(peak_sidelobe_db(scenario, each) for each in pair))
