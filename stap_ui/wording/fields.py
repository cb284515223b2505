"""What the pages call each field, and its unit."""

import math
import re
from typing import Any, NamedTuple, get_args

from stap_core import Scenario, Settings
from stap_core.analysis import Requirement
from stap_core.basics import Whole, leaves, read_quantity, show_quantity, unit_of
from stap_core.judging import Payload
from stap_core.scenario import (
    OVER_GROUND,
    Clutter,
    Element,
    Jammer,
    Physical,
    Platform,
    Radar,
    Target,
    is_in_data_sheet_units,
)
from stap_core.simulation import Imperfections

_RECORDS: dict[str, Any] = {
    "radar": Radar,
    "platform": Platform,
    "target": Target,
    "clutter": Clutter,
    "jammers": Jammer,
    "physical": Physical,
    "tx_element": Element,
    "rx_element": Element,
    "requirement": Requirement,
    "imperfections": Imperfections,
    "payload": Payload,
}
_ELEMENTS = {"tx_element": "Transmit antenna", "rx_element": "Receive antenna"}
_OTHER_TITLES = {
    "band_mps.0": "Lowest speed",
    "band_mps.1": "Highest speed",
    "band_mps": "Band of speeds",
    "swath_m": "Swath",
    "scan_deg": "Scan",
    "fluctuation": "Kind of target",
    "steered": "Steered",
}
_FIELD_PATH = re.compile(
    r"\b(?:(?:radar|platform|target|clutter|physical(?:\.[tr]x_element)?|jammers\.\d+)\.\w+"
    r"|band_mps(?:\.\d)?|(?:swath_m|scan_deg)(?:\.\d)?|max_sidelobe_db|max_loss_db|training_cells|fastest_mps"
    r"|sector_deg|slowest_mps|code_length|revisit_s|^bins(?=:))"
)


class Description(NamedTuple):
    title: str
    unit: str
    meaning: str
    is_whole: bool = False
    low: float = -math.inf
    high: float = math.inf
    on_a_data_sheet: str = ""  # the name of a radar's field that may be typed as a length or a time

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"

    @property
    def input_label(self) -> str:
        """Without the unit where the value shows its own, as "20 km" does."""
        return self.title if show_quantity(1, self.unit)[-1].isalpha() else self.label

    def read(self, text: str) -> Any:
        """A number, or the text itself where it is in a data sheet's units, since that is what must be kept."""
        if is_in_data_sheet_units(self.on_a_data_sheet, text):
            return " ".join(text.split())
        return read_quantity(text, self.unit, self.low, self.high, self.is_whole)


SPEED_OVER_GROUND = Description(
    "Target speed",
    "m/s",
    "Over the ground, along the line of sight; positive when closing. It stays as it is when the geometry changes.",
    low=-1e4,
    high=1e4,
)


def describe(path: str) -> Description:
    """A numeric field such as `scenario.radar.pulses`, `jammers.0.jnr_db` or `seed`. Raises `LookupError`."""
    *parents, name = path.split(".")
    if name == OVER_GROUND:
        return SPEED_OVER_GROUND
    parent = next((step for step in reversed(parents) if step in _RECORDS), "radar" if name == "code_length" else "")
    info = _RECORDS.get(parent, Requirement if name in Requirement.model_fields else Settings).model_fields[name]
    if (unit := unit_of(info)) is None:
        raise LookupError(path)
    title = info.title
    if parent in _ELEMENTS:
        title = f"{_ELEMENTS[parent]}: {title.lower()}"
    elif parents and parents[-1].isdigit():
        title = title.replace("Jammer", f"Jammer {int(parents[-1]) + 1}")
    is_whole = info.annotation is int or Whole in get_args(info.annotation)
    low, high = (next(getattr(rule, end) for rule in info.metadata if hasattr(rule, end)) for end in ("ge", "le"))
    return Description(title, unit, info.description, is_whole, low, high)


def field_title(path: str) -> str:
    """Text that is no field's path is returned as it is."""
    try:
        return describe(path).title
    except LookupError:
        name = path.removeprefix("requirement.").removeprefix("physical.")
        steps = [step for step in name.split(".") if not step.isdigit()]
        if steps and steps[0] in _ELEMENTS:
            return f"{_ELEMENTS[steps[0]]}: {steps[-1]}"
        titles = (_OTHER_TITLES[each] for each in (name, *steps[:1]) if each in _OTHER_TITLES)
        return next(titles, path.capitalize() if path in Settings.model_fields else path)


def numeric_paths(scenario: Scenario) -> list[str]:
    """Every numeric field that this scenario uses."""
    return [path for path, value in leaves(scenario.model_dump(exclude={"format", "name"})) if value is not True]


def in_page_words(message: str) -> str:
    """A message with the pages' names for fields in place of the files'."""
    message = re.sub(r"\b(?:scenario|settings|draft|requirement)(?:\.(?=[a-z])|: )", "", message)
    return _FIELD_PATH.sub(lambda path: field_title(path[0]), message).replace("(got None)", "(it is empty)")
