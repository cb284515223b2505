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
from stap_core.basics.records import Real, Record, Whole, quantity
from stap_core.errors import InputError
from stap_core.judging.coverage import CORNERS, figures_over, require_an_area, whole, whole_cost
from stap_core.judging.verdict import Verdict, judge
from stap_core.running.cost import Cost
from stap_core.running.limits import is_affordable, require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Element, Scenario
from stap_core.scenario.ground import SMALLEST_PANEL_WAVELENGTHS, depression_rad
from stap_core.scenario.parts import LIGHT_SPEED_MPS, MOST_CHIPS, MOST_PULSES

USUAL_SPARE_DB = 3.0  # for a learned threshold and small channel errors, which no margin counts
_STEPS = 1.3, 1.15, 1.06  # of each round; finer ones would buy less than the margin's own ripple
_WORTH_A_STEP_DB = 0.02  # about the margin's own error
_CLOSE_ENOUGH_DB = 0.05  # above the spare margin, which is about 1% of the power
_MOST_POWERS, _MOST_MAPS = 8, 3  # tries, which only a margin that jumps with the filter's bins uses up
_LEAST_SLOPE = 0.1  # of the margin by the power, so that where the ground sets the limit a step stays finite
_RAISED = 1.5  # the factor by which each limit is tried, to see which is most worth raising
_MAPS = 8  # that a sizing takes at most
_SHARES_OF_THE_LENGTH = 1, 0.75, 0.5, 0.25


class Payload(Record):
    """What the aircraft can carry. Each is an upper limit, and None stands for the scenario's present value."""

    length_m: Real | None = quantity(None, 1e-3, 1e3, "Antenna length", "m", "Along the flight path.")
    height_m: Real | None = quantity(None, 1e-3, 1e2, "Antenna height", "m", "Across the array.")
    peak_power_w: Real | None = quantity(None, 1e-6, 1e10, "Peak power", "W", "Of all channels together.")
    duty: Real | None = quantity(None, 1e-6, 1, "Duty", "0 to 1", "The share of the time that it may transmit.")
    channels: Whole | None = quantity(None, 1, 128, "Channels", "count", "Each sends and receives.")
    spare_db: Real = quantity(USUAL_SPARE_DB, 0, 60, "Spare margin", "dB", "For what the model leaves out.")


class Shape(NamedTuple):
    prf_hz: float
    height_m: float
    tilt_range_m: float
    length_m: float
    channels: int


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
    return _Search(_Builder(scenario, need, payload), monitor).run()


def sizing_cost(scenario: Scenario, need: Requirement, payload: Payload) -> Cost:
    """Raises `InputError` for limits that cannot hold."""
    builder = _Builder(scenario, need, payload)
    return builder.cost(builder.radar(builder.starts()[0], math.inf))


def power_by_length(scenario: Scenario, need: Requirement, payload: Payload) -> Plan:
    """A sizing for each of a few lengths. Columns: limit_m, average_power_w and is_met."""
    longest_m = present_payload(scenario).length_m if payload.length_m is None else payload.length_m
    assert longest_m
    payloads = [payload.replace({"length_m": share * longest_m}) for share in _SHARES_OF_THE_LENGTH]
    return Plan(
        [Task(partial(_at_a_length, scenario, need, each), sizing_cost(scenario, need, each)) for each in payloads]
    )


def _at_a_length(scenario: Scenario, need: Requirement, payload: Payload, monitor: Monitor) -> Rows:
    found = sized(scenario, need, payload, monitor=monitor)
    return [{"limit_m": payload.length_m, "average_power_w": found.average_power_w, "is_met": found.is_met}]


def present_payload(scenario: Scenario) -> Payload:
    if (physical := scenario.physical) is None:
        raise InputError("physical: sizing needs real ground, since the paper's model has no radar equation")
    elements = physical.tx_element, physical.rx_element
    return Payload.model_construct(
        length_m=max(count * spacing for count, spacing in scenario.virtual_axes[:2]) * scenario.wavelength_m,
        height_m=max(each.height_wavelengths for each in elements) * scenario.wavelength_m,
        peak_power_w=physical.peak_power_w,
        duty=scenario.pulse_seconds * scenario.radar.prf_hz,
        channels=min(scenario.radar.receivers, 128),
        spare_db=USUAL_SPARE_DB,
    )


class _Builder:
    """Makes the radar that a shape stands for, within the limits."""

    def __init__(self, scenario: Scenario, need: Requirement, payload: Payload) -> None:
        self.scenario, self.need = scenario, need
        self.limits = present_payload(scenario).model_dump() | payload.model_dump(exclude_none=True)
        require_an_area(scenario, need)
        if need.slowest_mps > need.fastest_for(scenario):
            raise InputError(f"fastest_mps: {need.fastest_for(scenario):.3g} m/s is below slowest_mps")
        self.near_m, self.far_m = need.swath_m or 2 * (scenario.target.range_m,)

    def starts(self) -> list[Shape]:
        """The whole antenna, with the swath midway between two eclipses. No step leads from one such PRF to another."""
        scenario, limits, wavelength_m = self.scenario, self.limits, self.scenario.wavelength_m
        near_rad, far_rad = depression_rad(scenario.platform.height_m, [self.near_m, self.far_m])
        height_m = wavelength_m / max(near_rad - far_rad, 1e-9)  # whose beam is about as wide as the swath
        lowest_hz = LIGHT_SPEED_MPS / (2 * (self.near_m + self.far_m))
        # A higher PRF moves the first blind speed beyond the fastest target, and puts the swath in a later interval.
        clear_hz = 2 * (self.need.fastest_for(scenario) + 2 * self.need.slowest_mps) / wavelength_m
        intervals = math.ceil(max(clear_hz / lowest_hz - 1, 0) / 2)
        prfs_hz = [(2 * each + 1) * lowest_hz for each in dict.fromkeys([intervals, 0, 2 * intervals + 1])]
        tilt_m = self.near_m + 2 / 3 * (self.far_m - self.near_m)  # since the far edge is the weakest
        if all(self._chips(each) < 2 for each in prfs_hz):  # a low duty needs a lower PRF
            prfs_hz = [scenario.radar.prf_hz]
        shapes = [Shape(prf_hz, height_m, tilt_m, limits["length_m"], limits["channels"]) for prf_hz in prfs_hz]
        usable = [each for each in dict.fromkeys(map(self.within_limits, shapes)) if self._chips(each.prf_hz) >= 2]
        if not usable:
            raise InputError(
                f"duty: {limits['duty']:g} leaves a pulse of under two chips at this bandwidth and swath. Raise it"
            )
        return usable

    def other_antennas(self, shape: Shape) -> list[Shape]:
        """Leaps over the valleys that grating lobes and the cost of training make, which small steps do not cross."""
        longest_m, most = self.limits["length_m"], self.limits["channels"]
        antennas = [(share * longest_m, count) for count in _halvings(most) for share in _SHARES_OF_THE_LENGTH]
        # Channels half a wavelength apart have no grating lobe at all.
        antennas += [
            (count * self.scenario.wavelength_m / 2, count) for count in _halvings(most) if self.scenario.jammers
        ]
        shapes = (shape._replace(length_m=length_m, channels=count) for length_m, count in antennas)
        return list(dict.fromkeys(map(self.within_limits, shapes)))

    def within_limits(self, shape: Shape) -> Shape:
        """And in round figures."""
        length_m = min(shape.length_m, self.limits["length_m"])
        fitting = length_m / (SMALLEST_PANEL_WAVELENGTHS * self.scenario.wavelength_m)  # more would overlap
        channels = int(max(min(shape.channels, self.limits["channels"], fitting), 1))
        return Shape(
            _rounded_down(shape.prf_hz),
            _rounded_down(min(shape.height_m, self.limits["height_m"])),
            float(np.clip(_rounded_down(shape.tilt_range_m), self.near_m, self.far_m)),
            round(channels * _rounded_down(length_m / channels), 9),
            channels,
        )

    def radar(self, shape: Shape, average_power_w: float) -> Scenario:
        """With less power if its peak would pass the limit. Raises `InputError` if there is no such radar."""
        wavelength_m, chips = self.scenario.wavelength_m, self._chips(shape.prf_hz)
        spacing = shape.length_m / shape.channels / wavelength_m
        panel = Element.of_aperture(spacing, shape.height_m / wavelength_m).model_dump(exclude={"floor_db"})
        duty = max(chips, 1) / self.scenario.radar.bandwidth_hz * shape.prf_hz
        changes = {
            **dict.fromkeys(("radar.transmitters", "radar.receivers"), shape.channels),
            **dict.fromkeys(("radar.tx_spacing_wavelengths", "radar.rx_spacing_wavelengths"), spacing),
            **{
                f"physical.{side}_element.{name}": panel.get(name, True)
                for side in ("tx", "rx")
                for name in (*panel, "steered")
            },
            "physical.peak_power_w": _rounded_down(min(average_power_w / duty, self.limits["peak_power_w"])),
            "radar.prf_hz": shape.prf_hz,
            "radar.code_length": chips,
            "radar.pulses": 1,
            "target.range_m": shape.tilt_range_m,
        }
        one_pulse = self.scenario.replace_over_ground(changes)
        in_time = (self.need.revisit_s or math.inf) / self.need.revisit_for(one_pulse)
        radar = one_pulse.replace(
            {"radar.pulses": int(np.clip(min(in_time, 1 / self.walk(one_pulse)), 1, MOST_PULSES))}
        )
        while radar.radar.pulses > 1 and not is_affordable(self.cost(radar)):
            radar = radar.replace({"radar.pulses": radar.radar.pulses // 2})
        return radar

    def cost(self, radar: Scenario) -> Cost:
        return whole_cost(radar, self.need, None).times(_MAPS)

    def need_of(self, radar: Scenario) -> Requirement:
        """Where the fastest speed is left open, a lower PRF may not meet the requirement by asking for fewer speeds."""
        fastest_mps = max(self.need.fastest_for(each) for each in (self.scenario, radar))
        return self.need.model_copy(update={"fastest_mps": fastest_mps})

    def walk(self, radar: Scenario) -> float:
        """The range cells that the fastest target crosses in one burst."""
        return self.need_of(radar).fastest_for(radar) * radar.radar.pulses / radar.radar.prf_hz / radar.ring_spacing_m

    def _chips(self, prf_hz: float) -> int:
        """Of the longest pulse that the duty allows, and that eclipses no part of the swath."""
        interval_m = LIGHT_SPEED_MPS / (2 * prf_hz)
        before_m = self.near_m % interval_m
        clear_m = min(before_m, interval_m - before_m - (self.far_m - self.near_m), self.limits["duty"] * interval_m)
        return min(math.floor(clear_m / self.scenario.ring_spacing_m), MOST_CHIPS)


def _halvings(channels: int) -> list[int]:
    """Down to two, since one channel cannot tell a slow target from the ground."""
    return [channels >> times for times in range(max(channels.bit_length() - 1, 1))]


def _rounded_down(value: float) -> float:
    """To four digits. A value that has no more than those, but for the error of floating point, stays as it is."""
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return float(f"{math.floor(value / step + 1e-9) * step:.4g}")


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


class _Cancelled(Exception):
    """Ends the search wherever it is."""


class _Search:
    def __init__(self, builder: _Builder, monitor: Monitor) -> None:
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
        except _Cancelled:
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

    def _tried(self, shape: Shape, power_w: float, builder: _Builder | None = None) -> _Candidate:
        builder = builder or self._builder
        radar = builder.radar(shape, power_w)
        need = builder.need_of(radar)
        bins = Surveyor(radar, need).baseline.detection.bins  # as the verdict will choose them
        places = dict.fromkeys([*places_of(radar, need, CORNERS), *self._also_watched])
        margin_db, worst = min((self._margin_db(radar, place, bins), place) for place in places)
        return _Candidate(shape, radar, need.is_in_time(radar) and builder.walk(radar) <= 1, margin_db, worst, bins)

    def _margin_db(self, radar: Scenario, place: tuple[float, float], bins: int | None) -> float:
        if self._monitor.cancelled():
            raise _Cancelled
        surveyor = Surveyor(Place.of(radar, *place), self._builder.need_of(radar))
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
        is_at_the_limit = self._best.radar.get("physical.peak_power_w") >= _rounded_down(self._limits["peak_power_w"])
        self._power_w = math.inf if is_at_the_limit and not meeting else self._best.average_power_w

    def _finished(self) -> Sizing:
        for _ in range(_MOST_MAPS):
            self._set_the_power(_MOST_POWERS)
            best, need = self._best, self._builder.need
            # The map's own progress would take the place of the best radar so far.
            verdict = whole(judge(best.radar, need), Monitor(cancelled=self._monitor.cancelled))
            if (found := verdict.standing) is None:
                raise _Cancelled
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
                raised = _Builder(builder.scenario, builder.need, Payload.parse(builder.limits | {name: value}))
                gain_db = self._tried(raised.within_limits(shape), math.inf, raised).margin_db - best.margin_db
            yield gain_db, name

    def _so_far(self) -> Sizing:
        best = self._best
        revisit_s = self._builder.need.revisit_for(best.radar)
        return Sizing(
            best.radar, False, best.margin_db, best.average_power_w, revisit_s, best.shape.length_m, best.shape.height_m
        )
