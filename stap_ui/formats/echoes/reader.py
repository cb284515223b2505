"""A recording from a file of raw echoes, and from what the user says where the file is silent."""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np

from stap_core import InputError, Recording, Scenario
from stap_core.basics import decode_text, read_quantity, show_quantity
from stap_core.errors import excerpt
from stap_core.loading import naming, parse_object
from stap_core.physics import PROCESSOR_SWITCHES, Code, Processing, baseline_name, classical_code, transmit_steering
from stap_core.running import current_limits, reading_echoes
from stap_core.simulation import BURST_AXES, ECHO_AXES, as_compressed
from stap_ui.formats.codes import octave
from stap_ui.formats.codes.containers import read_arrays
from stap_ui.formats.codes.readings import Arrays
from stap_ui.formats.echoes.cubes import complex_variable, in_order

SETTINGS = *Processing.model_fields, "false_alarm_probability", "first_range_m"
# The variables that may state a field of the radar by themselves.
_RATES = {
    "prf_hz": ("prf_hz", "prf"),
    "carrier_hz": ("carrier_hz", "fc", "carrier", "center_frequency", "centre_frequency"),
    "sample_rate_hz": ("sample_rate_hz", "sample_rate", "samplerate", "sampling_rate", "fs"),
}
_ATTRIBUTES = re.compile(rf".*_axes|scenario(?:_json)?|compressed|{'|'.join(SETTINGS + sum(_RATES.values(), ()))}")
_KNOWN = re.compile(
    rf"(?:^|\.)((?:echoes|burst|scenario)(?:[._].*)?|compressed|i|q|{'|'.join(SETTINGS + sum(_RATES.values(), ()))})$"
)


class ScenarioNeeded(InputError):
    """The file does not say what the radar is."""


def read_echoes(
    data: bytes,
    name: str,
    scenario: Scenario | None = None,
    code_in: Callable[[Scenario], Code] | None = None,
    *,
    compressed: bool = False,
) -> Recording:
    """`scenario` and the code that `code_in` gives for it take the place of the file's own."""
    arrays, notes = _variables(data, name), list[str]()
    variable, echoes = _echoes(arrays)
    fields = _stated_scenario(arrays) if scenario is None else scenario.model_dump(mode="json")
    radar = fields.setdefault("radar", {})
    if not isinstance(radar, dict):
        raise InputError("scenario_json: radar: must be a group of named fields")
    sizes = None, *(size if isinstance(size := radar.get(each), int) else None for each in ("pulses", "receivers"))
    echoes, said = in_order("echoes", echoes, ECHO_AXES.split(", "), sizes, _axes(arrays, "echoes", variable))
    if echoes.ndim == len(sizes):
        radar |= {"pulses": radar.get("pulses", echoes.shape[1]), "receivers": radar.get("receivers", echoes.shape[2])}
    burst = None if code_in else complex_variable(arrays, "burst")
    if burst is not None and "transmitters" not in radar:
        radar["transmitters"] = burst.shape[1] if burst.ndim == 3 else 1
    notes += said + _take_rates(arrays, radar)
    sample_rate_hz = _rate(arrays, "sample_rate_hz")
    if sample_rate_hz is not None:
        radar.setdefault("bandwidth_hz", sample_rate_hz)
    with naming("scenario_json"):
        scenario = Scenario.parse(fields)
    compressed = compressed or bool(_single(arrays, "compressed"))
    if burst is None:
        burst = (code_in or classical_code)(scenario).burst(scenario)
        if code_in is None and not compressed:
            notes.append(
                f"The file has no variable burst, so {baseline_name(scenario)} of {burst.shape[2]} chips was assumed."
            )
    else:
        burst, said = _burst(burst, scenario, _axes(arrays, "burst"))
        notes += said
    if compressed:
        burst = as_compressed(burst)
    if sample_rate_hz and not np.isclose(sample_rate_hz, scenario.radar.bandwidth_hz, rtol=1e-4):
        scenario, burst, note = _at_sample_rate(scenario, burst, sample_rate_hz)
        notes.append(note)
    settings = {each: _single(arrays, each) for each in SETTINGS if each in arrays}
    settings |= {each: bool(settings[each]) for each in PROCESSOR_SWITCHES if each in settings}
    notes += _assumptions(fields, scenario, has_ranges="first_range_m" in settings)
    return Recording(scenario, echoes, burst, notes=tuple(notes), **settings)


def _variables(data: bytes, name: str) -> Arrays:
    """By their names in lower case. A struct around them all is taken off."""
    with reading_echoes():
        current_limits().require_file(len(data))
        arrays = read_arrays(data, PurePath(name).suffix.lower(), _ATTRIBUTES)
    if arrays is None:
        if not octave.is_octave_text(data[:10_000].decode("latin-1").replace("\r", "")):
            raise InputError("this is no .npz, .npy, .mat or HDF5 file, which raw echoes must be")
        arrays = octave.read(decode_text(data))
    lowered = {key.lower().replace("/", "."): values for key, values in arrays.items()}
    return {(known[1] if (known := _KNOWN.search(key)) else key): values for key, values in lowered.items()}


def _echoes(arrays: Arrays) -> tuple[str, np.ndarray]:
    """By its name: the variable echoes, or else I and Q, or else the only cube, or the matrix of one receiver."""
    if "echoes" not in arrays and {"code", "result_json"} <= arrays.keys():
        raise InputError("this is a saved code, not raw echoes. Open it under Open / save")
    others = {key: values for key, values in arrays.items() if not _KNOWN.search(key)}
    cubes = [key for key, values in others.items() if values.ndim >= 3]
    cubes = cubes or [key for key, values in others.items() if values.ndim == 2 and min(values.shape) > 1]
    if len(cubes) > 1:  # echoes are complex, so real arrays beside them only describe them
        cubes = [key for key in cubes if np.iscomplexobj(arrays[key])]
    arrays = {**{f"echoes.{part}": arrays[part] for part in "iq" if part in arrays}, **arrays}
    for name in ("echoes", *(cubes if len(cubes) == 1 else []), ""):
        if (echoes := complex_variable(arrays, name)) is not None:
            return name, echoes
    found = ", ".join(map(excerpt, list(arrays)[:8])) or "nothing"
    raise InputError(f"the variable echoes is missing; the file has {found}")


def _stated_scenario(arrays: Arrays) -> dict[str, Any]:
    for name in ("scenario_json", "scenario"):
        with naming(name):
            if name in arrays:
                return parse_object(str(_single(arrays, name)).encode(errors="replace"))
            if members := {key[len(name) + 1 :]: each for key, each in arrays.items() if key.startswith(f"{name}.")}:
                return _nested(members)
    raise ScenarioNeeded("the file has no variable scenario_json, so it does not say what the radar is")


def _nested(members: Arrays) -> dict[str, Any]:
    """A struct's members as a scenario's fields. Its jammers do not matter to a processor."""
    fields: dict[str, Any] = {"jammers": []}
    for path, values in members.items():
        if not path.startswith("jammers"):
            *parents, last = path.split(".")
            holder = fields
            for step in parents:
                holder = holder.setdefault(step, {})
            value = _single({path: values}, path)
            value = int(value) if isinstance(value, float) and value.is_integer() else value
            holder[last] = bool(value) if last == "steered" else value
    return fields


def _take_rates(arrays: Arrays, radar: dict[str, Any]) -> list[str]:
    notes = []
    for field in ("prf_hz", "carrier_hz"):
        if (stated := _rate(arrays, field)) is not None:
            given = radar.get(field, stated)
            if isinstance(given, str) or not np.isclose(given, stated):
                rate = show_quantity(stated, "Hz")
                notes.append(f"The file states a {field} of {rate}, which is used in place of the scenario's.")
            radar[field] = stated
    return notes


def _rate(arrays: Arrays, field: str) -> float | None:
    for name in filter(arrays.__contains__, _RATES[field]):
        with naming(name):
            value = _single(arrays, name)
            rate = read_quantity(value, "Hz") if isinstance(value, str) else value
            if not isinstance(rate, int | float) or not 0 < rate < np.inf:
                raise InputError(f"must be a rate in Hz (got {excerpt(value)})")
            return rate
    return None


def _burst(burst: np.ndarray, scenario: Scenario, stated: str | None) -> tuple[np.ndarray, list[str]]:
    """A whole burst, one pulse of it, or one sequence, without the zeros that pad it to the pulse interval."""
    pulses, transmitters, shape = scenario.radar.pulses, scenario.radar.transmitters, np.squeeze(burst).shape
    whole = [size for size in (pulses, transmitters) if size != 1]
    # A row as long as the burst is one weight for each pulse, unless the scenario says that a pulse is that long.
    is_one_sample = list(shape) == whole and (
        len(shape) == 2 or (scenario.radar.code_length != pulses and (burst == burst.flat[0]).all())
    )
    if stated is None and burst.ndim < 3 and is_one_sample:
        return burst.reshape(pulses, transmitters, 1), ["The burst was read as one sample for each pulse."]
    sizes: tuple[int, int] = pulses, transmitters
    if stated is None and burst.ndim < 3 and len(shape) <= len(whole):
        sizes = 1, transmitters if len(shape) == 2 else 1
    burst, notes = in_order("burst", burst, BURST_AXES.split(", "), (*sizes, None), stated)
    if burst.ndim != 3:
        return burst, notes  # the recording says what does not fit
    if burst.shape[1] == 1 < transmitters:
        burst, notes = (
            burst * transmit_steering(scenario).conj()[:, None],
            [*notes, "Its one sequence was steered at the target."],
        )
    if len(burst) == 1:
        burst = burst.repeat(pulses, axis=0)
    return burst[..., : np.flatnonzero(burst.any(axis=(0, 1))).max(initial=0) + 1], notes


def _at_sample_rate(scenario: Scenario, burst: np.ndarray, rate_hz: float) -> tuple[Scenario, np.ndarray, str]:
    radar, rate = scenario.radar, show_quantity(rate_hz, "Hz")
    per_chip = rate_hz / radar.bandwidth_hz
    note = f"The file's sample rate of {rate} is not the scenario's bandwidth. "
    length = round(radar.code_length * per_chip)
    with naming("sample_rate_hz"):
        scenario = scenario.replace({"radar.bandwidth_hz": rate_hz, "radar.code_length": max(length, 2)})
    if burst.ndim != 3 or burst.shape[2] != radar.code_length:
        return scenario, burst, f"{note}The burst was taken to be sampled at that rate too."
    chips = np.minimum(np.arange(max(length, 1)) / per_chip, radar.code_length - 1).astype(int)
    return scenario, burst[..., chips], f"{note}Each chip of the burst was held for {per_chip:.3g} samples."


def _assumptions(fields: dict[str, Any], scenario: Scenario, *, has_ranges: bool) -> list[str]:
    """The fields that decide a detection, and that the file leaves at their defaults."""
    radar, is_scanned = scenario.radar, scenario.target.azimuth_deg != 0
    is_moving = (is_scanned or scenario.crab_rad != 0) and scenario.platform.speed_mps != 0
    matters = {
        "radar.carrier_hz": True,
        "radar.prf_hz": True,
        "radar.bandwidth_hz": has_ranges,
        "radar.rx_spacing_wavelengths": is_scanned and radar.receivers > 1,
        "radar.tx_spacing_wavelengths": is_scanned and radar.transmitters > 1,
        "target.azimuth_deg": radar.receivers > 1 or radar.transmitters > 1,
        "target.range_m": (is_scanned or is_moving) and scenario.platform.height_m != 0,
        "platform.height_m": is_scanned or is_moving,
        "platform.speed_mps": is_moving,
    }
    missing = [
        path
        for path, does in matters.items()
        if does and path.partition(".")[2] not in fields.get(path.partition(".")[0], {})
    ]
    assumed = ", ".join(f"{path} = {scenario.get(path):g}" for path in missing)
    return (
        [f"The file leaves out fields that matter, so the paper's values were assumed: {assumed}."] if missing else []
    )


def _axes(arrays: Arrays, *variables: str) -> str | None:
    """The names of a variable's axes, from one text, a list of texts or MATLAB's cell array."""
    for variable in variables:
        cells = sorted(key for key in arrays if re.fullmatch(rf"{re.escape(variable)}_axes(?:\{{\d+\}})*", key))
        if any(arrays[key].dtype.kind not in "US" for key in cells):
            raise InputError(f"{variable}_axes: must be plain text: in MATLAB in single quotes, in NumPy no objects")
        names = [each for key in cells for each in arrays[key].ravel().tolist()]
        if any(names):  # HDF5 gives an empty label to an axis that has none
            return ", ".join(each.decode(errors="replace") if isinstance(each, bytes) else each for each in names)
    return None


def _single(arrays: Arrays, name: str) -> Any:
    if name not in arrays:
        return None
    if arrays[name].size != 1:
        raise InputError(f"{name}: must be one value; in MATLAB, text must be in single quotes")
    value = arrays[name].item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value
