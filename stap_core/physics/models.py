"""The one place that picks a model: two grounds by two families."""

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.codes import Code, classical_sequence
from stap_core.physics.ground_model import GroundModel
from stap_core.physics.ground_pulses import GroundPulses
from stap_core.physics.model import Model, Receiver
from stap_core.physics.patch_model import PatchModel
from stap_core.physics.patch_pulses import PatchPulses
from stap_core.physics.pulse_model import PulseModel
from stap_core.scenario import Scenario

_RANK_ONE_TOLERANCE = 1e-6  # in amplitude; admits samples that were saved in single precision


def chip_model(scenario: Scenario) -> ChipModel:
    return GroundModel(scenario) if scenario.physical else PatchModel(scenario)


def pulse_model(scenario: Scenario, sequence: str) -> PulseModel:
    return (GroundPulses if scenario.physical else PatchPulses)(scenario, classical_sequence(scenario, sequence))


def model_for(scenario: Scenario, sequence: str | None = None) -> Model:
    """Of pulse codes on this sequence, or of chip codes."""
    return chip_model(scenario) if sequence is None else pulse_model(scenario, sequence)


def model_of(scenario: Scenario, code: Code) -> tuple[Model, Complex]:
    """The cheapest exact model of this code, and its samples in that model's terms."""
    samples = code.samples
    if scenario.physical and code.family == "chip":
        # One sequence on one beam is a pulse code with constant weights, which is cheap at any length.
        strongest = samples[np.linalg.norm(samples, axis=1).argmax()]
        sequence = strongest / np.linalg.norm(strongest)
        beam = samples @ sequence.conj()
        if np.linalg.norm(samples - np.outer(beam, sequence)) < _RANK_ONE_TOLERANCE:
            return GroundPulses(scenario, sequence), np.tile(beam[:, None], scenario.radar.pulses)
    return model_for(scenario, code.sequence), samples


def receiver_of(scenario: Scenario, code: Code) -> Receiver:
    model, samples = model_of(scenario, code)
    return model.receiver(samples)
