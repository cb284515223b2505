"""What a code and the plain sequence see over a whole area, and whether that meets the requirement everywhere."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from stap_core.analysis.causes import causes_of_a_miss
from stap_core.analysis.places import GRID, Place, places_of, steered_to
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor, TooFewCells
from stap_core.basics.numerics import single_threaded
from stap_core.basics.quantities import show_quantity
from stap_core.errors import InputError
from stap_core.evaluation import CodeLike, code_for
from stap_core.judging.verdict import Standing, Verdict, judge, place_row, worst_place
from stap_core.physics.codes import Code
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

CORNERS = 2, 2  # the coarsest grid
_SURVEYS_PER_PLACE = 0.5  # since its bins are given
_FIGURES = ["mdv_mps", "detected_share", "cause", "margin_db"]  # of each waveform at each place


@dataclass(frozen=True, eq=False)
class Coverage:
    """A verdict's map."""

    verdict: Verdict
    places: "pd.DataFrame"
    place_count: int  # more than the table has while it is filling in

    @property
    def bins(self) -> int:
        return (self.verdict.coded or self.verdict.plain).detection.bins

    @property
    def baseline_bins(self) -> int:
        return self.verdict.plain.detection.bins

    @property
    def revisit_s(self) -> float:
        return self.verdict.requirement.revisit_for(self.verdict.scenario)

    @property
    def is_complete(self) -> bool:
        return len(self.places) == self.place_count

    @property
    def revisits_in_time(self) -> bool:
        return self.verdict.revisits_in_time

    def side(self, *, plain: bool) -> "pd.DataFrame":
        """The places with one waveform's figures, and whether each `is_met`."""
        table = self.places[["range_m", "azimuth_deg", *(f"baseline_{name}" if plain else name for name in _FIGURES)]]
        table = table.set_axis(["range_m", "azimuth_deg", *_FIGURES], axis=1)
        return table.assign(is_met=table.mdv_mps <= self.verdict.requirement.slowest_mps)

    @property
    def in_use(self) -> "pd.DataFrame":
        return self.side(plain=not self.verdict.uses_the_code)

    @property
    def worst(self) -> Any:
        """The row of the place where the waveform in use has the least margin."""
        return self.in_use.iloc[worst_place(self.in_use.to_dict("records"), self.verdict.scenario)]

    @property
    def margin_db(self) -> float | None:
        """The least of all places."""
        return self._standing(plain=not self.verdict.uses_the_code).margin_db

    @property
    def whole_verdict(self) -> Verdict:
        """The verdict, which speaks of the area once every place is done."""
        if not self.is_complete:
            return self.verdict
        return replace(self.verdict, over_the_area=(self._standing(plain=True), self._standing(plain=False)))

    def _standing(self, *, plain: bool) -> Standing:
        verdict, rows = self.verdict, self.side(plain=plain).to_dict("records")
        waveform = verdict.plain if plain else verdict.coded or verdict.plain
        return Standing.over(rows, verdict.scenario, verdict.requirement, waveform.detection)

    @property
    def is_met(self) -> bool | None:
        """None if no failure has turned up, but places are still missing."""
        if not self.revisits_in_time or (len(self.places) and not self.in_use.is_met.all()):
            return False
        return True if self.is_complete else None


def cover(
    scenario: Scenario,
    code: CodeLike | None,
    requirement: Requirement,
    *,
    executor: Executor | None = None,
    monitor: Monitor = UNWATCHED,
) -> Coverage:
    """Map the margin and the minimum detectable velocity (MDV) of a code and of the plain sequence over an area.

    Args:
        scenario: On real ground. Its target sets the antennas' tilt, and each code's bins.
        code: As `evaluate` takes it. None stands for the plain sequence.
        requirement: With `swath_m`, `scan_deg` and `revisit_s`. Without them the area is the target's own place.
        executor: Runs the places. By default a large map uses all cores.
        monitor: Follows the progress. A cancelled map has the places that were finished.

    Returns:
        A record with `.is_met`, `.margin_db`, `.revisit_s`, `.bins`, `.baseline_bins`, the `.worst` place, and
        `.places`: a table of `range_m`, `azimuth_deg`, `mdv_mps` (NaN for none), `detected_share`, the `cause` of a
        failure and `margin_db`, with the last four again as `baseline_mdv_mps` and so on.

    Example:
        >>> from stap_core import Requirement, cover, load_scenario
        >>> coverage = cover(load_scenario("farmland"), "Barker", Requirement(swath_m=(10e3, 30e3)))
        >>> coverage.is_met, float(coverage.worst.range_m)
        (False, 30000.0)
    """
    require_an_area(scenario, requirement)
    return mapped(judge(scenario, requirement, None, code_for(scenario, code), "chosen"), executor, monitor)


def whole(verdict: Verdict, monitor: Monitor = UNWATCHED) -> Verdict:
    """With its area mapped, if it has one. This runs on one core, since it is one task among many."""
    if not verdict.has_area:
        return verdict
    plan = coverage_plan(verdict)
    require_affordable(plan.cost, verdict.scenario, "the swath")
    return Coverage(verdict, plan.run_here(monitor), len(plan.tasks)).whole_verdict


def whole_cost(scenario: Scenario, requirement: Requirement, baseline: str | None, code: Code | None = None) -> Cost:
    """That of a verdict with its map."""
    places = len(places_of(scenario, requirement)) if requirement.has_area and scenario.physical else 0
    return Surveyor(scenario, requirement, baseline).cost(*filter(None, [code])).times(1 + _SURVEYS_PER_PLACE * places)


def mapped(verdict: Verdict, executor: Executor | None = None, monitor: Monitor = UNWATCHED) -> Coverage:
    plan = coverage_plan(verdict)
    require_affordable(plan.cost, verdict.scenario, "the swath")
    return Coverage(verdict, plan.run(executor=executor, monitor=monitor), len(plan.tasks))


@single_threaded()
def standing_alone(scenario: Scenario, need: Requirement, code: Code, *, monitor: Monitor = UNWATCHED) -> Standing:
    """One waveform's share of a whole verdict, in a fraction of its time, since nothing is compared."""
    surveyor = Surveyor(scenario, need, monitor=monitor)
    seen = surveyor.with_margin(surveyor.survey(code))
    rows = [place_row(scenario, seen, ())]
    if need.has_area and scenario.physical:
        rows = list(figures_over(scenario, need, code, seen.bins, monitor=monitor))
    return Standing.over(rows, scenario, need, seen)


def is_met_at_the_corners(verdict: Verdict) -> bool:
    """A quick guess at the whole map, from its corners and the places where a failure can be foreseen."""
    if not verdict.has_area:
        return bool(verdict.is_met)
    need, ours = verdict.requirement, verdict.in_use
    places = figures_over(verdict.scenario, need, ours.code, ours.detection.bins, CORNERS)
    return verdict.revisits_in_time and all(each["mdv_mps"] <= need.slowest_mps for each in places)


def figures_over(
    scenario: Scenario,
    need: Requirement,
    code: Code,
    bins: int,
    grid: tuple[int, int] = GRID,
    monitor: Monitor = UNWATCHED,
) -> Iterator[dict[str, Any]]:
    """One waveform's row at each place in turn."""
    require_an_area(scenario, need)
    for place in places_of(scenario, need, grid):
        yield _row(Surveyor(Place.of(scenario, *place), need, monitor=monitor), scenario, code, bins)


def require_an_area(scenario: Scenario, requirement: Requirement) -> None:
    if scenario.physical is None:
        raise InputError("physical: a map needs real ground, since the paper's model has no radar equation")
    near_m, far_m = requirement.swath_m or 2 * (scenario.target.range_m,)
    height, horizon = (show_quantity(each, "m", 4) for each in (scenario.platform.height_m, scenario.horizon_m))
    if near_m < scenario.platform.height_m:
        raise InputError(
            f"swath_m: {show_quantity(near_m, 'm')} is nearer than the height of {height}, so there is no ground"
        )
    if far_m > scenario.horizon_m:
        raise InputError(f"swath_m: {show_quantity(far_m, 'm')} is beyond the horizon, which lies at {horizon}")
    requirement.revisit_for(scenario)


def coverage_plan(verdict: Verdict, grid: tuple[int, int] = GRID) -> Plan:
    """A task for each place. A coarse grid comes first, so that a map can be drawn at once and then refined."""
    scenario, need = verdict.scenario, verdict.requirement
    require_an_area(scenario, need)
    codes = [(each.code, each.detection.bins) for each in (verdict.coded or verdict.plain, verdict.plain)]
    cost = Surveyor(scenario, need, verdict.baseline).cost(codes[0][0]).times(_SURVEYS_PER_PLACE)
    work = partial(_at_a_place, scenario, need, codes)
    tasks = [Task(partial(work, *place), cost) for place in places_of(scenario, need, grid)]
    return Plan(tasks, partial(sorted, key=_range_and_azimuth))


def _range_and_azimuth(row: dict[str, Any]) -> tuple[float, float]:
    return row["range_m"], row["azimuth_deg"]


def _at_a_place(
    scenario: Scenario,
    need: Requirement,
    codes: list[tuple[Code, int]],
    range_m: float,
    azimuth_deg: float,
    monitor: Monitor,
) -> Rows:
    surveyor = Surveyor(Place.of(scenario, range_m, azimuth_deg), need)
    rows = [_row(surveyor, scenario, *each) for each in dict.fromkeys(codes)]  # the code may be the plain sequence
    return [rows[0] | {f"baseline_{name}": rows[-1][name] for name in _FIGURES}]


def _row(surveyor: Surveyor, made_for: Scenario, code: Code, bins: int) -> dict[str, Any]:
    code = steered_to(surveyor.scenario, code, made_for)
    try:
        seen = surveyor.with_margin(surveyor.survey(code, None if surveyor.requirement.is_ideal else bins))
    except TooFewCells:
        seen = surveyor.nothing_detected(code, bins)
    return place_row(surveyor.scenario, seen, causes_of_a_miss(surveyor, code, seen))
