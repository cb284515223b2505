"""The one verdict on a radar and a code. Pages, pins, advice, reports and commands only put it into words."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from stap_core.analysis import sensitivity
from stap_core.analysis.causes import Cause, causes_of_a_miss
from stap_core.analysis.cautions import cautions
from stap_core.analysis.patterns import speed_grid_mps
from stap_core.analysis.performance import Recommendation, recommendation
from stap_core.analysis.requirement import Requirement, required_sinr_db
from stap_core.analysis.survey import Surveyor
from stap_core.assessment import Assessment, assessed
from stap_core.basics.numerics import Integers, phasors, single_threaded
from stap_core.errors import InputError
from stap_core.methods.refined.mdv.mdv_search import MdvSearch
from stap_core.physics.codes import Code, at_energy, baseline_name
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.scenario import Scenario
from stap_core.settings import Settings

# Where a code comes from. Only what a search for the MDV found gives way to the plain sequence.
Origin = Literal["search", "cancelled search", "chosen"]


@dataclass(frozen=True)
class Verdict:
    scenario: Scenario
    requirement: Requirement  # with the processor
    baseline: str  # the name of the plain sequence
    plain: Assessment
    coded: Assessment | None = None  # None while the search runs
    origin: Origin = "search"

    @property
    def is_finished(self) -> bool:
        return self.coded is not None and self.origin != "cancelled search"

    @property
    def recommendation(self) -> Recommendation | None:
        return None if self.coded is None else recommendation(self.coded.detection, is_finished=self.is_finished)

    @property
    def uses_the_code(self) -> bool:
        return self.coded is not None and (self.origin == "chosen" or self.recommendation == "code")

    @property
    def in_use(self) -> Assessment:
        return self.coded if self.coded and self.uses_the_code else self.plain

    @property
    def required_db(self) -> float:
        return required_sinr_db(self.requirement)

    @property
    def causes(self) -> tuple[Cause, ...]:
        """Why the waveform in use misses the scenario's target. There are none if it is seen."""
        ours, speed_mps = self.in_use.detection, self.scenario.speed_over_ground_mps
        if not ours.is_trainable:
            return ()
        return causes_of_a_miss(self.scenario, ours, speed_mps, ours.sinr_db, self.required_db)

    @property
    def cautions(self) -> list[str]:
        return cautions(self.scenario, self.in_use.detection, self.requirement)

    @cached_property
    def on_trial(self) -> sensitivity.Case:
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
    surveyor = Surveyor(scenario, requirement, baseline)
    require_affordable(surveyor.cost(*filter(None, [code])), scenario)
    return _verdict(surveyor, baseline, code, origin)


def verdict_cost(scenario: Scenario, requirement: Requirement, baseline: str, *codes: Code | None) -> Cost:
    """That of judging these codes. Most other work is estimated as a multiple of it."""
    return Surveyor(scenario, requirement, baseline).cost(*filter(None, codes))


def affordable_check(verdict: Verdict) -> sensitivity.SensitivityCheck:
    """Raises `InputError` beyond the limits, or for a filter that cannot be trained."""
    if not verdict.in_use.detection.is_trainable:
        raise InputError("This code's filter cannot be trained")
    cost = verdict_cost(verdict.scenario, verdict.requirement, verdict.baseline, verdict.in_use.code)
    require_affordable(cost.times(sensitivity.SURVEYS), verdict.scenario)
    return sensitivity.sensitivity_check(verdict.on_trial)


def origin_of(settings: Settings, cancelled: bool) -> Origin:
    if settings.goal != "mdv":
        return "chosen"
    return "cancelled search" if cancelled else "search"


@single_threaded()
def search_and_judge(
    scenario: Scenario, settings: Settings, *, monitor: Monitor = UNWATCHED
) -> tuple[Integers, Verdict]:
    """The code that `design` gives for the goal mdv, and its verdict, without the bounds that few will look at."""
    surveyor = Surveyor(scenario, settings.detection_goal)
    indices = MdvSearch(surveyor, settings, monitor).run().indices
    verdict = _verdict(
        surveyor, None, designed_code(scenario, settings, indices), origin_of(settings, monitor.cancelled())
    )
    return indices, replace(verdict, requirement=settings.requirement or Requirement())


def designed_code(scenario: Scenario, settings: Settings, indices: Integers) -> Code:
    samples = at_energy(scenario, phasors(indices, settings.alphabet), settings.family_for(scenario))
    return Code.of(samples, settings.sequence_for(scenario))


@single_threaded()
def _verdict(surveyor: Surveyor, baseline: str | None, code: Code | None, origin: Origin) -> Verdict:
    scenario, speeds_mps = surveyor.scenario, speed_grid_mps(surveyor.scenario)
    plain = assessed(surveyor, surveyor.baseline_code, speeds_mps)
    coded = None if code is None else assessed(surveyor, code, speeds_mps)
    return Verdict(scenario, surveyor.requirement, baseline_name(scenario, baseline), plain, coded, origin)
