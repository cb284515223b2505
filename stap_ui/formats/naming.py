"""A scenario's name. One that the user gave stays; any other says what the scenario is."""

import functools
from typing import Any, get_args

from stap_core import Scenario
from stap_core.basics import leaves, plain_number, read_quantity, show_quantity, unit_of
from stap_core.scenario import PRESETS, TERRAINS_DB, terrain_gamma_db
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.text import counted

_NOT_THE_USERS = {"My scenario", "Real radar", *(preset.name for preset in PRESETS.values())}
_MOST_NAMED, _MOST_FROM_A_PRESET = 2, 6  # changes


def titled(scenario: Scenario, before: Scenario | None = None, unit: SpeedUnit = "m/s") -> Scenario:
    """`before` is the scenario that this one was edited from, whose name it still has. Store names in m/s only."""
    ours = (_description(each, other) for each in (before, scenario) if each for other in get_args(SpeedUnit))
    name = _description(scenario, unit) if scenario.name in _NOT_THE_USERS or scenario.name in ours else scenario.name
    return scenario.model_copy(update={"name": name})


def terrain_of(scenario: Scenario) -> str | None:
    """The terrain that has this scenario's γ at its carrier."""
    for terrain in TERRAINS_DB if scenario.physical else ():
        if abs(terrain_gamma_db(terrain, scenario.radar.carrier_hz) - scenario.get("physical.gamma_db")) < 0.01:
            return terrain
    return None


@functools.lru_cache(256)  # a page asks several times
def _description(scenario: Scenario, unit: SpeedUnit) -> str:
    """The nearest preset and what differs from it, such as "Sea, rough, 3 m/s"."""
    values = _values(scenario)

    def distance(preset: Scenario) -> tuple[int, bool]:
        return len(_differing(values, preset)), preset.target.velocity_mps != scenario.target.velocity_mps

    preset = min((each for each in PRESETS.values() if bool(each.physical) == bool(scenario.physical)), key=distance)
    changed, radar = _differing(values, preset), scenario.radar
    if distance(preset) == (0, False):
        return preset.name
    if len(changed) > _MOST_FROM_A_PRESET:
        parts = [f"{show_quantity(radar.carrier_hz, 'Hz')} radar", f"{radar.transmitters} × {radar.receivers} antennas"]
    else:
        parts = [preset.name, *(_change(scenario, path, preset, unit) for path in changed[:_MOST_NAMED])]
        if len(changed) > _MOST_NAMED:
            parts.append(f"{len(changed) - _MOST_NAMED} more changed")
    return ", ".join([*parts, _speed(scenario.speed_over_ground_mps, unit, 3)])


def _speed(speed_mps: float, unit: SpeedUnit, digits: int) -> str:
    return f"{plain_number(speed_mps / read_quantity(f'1 {unit}', 'm/s'), digits)} {unit}"


def _values(scenario: Scenario) -> dict[str, Any]:
    fields = scenario.model_dump(exclude={"name": True, "format": True, "jammers": True, "target": {"velocity_mps"}})
    steered = {f"physical.{name}.steered": False for name in ("tx_element", "rx_element") if scenario.physical}
    return {**steered, **dict(leaves(fields)), "jammers": scenario.jammers}


def _differing(values: dict[str, Any], preset: Scenario) -> list[str]:
    return [path for path, value in values.items() if preset.get(path) != value]


def _change(scenario: Scenario, path: str, preset: Scenario, speed_unit: SpeedUnit) -> str:
    if path == "jammers":
        return counted(len(scenario.jammers), "jammer")
    if path == "physical.gamma_db" and (terrain := terrain_of(scenario)):
        return terrain.lower().partition(" (")[0].removesuffix(f" {preset.name.lower()}")
    parent, _, name = path.rpartition(".")
    field, value = type(scenario.get(parent)).model_fields[name], scenario.get(path)
    title, unit = (field.title or name).lower(), unit_of(field) or ""
    if isinstance(value, bool):
        return name if value else f"not {name}"
    if isinstance(value, int):
        return f"{title} {value}"
    shown = _speed(value, speed_unit, 4) if unit == "m/s" else show_quantity(value, unit, 4)
    return f"{title} {shown}" if shown[-1].isalpha() else f"{title} {shown} {unit}".rstrip()
