"""What the pages compute beyond the verdict. Arguments are hashable, so that results can be cached."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from stap_core import Evaluation, Monitor, Requirement, Scenario, Settings, assess, evaluate, studies
from stap_core.analysis import budget, patterns
from stap_core.basics import Reals, single_threaded
from stap_core.judging import Assessment, Coverage, Origin, Standing, Verdict, judge, whole
from stap_core.physics import Code, Processing, classical_code, optimal_filter_of
from stap_core.simulation import TEXTBOOK, Imperfections, Map, Mover, Simulator, scene_maps
from stap_ui.formats.workspace import SpeedUnit, Workspace, unnamed

if TYPE_CHECKING:
    import pandas as pd

DESIGNED, OWN = "Designed code", "Your code"
BEST = {"chip": "Best chip code", "pulse": "Best pulse code"}


class LabelledCode(NamedTuple):
    label: str
    code: Code

    @classmethod
    def classical(cls, scenario: Scenario, name: str) -> "LabelledCode":
        return cls(name, classical_code(scenario, name))


class Question(NamedTuple):
    """All that a verdict's figures at its own place depend on. These are the arguments of `judge`."""

    scenario: Scenario
    requirement: Requirement
    baseline: str
    code: Code | None  # None while it is still to be searched for
    origin: Origin

    @classmethod
    def of(cls, workspace: Workspace) -> "Question":
        code = workspace.own_code if workspace.uses_own_code else workspace.designed_code
        need = workspace.requirement.model_copy(update=dict.fromkeys(("swath_m", "scan_deg", "revisit_s")))
        return cls(unnamed(workspace.scenario), need, workspace.baseline_name, code, workspace.origin)


class Shown(NamedTuple):
    """A verdict, and how its user wants it told."""

    verdict: Verdict
    label: str = DESIGNED  # of its code
    unit: SpeedUnit = "m/s"
    is_by_sinr: bool = False  # as in the paper, with no threshold of detection
    is_unlimited: bool = False  # its code was found with no limit on its loss, to meet the requirement
    is_final: bool = True  # False while a search may still put another code in use
    rounded_pulse: str | None = None  # a caution that only the typed text can give

    @classmethod
    def of(cls, workspace: Workspace, verdict: Verdict | None = None) -> "Shown":
        """`verdict` answers the workspace's question, if that is known already."""
        verdict = verdict or judge(*Question.of(workspace))
        named = replace(verdict, scenario=workspace.scenario, requirement=workspace.requirement)
        label = OWN if workspace.uses_own_code else DESIGNED
        is_unlimited = label == DESIGNED and workspace.found_by == "no limit"
        is_final = workspace.uses_own_code or (workspace.indices is not None and workspace.is_settled)
        told = workspace.speed_unit, workspace.is_read_as_in_the_paper, is_unlimited, is_final, workspace.rounded_pulse
        return cls(named, label, *told)

    def over(self, coverage: Coverage) -> "Shown":
        return self._replace(verdict=coverage.whole_verdict)

    @property
    def assessments(self) -> dict[str, Assessment]:
        """By label, the code first."""
        coded = {self.label: self.verdict.coded} if self.verdict.coded else {}
        return coded | {self.verdict.baseline: self.verdict.plain}

    @property
    def in_use(self) -> LabelledCode:
        label = self.label if self.verdict.uses_the_code else self.verdict.baseline
        return LabelledCode(label, self.verdict.in_use.code)


class Comparison(NamedTuple):
    before: Shown
    after: Shown
    before_name: str
    is_to_a_pin: bool
    is_one_code: bool  # in use on both sides, though its beam may be turned
    old_code_fits: bool


class CurvePoint(NamedTuple):
    """One value of a lever, on the curve of how far it can go."""

    value: float
    standing: Standing
    has_a_new_code: bool = False  # since the one in use does not fit there

    @property
    def margin_db(self) -> float:
        return math.nan if self.standing.margin_db is None else self.standing.margin_db


def whole_verdict(question: Question, requirement: Requirement, monitor: Monitor) -> Verdict:
    return whole(replace(judge(*question, monitor=monitor), requirement=requirement), monitor)


def assessments(
    scenario: Scenario, waveforms: tuple[LabelledCode, ...], requirement: Requirement, baseline: str, monitor: Monitor
) -> dict[str, Assessment]:
    return assess(scenario, dict(waveforms), requirement, baseline)


@single_threaded()
def clutter_eigenvalues(scenario: Scenario, monitor: Monitor) -> Reals:
    return budget.clutter_eigenvalues(scenario)


def evaluated(scenario: Scenario, code: Code, monitor: Monitor) -> Evaluation:
    return evaluate(scenario, code)


@single_threaded()
def filter_response(scenario: Scenario, code: Code, monitor: Monitor) -> patterns.Surface:
    return patterns.filter_response(optimal_filter_of(scenario, code), code)


@single_threaded()
def alphabet_waveforms(
    scenario: Scenario, settings: Settings, alphabets: tuple[int, ...], monitor: Monitor
) -> tuple[LabelledCode, ...]:
    """A design for each alphabet, then the energy-constrained waveform."""
    return tuple(LabelledCode(*each) for each in studies.alphabet_codes(scenario, settings, alphabets, monitor).items())


class Simulated(NamedTuple):
    """A code, and the processor that is to run on its echoes."""

    scenario: Scenario
    waveform: LabelledCode
    processing: Processing
    imperfections: Imperfections = TEXTBOOK
    seed: int = 0

    def simulator(self) -> Simulator:
        return Simulator(self.scenario, self.waveform.code, self.processing, self.imperfections, self.seed)


def maps(simulated: Simulated, movers: tuple[Mover, ...], requirement: Requirement, monitor: Monitor) -> list[Map]:
    """Without the adaptive filter, and with it."""
    return scene_maps([simulated.simulator()], movers, requirement, monitor=monitor)


@single_threaded()
def doppler_points(
    scenario: Scenario, settings: Settings, alphabets: tuple[int, ...], dopplers: tuple[float, ...], monitor: Monitor
) -> "pd.DataFrame":
    return studies.doppler_redesign(scenario, settings, alphabets, dopplers).run_here(monitor)
