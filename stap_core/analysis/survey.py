"""What a code detects at every speed: its minimum detectable velocity (MDV), its blind speeds and its loss.

`Surveyor.detection` is the one place that decides this. docs/model.md has the definitions.
"""

import math
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from stap_core.analysis.curves import Samples
from stap_core.analysis.requirement import Requirement, detection_probability, required_sinr_db
from stap_core.basics.numerics import SMALLEST_POWER, Reals, from_db, to_db
from stap_core.basics.records import Real, Record, Whole
from stap_core.errors import InputError
from stap_core.physics.codes import Code, baseline_name, classical_code
from stap_core.physics.kernel import Kernels
from stap_core.physics.model import AdaptiveFilter
from stap_core.physics.models import Processing, filter_cost, optimal_filter_of
from stap_core.physics.post_doppler import CodedClutter, PostDopplerFilter
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario

MOST_BINS = 8
_SAMPLES_PER_DOPPLER_CELL, _FEWEST_SAMPLES = 8, 256  # over one blind speed
_MOST_BLIND_SPEEDS = 20  # up to the fastest target
REFINEMENTS = 5
_MOST_ADDED = 32  # speeds in one refinement and azimuth: the fastest, since those decide the MDV
_USUAL_BINS = 4  # for a steered beam. Trying a good number first rules the others out at a glance
_TIE = 0.002
_Speed = Annotated[Real, Field(ge=-1e12, le=1e12)]


class TooFewCells(InputError):
    """A filter needs more training cells than it has weights."""


class Performance(Record):
    """What one code detects behind one processor. Speeds are over the ground."""

    training_cells: Whole | None  # None where the clutter is taken as known
    period: Whole
    bins: Whole
    weights: Whole
    sinr_db: Real  # expected, at the scenario's target
    mdv_mps: _Speed | None  # None if the fastest target is missed
    detected_share: Real
    max_loss_db: Real = 0
    missed_mps: tuple[tuple[_Speed, _Speed], ...]  # every interval, the clutter notch among them
    baseline: "Performance | None" = None

    @property
    def is_trainable(self) -> bool:
        return self.training_cells is None or self.weights < self.training_cells

    @property
    def blind_speeds_mps(self) -> list[tuple[float, float]]:
        """The intervals that are missed although slower targets are seen."""
        return [(low, high) for low, high in self.missed_mps if not low <= 0 <= high]

    @property
    def notch_reach_mps(self) -> float:
        """How far the missed speeds around standstill reach. It is the MDV if there is no blind speed."""
        return max((max(-low, high) for low, high in self.missed_mps if low <= 0 <= high), default=0.0)

    @property
    def rank(self) -> tuple[float, float, float]:
        """Lower is better."""
        return (
            (math.inf, -self.detected_share, -self.sinr_db)
            if self.mdv_mps is None
            else (self.mdv_mps, 0, -self.sinr_db)
        )

    def beats(self, other: "Performance") -> bool:
        """By more than the surveys' own error."""
        if self.mdv_mps is None:
            return other.mdv_mps is None and self.detected_share > other.detected_share + _TIE
        return other.mdv_mps is None or self.mdv_mps < (1 - _TIE) * other.mdv_mps

    def processing(self, requirement: Requirement) -> Processing:
        return Processing() if requirement.is_ideal else Processing(self.bins, self.training_cells)

    def probability(self, requirement: Requirement) -> float:
        """Of detecting the scenario's target in one look."""
        return detection_probability(self.sinr_db, requirement.false_alarm_probability, requirement.fluctuation)

    def meets(self, requirement: Requirement) -> bool:
        return self.mdv_mps is not None and self.mdv_mps <= requirement.slowest_mps


class Survey(NamedTuple):
    """A detection, and what it was read from."""

    filter: AdaptiveFilter
    margins: list[Samples]  # SINR over the required, for each azimuth; the look direction is first
    detection: Performance


class Surveyor:
    """Holds what all codes in one scenario share: the clutter's kernels, and the baseline's survey."""

    def __init__(
        self, scenario: Scenario, requirement: Requirement, baseline: str | None = None, kernels: Kernels | None = None
    ) -> None:
        self.scenario, self.requirement, self.kernels = scenario, requirement, kernels or Kernels(scenario)
        self.baseline_code = classical_code(scenario, baseline_name(scenario, baseline))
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
        pulses = scenario.radar.pulses
        self.grid_size = 2 * pulses * math.ceil(max(_SAMPLES_PER_DOPPLER_CELL, _FEWEST_SAMPLES / pulses) / 2)

    def detection(self, code: Code) -> Performance:
        """Of the code with its best bins, beside the baseline with its own."""
        return self.best_survey(code).detection

    def nothing_detected(self, code: Code) -> Performance:
        """What stands for a code that raises `TooFewCells`, where it is shown among others."""
        bins = self.requirement.bins or 1
        return Performance(
            training_cells=self.requirement.training_cells,
            period=code.period,
            bins=bins,
            weights=CodedClutter(self.kernels, code).weight_count(bins),
            sinr_db=float(to_db(0)),
            mdv_mps=None,
            detected_share=0,
            missed_mps=((-self.fastest_mps, self.fastest_mps),),
            baseline=self.baseline.detection,
        )

    def best_survey(self, code: Code) -> Survey:
        return self.compared(self.baseline if self._is_baseline(code) else self.survey(code))

    @cached_property
    def baseline(self) -> Survey:
        return self.survey(self.baseline_code)

    def survey(self, code: Code, bins: int | None = None, refinements: int = REFINEMENTS) -> Survey:
        """With these bins, or else the requirement's, or else those that serve the code best."""
        coded = CodedClutter(self.kernels, code)
        if self.requirement.is_ideal and bins is None:
            return self._survey(
                optimal_filter_of(self.scenario, code, self.kernels), coded, self.scenario.radar.pulses // coded.period
            )
        counts = [bins] if bins else self.bin_choices(coded.period, len(coded.shapes))
        first, *others = (PostDopplerFilter(coded, count, self.requirement.training_cells) for count in counts)
        best = self._survey(first, coded, counts[0], refinements)
        if not best.detection.missed_mps:  # which no other bins can beat
            return best
        promises = [self._margin_at_mdv(each, best.detection) for each in others]
        for number in np.argsort(np.negative(promises)):
            if promises[number] >= 1 and self._margin_at_mdv(others[number], best.detection) >= 1:
                best = min(best, self._survey(others[number], coded, counts[1 + number]), key=_rank)
        return best

    def compared(self, survey: Survey, over_baseline: Samples | None = None) -> Survey:
        """With its loss against the baseline, and the baseline's own figures."""
        lowest = (over_baseline or self.over_baseline(survey)).values.min(initial=1)
        figures = {"max_loss_db": abs(float(to_db(lowest))), "baseline": self.baseline.detection}
        return survey._replace(detection=survey.detection.model_copy(update=figures))

    def over_baseline(self, survey: Survey, refinements: int = REFINEMENTS) -> Samples:
        """The code's SINR over the baseline's in the look direction; infinite where the baseline misses the target."""
        baseline = self.baseline

        def ratios(speeds_mps: Reals) -> Reals:
            ours, theirs = (self._margins(each, speeds_mps) for each in (survey, baseline))
            return np.where(theirs >= 1, ours / (theirs + SMALLEST_POWER), np.inf)

        speeds_mps = baseline.margins[0].speeds_mps
        samples = Samples(speeds_mps, ratios(speeds_mps))
        for _ in range(refinements):
            dips = samples.dips(samples.values.min())
            if dips.size == 0:
                break
            dips = dips[np.argsort(samples.at(dips))[:_MOST_ADDED]]
            samples = samples.joined(dips, ratios(dips))
        return samples

    def bin_choices(self, period: int, shapes: int = 1) -> list[int]:
        """Those that the training can support, the likeliest first."""
        cells, fixed, radar = self.requirement.training_cells, self.requirement.bins, self.scenario.radar
        most, per_bin = radar.pulses // period, period * shapes * radar.receivers
        if fixed is not None and fixed > most:
            raise InputError(
                f"bins: a code that repeats every {period} of {radar.pulses} pulses has room for {most} (got {fixed})"
            )
        choices = [fixed] if fixed else sorted({*range(1, min(MOST_BINS, most) + 1), most})
        if cells is not None and choices[0] * per_bin >= cells:
            raise TooFewCells(
                f"training_cells: {cells:,} range cells cannot train a filter of {choices[0] * per_bin:,} weights. "
                "Give more cells than that, or use fewer bins or a code that repeats sooner"
            )
        usable = [count for count in choices if cells is None or count * per_bin < cells]
        return sorted(usable, key=lambda count: (abs(count - _USUAL_BINS / math.sqrt(period)), -count))

    def cost(self, *codes: Code) -> Cost:
        """Of their detections, and the baseline's, which is held meanwhile."""
        return self._survey_cost(self.baseline_code).plus(
            in_sequence(map(self._survey_cost, set(codes) - {self.baseline_code}))
        )

    def _survey_cost(self, code: Code) -> Cost:
        if self.requirement.is_ideal:
            return filter_cost(self.scenario, code, Processing(), 6 * self.scenario.radar.pulses + 100)
        try:
            choices = self.bin_choices(code.period, len(code.pulse_shapes(self.scenario)[0]))
        except TooFewCells:  # which the survey will say at once
            return Cost(0, 0)
        likeliest, largest = (
            filter_cost(self.scenario, code, Processing(bins), self.grid_size // code.period)
            for bins in (choices[0], max(choices))
        )
        return Cost(2 * likeliest.seconds, largest.memory_bytes)

    def _survey(
        self, adaptive: AdaptiveFilter, coded: CodedClutter, bins: int, refinements: int = REFINEMENTS
    ) -> Survey:
        margins = self._scan(adaptive)
        ends = np.array([-self.fastest_mps, 0, self.fastest_mps])
        wanted = [ends] * len(margins)
        for _ in range(1 + refinements):
            margins = self._joined(adaptive, margins, wanted)
            wanted = [np.append(each.dips(1), each.around_crossings()) for each in margins]
            wanted = [speeds[np.argsort(-np.abs(speeds))[:_MOST_ADDED]] for speeds in wanted]
        reaches = [each.reach_below_one() for each in margins]
        missed = _union(np.vstack([each.below_one() for each in margins]))
        detection = Performance(
            training_cells=self.requirement.training_cells,
            period=coded.period,
            bins=bins,
            weights=coded.weight_count(bins),
            sinr_db=adaptive.sinr_db(),
            mdv_mps=None if None in reaches else max(filter(None, reaches), default=0),
            detected_share=1 - sum(high - low for low, high in missed) / (2 * self.fastest_mps),
            missed_mps=tuple(missed),
        )
        return Survey(adaptive, margins, detection)

    def _scan(self, adaptive: AdaptiveFilter) -> list[Samples]:
        """On one grid of Dopplers for all azimuths, so that they share their covariances."""
        scenario, step_mps = self.scenario, self.scenario.blind_speed_mps / self.grid_size
        strengths = scenario.target_power_at(self.azimuths_deg) / scenario.target_power / from_db(self.required_db)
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
        if not any(counts):
            return margins
        values = self.margins_at(adaptive, np.concatenate(speeds_mps), np.repeat(np.arange(len(counts)), counts))
        by_azimuth = np.split(values, np.cumsum(counts)[:-1])
        return [each.joined(*added) for each, *added in zip(margins, speeds_mps, by_azimuth, strict=True)]

    def margins_at(self, adaptive: AdaptiveFilter, speeds_mps: Reals, azimuth_numbers: np.ndarray | int) -> Reals:
        velocities_mps = self.notches_mps[azimuth_numbers] + speeds_mps
        return 10 ** ((adaptive.curve_db(velocities_mps, self.azimuths_deg[azimuth_numbers]) - self.required_db) / 10)

    def _margins(self, survey: Survey, speeds_mps: Reals) -> Reals:
        """In the look direction, computed only where the survey has no sample."""
        known = survey.margins[0]
        if (others := np.setdiff1d(speeds_mps, known.speeds_mps)).size:
            known = known.joined(others, self.margins_at(survey.filter, others, 0))
        return known.values[np.searchsorted(known.speeds_mps, speeds_mps)]

    def _margin_at_mdv(self, adaptive: AdaptiveFilter, best: Performance) -> float:
        """Below 1, this filter misses a target at the MDV to beat, and needs no survey."""
        if best.mdv_mps is None:
            return math.inf
        azimuth_numbers = np.arange(self.sines.size).repeat(2)
        speeds_mps = np.resize([-best.mdv_mps, best.mdv_mps], azimuth_numbers.size)
        return float(self.margins_at(adaptive, speeds_mps, azimuth_numbers).min())

    def _is_baseline(self, code: Code) -> bool:
        """In either family, and at any common phase."""
        if (period := code.period) != self.baseline_code.period:
            return False
        ours, theirs = (each.burst(self.scenario, period) for each in (code, self.baseline_code))
        return bool(abs(np.vdot(ours, theirs)) > (1 - 1e-12) * period * self.scenario.radar.energy)


def checked_detection(scenario: Scenario, code: Code, requirement: Requirement) -> Performance:
    surveyor = Surveyor(scenario, requirement)
    require_affordable(surveyor.cost(code), scenario)
    return surveyor.detection(code)


def _rank(survey: Survey) -> tuple[float, float, float]:
    return survey.detection.rank


def _union(intervals: Reals) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(intervals.tolist()):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged
