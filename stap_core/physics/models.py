"""The one place that picks a model."""

from stap_core.physics.chip_model import ChipModel
from stap_core.physics.patch_model import PatchModel
from stap_core.scenario import Scenario


def model_for(scenario: Scenario) -> ChipModel:
    return PatchModel(scenario)
