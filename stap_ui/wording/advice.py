"""Why a code buys little, and what would help more."""

import math
from typing import TYPE_CHECKING, Any

from stap_core import Scenario
from stap_core.advice import AS_IS
from stap_core.analysis.budget import noise_only_sinr_db
from stap_core.analysis.requirement import Requirement, required_sinr_db
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording.speeds import speed

if TYPE_CHECKING:
    import pandas as pd

WIDER_APERTURE = 1.5  # transmit over receive, below which the transmit array has little to add
_LITTLE_TO_SPARE_DB = 3


def aperture_ratio(scenario: Scenario) -> float:
    transmit, receive = (count * spacing for count, spacing in scenario.virtual_axes[:2])
    return transmit / receive


def why_no_code(scenario: Scenario, need: Requirement) -> str:
    if scenario.radar.transmitters == 1:
        return "One transmitter has no beam for a code to change."
    if noise_only_sinr_db(scenario) - required_sinr_db(need) < _LITTLE_TO_SPARE_DB:
        return "The echo is too weak against the noise, and a code adds no power."
    if aperture_ratio(scenario) <= WIDER_APERTURE:
        ratio = f"{aperture_ratio(scenario):.2g}"
        here = "they are equally wide" if ratio == "1" else f"it is {ratio} times as wide"
        return f"A code needs a transmit array much wider than the receive array. Here {here}."
    return "The search gained too little with the phases allowed."


def best_change(options: "pd.DataFrame", unit: SpeedUnit) -> str:
    best, plain = options.iloc[0], options[options.name == AS_IS].iloc[0]
    if options.is_computed.sum() < 2:
        return "No change could be computed."
    if _gain(best, plain) < 0.01:
        return "None of the changes tried helps."
    title = best.title[0].lower() + best.title[1:]
    if math.isnan(best.mdv_mps):
        return f"What helps most: {title}, which sees {best.detected_share:.0%} of all speeds."
    effect = f"reaches {outcome(best, unit)}" if best.mdv_mps else "sees every speed"
    return f"What helps most: {title}, which {effect}."


def outcome(option: Any, unit: SpeedUnit) -> str:
    if not option.is_computed:
        return "—"
    return f"none; sees {option.detected_share:.0%}" if math.isnan(option.mdv_mps) else speed(option.mdv_mps, unit)


def _gain(option: Any, plain: Any) -> float:
    """As a share of the MDV, or of all speeds where there is none."""
    if math.isnan(plain.mdv_mps):
        return option.detected_share - plain.detected_share if math.isnan(option.mdv_mps) else 1
    return 1 - option.mdv_mps / plain.mdv_mps if option.mdv_mps < plain.mdv_mps else 0
