"""What a code detects at every speed: its minimum detectable velocity (MDV), blind speeds, loss and margin.

`Surveyor.detection` is the one place that decides this. docs/model.md has the definitions.
"""

import functools
import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from stap_core.analysis.curves import Samples
from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import Requirement, required_sinr_db
from stap_core.basics.numerics import SMALLEST_POWER, Reals, from_db, to_db
from stap_core.errors import InputError
from stap_core.physics.codes import Code, baseline_name, classical_code
from stap_core.physics.model import AdaptiveFilter
from stap_core.physics.models import filter_cost, filter_of
from stap_core.physics.post_doppler import CodedClutter, Ground, PostDopplerFilter
from stap_core.physics.processing import IDEAL_FILTER
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor, stop_if_cancelled
from stap_core.scenario import Scenario

MOST_BINS = 8
_SAMPLES_PER_DOPPLER_CELL, _FEWEST_SAMPLES = 8, 128  # over one blind speed
_MOST_BLIND_SPEEDS = 20  # up to the fastest target
REFINEMENTS = 7
_MOST_ADDED = 600  # speeds in one refinement and azimuth: the fastest, since those decide the MDV
_LARGEST_STEP_DB = 1.5  # that the dips between samples would not show
_SURVEYS_KEPT = 2
_ALIKE = 0.01  # of the lowest MDV, within which the mean SINR chooses the bins
_USUAL_BINS = 4  # for a steered beam. Trying a good number first rules the others out at a glance
_SURVEYING = Cost(seconds=0.03, memory_bytes=0)  # spent in Python


class TooFewCells(InputError):
    """A filter needs more training cells than it has weights."""


class Survey(NamedTuple):
    """A detection, and what it was read from."""

    filter: AdaptiveFilter
    margins: list[Samples]  # SINR over the required, for each azimuth; the look direction is first
    detection: Performance
    mean_db: float  # of the margin in the look direction, over all speeds that count


class Surveyor:
    """Holds what all codes in one scenario share: the clutter's kernels, and the baseline's survey."""

    def __init__(
        self, scenario: Scenario, requirement: Requirement, baseline: str | None = None, monitor: Monitor = UNWATCHED
    ) -> None:
        """A survey raises `Cancelled` once the monitor says so."""
        self.scenario, self.requirement, self._monitor = scenario, requirement, monitor
        self.ground = Ground(scenario, requirement.processing())
        self.baseline_name = baseline_name(scenario, baseline)
        self.baseline_code = classical_code(scenario, self.baseline_name)
        self.required_db, self.fastest_mps = required_sinr_db(requirement), requirement.fastest_for(scenario)
        if self.fastest_mps > _MOST_BLIND_SPEEDS * scenario.blind_speed_mps:
            raise InputError(
                f"fastest_mps: {self.fastest_mps:g} m/s is more than {_MOST_BLIND_SPEEDS} times the blind speed of "
                f"{scenario.blind_speed_mps:.3g} m/s. Lower it, or raise radar.prf_hz"
            )
        sector_deg = requirement.sector_for(scenario)
        self.azimuths_deg = scenario.target.azimuth_deg + np.array([0, -sector_deg, sector_deg] if sector_deg else [0])
        self.sines = scenario.depression_cosine() * np.sin(np.radians(self.azimuths_deg))
        self.notches_mps = scenario.ground_velocities_mps(np.radians(self.azimuths_deg))
        heard = scenario.clutter_model.heard_share * scenario.target_power_at(self.azimuths_deg)
        self.strengths = heard / from_db(self.required_db)  # of the target at each azimuth, over the required SINR
        self._kept: dict[Code, Survey] = {}
        pulses = scenario.radar.pulses
        self.grid_size = 2 * pulses * math.ceil(max(_SAMPLES_PER_DOPPLER_CELL, _FEWEST_SAMPLES / pulses) / 2)

    def detection(self, code: Code) -> Performance:
        """The code with its best bins, beside the baseline with its own."""
        return self.beside_the_baseline(self.with_margin(self.best_survey(code)))

    def beside_the_baseline(self, detection: Performance) -> Performance:
        return detection.model_copy(update={"baseline": self._baseline_detection})

    @functools.cached_property
    def _baseline_detection(self) -> Performance:
        return self.with_margin(self.baseline)

    def with_margin(self, survey: Survey) -> Performance:
        """The MDV is read from the same samples as the margin, so the two never disagree on whether it is met."""
        slowest_mps, adaptive = self.requirement.slowest_mps, survey.filter
        if slowest_mps > self.fastest_mps:
            return survey.detection
        margins = self._joined(adaptive, survey.margins, [np.array([-slowest_mps, slowest_mps])] * len(survey.margins))
        for _ in range(2 * REFINEMENTS):  # the bottom of a notch is sharper than a crossing
            lowest = min(each.lowest_from(slowest_mps)[1] for each in margins)
            wanted = []
            for each, notch_mps in zip(margins, self.notches_mps, strict=True):
                speeds = np.append(each.dips(lowest, 0), self._beside_steps(adaptive, each, lowest, notch_mps))
                wanted.append(np.setdiff1d(speeds[np.abs(speeds) > slowest_mps], each.speeds_mps)[:_MOST_ADDED])
            if not any(speeds.size for speeds in wanted):
                break
            margins = self._joined(adaptive, margins, wanted)
        worsts = [each.lowest_from(slowest_mps) for each in margins]
        at = int(np.argmin([value for _, value in worsts]))
        worst = {"worst_mps": worsts[at][0], "worst_azimuth_deg": float(self.azimuths_deg[at])}
        return survey.detection.model_copy(
            update={"margin_db": float(to_db(worsts[at][1])), **worst, **self._speeds_seen(margins)}
        )

    def margin_without_jammers_db(self, code: Code, detection: Performance) -> float:
        """That of a detection's worst target, with the same bins."""
        scenario = self.scenario.model_copy(update={"jammers": ()})
        processing = self.requirement.processing(detection.bins)
        adaptive = filter_of(scenario, code, processing, self.ground.under(scenario))
        at = int(np.flatnonzero(self.azimuths_deg == detection.worst_azimuth_deg)[0])
        return float(to_db(self.margins_at(adaptive, np.array([detection.worst_mps]), at))[0])

    def nothing_detected(self, code: Code, bins: int | None = None) -> Performance:
        """What stands for a code that raises `TooFewCells`, where it is shown among others."""
        bins = bins or self.requirement.bins or 1
        return Performance(
            training_cells=self.ground.training_cells,
            period=code.period,
            bins=bins,
            weights=CodedClutter(self.ground, code).bank(bins).size,
            sinr_db=float(to_db(0)),
            mdv_mps=None,
            detected_share=0,
            missed_mps=((-self.fastest_mps, self.fastest_mps),),
            margin_db=float(to_db(0)) if self.requirement.slowest_mps <= self.fastest_mps else None,
        )

    def best_survey(self, code: Code) -> Survey:
        """Without the margin, which decides no design. A few are kept, since a verdict asks again after a search."""
        if code not in self._kept:
            self._kept = dict(list(self._kept.items())[-_SURVEYS_KEPT:])
            self._kept[code] = self.compared(self.baseline if self.is_baseline(code) else self.survey(code))
        return self._kept[code]

    @functools.cached_property
    def baseline(self) -> Survey:
        return self.survey(self.baseline_code)

    def survey(self, code: Code, bins: int | None = None, refinements: int = REFINEMENTS) -> Survey:
        """With these bins, or else the requirement's, or else those that serve the code best."""
        coded = CodedClutter(self.ground, code)
        if self.requirement.is_ideal and bins is None:
            ideal = filter_of(self.scenario, code, IDEAL_FILTER, self.ground)
            return self._survey(ideal, coded, self.scenario.radar.pulses // coded.period, refinements)
        surveys: list[Survey] = []
        for count in self.bin_choices(coded.period, len(coded.shapes), bins):
            adaptive = PostDopplerFilter(coded, count)
            adaptive.heard_share = self.scenario.clutter_model.heard_share
            if not surveys or self._might_tie(adaptive, min(surveys, key=lambda each: each.detection.rank)):
                surveys.append(self._survey(adaptive, coded, count, refinements))
        best = min((each.detection for each in surveys), key=lambda each: each.rank)
        return max((each for each in surveys if _is_alike(each.detection, best)), key=lambda each: each.mean_db)

    def compared(self, survey: Survey) -> Survey:
        """With its loss against the baseline, and the baseline's own figures."""
        lowest = 1 if survey is self.baseline else self._over_baseline(survey).values.min(initial=1)
        figures = {"max_loss_db": abs(float(to_db(lowest))), "baseline": self.baseline.detection}
        return survey._replace(detection=survey.detection.model_copy(update=figures))

    def _over_baseline(self, survey: Survey) -> Samples:
        """The code's SINR over the baseline's in the look direction; infinite where the baseline misses the target."""
        baseline = self.baseline

        def ratios(speeds_mps: Reals) -> Reals:
            ours, theirs = (self._margins(each, speeds_mps) for each in (survey, baseline))
            return np.where(theirs >= 1, ours / (theirs + SMALLEST_POWER), np.inf)

        speeds_mps = baseline.margins[0].speeds_mps
        samples = Samples(speeds_mps, ratios(speeds_mps))
        if np.isfinite(lowest := samples.values.min()):
            for each in (survey, baseline):
                steps_mps = self._beside_steps(each.filter, samples, lowest, self.notches_mps[0])
                samples = samples.joined(steps_mps, ratios(steps_mps)) if steps_mps.size else samples
        for _ in range(REFINEMENTS):
            dips = samples.dips(samples.values.min())
            if dips.size == 0:
                break
            dips = dips[np.argsort(samples.at(dips))[:_MOST_ADDED]]
            samples = samples.joined(dips, ratios(dips))
        return samples

    def bin_choices(self, period: int, shapes: int = 1, fixed: int | None = None) -> list[int]:
        """Those that the training can support, the likeliest first."""
        cells, fixed, radar = self.ground.training_cells, fixed or self.requirement.bins, self.scenario.radar
        most, per_bin = radar.pulses // period, period * shapes * radar.receivers
        if fixed is not None and fixed > most:
            subject = f"a code that repeats every {period} of" if period > 1 else "a burst of"
            raise InputError(f"bins: {subject} {radar.pulses} pulses has room for {most} (got {fixed})")
        choices = [fixed] if fixed else sorted({*range(1, min(MOST_BINS, most) + 1), most})
        if cells is not None and choices[0] * per_bin >= cells:
            remedy = "Give more cells than that, or use"
            if cells != self.requirement.training_cells:
                remedy = "No more hold ground within one pulse interval. Raise radar.bandwidth_hz, or use"
            raise TooFewCells(
                f"training_cells: {cells:,} range cells cannot train a filter of {choices[0] * per_bin:,} weights. "
                f"{remedy} fewer bins, fewer receivers or a code that repeats sooner"
            )
        usable = [count for count in choices if cells is None or count * per_bin < cells]
        return sorted(usable, key=lambda count: (abs(count - _USUAL_BINS / math.sqrt(period)), -count))

    def cost(self, *codes: Code) -> Cost:
        """The cost of surveying the baseline and these codes. Checks and maps are estimated as multiples of it."""
        costs, targets = [], 6 * self.scenario.radar.pulses + 100
        for code in {self.baseline_code, *codes}:
            with suppress(TooFewCells):  # which the survey will say at once
                shapes = len(code.pulse_shapes(self.scenario)[0])
                bins = None if self.requirement.is_ideal else max(self.bin_choices(code.period, shapes))
                costs.append(filter_cost(self.scenario, code, self.requirement.processing(bins), targets))
        return functools.reduce(Cost.plus, costs, _SURVEYING)

    def _survey(
        self, adaptive: AdaptiveFilter, coded: CodedClutter, bins: int, refinements: int = REFINEMENTS
    ) -> Survey:
        margins = self._scan(adaptive)
        ends = np.array([-self.fastest_mps, 0, self.fastest_mps])
        by_azimuth = zip(margins, self.notches_mps, strict=True)
        wanted = [np.append(ends, self._beside_steps(adaptive, each, 1, notch_mps)) for each, notch_mps in by_azimuth]
        margins = self._joined(adaptive, margins, wanted)
        for _ in range(refinements):
            wanted = [np.append(each.dips(1), each.around_crossings()) for each in margins]
            if not any(speeds.size for speeds in wanted):
                break
            wanted = [speeds[np.argsort(-np.abs(speeds))[:_MOST_ADDED]] for speeds in wanted]
            margins = self._joined(adaptive, margins, wanted)
        detection = Performance(
            training_cells=self.ground.training_cells,
            period=coded.period,
            bins=bins,
            weights=coded.bank(bins).size,
            sinr_db=adaptive.sinr_db(),
            **self._speeds_seen(margins),
        )
        speeds_mps, values = margins[0]
        mean_db = np.trapezoid(to_db(values), speeds_mps) / (2 * self.fastest_mps)
        return Survey(adaptive, margins, detection, float(mean_db))

    def _speeds_seen(self, margins: list[Samples]) -> dict[str, Any]:
        mdvs_mps = [each.slowest_above_one() for each in margins]
        missed = _union(np.vstack([each.below_one() for each in margins]))
        return {
            "mdv_mps": None if None in mdvs_mps else max(filter(None, mdvs_mps), default=0.0),
            "detected_share": max(1 - sum(high - low for low, high in missed) / (2 * self.fastest_mps), 0),
            "missed_mps": tuple(missed),
        }

    def _beside_steps(self, adaptive: AdaptiveFilter, samples: Samples, level: float, notch_mps: float) -> Reals:
        """Where a target gets another pair of windows its SINR steps. These speeds flank each step near this level."""
        if not isinstance(adaptive, PostDopplerFilter) or adaptive.bank.window_count == 1 or samples.values.size == 0:
            return np.zeros(0)
        blind_mps = self.scenario.blind_speed_mps
        ends = ((notch_mps + side * self.fastest_mps) / blind_mps for side in (-1, 1))
        speeds_mps = adaptive.bank.switches_between(*ends) * blind_mps - notch_mps
        is_close = np.abs(to_db(samples.at(speeds_mps)) - to_db(level)) < _LARGEST_STEP_DB
        beside_mps = np.add.outer(speeds_mps[is_close], np.array([-1e-8, 1e-8]) * blind_mps).ravel()
        return beside_mps[np.abs(beside_mps) < self.fastest_mps]

    def _scan(self, adaptive: AdaptiveFilter) -> list[Samples]:
        """On one grid of Dopplers for all azimuths, so that they share their covariances."""
        step_mps = self.scenario.blind_speed_mps / self.grid_size
        strengths = self.strengths / adaptive.target_power
        margins = []
        for sinr, notch_mps in zip(
            adaptive.sinr_on_grid(self.sines, self.grid_size) * strengths[:, None], self.notches_mps, strict=True
        ):
            first, last = ((notch_mps + side * self.fastest_mps) / step_mps for side in (-1, 1))
            steps = np.arange(math.floor(first + 0.01) + 1, math.ceil(last - 0.01))
            margins.append(Samples(steps * step_mps - notch_mps, sinr[steps % self.grid_size]))
        return margins

    def _joined(self, adaptive: AdaptiveFilter, margins: list[Samples], speeds_mps: list[Reals]) -> list[Samples]:
        counts = [each.size for each in speeds_mps]
        values = self.margins_at(adaptive, np.concatenate(speeds_mps), np.repeat(np.arange(len(counts)), counts))
        by_azimuth = np.split(values, np.cumsum(counts)[:-1])
        return [each.joined(*added) for each, *added in zip(margins, speeds_mps, by_azimuth, strict=True)]

    def margins_at(self, adaptive: AdaptiveFilter, speeds_mps: Reals, azimuth_numbers: np.ndarray | int) -> Reals:
        stop_if_cancelled(self._monitor)
        velocities_mps = self.notches_mps[azimuth_numbers] + speeds_mps
        sines = np.broadcast_to(self.sines[azimuth_numbers], velocities_mps.shape)
        return adaptive.in_batches(velocities_mps, sines) * (self.strengths[azimuth_numbers] / adaptive.target_power)

    def _margins(self, survey: Survey, speeds_mps: Reals) -> Reals:
        """In the look direction, computed only where the survey has no sample."""
        known = survey.margins[0]
        if (others := np.setdiff1d(speeds_mps, known.speeds_mps)).size:
            known = known.joined(others, self.margins_at(survey.filter, others, 0))
        return known.values[np.searchsorted(known.speeds_mps, speeds_mps)]

    def _might_tie(self, adaptive: AdaptiveFilter, best: Survey) -> bool:
        """A filter that misses a target just above the MDV to beat needs no survey. One target is enough to try."""
        if best.detection.mdv_mps is None or (speed_mps := (1 + _ALIKE) * best.detection.mdv_mps) >= self.fastest_mps:
            return True
        speeds_mps = np.array([-speed_mps, speed_mps])
        azimuth_number, side = divmod(int(np.argmin([each.at(speeds_mps) for each in best.margins])), 2)
        return bool(self.margins_at(adaptive, speeds_mps[[side]], azimuth_number)[0] >= 1)

    def is_baseline(self, code: Code) -> bool:
        """In either family, and at any common phase."""
        if (period := code.period) != self.baseline_code.period:
            return False
        ours, theirs = (each.burst(self.scenario, period) for each in (code, self.baseline_code))
        return bool(abs(np.vdot(ours, theirs)) > (1 - 1e-12) * period * self.scenario.radar.energy)


def checked_detection(scenario: Scenario, code: Code, requirement: Requirement) -> Performance:
    surveyor = Surveyor(scenario, requirement)
    require_affordable(surveyor.cost(code), scenario)
    return surveyor.detection(code)


def _union(intervals: Reals) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(intervals.tolist()):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged


def _is_alike(ours: Performance, best: Performance) -> bool:
    if best.mdv_mps is None:
        return not best.beats(ours)
    return ours.mdv_mps is not None and ours.mdv_mps <= (1 + _ALIKE) * best.mdv_mps
