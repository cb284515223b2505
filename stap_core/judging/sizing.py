"""From a requirement to the radar with the least average power that meets it, with the plain sequence.

Notes
-----
Five values set a radar's *shape*: its PRF, its tilt, and its antenna's length, height and channels. Pulse and burst are
then the longest that the limits allow. The search steps each value in turn toward more margin at the same average
power, and between its rounds sets that power by the margin. A trial is judged at the area's corners and foreseen
failures, and only the result on the whole map.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from stap_core.analysis.places import Place, places_of
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import from_db, single_threaded, to_db
from stap_core.errors import InputError
from stap_core.judging.coverage import CORNERS, figures_over, whole
from stap_core.judging.payload import (
    SHARES_OF_THE_LENGTH,
    USUAL_SPARE_DB,
    Payload,
    RadarBuilder,
    Shape,
    present_payload,
    rounded_down,
)
from stap_core.judging.verdict import Verdict, judge
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Cancelled, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario

_STEPS = 1.3, 1.15, 1.06  # of each round; finer ones would buy less than the margin's own ripple
_WORTH_A_STEP_DB = 0.02  # about the margin's own error
_CLOSE_ENOUGH_DB = 0.05  # above the spare margin, which is about 1% of the power
_MOST_POWERS, _MOST_MAPS = 8, 3  # tries, which only a margin that jumps with the filter's bins uses up
_LEAST_SLOPE = 0.1  # of the margin by the power, so that where the ground sets the limit a step stays finite
_RAISED = 1.5  # the factor by which each limit is tried, to see which is most worth raising


class Sizing(NamedTuple):
    """A first sizing within the model."""

    scenario: Scenario
    is_met: bool  # at every place of the whole map, with the spare margin, and in time
    margin_db: float
    average_power_w: float
    revisit_s: float
    length_m: float
    height_m: float
    is_finished: bool = False  # or it is the best so far, and has not been mapped
    cause: str = ""  # of a miss, as the map names it, or "revisit time" or "range walk"
    limit: str = ""  # the one that is most worth raising, after a miss
    limit_gain_db: float = 0  # that half as much again of it would buy


def size_radar(
    scenario: Scenario,
    requirement: Requirement | None = None,
    *,
    length_m: float | None = None,
    height_m: float | None = None,
    peak_power_w: float | None = None,
    duty: float | None = None,
    channels: int | None = None,
    spare_db: float = USUAL_SPARE_DB,
    monitor: Monitor = UNWATCHED,
) -> Sizing:
    """Find the radar with the least average power that meets a requirement with the plain sequence.

    It chooses the PRF, the pulses and their length, the peak power, the tilt, and one steered antenna that sends and
    receives. Each limit that is left out is the scenario's present value.

    Args:
        scenario: On real ground. Its carrier, bandwidth, aircraft, ground, jammers, target, noise and losses stay.
        requirement: What must be detected and where, and the processor. By default `Requirement()`.
        length_m: The antenna's greatest length.
        height_m: The antenna's greatest height.
        peak_power_w: The highest peak power.
        duty: The greatest share of the time that it may transmit.
        channels: The most into which the antenna may be split.
        spare_db: The margin that every place must have.
        monitor: Gets the best radar so far as `partial`, and can cancel.

    Returns:
        A record with the sized `.scenario`, `.is_met`, `.margin_db`, `.average_power_w`, `.revisit_s`, `.length_m` and
        `.height_m`. If nothing meets it, that is the nearest radar, with a `.cause` and the `.limit` to raise.

    Example:
        >>> from stap_core import Requirement, load_scenario, size_radar
        >>> need = Requirement(slowest_mps=8, fastest_mps=40, revisit_s=0.02)
        >>> sized = size_radar(load_scenario("farmland").replace({"jammers": []}), need)
        >>> sized.is_met, sized.average_power_w < 130
        (True, True)
    """
    limits = {"length_m": length_m, "height_m": height_m, "peak_power_w": peak_power_w, "duty": duty}
    payload = Payload.parse(limits | {"channels": channels, "spare_db": spare_db})
    return sized(scenario, requirement or Requirement(), payload, monitor=monitor)


@single_threaded()
def sized(scenario: Scenario, need: Requirement, payload: Payload, *, monitor: Monitor = UNWATCHED) -> Sizing:
    require_affordable(sizing_cost(scenario, need, payload), scenario, "the swath")
    return _Search(RadarBuilder(scenario, need, payload), monitor).run()


def sizing_cost(scenario: Scenario, need: Requirement, payload: Payload) -> Cost:
    """Raises `InputError` for limits that cannot hold."""
    builder = RadarBuilder(scenario, need, payload)
    return builder.cost(builder.radar(builder.starts()[0], math.inf))


def power_by_length(scenario: Scenario, need: Requirement, payload: Payload) -> Plan:
    """A sizing for each of a few lengths. Columns: limit_m, average_power_w and is_met."""
    longest_m = present_payload(scenario).length_m if payload.length_m is None else payload.length_m
    assert longest_m
    payloads = [payload.replace({"length_m": share * longest_m}) for share in SHARES_OF_THE_LENGTH]
    return Plan(
        [Task(partial(_at_a_length, scenario, need, each), sizing_cost(scenario, need, each)) for each in payloads]
    )


def _at_a_length(scenario: Scenario, need: Requirement, payload: Payload, monitor: Monitor) -> Rows:
    found = sized(scenario, need, payload, monitor=monitor)
    return [{"limit_m": payload.length_m, "average_power_w": found.average_power_w, "is_met": found.is_met}]


class _Candidate(NamedTuple):
    shape: Shape
    radar: Scenario
    keeps_time: bool  # both the revisit time and the range walk
    margin_db: float
    worst: tuple[float, float]  # range and azimuth
    bins: int

    @property
    def average_power_w(self) -> float:
        assert self.radar.physical
        return self.radar.physical.peak_power_w * self.radar.pulse_seconds * self.radar.radar.prf_hz


class _Search:
    def __init__(self, builder: RadarBuilder, monitor: Monitor) -> None:
        self._builder, self._limits, self._spare_db = builder, builder.limits, builder.limits["spare_db"]
        self._monitor = UNWATCHED
        self._also_watched: list[tuple[float, float]] = []  # places at which a whole map has failed
        self._power_w = math.inf  # on average; infinite stands for as much as the limits allow
        self._best = self._first()
        self._monitor = monitor  # only now, so that even a search that is cancelled at once has a radar

    def run(self) -> Sizing:
        try:
            self._try_each(starts := self._builder.starts())
            for number, step in enumerate(_STEPS):
                self._set_the_power(most_tries=2)
                self._monitor.report(number / (len(_STEPS) + 1), "Sizing", self._so_far())
                if number < len(_STEPS) - 1:
                    self._try_each(self._builder.other_antennas(self._best.shape))
                    self._try_each([self._best.shape._replace(prf_hz=each.prf_hz) for each in starts])
                for name in Shape._fields:
                    self._step(name, step)
            self._monitor.report(len(_STEPS) / (len(_STEPS) + 1), "Checking the whole map", self._so_far())
            return self._finished()
        except Cancelled:
            return self._so_far()

    def _first(self) -> _Candidate:
        """At the limit of the power, or with less where the ground's echo would be too strong to compute."""
        shape, limits = self._builder.starts()[0], self._limits
        with suppress(InputError):
            return self._tried(shape, self._power_w)
        self._power_w = limits["peak_power_w"] * limits["duty"] * from_db(-60)
        return self._tried(shape, self._power_w)

    def _step(self, name: str, factor: float) -> None:
        """One way or the other, for as long as the margin rises."""
        for each in (factor, 1 / factor):
            has_moved = False
            while self._try_each([self._stepped(name, each)]):
                has_moved = True
            if has_moved:
                return

    def _stepped(self, name: str, factor: float) -> Shape:
        value = getattr(self._best.shape, name) * factor
        stepped = self._best.shape._replace(**{name: round(value) if name == "channels" else value})
        return self._builder.within_limits(stepped)

    def _try_each(self, shapes: list[Shape]) -> bool:
        """Whether one of them was better than the best so far."""
        before = self._best
        for shape in shapes:
            with suppress(InputError):  # there is no such radar
                if shape != self._best.shape and self._might_win(shape):
                    trial, best = self._tried(shape, self._power_w), self._best
                    if (trial.keeps_time, trial.margin_db - _WORTH_A_STEP_DB) > (best.keeps_time, best.margin_db):
                        self._best = trial
        return self._best is not before

    def _might_win(self, shape: Shape) -> bool:
        """Most steps lose at the best radar's worst place, which takes a fraction of a trial to see."""
        radar, best = self._builder.radar(shape, self._power_w), self._best
        # Other channels call for other bins, so they get those that are best there.
        bins = min(best.bins, radar.radar.pulses) if shape.channels == best.shape.channels else None
        return not best.keeps_time or self._margin_db(radar, best.worst, bins) > best.margin_db + _WORTH_A_STEP_DB

    def _tried(self, shape: Shape, power_w: float, builder: RadarBuilder | None = None) -> _Candidate:
        builder = builder or self._builder
        radar = builder.radar(shape, power_w)
        need = builder.need_of(radar)
        bins = Surveyor(radar, need).baseline.detection.bins  # as the verdict will choose them
        places = dict.fromkeys([*places_of(radar, need, CORNERS), *self._also_watched])
        margin_db, worst = min((self._margin_db(radar, place, bins), place) for place in places)
        return _Candidate(shape, radar, need.is_in_time(radar) and builder.walk(radar) <= 1, margin_db, worst, bins)

    def _margin_db(self, radar: Scenario, place: tuple[float, float], bins: int | None) -> float:
        surveyor = Surveyor(Place.of(radar, *place), self._builder.need_of(radar), monitor=self._monitor)
        survey = surveyor.survey(surveyor.baseline_code, None if surveyor.requirement.is_ideal else bins)
        return surveyor.with_margin(survey).margin_db or 0

    def _set_the_power(self, most_tries: int) -> None:
        """By secant steps in dB, toward a margin just above the spare one. In the end the least that has it is kept."""
        trials, slope = [self._best], 1.0
        for _ in range(most_tries):
            last = trials[-1]
            if 0 <= last.margin_db - self._spare_db <= _CLOSE_ENOUGH_DB:
                break
            change_db = min((self._spare_db + _CLOSE_ENOUGH_DB / 2 - last.margin_db) / slope, 60)
            try:
                trials.append(self._tried(last.shape, last.average_power_w * from_db(change_db)))
            except InputError:  # so much power that the ground's echo cannot be computed
                break
            if (moved_db := to_db(trials[-1].average_power_w / last.average_power_w)) == 0:  # it is at its limit
                break
            slope = float(np.clip((trials[-1].margin_db - last.margin_db) / moved_db, _LEAST_SLOPE, 1))
        meeting = [each for each in trials if each.margin_db >= self._spare_db]
        if meeting and most_tries == _MOST_POWERS:
            self._best = min(meeting, key=lambda each: each.average_power_w)
        else:
            self._best = min(trials, key=lambda each: abs(each.margin_db - self._spare_db))
        # A radar that is short at its peak power is compared with the most that each other shape can send.
        is_at_the_limit = self._best.radar.get("physical.peak_power_w") >= rounded_down(self._limits["peak_power_w"])
        self._power_w = math.inf if is_at_the_limit and not meeting else self._best.average_power_w

    def _finished(self) -> Sizing:
        for _ in range(_MOST_MAPS):
            self._set_the_power(_MOST_POWERS)
            best, need = self._best, self._builder.need
            # The map's own progress would take the place of the best radar so far.
            verdict = whole(judge(best.radar, need), Monitor(cancelled=self._monitor.cancelled))
            if (found := verdict.standing) is None:
                raise Cancelled
            margin_db = found.margin_db or 0
            if margin_db >= self._spare_db or best.margin_db < self._spare_db:
                break
            self._also_watched.append((found.range_m, found.azimuth_deg))
            self._best = best._replace(margin_db=margin_db)
        sizing = self._so_far()._replace(margin_db=margin_db, is_finished=True)
        if best.keeps_time and margin_db >= self._spare_db:
            return sizing._replace(is_met=True)
        gain_db, limit = max(self._gains_db())
        return sizing._replace(cause=self._cause(verdict), limit=limit, limit_gain_db=gain_db)

    def _cause(self, verdict: Verdict) -> str:
        if not self._best.keeps_time:
            return "range walk" if verdict.revisits_in_time else "revisit time"
        assert verdict.standing
        radar, found = verdict.scenario, verdict.standing
        # A target that is weaker by the spare margin is missed wherever that margin is, and so gets its cause.
        weaker = radar.replace(
            {"physical.target_rcs_m2": radar.get("physical.target_rcs_m2") * from_db(-self._spare_db)}
        )
        there = {"swath_m": 2 * (found.range_m,), "scan_deg": 2 * (found.azimuth_deg,)}
        rows = figures_over(
            weaker, verdict.requirement.replace(there), verdict.plain.code, verdict.plain.detection.bins
        )
        return next(rows)["cause"] or "weak"

    def _gains_db(self) -> Iterator[tuple[float, str]]:
        """What each limit would buy if it were raised, and the antenna grew with it."""
        builder, best = self._builder, self._best
        for name in ("length_m", "height_m", "peak_power_w", "duty", "channels"):
            value = _RAISED * builder.limits[name]
            value = math.ceil(value) if name == "channels" else min(value, 1) if name == "duty" else value
            shape = best.shape._replace(**{name: value}) if name in Shape._fields else best.shape
            gain_db = 0.0
            with suppress(InputError):
                raised = RadarBuilder(builder.scenario, builder.need, Payload.parse(builder.limits | {name: value}))
                gain_db = self._tried(raised.within_limits(shape), math.inf, raised).margin_db - best.margin_db
            yield gain_db, name

    def _so_far(self) -> Sizing:
        best = self._best
        revisit_s = self._builder.need.revisit_for(best.radar)
        return Sizing(
            best.radar, False, best.margin_db, best.average_power_w, revisit_s, best.shape.length_m, best.shape.height_m
        )
