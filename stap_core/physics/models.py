"""The one place that picks a model."""

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.ground_model import GroundModel
from stap_core.physics.ground_pulses import GroundPulses
from stap_core.physics.model import Model, Receiver
from stap_core.physics.patch_model import PatchModel
from stap_core.scenario import Scenario

_RANK_ONE_TOLERANCE = 1e-6  # in amplitude; admits samples that were saved in single precision


def model_for(scenario: Scenario) -> ChipModel:
    return GroundModel(scenario) if scenario.physical else PatchModel(scenario)


def model_of(scenario: Scenario, code: Complex) -> tuple[Model, Complex]:
    """The cheapest exact model of this code, and the code in that model's terms."""
    strongest = code[np.linalg.norm(code, axis=1).argmax()]
    sequence = strongest / np.linalg.norm(strongest)
    beam = code @ sequence.conj()
    if scenario.physical and np.linalg.norm(code - np.outer(beam, sequence)) < _RANK_ONE_TOLERANCE:
        return GroundPulses(scenario, sequence), np.tile(beam[:, None], scenario.radar.pulses)
    return model_for(scenario), code


def receiver_of(scenario: Scenario, code: Complex) -> Receiver:
    model, samples = model_of(scenario, code)
    return model.receiver(samples)
