"""What a code and the plain sequence see over a whole area, and whether that meets the requirement everywhere."""

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from stap_core.analysis.causes import causes_of_a_miss
from stap_core.analysis.places import GRID, Place, places_of, steered_to
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor, TooFewCells
from stap_core.basics.numerics import single_threaded
from stap_core.basics.quantities import show_quantity
from stap_core.errors import InputError
from stap_core.evaluation import CodeLike, code_for
from stap_core.judging.verdict import Standing, Verdict, judge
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
        return self._worst_of(self.in_use)

    def _worst_of(self, side: "pd.DataFrame") -> Any:
        side = side.fillna({"mdv_mps": math.inf})
        from_the_tilt = np.abs(np.log(side.range_m / self.verdict.scenario.target.range_m))  # settles ties
        return side.iloc[np.lexsort([-from_the_tilt, -side.mdv_mps, side.margin_db.fillna(0)])[0]]

    @property
    def margin_db(self) -> float | None:
        """The least of all places."""
        return self._standing(self.in_use).margin_db

    @property
    def whole_verdict(self) -> Verdict:
        """The verdict, which speaks of the area once every place is done."""
        if not self.is_complete:
            return self.verdict
        plain, coded = (self._standing(self.side(plain=each)) for each in (True, False))
        return replace(self.verdict, over_the_area=(plain, coded))

    def _standing(self, side: "pd.DataFrame") -> Standing:
        worst = self._worst_of(side)
        return Standing(
            None if math.isnan(worst.margin_db) else float(worst.margin_db),
            None if side.mdv_mps.isna().any() else float(side.mdv_mps.max()),
            float(worst.range_m),
            float(worst.azimuth_deg),
            worst.cause,
            int((~side.is_met).sum()),
            len(side),
        )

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


class Status(NamedTuple):
    """One waveform's share of a verdict."""

    margin_db: float  # NaN where no speed is wanted
    is_met: bool
    sinr_db: float  # at the scenario's target


@single_threaded()
def status_of(scenario: Scenario, need: Requirement, code: Code, *, monitor: Monitor = UNWATCHED) -> Status:
    """The same figures as a whole verdict has, in a fraction of its time, since nothing is compared."""
    surveyor = Surveyor(scenario, need)
    seen = surveyor.with_margin(surveyor.survey(code))
    places: list[dict[str, Any]] = [
        {"margin_db": seen.margin_db, "mdv_mps": math.nan if seen.mdv_mps is None else seen.mdv_mps}
    ]
    if need.has_area and scenario.physical:
        places = list(
            itertools.takewhile(lambda _: not monitor.cancelled(), figures_over(scenario, need, code, seen.bins))
        )
    is_met = need.is_in_time(scenario) and all(each["mdv_mps"] <= need.slowest_mps for each in places)
    return Status(
        float(np.array([each["margin_db"] for each in places], float).min(initial=math.inf)), is_met, seen.sinr_db
    )


def is_met_at_the_corners(verdict: Verdict) -> bool:
    """A quick guess at the whole map, from its corners and the places where a failure can be foreseen."""
    if not verdict.has_area:
        return bool(verdict.is_met)
    need, ours = verdict.requirement, verdict.in_use
    places = figures_over(verdict.scenario, need, ours.code, ours.detection.bins, CORNERS)
    return verdict.revisits_in_time and all(each["mdv_mps"] <= need.slowest_mps for each in places)


def figures_over(
    scenario: Scenario, need: Requirement, code: Code, bins: int, grid: tuple[int, int] = GRID
) -> Iterator[dict[str, Any]]:
    """One waveform's row at each place in turn."""
    require_an_area(scenario, need)
    for place in places_of(scenario, need, grid):
        yield from _at_a_place(scenario, need, [(code, bins)], *place, UNWATCHED)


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
    distinct = dict.fromkeys(codes)  # the code may be the plain sequence itself
    ours, *others = (_figures(surveyor, steered_to(surveyor.scenario, code, scenario), bins) for code, bins in distinct)
    plain = {f"baseline_{name}": value for name, value in (others[0] if others else ours).items()}
    return [{"range_m": range_m, "azimuth_deg": azimuth_deg, **ours, **plain}]


def _figures(surveyor: Surveyor, code: Code, bins: int) -> dict[str, Any]:
    need = surveyor.requirement
    try:
        seen = surveyor.with_margin(surveyor.survey(code, None if need.is_ideal else bins))
    except TooFewCells:
        seen = surveyor.nothing_detected(code, bins)
    causes = causes_of_a_miss(surveyor, code, seen)
    return {
        "mdv_mps": math.nan if seen.mdv_mps is None else seen.mdv_mps,
        "detected_share": seen.detected_share,
        "cause": causes[0].kind if causes else "",
        "margin_db": math.nan if seen.margin_db is None else seen.margin_db,
    }
