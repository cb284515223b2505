"""The one place that picks a model: two grounds by two families."""

from stap_core.basics.numerics import Complex
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.codes import Code, Family, baseline_name, classical_sequence
from stap_core.physics.doppler_bank import DopplerBank
from stap_core.physics.ground_model import GroundModel
from stap_core.physics.ground_pulses import GroundPulses
from stap_core.physics.kernel import Kernels, kernel_cost
from stap_core.physics.lattice import PeriodicPulses, is_worth_a_lattice
from stap_core.physics.model import AdaptiveFilter, Model, OptimalFilter
from stap_core.physics.patch_model import PatchModel
from stap_core.physics.patch_pulses import PatchPulses
from stap_core.physics.post_doppler import CodedClutter, Ground, PostDopplerFilter, post_doppler_cost
from stap_core.physics.processing import Processing
from stap_core.physics.pulse_model import PulseModel
from stap_core.running.cost import Cost
from stap_core.scenario import Scenario
from stap_core.scenario.clutter_model import ClutterModel
from stap_core.scenario.paper_clutter import PaperClutter
from stap_core.scenario.real_clutter import RealClutter

_MODELS: dict[type[ClutterModel], tuple[type[ChipModel], type[PulseModel]]] = {
    RealClutter: (GroundModel, GroundPulses),
    PaperClutter: (PatchModel, PatchPulses),
}


def chip_model_for(scenario: Scenario) -> ChipModel:
    return _MODELS[type(scenario.clutter_model)][0](scenario)


def pulse_model_for(scenario: Scenario, sequence: str | None = None) -> PulseModel:
    """Of the codes on this sequence, or on the default one."""
    chips = classical_sequence(scenario, sequence or baseline_name(scenario))
    return _MODELS[type(scenario.clutter_model)][1](scenario, chips)


def model_for(scenario: Scenario, family: Family, sequence: str | None = None) -> Model:
    return chip_model_for(scenario) if family == "chip" else pulse_model_for(scenario, sequence)


def model_of(scenario: Scenario, code: Code, kernels: Kernels | None = None) -> tuple[Model, Complex]:
    """The cheapest exact model of this code, and its samples in that model's terms.

    On real ground, one sequence on one beam is a pulse code with constant weights, and so cheap at any length.
    """
    if scenario.physical is None or (pulses := code.as_weighted_sequence(scenario)) is None:
        return model_for(scenario, code.family, code.sequence), code.samples
    sequence, weights = pulses
    is_long = is_worth_a_lattice(scenario, code.period)
    model = PeriodicPulses(scenario, sequence, code.period) if is_long else GroundPulses(scenario, sequence)
    model.kernels = kernels or model.kernels
    return model, weights


def optimal_filter_of(scenario: Scenario, code: Code, kernels: Kernels | None = None) -> OptimalFilter:
    model, samples = model_of(scenario, code, kernels)
    return model.optimal_filter(samples)


def filter_of(scenario: Scenario, code: Code, processing: Processing, ground: Ground | None = None) -> AdaptiveFilter:
    """The filter of a verdict, which allows for eclipsing. Without bins it is the ideal one."""
    ground = ground or Ground(scenario, processing)
    adaptive: AdaptiveFilter
    if processing.bins is None:
        adaptive = optimal_filter_of(scenario, code, ground.own)
    else:
        adaptive = PostDopplerFilter(CodedClutter(ground, code), processing.bins)
    adaptive.heard_share = scenario.clutter_model.heard_share
    return adaptive


def filter_cost(scenario: Scenario, code: Code, processing: Processing, targets: int = 1) -> Cost:
    """Only the ideal filter's cost grows with the targets: behind a processor every window is counted."""
    if processing.bins is None:
        return model_of(scenario, code)[0].evaluation_cost(targets=targets)
    shapes, cells = len(code.pulse_shapes(scenario)[0]), len(scenario.clutter_model.distinct_cells)
    bank = DopplerBank(scenario, code.period, processing.bins, processing, shapes)
    return kernel_cost(scenario, cells).times(2).plus(post_doppler_cost(bank, bank.window_count).times(2))
