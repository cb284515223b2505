"""What the pages compute about finished codes. Arguments are hashable, so that results can be cached."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from stap_core import Evaluation, Monitor, Scenario, Settings, assess, check_sensitivity, detect, studies
from stap_core.advice import advice_plan
from stap_core.analysis import budget, patterns, sensitivity
from stap_core.analysis.coverage import Coverage, coverage
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Performance, Surveyor
from stap_core.assessment import Assessment
from stap_core.basics.numerics import Reals, single_threaded
from stap_core.evaluation import evaluate
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.model import Model
from stap_core.physics.models import Processing, model_of, optimal_filter_of
from stap_core.running.cost import Cost
from stap_core.simulation.maps import Map, adaptive_map, fixed_map
from stap_core.simulation.scene import TEXTBOOK, Imperfections, Mover
from stap_core.simulation.simulator import Simulator
from stap_ui.formats.codes.reader import convention_notes

if TYPE_CHECKING:
    import pandas as pd

DESIGNED, OWN = "Designed code", "Your code"
BEST = {"chip": "Best chip code", "pulse": "Best pulse code"}


class LabelledCode(NamedTuple):
    """A labelled code."""

    label: str
    code: Code

    @classmethod
    def classical(cls, scenario: Scenario, name: str) -> "LabelledCode":
        return cls(name, classical_code(scenario, name))

    def model(self, scenario: Scenario) -> Model:
        return model_of(scenario, self.code)[0]


def performance_cost(
    scenario: Scenario, waveforms: Sequence[LabelledCode], requirement: Requirement, baseline: str
) -> Cost:
    return Surveyor(scenario, requirement, baseline).cost(*(each.code for each in waveforms)).times(1.5)


def performance(
    scenario: Scenario, waveforms: tuple[LabelledCode, ...], requirement: Requirement, baseline: str, monitor: Monitor
) -> dict[str, Assessment]:
    return assess(scenario, dict(waveforms), requirement, baseline)


@single_threaded()
def coverages(
    scenario: Scenario, processed: tuple[tuple[LabelledCode, Processing], ...], required_db: float, monitor: Monitor
) -> dict[str, Coverage]:
    share = 1 / len(processed)
    return {
        label: coverage(scenario, code, processing, required_db, monitor.part(done * share, (done + 1) * share))
        for done, ((label, code), processing) in enumerate(processed)
    }


@single_threaded()
def clutter_eigenvalues(scenario: Scenario, monitor: Monitor) -> Reals:
    return budget.clutter_eigenvalues(scenario)


def advice(
    scenario: Scenario, settings: Settings, baseline: str, code: Code | None, monitor: Monitor
) -> "pd.DataFrame":
    return advice_plan(scenario, settings, baseline, code).run(monitor=monitor)


def evaluated(scenario: Scenario, waveform: LabelledCode, monitor: Monitor) -> Evaluation:
    evaluation = evaluate(scenario, waveform.code)
    return evaluation.model_copy(update={"notes": (*evaluation.notes, *convention_notes(evaluation))})


def checked(
    scenario: Scenario, code: Code, need: Requirement, baseline: str, detection: Performance, monitor: Monitor
) -> sensitivity.SensitivityCheck:
    return check_sensitivity(scenario, code, need, baseline, detection)


@single_threaded()
def filter_response(scenario: Scenario, waveform: LabelledCode, monitor: Monitor) -> patterns.Surface:
    return patterns.filter_response(optimal_filter_of(scenario, waveform.code), waveform.code)


@single_threaded()
def alphabet_waveforms(
    scenario: Scenario, settings: Settings, alphabets: tuple[int, ...], monitor: Monitor
) -> tuple[LabelledCode, ...]:
    """A design for each alphabet, then the energy-constrained waveform."""
    return tuple(LabelledCode(*each) for each in studies.alphabet_codes(scenario, settings, alphabets, monitor).items())


class Simulated(NamedTuple):
    """A code, and the processor that is to run on its echoes. None is as that code's filter needs."""

    waveform: LabelledCode
    training_cells: int | None = None
    bins: int | None = None
    imperfections: Imperfections = TEXTBOOK

    def simulator(self, scenario: Scenario, seed: int) -> Simulator:
        return Simulator(scenario, self.waveform.code, self.training_cells, self.bins, self.imperfections, seed)


@single_threaded()
def scene_maps(
    scenario: Scenario,
    pair: tuple[Simulated, Simulated],
    movers: tuple[Mover, ...],
    requirement: Requirement,
    seed: int,
    monitor: Monitor,
) -> dict[str, Map]:
    """The baseline without and with the adaptive filter, then the other code with it."""
    maps: dict[str, Map] = {}
    for done, each in enumerate(pair):
        recording = each.simulator(scenario, seed).record(movers, requirement)
        found = detect(recording, monitor=monitor.part(done / 2, (done + 1) / 2))
        if not maps:
            maps["No adaptive filter"] = fixed_map(
                recording, movers, found.velocities_mps - scenario.notch_velocity_mps
            )
        maps[f"{each.waveform.label}, adaptive"] = adaptive_map(recording, movers, found)
    return maps
