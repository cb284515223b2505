"""Figures of the present scenario. Each function computes, at once or as a job, and then may raise `Pending`."""

from contextlib import suppress

from stap_core import Evaluation, InputError, Requirement, Scenario, Settings, design, studies
from stap_core.analysis.budget import eigenvalues_cost
from stap_core.analysis.coverage import Coverage, coverage_cost
from stap_core.analysis.patterns import Surface
from stap_core.analysis.requirement import required_sinr_db
from stap_core.assessment import Assessment
from stap_core.basics.numerics import Reals
from stap_core.designer import checked_cost
from stap_core.physics.codes import DDMA, baseline_name, classical_names
from stap_core.result import Scored
from stap_core.running.cost import in_sequence
from stap_ui import computations
from stap_ui.computations import DESIGNED, LabelledCode
from stap_ui.session import code, jobs, state
from stap_ui.session.code_book import Key


def compute_rivals() -> list[LabelledCode]:
    """DDMA, and the best code of the family that is not in use, less what is beyond the limits here."""
    scenario, settings = state.unnamed_scenario(), code.study_settings("doppler")
    found = [LabelledCode.classical(scenario, DDMA)] if DDMA in classical_names(scenario) else []
    other = "chip" if settings.family_for(scenario) == "pulse" else "pulse"
    with suppress(InputError):
        inputs = Key.of(scenario, settings.with_goal("sinr").replace({"method": "refined", "family": other}))
        label = computations.BEST[other]
        found.append(LabelledCode(label, jobs.compute("rival", label, checked_cost(*inputs), design, *inputs).waveform))
    return [each for each in found if each.label != code.baseline()]


def compute_evaluation(waveform: LabelledCode) -> Evaluation:
    evaluated = jobs.compute(
        "evaluation",
        "Evaluate",
        waveform.model(state.unnamed_scenario()).evaluation_cost(),
        computations.evaluated,
        state.unnamed_scenario(),
        waveform,
    )
    return evaluated.model_copy(update={"scenario": state.scenario()})


def compute_scored(label: str) -> Scored:
    return code.compute_result() if label == DESIGNED else compute_evaluation(code.own_waveforms()[0])


def compute_performance(
    codes: list[LabelledCode], scenario: Scenario | None = None, name: str = "curves", need: Requirement | None = None
) -> dict[str, Assessment]:
    scenario = scenario or state.unnamed_scenario()
    arguments = scenario, tuple(codes), need or state.workspace().requirement, baseline_name(scenario, code.baseline())
    cost = computations.performance_cost(*arguments)
    return jobs.compute(name, "Doppler curves", cost, computations.performance, *arguments)


def compute_alphabet_waveforms(settings: Settings, alphabets: tuple[int, ...]) -> tuple[LabelledCode, ...]:
    """A design for each alphabet, then the energy-constrained waveform."""
    cost = studies.alphabet_codes_cost(state.unnamed_scenario(), settings, alphabets)
    return jobs.compute(
        "alphabets",
        "Codes to compare",
        cost,
        computations.alphabet_waveforms,
        state.unnamed_scenario(),
        settings,
        alphabets,
    )


def compute_filter_response(waveform: LabelledCode) -> Surface:
    return jobs.compute(
        "filter",
        "Filter",
        waveform.model(state.unnamed_scenario()).weights_cost(),
        computations.filter_response,
        state.unnamed_scenario(),
        waveform,
    )


def compute_coverages(codes: list[LabelledCode]) -> dict[str, Coverage]:
    """Each code keeps the bins that serve it best at the scenario's range."""
    need, found = state.workspace().requirement, [each.detection for each in compute_performance(codes).values()]
    processed = tuple(
        (waveform, each.processing(need)) for waveform, each in zip(codes, found, strict=True) if each.is_trainable
    )
    cost = in_sequence(coverage_cost(state.unnamed_scenario(), each.code, processing) for each, processing in processed)
    return jobs.compute(
        "coverage",
        "Range curves",
        cost,
        computations.coverages,
        state.unnamed_scenario(),
        processed,
        required_sinr_db(need),
    )


def compute_clutter_eigenvalues() -> Reals:
    cost = eigenvalues_cost(state.unnamed_scenario())
    return jobs.compute(
        "eigenvalues", "Clutter eigenvalues", cost, computations.clutter_eigenvalues, state.unnamed_scenario()
    )
