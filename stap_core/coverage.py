"""What a code and the plain sequence see over a whole area, and whether that meets the requirement everywhere."""

import itertools
import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from stap_core.analysis.causes import causes_of_a_miss
from stap_core.analysis.places import Place, steered_to
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor, TooFewCells
from stap_core.basics.numerics import Reals, to_db
from stap_core.basics.quantities import show_quantity
from stap_core.errors import InputError
from stap_core.evaluation import CodeLike, code_for
from stap_core.physics.codes import Code
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario
from stap_core.verdict import Verdict, judge

if TYPE_CHECKING:
    import pandas as pd

GRID = 9, 7  # ranges and azimuths
_MOST_ECLIPSES_WITH_EDGES = 4
_MOST_PLACES = 20_000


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
        longest_s = self.verdict.requirement.revisit_s
        return longest_s is None or self.revisit_s <= longest_s

    def side(self, *, plain: bool) -> "pd.DataFrame":
        """The places with the `mdv_mps`, `detected_share` and `cause` of one waveform, and whether each `is_met`."""
        names = ["mdv_mps", "detected_share", "cause"]
        table = self.places[["range_m", "azimuth_deg", *(f"baseline_{name}" if plain else name for name in names)]]
        table = table.set_axis(["range_m", "azimuth_deg", *names], axis=1)
        return table.assign(is_met=table.mdv_mps <= self.verdict.requirement.slowest_mps)

    @property
    def in_use(self) -> "pd.DataFrame":
        return self.side(plain=not self.verdict.uses_the_code)

    @property
    def worst(self) -> Any:
        """The row of the place where the waveform in use does worst."""
        places = self.in_use.fillna({"mdv_mps": math.inf})
        from_the_tilt = np.abs(np.log(places.range_m / self.verdict.scenario.target.range_m))  # settles ties
        return places.iloc[np.lexsort([-from_the_tilt, places.detected_share, -places.mdv_mps])[0]]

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
    """Map the minimum detectable velocity (MDV) of a code and of the plain sequence over the requirement's area.

    Args:
        scenario: On real ground. Its target sets the antennas' tilt, and each code's bins.
        code: As `evaluate` takes it. None stands for the plain sequence.
        requirement: With `swath_m`, `scan_deg` and `revisit_s`. Without them the area is the target's own place.
        executor: Runs the places. By default a large map uses all cores.
        monitor: Follows the progress. A cancelled map has the places that were finished.

    Returns:
        A record with `.is_met`, `.revisit_s`, `.bins`, `.baseline_bins`, the `.worst` place, and `.places`: a table of
        `range_m`, `azimuth_deg`, `mdv_mps` (NaN for none), `detected_share` and the `cause` of a failure, with the last
        three again as `baseline_mdv_mps` and so on.

    Example:
        >>> from stap_core import Requirement, cover, load_scenario
        >>> coverage = cover(load_scenario("farmland"), "Barker", Requirement(swath_m=(10e3, 30e3)))
        >>> coverage.is_met, float(coverage.worst.range_m)
        (False, 30000.0)
    """
    require_an_area(scenario, requirement)
    return mapped(judge(scenario, requirement, None, code_for(scenario, code), "chosen"), executor, monitor)


def mapped(verdict: Verdict, executor: Executor | None = None, monitor: Monitor = UNWATCHED) -> Coverage:
    plan = coverage_plan(verdict)
    require_affordable(plan.cost, verdict.scenario, "the swath")
    return Coverage(verdict, plan.run(executor=executor, monitor=monitor), len(plan.tasks))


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
    ranges_m, azimuths_deg = _ranges_m(scenario, need, grid[0]), _azimuths_deg(scenario, need, grid[1])
    if ranges_m.size * azimuths_deg.size > _MOST_PLACES:
        raise InputError(
            f"swath_m: it holds so many eclipses that a map would need over {_MOST_PLACES:,} places. Narrow it"
        )
    codes = [(each.code, each.detection.bins) for each in (verdict.coded or verdict.plain, verdict.plain)]
    cost = Surveyor(scenario, need, verdict.baseline).cost(codes[0][0]).times(0.5)
    by_level = sorted(
        itertools.product(_by_level(ranges_m), _by_level(azimuths_deg)), key=lambda pair: max(pair[0][0], pair[1][0])
    )
    work = partial(_at_a_place, scenario, need, codes)
    tasks = [Task(partial(work, range_m, azimuth_deg), cost) for (_, range_m), (_, azimuth_deg) in by_level]
    return Plan(tasks, partial(sorted, key=_range_and_azimuth))


def _ranges_m(scenario: Scenario, need: Requirement, count: int) -> Reals:
    near_m, far_m = need.swath_m or 2 * (scenario.target.range_m,)
    interval_m, pulse_m = scenario.unambiguous_range_m, scenario.radar.code_length * scenario.ring_spacing_m
    eclipses_m = interval_m * np.arange(math.floor(near_m / interval_m), math.ceil(far_m / interval_m) + 1)
    # Where the ground beneath the aircraft, the strongest of all, arrives together with the target.
    first_line_m = scenario.platform.height_m % interval_m + scenario.ring_spacing_m / 2
    special = [eclipses_m, eclipses_m + first_line_m, np.array([scenario.target.range_m])]
    if eclipses_m.size <= _MOST_ECLIPSES_WITH_EDGES:
        special += [eclipses_m - pulse_m, eclipses_m + pulse_m]
    return _within(near_m, far_m, count, np.concatenate(special))


def _azimuths_deg(scenario: Scenario, need: Requirement, count: int) -> Reals:
    low_deg, high_deg = need.scan_deg or 2 * (scenario.target.azimuth_deg,)
    return _within(low_deg, high_deg, count, np.array([scenario.target.azimuth_deg]))


def _within(low: float, high: float, count: int, special: Reals) -> Reals:
    """Evenly spaced values with both ends, and the special ones between them, which displace any that are too near."""
    special, even = special[(low <= special) & (special <= high)], np.linspace(low, high, count)
    is_crowded = (np.abs(even[:, None] - special) < (high - low) / (4 * count)).any(axis=1)
    return np.unique([low, high, *even[~is_crowded], *special])


def _by_level(values: Reals) -> list[tuple[int, float]]:
    """Each value with its level of detail: 0 for the ends and the middle, 1 for every other, and 2 for the rest."""
    coarsest = {0, values.size // 2, values.size - 1}
    return [(0 if number in coarsest else 1 + number % 2, value) for number, value in enumerate(values.tolist())]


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
        survey = surveyor.survey(code, None if need.is_ideal else bins)
    except TooFewCells:
        return {"mdv_mps": math.nan, "detected_share": 0.0, "cause": "too few cells"}
    seen, cause = survey.detection, ""
    if not seen.meets(need):
        # The target to explain is the fastest one that is missed, which is what sets the MDV.
        low, high = max(seen.missed_mps, key=lambda ends: max(np.abs(ends)))
        speeds_mps, margins = np.concatenate(survey.margins, axis=1)
        at = np.flatnonzero((low <= speeds_mps) & (speeds_mps <= high) & (margins < 1))
        wanted = at[np.abs(speeds_mps[at]) >= need.slowest_mps]
        worst = wanted[margins[wanted].argmin()] if wanted.size else at[np.abs(speeds_mps[at]).argmax()]
        sinr_db = surveyor.required_db + to_db(margins[worst])
        causes = causes_of_a_miss(surveyor.scenario, seen, speeds_mps[worst], sinr_db, surveyor.required_db)
        cause = causes[0].kind if causes else "slow"
    return {
        "mdv_mps": math.nan if seen.mdv_mps is None else seen.mdv_mps,
        "detected_share": seen.detected_share,
        "cause": cause,
    }
