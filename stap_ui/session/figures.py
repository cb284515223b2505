"""Figures beside the verdict. Each `compute_` works at once or as a job, and then may raise `Pending`."""

from collections.abc import Sequence
from contextlib import suppress

from stap_core import InputError, Requirement, Scenario, Settings, design, studies
from stap_core.analysis import Surface, sensitivity
from stap_core.basics import Reals
from stap_core.designer import checked_cost
from stap_core.judging import Assessment, Verdict
from stap_core.physics import DDMA, Code, classical_names, model_of
from stap_core.scenario import PRESETS
from stap_ui import computations
from stap_ui.computations import LabelledCode, Question
from stap_ui.formats.workspace import Key, unnamed
from stap_ui.session import code, jobs, state

EXAMPLE = unnamed(PRESETS["paper-published"])


def compute_rivals() -> list[LabelledCode]:
    """DDMA, and the best code of the family that is not in use, less what is beyond the limits here."""
    scenario, settings = state.unnamed_scenario(), code.study_settings("doppler")
    found = [LabelledCode.classical(scenario, DDMA)] if DDMA in classical_names(scenario) else []
    other = "chip" if settings.family_for(scenario) == "pulse" else "pulse"
    with suppress(InputError):
        inputs = Key.of(scenario, settings.with_goal("sinr").replace({"method": "refined", "family": other}))
        label = computations.BEST[other]
        found.append(LabelledCode(label, jobs.compute("rival", label, checked_cost(*inputs), design, *inputs).waveform))
    return [each for each in found if each.label != state.workspace().baseline_name]


def compute_assessments(waveforms: Sequence[LabelledCode], need: Requirement | None = None) -> dict[str, Assessment]:
    """Of further codes, behind the verdict's processor unless another is given."""
    if not waveforms:
        return {}
    question = Question.of(state.workspace())
    question = question._replace(requirement=need or question.requirement)
    cost = code.cost_of_judging(*(each.code for each in waveforms), question=question)
    inputs = question.scenario, tuple(waveforms), question.requirement, question.baseline
    return jobs.compute("curves", "Doppler curves", cost, computations.assessments, *inputs)


def compute_check(verdict: Verdict) -> sensitivity.SensitivityCheck:
    cost = code.cost_of_judging(verdict.in_use.code).times(sensitivity.SURVEYS)
    return jobs.compute(
        "check", "Sensitivity check", cost, sensitivity.sensitivity_check, verdict.sensitivity_case, can_wait=True
    )


def compute_alphabet_waveforms(settings: Settings, alphabets: tuple[int, ...]) -> tuple[LabelledCode, ...]:
    """A design for each alphabet, then the energy-constrained waveform."""
    inputs = state.unnamed_scenario(), settings, alphabets
    cost = studies.alphabet_codes_cost(*inputs)
    return jobs.compute("alphabets", "Codes to compare", cost, computations.alphabet_waveforms, *inputs)


def compute_draws(scenario: Scenario, settings: Settings, alphabets: tuple[int, ...]) -> dict[int, Reals]:
    inputs = scenario, settings.replace({"alphabet": 2}), alphabets
    is_the_example = (scenario, inputs[1]) == (EXAMPLE, Settings(method="paper", alphabet=2))
    cost = jobs.SHARED_COST if is_the_example else studies.alphabet_codes_cost(*inputs)
    return jobs.compute("draws", "Random draws", cost, studies.randomization_draws, *inputs)


def compute_filter_response(scenario: Scenario, waveform: Code) -> Surface:
    cost = model_of(scenario, waveform)[0].weights_cost()
    return jobs.compute("filter", "Filter", cost, computations.filter_response, scenario, waveform)


def compute_clutter_eigenvalues() -> Reals:
    inputs = (state.unnamed_scenario(),)
    return jobs.compute(
        "eigenvalues", "Clutter eigenvalues", jobs.UNKNOWN_COST, computations.clutter_eigenvalues, *inputs
    )
