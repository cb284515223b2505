"""The one verdict on a radar and a code. Pages, pins, advice, reports and commands only put it into words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stap_core.analysis import sensitivity
from stap_core.analysis.causes import Cause, causes_of_a_miss
from stap_core.analysis.cautions import cautions_for
from stap_core.analysis.patterns import speed_grid_mps
from stap_core.analysis.performance import Performance, Recommendation, recommendation
from stap_core.analysis.requirement import Requirement, required_sinr_db
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import phasors, single_threaded, steering
from stap_core.errors import InputError
from stap_core.judging.assessment import Assessment, assessed
from stap_core.physics.codes import Code, at_energy
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Rows
from stap_core.scenario import Scenario
from stap_core.settings import Settings

# Where a code comes from. What a search for the MDV found may give way to the plain sequence, as it does where that
# has outdone it over an area. Users decide the rest.
Origin = Literal["search", "cancelled search", "chosen", "declined", "outdone"]


class Standing(NamedTuple):
    """How one waveform stands against the requirement: at its one place, or at the worst of its area."""

    margin_db: float | None  # None where no speed is wanted
    mdv_mps: float | None  # the highest of all places, and None if one of them has none
    range_m: float
    azimuth_deg: float
    cause: str  # the main one of a miss there, or empty
    missed_places: int
    places: int
    is_met: bool  # at every place, and in time
    expected_sinr_db: float  # of the scenario's own target, behind the processor

    @classmethod
    def over(cls, rows: Rows, scenario: Scenario, need: Requirement, at_the_target: Performance) -> "Standing":
        worst, mdvs_mps = rows[worst_place(rows, scenario)], np.array([row["mdv_mps"] for row in rows])
        missed = len(rows) - int(np.sum(mdvs_mps <= need.slowest_mps))
        margin_db, mdv_mps = (
            None if math.isnan(each) else float(each) for each in (worst["margin_db"], mdvs_mps.max())
        )
        place = worst["range_m"], worst["azimuth_deg"], worst["cause"]
        is_met = not missed and need.is_in_time(scenario)
        return cls(margin_db, mdv_mps, *place, missed, len(rows), is_met, at_the_target.sinr_db)


def place_row(place: Scenario, seen: Performance, causes: Sequence[Cause]) -> dict[str, Any]:
    """One waveform's row in a table of places."""
    return {
        "range_m": place.target.range_m,
        "azimuth_deg": place.target.azimuth_deg,
        "mdv_mps": math.nan if seen.mdv_mps is None else seen.mdv_mps,
        "detected_share": seen.detected_share,
        "cause": causes[0].kind if causes else "",
        "margin_db": math.nan if seen.margin_db is None else seen.margin_db,
    }


def worst_place(rows: Rows, scenario: Scenario) -> int:
    """Which row has the least margin. Ties go to the highest MDV, and then to the farthest from the antennas' tilt."""
    margins_db, mdvs_mps, ranges_m = np.transpose([[row["margin_db"], row["mdv_mps"], row["range_m"]] for row in rows])
    from_the_tilt = np.abs(np.log(ranges_m / scenario.target.range_m))
    return int(np.lexsort([-from_the_tilt, -np.nan_to_num(mdvs_mps, nan=np.inf), np.nan_to_num(margins_db)])[0])


@dataclass(frozen=True, eq=False)
class Verdict:
    scenario: Scenario
    requirement: Requirement  # with the processor
    baseline: str  # the name of the plain sequence
    plain: Assessment
    coded: Assessment | None = None  # None while the search runs
    origin: Origin = "search"
    causes: tuple[Cause, ...] = ()  # why the waveform in use misses the requirement at the scenario's own place
    over_the_area: tuple[Standing, Standing] | None = None  # of the plain sequence and the code, once that is mapped

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Verdict) and self._identity == other._identity

    @property
    def _identity(self) -> tuple[object, ...]:
        """All else follows from these, so a verdict can be the key of further work."""
        code = self.coded and self.coded.code
        return self.scenario, self.requirement, self.baseline, code, self.origin, self.over_the_area

    @property
    def has_area(self) -> bool:
        return self.requirement.has_area and self.scenario.physical is not None

    def standing_of(self, *, plain: bool) -> Standing | None:
        """None while the area is not mapped."""
        if self.has_area:
            return self.over_the_area and self.over_the_area[not plain]
        seen = (self.plain if plain else self.coded or self.plain).detection
        row = place_row(self.scenario, seen, self.causes if plain != self.uses_the_code else ())
        return Standing.over([row], self.scenario, self.requirement, seen)

    @property
    def standing(self) -> Standing | None:
        """That of the waveform in use."""
        return self.standing_of(plain=not self.uses_the_code)

    @property
    def revisits_in_time(self) -> bool:
        return self.requirement.is_in_time(self.scenario)

    @property
    def is_met(self) -> bool | None:
        return self.standing and self.standing.is_met

    @property
    def is_finished(self) -> bool:
        return self.coded is not None and self.origin != "cancelled search"

    @property
    def recommendation(self) -> Recommendation | None:
        return None if self.coded is None else recommendation(self.coded.detection, is_finished=self.is_finished)

    @property
    def uses_the_code(self) -> bool:
        if self.coded is None or self.origin in ("declined", "outdone"):
            return False
        return self.origin == "chosen" or self.recommendation == "code"

    @property
    def in_use(self) -> Assessment:
        return self.coded if self.coded and self.uses_the_code else self.plain

    @property
    def required_db(self) -> float:
        return required_sinr_db(self.requirement)

    @property
    def cautions(self) -> list[str]:
        return cautions_for(self.scenario, self.in_use.detection, self.requirement)

    @cached_property
    def sensitivity_case(self) -> sensitivity.Case:
        """Whether the code in use keeps its lead, or the plain sequence still meets the requirement."""
        code = self.in_use.code if self.uses_the_code else None
        return sensitivity.Case.of(self.scenario, code, self.requirement, self.baseline, self.in_use.detection)


def judge(
    scenario: Scenario,
    requirement: Requirement,
    baseline: str | None = None,
    code: Code | None = None,
    origin: Origin = "search",
    *,
    monitor: Monitor = UNWATCHED,
) -> Verdict:
    """Without a code, it is the verdict on the plain sequence alone."""
    surveyor = Surveyor(scenario, requirement, baseline, monitor)
    require_affordable(surveyor.cost(*filter(None, [code])), scenario)
    return verdict_of(surveyor, code, origin)


def verdict_cost(scenario: Scenario, requirement: Requirement, baseline: str, *codes: Code | None) -> Cost:
    """That of judging these codes. Most other work is estimated as a multiple of it."""
    return Surveyor(scenario, requirement, baseline).cost(*filter(None, codes))


def affordable_check(verdict: Verdict) -> sensitivity.SensitivityCheck:
    """Raises `InputError` beyond the limits, or for a filter that cannot be trained."""
    if not verdict.in_use.detection.is_trainable:
        raise InputError("This code's filter cannot be trained")
    cost = verdict_cost(verdict.scenario, verdict.requirement, verdict.baseline, verdict.in_use.code)
    require_affordable(cost.times(sensitivity.SURVEYS), verdict.scenario)
    return sensitivity.sensitivity_check(verdict.sensitivity_case)


def origin_of(settings: Settings, cancelled: bool) -> Origin:
    if settings.goal != "mdv":
        return "chosen"
    return "cancelled search" if cancelled else "search"


def designed_code(scenario: Scenario, settings: Settings, indices: ArrayLike, turn_cycles: float = 0) -> Code:
    """With its beam turned by this step of phase between transmitters."""
    samples = at_energy(scenario, phasors(indices, settings.alphabet), settings.family_for(scenario))
    return Code.of(steering(len(samples), turn_cycles)[:, None] * samples, settings.sequence_for(scenario))


@single_threaded()
def verdict_of(surveyor: Surveyor, code: Code | None, origin: Origin) -> Verdict:
    """For a caller with several codes, which then share the surveyor's work."""
    scenario, speeds_mps = surveyor.scenario, speed_grid_mps(surveyor.scenario)
    plain = assessed(surveyor, surveyor.baseline_code, speeds_mps)
    coded = None if code is None else assessed(surveyor, code, speeds_mps)
    verdict = Verdict(scenario, surveyor.requirement, surveyor.baseline_name, plain, coded, origin)
    return replace(verdict, causes=causes_of_a_miss(surveyor, verdict.in_use.code, verdict.in_use.detection))
