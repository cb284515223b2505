"""Why a code buys little, and what would help more."""

import math
from typing import TYPE_CHECKING, Any

from stap_core import Scenario
from stap_core.analysis import Requirement, noise_only_sinr_db, required_sinr_db
from stap_core.judging import AS_IS
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording.speeds import slowest
from stap_ui.wording.standing import ON_TIME, by_margin

if TYPE_CHECKING:
    import pandas as pd

WIDER_APERTURE = 1.5  # transmit over receive, below which the transmit array has little to add
_LITTLE_TO_SPARE_DB, _LEVEL_DB = 3, 0.05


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
    """Of the rows that are there so far."""
    changes, present = (options[options.is_computed & ((options.name == AS_IS) == is_it)] for is_it in (False, True))
    if changes.empty:
        return "No change has been computed."
    best = changes.iloc[0]
    if len(present) and not _is_better(best, present.iloc[0]):
        return f"None of the {len(changes)} changes computed helps."
    return f"What helps most: {best.title[0].lower()}{best.title[1:]}. Then it is {outcome(best, unit)}."


def _is_better(option: Any, present: Any) -> bool:
    return (option.revisits_in_time, option.margin_db - _LEVEL_DB) > (present.revisits_in_time, present.margin_db)


def outcome(option: Any, unit: SpeedUnit) -> str:
    if not option.is_computed:
        return "not computed"
    margin_db = None if math.isnan(option.margin_db) else option.margin_db
    stands = by_margin(margin_db, option.margin_db < 0) if option.revisits_in_time or option.margin_db < 0 else ON_TIME
    return f"{stands}, slowest speed {slowest(option.in_use_mdv_mps, unit)}"
