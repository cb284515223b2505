"""The radar, its platform, the target and the interference."""

from stap_core.scenario.clutter_model import GUARD_CELLS
from stap_core.scenario.fields import MAX_JAMMERS
from stap_core.scenario.ground import LIGHTEST_WIND_MPS, TERRAINS_DB, Element, Physical, terrain_gamma_db
from stap_core.scenario.parts import (
    DATA_SHEET_UNITS,
    LIGHT_SPEED_MPS,
    Clutter,
    Jammer,
    Platform,
    Radar,
    Target,
    is_in_data_sheet_units,
    rounded_pulse,
)
from stap_core.scenario.presets import PRESETS
from stap_core.scenario.whole import OVER_GROUND, PAPER_ONLY, REQUIREMENT, WORKSPACE, Scenario

__all__ = [
    "DATA_SHEET_UNITS",
    "GUARD_CELLS",
    "LIGHTEST_WIND_MPS",
    "LIGHT_SPEED_MPS",
    "MAX_JAMMERS",
    "OVER_GROUND",
    "PAPER_ONLY",
    "PRESETS",
    "REQUIREMENT",
    "TERRAINS_DB",
    "WORKSPACE",
    "Clutter",
    "Element",
    "Jammer",
    "Physical",
    "Platform",
    "Radar",
    "Scenario",
    "Target",
    "is_in_data_sheet_units",
    "rounded_pulse",
    "terrain_gamma_db",
]
