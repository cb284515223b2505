"""Fields and results in plain words, for the pages, the report and the command line."""

import math
import re
from typing import TYPE_CHECKING, Any, NamedTuple, get_args

from stap_core import Result, Scenario, Settings
from stap_core.basics.records import Whole
from stap_core.physics.codes import baseline_name
from stap_core.result import Scored
from stap_core.running.parallel import Rows
from stap_core.scenario import Clutter, Jammer, Platform, Radar, Target
from stap_core.scenario.presets import PRESETS
from stap_core.settings import METHODS

if TYPE_CHECKING:
    import pandas as pd

_RECORDS = {"radar": Radar, "platform": Platform, "target": Target, "clutter": Clutter, "jammers": Jammer}
_FIELD_PATH = re.compile(r"\b(?:(?:radar|platform|target|clutter|jammers\.\d+)\.\w+|band_mps(?:\.\d)?|max_sidelobe_db)")
METHOD_NAMES = {name: method.title for name, method in METHODS.items()}


class Description(NamedTuple):
    title: str
    unit: str
    meaning: str
    is_whole: bool

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"


def describe_field(info: Any) -> Description:
    """From a field declared with `quantity`."""
    is_whole = info.annotation is int or Whole in get_args(info.annotation)
    return Description(info.title, info.json_schema_extra["unit"], info.description, is_whole)


def field_title(path: str) -> str:
    """What the pages call `radar.pulses`, `jammers.0.jnr_db` or `seed`. Other text is returned as it is."""
    if path.startswith("band_mps"):
        return {"band_mps.0": "Lowest speed", "band_mps.1": "Highest speed"}.get(path, "Band of speeds")
    *parents, name = path.split(".")
    record: Any = _RECORDS.get(parents[0]) if parents else Settings
    if record is None or name not in record.model_fields:
        return path
    title = record.model_fields[name].title or name.capitalize()
    return title.replace("Jammer", f"Jammer {int(parents[1]) + 1}") if record is Jammer and parents[1:] else title


def in_page_words(message: str) -> str:
    """A message with the pages' names for fields in place of the files'."""
    message = re.sub(r"\b(?:scenario|settings|requirement)(?:\.(?=[a-z])|: )", "", message)
    return _FIELD_PATH.sub(lambda path: field_title(path[0]), message).replace("(got None)", "(it is empty)")


def scenario_title(scenario: Scenario) -> str:
    """Its name, marked if that is a preset's but the numbers no longer are."""
    is_edited = any(
        preset.scenario.name == scenario.name and preset.scenario != scenario for preset in PRESETS.values()
    )
    return f"{scenario.name} (edited)" if is_edited else scenario.name


def alphabet_name(alphabet: int) -> str:
    return "binary" if alphabet == 2 else f"{alphabet}-phase"


def origin(result: Result) -> str:
    settings = result.settings
    effort = f" at {settings.effort} effort" if settings.method == "refined" else ""
    return f"{alphabet_name(result.alphabet).capitalize()} code by the {settings.method} method{effort}"


def headline(scored: Scored) -> str:
    return f"{origin(scored) if isinstance(scored, Result) else 'Your code'}: SINR {scored.sinr_db:.2f} dB."


def bound(result: Result) -> str | None:
    if result.bound_db is None:
        return None
    # Rounded up, so that the sentence stays true.
    gap_db = math.ceil(100 * (result.bound_db - result.sinr_db)) / 100
    text = f"No {alphabet_name(result.alphabet)} code can beat this one by more than {gap_db:.2f} dB in this scenario."
    if result.settings.band_mps is not None:
        text += f" This bound is for the SINR at {result.scenario.target.velocity_mps:g} m/s, not for the band's mean."
    if result.settings.max_sidelobe_db is not None:
        text += " It also counts codes that break the sidelobe limit."
    return text


def band(result: Result) -> str | None:
    if result.settings.band_mps is None:
        return None
    low, high = result.settings.band_mps
    return (
        f"From {low:g} to {high:g} m/s the mean SINR is {result.band_mean_db:.2f} dB "
        f"and the worst is {result.band_worst_db:.2f} dB."
    )


def sidelobe_limit(result: Result) -> str | None:
    if (limit_db := result.settings.max_sidelobe_db) is None:
        return None
    if result.sidelobe_limit_met:
        return f"The sidelobe limit of {limit_db:g} dB is met: the peak is {result.peak_sidelobe_db:.2f} dB."
    return (
        f"The sidelobe limit of {limit_db:g} dB is not met: no such code was found. This is the nearest, with a "
        f"peak of {result.peak_sidelobe_db:.2f} dB. Raise the limit, or try a longer code or more phases."
    )


def missing_baseline(scenario: Scenario, wanted: str | None) -> str | None:
    used = baseline_name(scenario, wanted)
    if used == (wanted or "Barker"):
        return None
    length = scenario.radar.code_length
    return f"There is no {wanted or 'Barker'} code of length {length}, so the baseline is the {used} code."


def gain(gain_db: float, baseline: str) -> str:
    if abs(gain_db) < 0.005:
        return f"level with {baseline}"
    return f"{abs(gain_db):.2f} dB {'above' if gain_db > 0 else 'below'} {baseline}"


def speed(speed_mps: float | None) -> str:
    return "never" if speed_mps is None else f"{speed_mps:.3g} m/s"


def probability(value: float) -> str:
    return "> 99.9%" if value > 0.999 else "< 0.1%" if value < 0.001 else f"{value:.1%}"


def reproduction_table(rows: Rows) -> "pd.DataFrame":
    """The closing table of the paper's experiments, as text."""
    import pandas as pd  # slow to import

    def cell(row: dict[str, Any], column: str) -> str:
        sign = "+" if column == "difference" else ""
        return "—" if row[column] is None else f"{row[column]:{sign}z.2f} {row['unit']}"

    columns = ("paper", "ours", "difference", "refined")
    return pd.DataFrame(
        {
            "Figure": row["figure"],
            "Quantity": row["quantity"],
            **{name.capitalize(): cell(row, name) for name in columns},
        }
        for row in rows
    )
