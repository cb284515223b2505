"""Does a verdict survive outside the scenario that it was reached for?

Both codes and their bins stay fixed, and the target keeps its speed over the ground. The filter adapts each time.
"""

import bisect
import functools
import itertools
import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from stap_core.analysis.patterns import is_fast, speed_grid_mps
from stap_core.analysis.performance import Performance, is_clearly_slower, recommendation
from stap_core.analysis.places import Place, steered_to
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import MOST_BINS, Surveyor, TooFewCells
from stap_core.basics.numerics import Complex, Reals, single_threaded, to_db
from stap_core.errors import InputError
from stap_core.physics.codes import Code, classical_code, peak_sidelobe_db
from stap_core.physics.model import AdaptiveFilter
from stap_core.physics.models import filter_cost, filter_of, pulse_model_for
from stap_core.physics.patch_model import PatchModel
from stap_core.physics.post_doppler import CodedClutter, Ground, PostDopplerFilter
from stap_core.physics.processing import IDEAL_FILTER, Processing
from stap_core.running.limits import is_affordable
from stap_core.running.monitor import UNWATCHED, Monitor, stop_if_cancelled
from stap_core.scenario import Scenario
from stap_core.scenario.whole import OVER_GROUND

if TYPE_CHECKING:
    import pandas as pd

SURVEYS = 8  # a check takes about as long as so many verdicts
_MOST_RING_COUNTS, _RING_COUNTS_OF_PULSE_CODES = 14, 4
_WIDEST_MODEL_SECONDS = 0.8
_SAMPLES = 41
_MORE_WIND_MPS = (2, 5, 10)
_MORE_SPREAD = (1.5, 2, 3)  # factors
_MORE_CRAB_DEG = (-5, -2, 2, 5)
_UNALIGNED_CRAB_DEG = (0, 5)
_NEARER, _FARTHER, _MOST_FARTHER, _BISECTIONS = (0.5, 0.75), 1.41, 4, 3  # factors on the range, and counts
_ABOVE_NADIR = 1.1
_REFINEMENTS = 1  # which gives an MDV within about a hundredth
_PHASE_ERRORS_DEG = (0, 3, 10)  # rms
_ERROR_DRAWS = 3
_HALF_POWER_SINE = 0.443  # of a uniform array's beam, times its length in wavelengths
_SHORTEST_APERTURE = 2.5  # wavelengths, which keeps the azimuths within ±10°
# A loss smaller than this is a tie.
_TIE_DB = 0.05
# Sidelobes count as high above this share of the baseline's level in dB: −15 dB beside Barker-13.
_SIDELOBE_SHARE = 0.7

# The code has the higher SINR at the target, it lowers the MDV by a tenth, or the waveform meets the requirement.
Claim = Literal["sinr", "mdv", "met"]
Condition = Literal[
    "range", "alignment", "oversampling", "rings", "velocity", "azimuth", "wind", "spread", "crab", "phase_error"
]


class Trend(NamedTuple):
    """Both codes' figures while one condition departs from the scenario."""

    x: Reals
    code_db: Reals
    baseline_db: Reals
    expected: float  # the x of the scenario
    holds: np.ndarray  # whether the check's claim is true at each x
    mdvs_mps: Reals | None = None  # of the code and the baseline, where the claim is about those
    harmless_up_to: float = -math.inf  # values that make the scenario easier are no threat

    @classmethod
    def of_sinr(cls, x: Reals, code_db: Reals, baseline_db: Reals, expected: float) -> "Trend":
        return cls(x, code_db, baseline_db, expected, code_db - baseline_db >= -_TIE_DB)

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
        """The x closest to the expected one at which the claim fails."""
        losing = self.x[~self.holds & (self.x > self.harmless_up_to)]
        return float(losing[np.abs(losing - self.expected).argmin()]) if losing.size else None

    def first_loss(self, direction: int) -> float | None:
        """The same, among the x above the expected one, or with a direction of −1 among those below."""
        losing = self.x[~self.holds & (direction * (self.x - self.expected) > 0)]
        return float(losing[np.abs(losing - self.expected).argmin()]) if losing.size else None


@dataclass(frozen=True)
class SensitivityCheck:
    scenario: Scenario
    code: Code
    baseline: str
    claim: Claim
    gain_db: float
    trends: dict[Condition, Trend]
    peak_sidelobe_db: float
    baseline_sidelobe_db: float
    fast_targets: Trend  # a price that is known beforehand, and so not among the trends
    ghost_db: float | None  # of a pulse code, behind its adaptive filter

    def table(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import

        parts = []
        for name, each in self.trends.items():
            columns = {
                "condition": name,
                "value": each.x,
                "sinr_db": each.code_db,
                "baseline_sinr_db": each.baseline_db,
            }
            if each.mdvs_mps is not None:
                columns["mdv_mps"], columns["baseline_mdv_mps"] = each.mdvs_mps
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts, ignore_index=True)

    @property
    def is_behind(self) -> bool:
        """Whether the code is below the baseline already, as two decimals show it."""
        return self.claim == "sinr" and round(self.gain_db, 2) < 0

    @property
    def holds_as_assumed(self) -> bool:
        """A requirement can fail in the scenario itself."""
        own = [each for name, each in self.trends.items() if name != "alignment" and each.mdvs_mps is not None]
        return all(each.holds[each.x == each.expected].all() for each in own)

    @property
    def is_level(self) -> bool:
        # Phase errors are tried on this code alone.
        gains_db = [trend.gain_db for name, trend in self.trends.items() if name != "phase_error"]
        return self.claim == "sinr" and all(abs(each).max() < _TIE_DB for each in gains_db)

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


class Case(NamedTuple):
    """What a check depends on, and no more, so that equal cases can share one."""

    scenario: Scenario  # at the speed to try
    code: Code | None  # without one, the claim is that the baseline meets the requirement
    need: Requirement
    baseline: str
    claim: Claim
    bins: tuple[int, int]  # of the code and of the baseline
    mdvs_mps: tuple[float | None, float | None]  # likewise

    @classmethod
    def of(cls, scenario: Scenario, code: Code | None, need: Requirement, baseline: str, ours: Performance) -> "Case":
        assert ours.baseline
        claim: Claim = "met" if code is None else "sinr"
        # A code for the ideal filter is nearly always designed for one speed, so its MDV is not what it claims.
        if code and ours.mdv_mps and recommendation(ours) == "code" and not need.is_ideal:
            claim = "mdv" if is_clearly_slower(ours.mdv_mps, ours.baseline.mdv_mps) else "met"
        if claim != "sinr":  # so it is tried where it is boldest
            speed_mps = float(f"{ours.mdv_mps:.3g}") if ours.mdv_mps and claim == "mdv" else need.slowest_mps
            scenario = scenario.replace_over_ground({OVER_GROUND: speed_mps})
        need = need.at_one_place().replace({"slowest_mps": need.slowest_mps}) if claim == "met" else need.at_one_place()
        bins, mdvs_mps = (ours.bins, ours.baseline.bins), (ours.mdv_mps, ours.baseline.mdv_mps)
        return cls(scenario.model_copy(update={"name": ""}), code, need, baseline, claim, bins, mdvs_mps)


class _Figures(NamedTuple):
    """In one situation. Where there is no code, its figures are the baseline's."""

    code_db: float
    baseline_db: float
    code_mps: float | None
    baseline_mps: float | None


class _Trial:
    """Both codes with their bins fixed, and the claim that is put to the test."""

    def __init__(self, case: Case, monitor: Monitor) -> None:
        self.monitor = monitor
        self.scenario, code, self.need, self.baseline, self.claim, bins, self.mdvs_mps = case
        plain = classical_code(self.scenario, self.baseline), bins[1]
        self.codes = [plain] if code is None else [(code, bins[0]), plain]

    @functools.cached_property
    def filters(self) -> list[AdaptiveFilter]:
        ground = Ground(self.scenario, self.need.processing())
        return [filter_of(self.scenario, each, self.need.processing(bins), ground) for each, bins in self.codes]

    @functools.cached_property
    def as_it_is(self) -> _Figures:
        return _Figures(self.filters[0].sinr_db(), self.filters[-1].sinr_db(), *self.mdvs_mps)

    def figures(self, scenario: Scenario, **processor: object) -> _Figures:
        stop_if_cancelled(self.monitor)
        surveyor = Surveyor(scenario, self.need.replace(processor), self.baseline, self.monitor)
        sinrs_db, mdvs_mps = zip(*(self._sinr_and_mdv(surveyor, *each) for each in self.codes), strict=True)
        return _Figures(sinrs_db[0], sinrs_db[-1], mdvs_mps[0], mdvs_mps[-1])

    def _sinr_and_mdv(self, surveyor: Surveyor, code: Code, bins: int) -> tuple[float, float | None]:
        """The MDV is left out unless the claim needs it."""
        code, processing = steered_to(surveyor.scenario, code, self.scenario), surveyor.requirement.processing(bins)
        try:
            if self.claim == "sinr":
                return filter_of(surveyor.scenario, code, processing, surveyor.ground).sinr_db(), None
            seen = surveyor.survey(code, processing.bins, _REFINEMENTS).detection
        except TooFewCells:
            return math.nan, None
        return seen.sinr_db, seen.mdv_mps

    def holds(self, figures: _Figures) -> bool:
        """For a claim about the MDV."""
        if self.claim == "mdv":
            return is_clearly_slower(figures.code_mps, figures.baseline_mps)
        return figures.code_mps is not None and figures.code_mps <= self.need.slowest_mps

    def trend(self, figures_by_value: dict[float, _Figures], expected: float) -> Trend:
        values, figures = zip(*sorted(figures_by_value.items()), strict=True)
        x, (code_db, baseline_db, *mdvs_mps) = np.array(values, float), np.array(figures, float).T
        if self.claim == "sinr":
            return Trend.of_sinr(x, code_db, baseline_db, expected)
        return Trend(x, code_db, baseline_db, expected, np.array([*map(self.holds, figures)]), np.stack(mdvs_mps))

    def varied(self, path: str, values: Iterable[float], **processor: object) -> Trend:
        expected = self.scenario.get(path)
        figures = {} if processor else {expected: self.as_it_is}
        for value in values:
            try:
                changed = self.scenario.replace_over_ground({path: float(value)})
            except InputError:  # past the field's range
                continue
            figures[float(value)] = self.figures(changed, **processor)
        return self.trend(figures, expected)


@single_threaded()
def sensitivity_check(case: Case, *, monitor: Monitor = UNWATCHED) -> SensitivityCheck:
    trial, (scenario, code, need, baseline, *_) = _Trial(case, monitor), case
    mine, theirs = trial.filters[0], trial.filters[-1]
    trends: dict[Condition, Trend] = _other_ground(trial) if scenario.physical else {"rings": _wider_clutter(trial)}
    if trial.claim != "sinr" and need.oversampling > 1 and not need.is_ideal:
        plain_fft = {1.0: trial.figures(scenario, oversampling=1), need.oversampling: trial.as_it_is}
        trends["oversampling"] = trial.trend(plain_fft, need.oversampling)
    stop_if_cancelled(monitor)
    if code is not None:
        trends |= _other_targets(mine, theirs, only_faster=trial.claim == "mdv")
        if code.family == "pulse":
            trends["phase_error"] = _phase_errors(mine, code, trial.as_it_is.code_db, trial.as_it_is.baseline_db)
    return SensitivityCheck(
        scenario,
        trial.codes[0][0],
        baseline,
        trial.claim,
        trial.as_it_is.code_db - trial.as_it_is.baseline_db,
        trends,
        peak_sidelobe_db(scenario, trial.codes[0][0]),
        peak_sidelobe_db(scenario, trial.codes[-1][0]),
        _fast_targets(mine, theirs),
        _ghost_db(mine, trial.codes[0][0]),
    )


def _ghost_db(ours: AdaptiveFilter, code: Code) -> float | None:
    if code.period == 1:
        return None
    if not isinstance(ours, PostDopplerFilter):  # enough bins are as good as the ideal filter
        bins = min(ours.scenario.radar.pulses // code.period, MOST_BINS)
        ours = PostDopplerFilter(CodedClutter(Ground(ours.scenario, IDEAL_FILTER), code), bins)
    return ours.ghost_level_db()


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
        "velocity": Trend.of_sinr(speeds, by_speed[0], by_speed[1], speed_mps),
        "azimuth": Trend.of_sinr(azimuths, by_azimuth[0], by_azimuth[1], azimuth_deg),
    }


def _fast_targets(ours: AdaptiveFilter, theirs: AdaptiveFilter) -> Trend:
    scenario, grid_mps = ours.scenario, speed_grid_mps(ours.scenario)
    speeds = grid_mps[is_fast(scenario, grid_mps)]
    code_db, baseline_db = (each.curve_db(scenario.notch_velocity_mps + speeds) for each in (ours, theirs))
    return Trend.of_sinr(speeds, code_db, baseline_db, scenario.speed_over_ground_mps)


def _phase_errors(ours: AdaptiveFilter, code: Code, expected_db: float, baseline_db: float) -> Trend:
    """Each phase shifter errs anew in each pulse, unknown to the receiver. The baseline is given perfect ones."""
    model, weights = pulse_model_for(ours.scenario, code.sequence), code.samples
    draws = np.random.default_rng(0).normal(size=(_ERROR_DRAWS, *weights.shape))

    def sinr_db(sent: Complex) -> float:
        if isinstance(ours, PostDopplerFilter):
            return ours.misled_sinr_db(sent)
        return model.optimal_filter(sent).misled_sinr_db(weights) + to_db(ours.heard_share)

    def mean_sinr_db(rms_deg: float) -> float:
        return statistics.fmean(map(sinr_db, weights * np.exp(1j * math.radians(rms_deg) * draws)))

    code_db = np.array([expected_db, *map(mean_sinr_db, _PHASE_ERRORS_DEG[1:])])
    return Trend.of_sinr(np.array(_PHASE_ERRORS_DEG, float), code_db, np.full(code_db.size, baseline_db), 0)


def _other_ground(trial: _Trial) -> dict[Condition, Trend]:
    physical, need = trial.scenario.physical, trial.need
    assert physical
    trends: dict[Condition, Trend] = {} if trial.claim == "sinr" else {"range": _other_ranges(trial)}
    if physical.spread_mps and not physical.wind_mps:
        trends["spread"] = trial.varied("physical.spread_mps", np.multiply(physical.spread_mps, _MORE_SPREAD))
    else:
        trends["wind"] = trial.varied("physical.wind_mps", np.add(physical.wind_mps, _MORE_WIND_MPS))
    trends["crab"] = trial.varied("physical.crab_deg", np.add(physical.crab_deg, _MORE_CRAB_DEG))
    if need.aligned and need.training_cells is not None:
        # Without crab there is nothing to align, so some is added.
        crabs_deg = np.add(physical.crab_deg, _UNALIGNED_CRAB_DEG)
        trends["alignment"] = trial.varied("physical.crab_deg", crabs_deg, aligned=False)
    return trends


def _other_ranges(trial: _Trial) -> Trend:
    """With the antennas' tilt kept: two nearer ranges, then outward, and then closer to where the claim first fails."""
    scenario, here_m = trial.scenario, trial.scenario.target.range_m
    figures = {here_m: trial.as_it_is}
    for range_m in map(_round_range, np.multiply(here_m, _NEARER)):
        if range_m > _ABOVE_NADIR * scenario.platform.height_m:
            figures[range_m] = trial.figures(Place.of(scenario, range_m))
    for range_m in map(_round_range, here_m * _FARTHER ** np.arange(1, _MOST_FARTHER + 1)):
        farthest = figures[max(figures)]
        # The check goes on past the end of a lead, to where the code is blind.
        is_over = farthest.code_mps is None if trial.claim == "mdv" else not trial.holds(farthest)
        if is_over or range_m > scenario.horizon_m:
            break
        figures[range_m] = trial.figures(Place.of(scenario, range_m))
    for _ in range(_BISECTIONS):
        if (middle_m := _within_the_first_failure(trial, figures)) is not None:
            figures[middle_m] = trial.figures(Place.of(scenario, middle_m))
    return trial.trend(figures, here_m)


def _within_the_first_failure(trial: _Trial, figures: dict[float, _Figures]) -> float | None:
    """A round range between the last one outward at which the claim holds, and the next one tried."""
    outward_m = sorted(each for each in figures if each >= trial.scenario.target.range_m)
    for near_m, far_m in itertools.pairwise(outward_m):
        if trial.holds(figures[near_m]) and not trial.holds(figures[far_m]):
            middle_m = _round_range(math.sqrt(near_m * far_m))
            return middle_m if near_m < middle_m < far_m else None
    return None


def _round_range(range_m: float) -> float:
    return float(f"{range_m:.2g}")


def _wider_clutter(trial: _Trial) -> Trend:
    scenario, expected = trial.scenario, trial.scenario.ring_lags[-1]
    widest = min(_widest_rings(scenario, code, trial.need.processing(bins)) for code, bins in trial.codes)
    # Behind the ideal filter, chip codes share one model for all counts. Anything else needs one for each.
    shares_a_model = (
        trial.claim == "sinr" and trial.need.is_ideal and all(code.family == "chip" for code, _ in trial.codes)
    )
    most = _MOST_RING_COUNTS if shares_a_model else _RING_COUNTS_OF_PULSE_CODES
    sampled = np.union1d(np.geomspace(1, widest + 1, most).round() - 1, expected)
    counts = np.arange(widest + 1.0) if widest < 2 * most else sampled
    if shares_a_model:
        wide = PatchModel(_with_rings(scenario, widest))
        code_db, baseline_db = (wide.sinr_within_rings_db(code.samples, counts) for code, _ in trial.codes)
        trend = Trend.of_sinr(counts, code_db, baseline_db, expected)
    else:
        trend = trial.trend({count: trial.figures(_with_rings(scenario, int(count))) for count in counts}, expected)
    return trend._replace(harmless_up_to=expected)


def _with_rings(scenario: Scenario, count: int) -> Scenario:
    return scenario.replace({"clutter.rings_each_side": count})


def _widest_rings(scenario: Scenario, code: Code, processing: Processing) -> int:
    def is_too_large(count: int) -> bool:
        cost = filter_cost(_with_rings(scenario, count), code, processing)
        return cost.seconds > _WIDEST_MODEL_SECONDS or not is_affordable(cost)

    affordable = bisect.bisect_left(range(scenario.radar.code_length), True, key=is_too_large) - 1
    return max(affordable, scenario.ring_lags[-1])
