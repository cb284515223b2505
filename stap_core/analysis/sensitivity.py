"""Does a code's gain over the baseline survive outside the scenario it was designed for?

Both codes stay fixed and the target keeps its speed over the ground, while the filter adapts to each situation.
"""

import bisect
import math
import statistics
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from stap_core.analysis.patterns import is_fast, speed_grid_mps
from stap_core.analysis.survey import MOST_BINS
from stap_core.basics.numerics import Complex, Reals, single_threaded
from stap_core.errors import InputError
from stap_core.physics.codes import Code, baseline_name, classical_code, peak_sidelobe_db
from stap_core.physics.kernel import Kernels
from stap_core.physics.model import AdaptiveFilter
from stap_core.physics.models import Processing, filter_cost, filter_of, pulse_model
from stap_core.physics.patch_model import PatchModel
from stap_core.physics.post_doppler import CodedClutter, PostDopplerFilter
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.limits import is_affordable
from stap_core.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

_MOST_RING_COUNTS, _RING_COUNTS_OF_PULSE_CODES = 14, 4
_WIDEST_MODEL_SECONDS = 0.8
_SAMPLES = 41
_TARGETS = 200  # about, in all the trends of one scenario
_MORE_WIND_MPS = (2, 5, 10)
_MORE_SPREAD = (1.5, 2, 3)  # factors
_MORE_CRAB_DEG = (-5, -2, 2, 5)
_PHASE_ERRORS_DEG = (0, 3, 10)  # rms
_ERROR_DRAWS = 3
_HALF_POWER_SINE = 0.443  # of a uniform array's beam, times its length in wavelengths
_SHORTEST_APERTURE = 2.5  # wavelengths, which keeps the azimuths within ±10°
# A loss smaller than this is a tie.
_TIE_DB = 0.05
# Sidelobes count as high above this share of the baseline's level in dB: −15 dB beside Barker-13.
_SIDELOBE_SHARE = 0.7

Condition = Literal["rings", "velocity", "azimuth", "wind", "spread", "crab", "phase_error"]
_PATHS: dict[Condition, str] = {
    "wind": "physical.wind_mps",
    "spread": "physical.spread_mps",
    "crab": "physical.crab_deg",
}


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

    @property
    def worst_gain_db(self) -> float:
        return float(self.gain_db[self.x >= self.harmless_up_to].min())

    @property
    def is_a_test(self) -> bool:
        """Whether anything that could harm was tried."""
        return bool(((self.x != self.expected) & (self.x > self.harmless_up_to)).any())

    def nearest_loss(self) -> float | None:
        """The x closest to the expected one at which the code is worse than the baseline."""
        losing = self.x[(self.gain_db < -_TIE_DB) & (self.x > self.harmless_up_to)]
        return float(losing[np.abs(losing - self.expected).argmin()]) if losing.size else None


@dataclass(frozen=True)
class SensitivityCheck:
    scenario: Scenario
    code: Code
    baseline: str
    gain_db: float
    trends: dict[Condition, Trend]
    peak_sidelobe_db: float
    baseline_sidelobe_db: float
    fast_targets: Trend  # a price that is known beforehand, and so not among the trends
    is_ideal: bool = True  # both filters are
    ghost_db: float | None = None  # of a pulse code, behind its adaptive filter

    def table(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import

        parts = [
            pd.DataFrame(
                {"condition": name, "value": each.x, "sinr_db": each.code_db, "baseline_sinr_db": each.baseline_db}
            )
            for name, each in self.trends.items()
        ]
        return pd.concat(parts, ignore_index=True)

    @property
    def is_behind(self) -> bool:
        """Whether the code is below the baseline already, as two decimals show it."""
        return round(self.gain_db, 2) < 0

    @property
    def is_level(self) -> bool:
        # Phase errors are tried on this code alone.
        return all(abs(trend.gain_db).max() < _TIE_DB for name, trend in self.trends.items() if name != "phase_error")

    @property
    def losses(self) -> dict[Condition, float]:
        """For each condition that takes the gain away, the nearest value at which it does."""
        if self.is_behind or self.is_level:  # there is no gain to lose
            return {}
        nearest = {condition: trend.nearest_loss() for condition, trend in self.trends.items()}
        return {condition: value for condition, value in nearest.items() if value is not None}

    @property
    def advised_sidelobe_limit_db(self) -> int | None:
        """None if the sidelobes are low enough, or are those of a sequence that the user chose."""
        limit_db = math.ceil(_SIDELOBE_SHARE * max(self.baseline_sidelobe_db, -60))
        return limit_db if self.peak_sidelobe_db > limit_db and self.code.family == "chip" else None


class Contender(NamedTuple):
    code: Code
    processing: Processing = Processing()

    def filter_in(self, scenario: Scenario, kernels: Kernels | None = None) -> AdaptiveFilter:
        return filter_of(scenario, self.code, self.processing, kernels)

    def cost_in(self, scenario: Scenario, targets: int = 1) -> Cost:
        return filter_cost(scenario, self.code, self.processing, targets)


Pair = tuple[Contender, Contender]  # the code, and the baseline
IDEAL_FILTERS = Processing(), Processing()


def sensitivity_cost(
    scenario: Scenario, code: Code, baseline: str | None = None, processings: Sequence[Processing] = IDEAL_FILTERS
) -> Cost:
    ours, theirs = pair = _pair(scenario, code, baseline, processings)
    held = ours.cost_in(scenario, _TARGETS).plus(theirs.cost_in(scenario, _TARGETS))
    errors = _phase_error_cost(scenario, ours).times(_ERROR_DRAWS * (len(_PHASE_ERRORS_DEG) - 1))
    if scenario.physical:
        others = [each.cost_in(scenario).times(len(_MORE_WIND_MPS) + len(_MORE_CRAB_DEG)) for each in pair]
    else:
        widest = _with_rings(scenario, min(_widest_rings(scenario, each) for each in pair))
        others = [each.cost_in(widest).times(3) for each in pair]
    return held.plus(in_sequence([*others, errors]))


@single_threaded()
def sensitivity_check(
    scenario: Scenario, code: Code, baseline: str | None = None, processings: Sequence[Processing] = IDEAL_FILTERS
) -> SensitivityCheck:
    pair, kernels = _pair(scenario, code, baseline, processings), Kernels(scenario)
    ours, theirs = (each.filter_in(scenario, kernels) for each in pair)
    expected_db = ours.sinr_db(), theirs.sinr_db()
    trends = _other_ground(scenario, pair, expected_db) if scenario.physical else _wider_clutter(scenario, pair)
    trends |= _other_targets(ours, theirs, only_faster=tuple(processings) != IDEAL_FILTERS)
    if code.family == "pulse":
        trends["phase_error"] = _phase_errors(ours, code, expected_db)
    return SensitivityCheck(
        scenario,
        code,
        baseline_name(scenario, baseline),
        expected_db[0] - expected_db[1],
        trends,
        peak_sidelobe_db(scenario, pair[0].code),
        peak_sidelobe_db(scenario, pair[1].code),
        _fast_targets(ours, theirs),
        is_ideal=tuple(processings) == IDEAL_FILTERS,
        ghost_db=_ghost_db(ours, code, kernels),
    )


def _ghost_db(ours: AdaptiveFilter, code: Code, kernels: Kernels) -> float | None:
    if code.period == 1:
        return None
    if not isinstance(ours, PostDopplerFilter):  # enough bins are as good as the ideal filter
        bins = min(ours.scenario.radar.pulses // code.period, MOST_BINS)
        ours = PostDopplerFilter(CodedClutter(kernels, code), bins, None)
    return ours.ghost_level_db()


def _pair(scenario: Scenario, code: Code, baseline: str | None, processings: Sequence[Processing]) -> Pair:
    plain = classical_code(scenario, baseline_name(scenario, baseline))
    return Contender(code, processings[0]), Contender(plain, processings[1])


def ground_depth_m(scenario: Scenario, rings_each_side: float) -> float:
    ranges_m = scenario.target.range_m + np.array([-1, 1]) * (rings_each_side + 0.5) * scenario.ring_spacing_m
    height_m = scenario.platform.height_m
    return float(np.ptp(np.sqrt(np.maximum(ranges_m, height_m) ** 2 - height_m**2)))


def _other_targets(ours: AdaptiveFilter, theirs: AdaptiveFilter, only_faster: bool) -> dict[Condition, Trend]:
    """What a cue could miss by: one Doppler cell each way, and the transmit beam's half-power width.

    A verdict on the slowest speed claims nothing about slower targets, so it needs `only_faster`.
    """
    scenario, radar, azimuth_deg = ours.scenario, ours.scenario.radar, ours.scenario.target.azimuth_deg
    speed_mps = scenario.speed_over_ground_mps
    speeds = speed_mps + np.linspace(-1, 1, _SAMPLES) * scenario.blind_speed_mps / max(radar.pulses, 2)
    grid_mps = speed_grid_mps(scenario)  # which resolves the clutter notch
    speeds = np.union1d(speeds, grid_mps[(speeds[0] < grid_mps) & (grid_mps < speeds[-1])])
    if only_faster and speed_mps:
        speeds = speeds[speeds / speed_mps > 1 - 1e-9]
    by_speed = [each.curve_db(scenario.notch_velocity_mps + speeds) for each in (ours, theirs)]

    aperture = radar.transmitters * radar.tx_spacing_wavelengths * scenario.depression_cosine()
    half_deg = math.degrees(_HALF_POWER_SINE / max(aperture * math.cos(math.radians(azimuth_deg)), _SHORTEST_APERTURE))
    azimuths = np.linspace(max(azimuth_deg - half_deg, -90), min(azimuth_deg + half_deg, 90), _SAMPLES)
    velocities = scenario.ground_velocities_mps(np.radians(azimuths)) + speed_mps
    by_azimuth = [each.curve_db(velocities, azimuths) for each in (ours, theirs)]
    return {
        "velocity": Trend(speeds, by_speed[0], by_speed[1], speed_mps),
        "azimuth": Trend(azimuths, by_azimuth[0], by_azimuth[1], azimuth_deg),
    }


def _fast_targets(ours: AdaptiveFilter, theirs: AdaptiveFilter) -> Trend:
    scenario, grid_mps = ours.scenario, speed_grid_mps(ours.scenario)
    speeds = grid_mps[is_fast(scenario, grid_mps)]
    code_db, baseline_db = (each.curve_db(scenario.notch_velocity_mps + speeds) for each in (ours, theirs))
    return Trend(speeds, code_db, baseline_db, scenario.speed_over_ground_mps)


def _phase_error_cost(scenario: Scenario, ours: Contender) -> Cost:
    if ours.code.family == "chip":
        return Cost(0, 0)
    if ours.processing.bins is None:
        return pulse_model(scenario, ours.code.sequence).evaluation_cost()
    radar, filters = scenario.radar, ours.code.period * ours.processing.bins
    spectra = filters * 8 * radar.pulses * radar.transmitters * radar.receivers
    return Cost.of(min(len(scenario.ambiguities), radar.pulses) * spectra * (8 * filters + 100), 2 * spectra, 1e-3)


def _phase_errors(ours: AdaptiveFilter, code: Code, expected_db: tuple[float, float]) -> Trend:
    """Each phase shifter errs anew in each pulse, unknown to the receiver. The baseline is given perfect ones."""
    model, weights = pulse_model(ours.scenario, code.sequence), code.samples
    draws = np.random.default_rng(0).normal(size=(_ERROR_DRAWS, *weights.shape))

    def sinr_db(sent: Complex) -> float:
        if isinstance(ours, PostDopplerFilter):
            return ours.misled_sinr_db(sent)
        return model.optimal_filter(sent).misled_sinr_db(weights)

    def mean_sinr_db(rms_deg: float) -> float:
        return statistics.fmean(map(sinr_db, weights * np.exp(1j * math.radians(rms_deg) * draws)))

    code_db = np.array([expected_db[0], *map(mean_sinr_db, _PHASE_ERRORS_DEG[1:])])
    return Trend(np.array(_PHASE_ERRORS_DEG, float), code_db, np.full(code_db.size, expected_db[1]), 0)


def _other_ground(scenario: Scenario, pair: Pair, expected_db: tuple[float, float]) -> dict[Condition, Trend]:
    physical = scenario.physical
    assert physical
    values: dict[Condition, Reals] = {"crab": np.add(physical.crab_deg, _MORE_CRAB_DEG)}
    if physical.spread_mps and not physical.wind_mps:
        values["spread"] = np.multiply(physical.spread_mps, _MORE_SPREAD)
    else:
        values["wind"] = np.add(physical.wind_mps, _MORE_WIND_MPS)

    trends = {}
    for condition, others in values.items():
        expected = scenario.get(_PATHS[condition])
        rows = [[expected, *expected_db]]
        for value in others.tolist():
            with suppress(InputError):  # past the field's range
                changed = scenario.replace_over_ground({_PATHS[condition]: value})
                kernels = Kernels(changed)
                rows.append([value, *(each.filter_in(changed, kernels).sinr_db() for each in pair)])
        x, code_db, baseline_db = np.transpose(sorted(rows))
        trends[condition] = Trend(x, code_db, baseline_db, expected)
    return trends


def _wider_clutter(scenario: Scenario, pair: Pair) -> dict[Condition, Trend]:
    widest = min(_widest_rings(scenario, each) for each in pair)
    expected = scenario.ring_lags[-1]
    # Chip codes share one model for all counts, where a pulse code needs one for each.
    share_a_model = [each.code.family == "chip" and each.processing.bins is None for each in pair]
    most = _MOST_RING_COUNTS if all(share_a_model) else _RING_COUNTS_OF_PULSE_CODES
    sampled = np.union1d(np.geomspace(1, widest + 1, most).round() - 1, expected)
    counts = np.arange(widest + 1.0) if widest < 2 * most else sampled
    wide = PatchModel(_with_rings(scenario, widest))

    def by_count_db(each: Contender, shares_a_model: bool) -> Reals:
        if shares_a_model:
            return wide.sinr_within_rings_db(each.code.samples, counts)
        return np.array([each.filter_in(_with_rings(scenario, int(count))).sinr_db() for count in counts])

    code_db, baseline_db = map(by_count_db, pair, share_a_model)
    return {"rings": Trend(counts, code_db, baseline_db, expected, harmless_up_to=expected)}


def _with_rings(scenario: Scenario, count: int) -> Scenario:
    return scenario.replace({"clutter.rings_each_side": count})


def _widest_rings(scenario: Scenario, contender: Contender) -> int:
    def is_too_large(count: int) -> bool:
        cost = contender.cost_in(_with_rings(scenario, count))
        return cost.seconds > _WIDEST_MODEL_SECONDS or not is_affordable(cost)

    affordable = bisect.bisect_left(range(scenario.radar.code_length), True, key=is_too_large) - 1
    return max(affordable, scenario.ring_lags[-1])
