"""What can be changed on What if: the questions that people ask, and each lever's name and values."""

import math
from typing import Any, NamedTuple

import numpy as np

from stap_core.basics import plain_number, show_quantity
from stap_core.physics import PROCESSOR_NUMBERS
from stap_core.scenario import LIGHTEST_WIND_MPS, OVER_GROUND, TERRAINS_DB
from stap_ui.formats.trial import A_CODE, BITS, FAILED, HALVES, LONGER, LOSS, NEW_JAMMER, SIZED
from stap_ui.formats.workspace import Trial, Workspace
from stap_ui.text import capitalized
from stap_ui.wording.fields import Description, describe, numeric_paths
from stap_ui.wording.technical import sizes

TERRAIN, SPEED = "scenario.terrain", f"scenario.{OVER_GROUND}"
_RCS = "scenario.physical.target_rcs_m2"
_OF_THE_REQUIREMENT = ("slowest_mps", "detection_probability", "sector_deg", *PROCESSOR_NUMBERS)
_TOLD_OF_A_SIZING = "physical.peak_power_w", "radar.receivers", "radar.prf_hz", "radar.pulses", "target.range_m"
_COUNT_FACTORS = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4)
_STEPS, _CURVE_POINTS = 25, 7
_WITHOUT_A_VALUE = {HALVES: "Transmit halves take turns", A_CODE: "A designed code", SIZED: "A first sizing"}


class Lever(NamedTuple):
    description: Description
    before: Any  # its value at the trial's start
    steps: tuple[Any, ...] = ()  # none where it has no value to move

    @property
    def is_numeric(self) -> bool:
        return bool(self.steps) and not isinstance(self.steps[0], str)

    @property
    def curve_values(self) -> list[Any]:
        """Evenly among the steps, with both ends."""
        chosen = np.linspace(0, len(self.steps) - 1, _CURVE_POINTS).round().astype(int)
        return [self.steps[each] for each in np.unique(chosen)]

    def show(self, value: Any, digits: int = 3) -> str:
        if not isinstance(value, int | float):
            return str(value)
        text, unit = show_quantity(value, self.description.unit, digits).replace("-", "−"), self.description.unit
        is_bare = text[-1].isalpha() or self.description.is_whole or unit in ("linear", "0 to 1")
        return text if is_bare else f"{text}°" if unit == "deg" else f"{text} {unit}"


def questions(workspace: Workspace) -> dict[str, dict[str, Any]]:
    """Each completes "What if…", and gives its moves from where the workspace stands."""
    scenario, platform = workspace.scenario, workspace.scenario.platform
    power, moves = scenario.clutter_model.power_field, workspace.trial.moves if workspace.trial else {}
    asked: dict[str, dict[str, Any]] = {
        "we fly higher": {"scenario.platform.height_m": min(2 * platform.height_m or 1000, scenario.target.range_m)},
        "we fly faster": {"scenario.platform.speed_mps": _rounded(1.5 * platform.speed_mps or 50)},
        "we have half the power": {f"scenario.{power}": scenario.get(power) / 2},
    }
    if physical := scenario.physical:
        harder = [name for name in TERRAINS_DB if TERRAINS_DB[name] > TERRAINS_DB.get(workspace.terrain or "", -15)]
        asked |= {
            "the terrain is another": {TERRAIN: next(iter(harder), "Farmland and woods")},
            "the wind is stronger": {"scenario.physical.wind_mps": physical.wind_mps + 5},
            "the target is a person": {_RCS: 1, SPEED: 1.4},
            "the target is a car": {_RCS: 10},
            "the target is a truck": {_RCS: 100},
            "the target is farther": {"scenario.target.range_m": _rounded(1.25 * scenario.target.range_m)},
        }
    asked["the target is slower"] = {SPEED: _rounded(scenario.speed_over_ground_mps / 2)}
    if NEW_JAMMER not in moves and scenario.jammers:
        asked["a jammer is twice as strong"] = {"scenario.jammers.0.jnr_db": scenario.jammers[0].jnr_db + 3}
    asked[f"{'another' if scenario.jammers else 'a'} jammer appears"] = {NEW_JAMMER: -20}
    if scenario.radar.transmitters > 1:
        asked["a transmitter fails"] = {FAILED: moves.get(FAILED, 0) + 1}  # type: ignore[operator]
    asked["the phase shifters have fewer bits"] = {BITS: max(_bits(workspace) - 2, 1)}
    asked["the antenna is longer"] = {LONGER: 1.5}
    return asked


def field_paths(workspace: Workspace) -> list[str]:
    scenic = [f"scenario.{path}" for path in numeric_paths(workspace.scenario) if path != "target.velocity_mps"]
    stated = [f"requirement.{name}" for name in _OF_THE_REQUIREMENT if workspace.requirement.get(name) is not None]
    return [SPEED, *scenic, *stated]


def lever(name: str, trial: Trial) -> Lever:
    start = trial.start
    if name == FAILED:
        count = start.scenario.radar.transmitters
        about = Description(
            "Failed transmitters", "count", "From the array's end, each with its power.", True, 0, count - 1
        )
        return Lever(about, 0, tuple(range(count)))
    if name == BITS:
        about = Description("Phase shifters' bits", "bits", "n bits give 2ⁿ phases.", True, 1, 10)
        return Lever(about, _bits(start), tuple(range(1, 7)))
    if name == LONGER:
        about = Description("Antenna length", "times", "Both arrays, with as many channels.", False, 0.6, 100)
        return Lever(about, 1, _around(0.6, 3, 1, is_even=False))
    if name == NEW_JAMMER:
        about = describe("jammers.doa_deg")._replace(title="New jammer's direction")
        return Lever(about, "none", _around(-60, 60, 0, is_even=True))
    if name == TERRAIN:
        return Lever(
            Description("Terrain", "", "It sets the ground's reflectivity γ."),
            start.terrain or "your own",
            tuple(TERRAINS_DB),
        )
    try:
        about, before = describe(name), start.get(name)
    except (LookupError, AttributeError):
        return Lever(Description(_WITHOUT_A_VALUE.get(name, name), "", ""), None)
    before = start.requirement.fastest_for(start.scenario) if before is None else before
    return Lever(about, before, _steps(name, about, before, start))


def title(name: str, trial: Trial) -> str:
    """Such as "Height 3 km → 6 km"."""
    found = lever(name, trial)
    if not found.steps:
        return found.description.title
    return f"{found.description.title} {found.show(found.before)} → {found.show(trial.moves[name])}"


def differences(before: Workspace, after: Workspace) -> str:
    """What a sizing has changed."""
    old, new = (sizes(each) for each in (before, after))
    for path in _TOLD_OF_A_SIZING:
        found = Lever(describe(path), None)
        old[found.description.title], new[found.description.title] = (
            found.show(each.scenario.get(path)) for each in (before, after)
        )
    return ". ".join(f"{name} {old[name]} → {new[name]}" for name in new if old[name] != new[name]) + "."


def titles(trial: Trial) -> str:
    return capitalized(", ".join(title(name, trial) for name in trial.moves))


def _bits(workspace: Workspace) -> int:
    return round(math.log2(workspace.settings.alphabet))


def _rounded(value: float) -> float:
    return float(plain_number(value, 2))


def _around(low: float, high: float, before: float, *, is_even: bool) -> tuple[float, ...]:
    values = np.linspace(low, high, _STEPS) if is_even else np.geomspace(low, high, _STEPS)
    return tuple(sorted({before, *(min(max(_rounded(each), low), high) for each in values)}))


def _steps(path: str, about: Description, before: float, start: Workspace) -> tuple[float, ...]:
    """Values around the start's that are worth looking at. An older link to a sweep names its own ends."""
    scenario, swept = start.scenario, path.removeprefix("scenario.")
    low, high, is_even = before / 4, 4 * before, False
    if path == LOSS:
        low, high = 1, max(12, before)
    elif about.unit.startswith("dB"):
        low, high, is_even = round(before) - 12, round(before) + 12, True
    elif path.endswith(("azimuth_deg", "doa_deg", "crab_deg")):
        low, high, is_even = min(-60, before), max(60, before), True
    elif path.endswith(("wind_mps", "spread_mps", OVER_GROUND, "probability")) or before <= 0:
        low, high, is_even = 0, max(4 * abs(before), 12 if path.endswith("wind_mps") else 2), True
    elif path.endswith("range_m"):
        low, high = max(before / 2, scenario.platform.height_m), min(2 * before, scenario.horizon_m)
    elif path.endswith("height_m"):
        high = min(high, scenario.target.range_m)
    ends = [start.choices.get(f"sweep-{end}-{swept}") for end in ("from", "to")]
    if isinstance(ends[0], int | float) and isinstance(ends[1], int | float) and ends[0] < ends[1]:
        low, high, is_even = ends[0], ends[1], True
    elif about.is_whole and not is_even:
        return tuple(sorted({int(min(max(round(each * before), about.low), about.high)) for each in _COUNT_FACTORS}))
    steps = _around(max(low, about.low), min(high, about.high), before, is_even=is_even)
    is_calm = path.endswith("wind_mps")
    return tuple(
        sorted(
            {
                round(each) if about.is_whole else each
                for each in steps
                if not (is_calm and 0 < each < LIGHTEST_WIND_MPS)
            }
        )
    )
