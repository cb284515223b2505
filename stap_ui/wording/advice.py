"""Why a code buys little, and what would help more."""

import math
from typing import TYPE_CHECKING, Any

from stap_core import Scenario
from stap_core.advice import AS_IS, CODE
from stap_core.analysis.budget import noise_only_sinr_db
from stap_core.analysis.requirement import Requirement, required_sinr_db
from stap_ui.wording.verdict import WORTH_A_CODE, kmh

if TYPE_CHECKING:
    import pandas as pd

WIDER_APERTURE = 1.5  # transmit over receive, below which the transmit array has little to add
_LITTLE_TO_SPARE_DB = 3


def why_no_code(scenario: Scenario, need: Requirement) -> str:
    transmit, receive = (count * spacing for count, spacing in scenario.virtual_axes[:2])
    if scenario.radar.transmitters == 1:
        return "One transmitter has no beam for a code to change."
    if noise_only_sinr_db(scenario) - required_sinr_db(need) < _LITTLE_TO_SPARE_DB:
        return "The echo is too weak against the noise, and a code adds no power."
    if transmit <= WIDER_APERTURE * receive:
        ratio = f"{transmit / receive:.2g}"
        here = "they are equally wide" if ratio == "1" else f"it is {ratio} times as wide"
        return f"A code needs a transmit array much wider than the receive array. Here {here}."
    return "The search found no more within the loss and the phases allowed."


def is_code_worth_it(options: "pd.DataFrame") -> bool:
    plain, coded = (options[options.name == name].iloc[0] for name in (AS_IS, CODE))
    return _gain(coded, plain) >= WORTH_A_CODE


def best_change(options: "pd.DataFrame") -> str:
    best, plain = options.iloc[0], options[options.name == AS_IS].iloc[0]
    if _gain(best, plain) < 0.01:
        return "None of the changes tried helps."
    title = best.title[0].lower() + best.title[1:]
    if math.isnan(best.mdv_mps):
        return f"What helps most: {title}, which sees {best.detected_share:.0%} of all speeds."
    effect = f"reaches {kmh(best.mdv_mps)} km/h ({outcome(best)})" if best.mdv_mps else "sees even standing targets"
    return f"What helps most: {title}, which {effect}."


def outcome(option: Any) -> str:
    return f"{option.mdv_mps:.3g} m/s" if not math.isnan(option.mdv_mps) else f"none; sees {option.detected_share:.0%}"


def _gain(option: Any, plain: Any) -> float:
    """As a share of the MDV, or of all speeds where there is none."""
    if math.isnan(plain.mdv_mps):
        return option.detected_share - plain.detected_share if math.isnan(option.mdv_mps) else 1
    return 1 - option.mdv_mps / plain.mdv_mps if option.mdv_mps < plain.mdv_mps else 0
