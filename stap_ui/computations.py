"""What the pages compute about finished codes. Arguments are hashable, so that results can be cached."""

from collections.abc import Sequence
from typing import NamedTuple

from stap_core import Evaluation, Monitor, Scenario, Settings, studies
from stap_core.analysis import budget, detection, patterns, reality
from stap_core.analysis.coverage import Coverage, coverage
from stap_core.analysis.detection import Requirement
from stap_core.basics.numerics import Reals, single_threaded
from stap_core.evaluation import evaluate_code
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.model import Model
from stap_core.physics.models import model_of, receiver_of
from stap_core.running.cost import Cost, in_sequence
from stap_core.simulation.maps import Map, maps
from stap_core.simulation.processor import Processor
from stap_core.simulation.scene import Mover

DESIGNED, OWN = "Designed code", "Your code"
BEST = {"chip": "Best chip code", "pulse": "Best pulse code"}
_TARGETS_PER_CURVE = 480


class Waveform(NamedTuple):
    """A labelled code."""

    label: str
    code: Code

    @classmethod
    def classical(cls, scenario: Scenario, name: str) -> "Waveform":
        return cls(name, classical_code(scenario, name))

    def model(self, scenario: Scenario) -> Model:
        return model_of(scenario, self.code)[0]


class Performance(NamedTuple):
    sinr_db: float
    speeds_mps: Reals  # over the ground
    curve_db: Reals
    slowest: detection.SlowestDetected


def performance_cost(scenario: Scenario, waveforms: Sequence[Waveform]) -> Cost:
    return in_sequence(each.model(scenario).evaluation_cost(targets=_TARGETS_PER_CURVE) for each in waveforms)


@single_threaded()
def performance(
    scenario: Scenario, waveforms: tuple[Waveform, ...], required_db: float, monitor: Monitor
) -> dict[str, Performance]:
    speeds_mps, performances = patterns.speed_grid_mps(scenario), {}
    for waveform in waveforms:
        receiver = receiver_of(scenario, waveform.code)
        curve_db = receiver.curve_db(scenario.notch_velocity_mps + speeds_mps)
        slowest = detection.slowest_detected(receiver, required_db)
        performances[waveform.label] = Performance(receiver.sinr_db(), speeds_mps, curve_db, slowest)
    return performances


@single_threaded()
def coverages(
    scenario: Scenario, waveforms: tuple[Waveform, ...], required_db: float, monitor: Monitor
) -> dict[str, Coverage]:
    share = 1 / len(waveforms)
    return {
        each.label: coverage(scenario, each.code, required_db, monitor.part(done * share, (done + 1) * share))
        for done, each in enumerate(waveforms)
    }


@single_threaded()
def clutter_eigenvalues(scenario: Scenario, monitor: Monitor) -> Reals:
    return budget.clutter_eigenvalues(scenario)


def evaluated(scenario: Scenario, waveform: Waveform, monitor: Monitor) -> Evaluation:
    return evaluate_code(scenario, waveform.code)


def checked(scenario: Scenario, waveform: Waveform, baseline: str, monitor: Monitor) -> reality.RealityCheck:
    return reality.reality_check(scenario, waveform.code, baseline)


@single_threaded()
def filter_response(scenario: Scenario, waveform: Waveform, monitor: Monitor) -> patterns.Surface:
    return patterns.filter_response(receiver_of(scenario, waveform.code), waveform.code)


@single_threaded()
def alphabet_waveforms(
    scenario: Scenario, settings: Settings, alphabets: tuple[int, ...], monitor: Monitor
) -> tuple[Waveform, ...]:
    """A design for each alphabet, then the energy-constrained waveform."""
    return tuple(Waveform(*each) for each in studies.alphabet_codes(scenario, settings, alphabets, monitor).items())


@single_threaded()
def scene_maps(
    scenario: Scenario,
    pair: tuple[Waveform, Waveform],
    movers: tuple[Mover, ...],
    requirement: Requirement,
    training_cells: int | None,
    seed: int,
    monitor: Monitor,
) -> dict[str, Map]:
    """The baseline without and with the adaptive filter, then the other code with it."""
    baseline, ours = pair
    fixed, adaptive = maps(Processor(scenario, baseline.code, training_cells), movers, requirement, seed)
    monitor.report(0.5, f"Simulating {ours.label}")
    designed = maps(Processor(scenario, ours.code, training_cells), movers, requirement, seed)[1]
    return {"No adaptive filter": fixed, f"{baseline.label}, adaptive": adaptive, f"{ours.label}, adaptive": designed}
