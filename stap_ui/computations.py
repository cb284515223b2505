"""What the pages compute beyond the verdict. Arguments are hashable, so that results can be cached."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from stap_core import Evaluation, Monitor, Requirement, Scenario, Settings, assess, evaluate, studies
from stap_core.advice import advice_plan
from stap_core.analysis import budget, patterns
from stap_core.assessment import Assessment
from stap_core.basics.numerics import Reals, single_threaded
from stap_core.coverage import Coverage, mapped
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.models import optimal_filter_of
from stap_core.physics.processing import Processing
from stap_core.simulation.maps import Map, scene_maps
from stap_core.simulation.scene import TEXTBOOK, Imperfections, Mover
from stap_core.simulation.simulator import Simulator
from stap_core.verdict import Origin, Verdict, judge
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
    rounded_pulse: str | None = None  # a caution that only the typed text can give

    @classmethod
    def of(cls, workspace: Workspace, verdict: Verdict | None = None) -> "Shown":
        """`verdict` answers the workspace's question, if that is known already."""
        verdict = verdict or judge(*Question.of(workspace))
        whole = replace(verdict, scenario=workspace.scenario, requirement=workspace.requirement)
        label = OWN if workspace.uses_own_code else DESIGNED
        is_unlimited = label == DESIGNED and workspace.found_by == "no limit"
        return cls(
            whole, label, workspace.speed_unit, workspace.is_read_as_in_the_paper, is_unlimited, workspace.rounded_pulse
        )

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


def whole_verdict(question: Question, requirement: Requirement, monitor: Monitor) -> Verdict:
    verdict = replace(judge(*question), requirement=requirement)
    return mapped(verdict, monitor=monitor).whole_verdict if verdict.has_area else verdict


def assessments(
    scenario: Scenario, waveforms: tuple[LabelledCode, ...], requirement: Requirement, baseline: str, monitor: Monitor
) -> dict[str, Assessment]:
    return assess(scenario, dict(waveforms), requirement, baseline)


@single_threaded()
def clutter_eigenvalues(scenario: Scenario, monitor: Monitor) -> Reals:
    return budget.clutter_eigenvalues(scenario)


def advice(
    scenario: Scenario, settings: Settings, baseline: str, code: Code | None, monitor: Monitor
) -> "pd.DataFrame":
    return advice_plan(scenario, settings, baseline, code).run(monitor=monitor)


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
    """On this one core, since it may run inside the server."""
    with ThreadPoolExecutor(1) as here:
        return studies.doppler_redesign(scenario, settings, alphabets, dopplers).run(executor=here, monitor=monitor)
