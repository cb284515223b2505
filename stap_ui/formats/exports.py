"""A code in the formats that other tools read."""

import hashlib
import io
import json
import pprint
from collections.abc import Mapping
from typing import Any

import numpy as np

from stap_core.basics import Complex, single_threaded
from stap_core.physics import GEOMETRY, optimal_filter_of
from stap_core.result import Result, Scored
from stap_ui.formats.codes.recordings import archive_of
from stap_ui.formats.codes.sources import EMBEDDED
from stap_ui.formats.documents import SIGMF_RESULT, to_json
from stap_ui.formats.processor import processor_of
from stap_ui.formats.workspace import Workspace

FILTER_AXES = "pulse, chip, receiver"
_SIGMF_VERSION = "1.2.0"
_FULL_SCALE = 0.9999  # which stays below 1 in single precision
_SIGMF_STEM = "stap-code"
_EXTENSION = {"name": "stap", "version": "1.2.0", "optional": True}  # docs/stap.sigmf-ext.md


def to_csv(scored: Scored) -> bytes:
    """One row per transmitter: phases in degrees, or complex samples for a code that was brought in."""
    if isinstance(scored, Result):
        unit = "deg"
        cells = [[f"{360 * index / scored.alphabet:.12g}" for index in row] for row in scored.indices]
    else:
        # Parentheses keep a spreadsheet from taking a leading minus for a formula.
        unit, cells = "complex", [[f"({chip:.12g})" for chip in row] for row in scored.code]
    # A line of comment would stop most CSV readers, so the corner cell carries the rest.
    corner = (
        "transmitter" if scored.family == "chip" else f"transmitter (sequence {str(scored.sequence).replace('–', '-')})"
    )
    heading = [
        f"{corner} [{GEOMETRY}]",
        *(f"{scored.family}_{column}_{unit}" for column in range(len(cells[0]))),
    ]
    rows = [heading, *([f"tx{number}", *row] for number, row in enumerate(cells))]
    return "".join(",".join(row) + "\n" for row in rows).encode()


@single_threaded()
def _variables(scored: Scored, workspace: Workspace | None) -> dict[str, Any]:
    radar, wavelength_m = scored.scenario.radar, scored.scenario.wavelength_m
    variables = {
        "geometry": GEOMETRY,
        "tx_positions_m": np.arange(radar.transmitters) * radar.tx_spacing_wavelengths * wavelength_m,
        "rx_positions_m": np.arange(radar.receivers) * radar.rx_spacing_wavelengths * wavelength_m,
        "code": scored.code,
        "code_axes": f"transmitter, {scored.family}",
        "family": scored.family,
        "filter": optimal_filter_of(scored.scenario, scored.waveform).mvdr_weights(),
        "filter_axes": FILTER_AXES,
        "sinr_db": scored.sinr_db,
        "scenario_json": json.dumps(scored.scenario.model_dump()),
        "result_json": _on_one_line(scored, workspace),
        **{f"processor_{name}": float(value) for name, value in (processor_of(scored) or {}).items()},
    }
    if scored.family == "pulse":
        variables |= {
            "sequence": scored.sequence,
            "sequence_chips": scored.waveform.radiated_pulse(scored.scenario),
        }
    if isinstance(scored, Result):
        variables |= {"indices": np.array(scored.indices), "alphabet": scored.alphabet}
    return variables


def _on_one_line(scored: Scored, workspace: Workspace | None) -> str:
    return json.dumps(json.loads(to_json(scored, workspace)))


def to_npz(scored: Scored, workspace: Workspace | None = None) -> bytes:
    return save_arrays(_variables(scored, workspace), ".npz")


def to_mat(scored: Scored, workspace: Workspace | None = None) -> bytes:
    variables = _variables(scored, workspace)
    # In MATLAB, arithmetic with an integer rounds its result.
    doubles = {name: np.asarray(variables[name], float) for name in ("indices", "alphabet") if name in variables}
    # Octave cuts a text short by the extra bytes of each character outside ASCII.
    names = {"sequence": variables["sequence"].replace("–", "-")} if "sequence" in variables else {}
    return save_arrays(variables | doubles | names, ".mat")


def save_arrays(variables: dict[str, Any], suffix: str) -> bytes:
    stream = io.BytesIO()
    if suffix == ".npz":
        np.savez(stream, **variables)
    else:
        from scipy.io import savemat  # slow to import

        savemat(stream, variables, format="5")
    return stream.getvalue()


def to_sigmf(scored: Scored, workspace: Workspace | None = None) -> bytes:
    """An archive that opens as one recording with a channel per antenna, and unpacks to a recording for each too."""
    stem = f"{_SIGMF_STEM}/all/{_SIGMF_STEM}"
    data, meta = _recording(
        scored, _sent(scored).T, "every transmitter", num_channels=scored.scenario.radar.transmitters
    )
    # Readers take an archive's last description, and its first or its last samples.
    return archive_of(
        [
            (f"{stem}.sigmf-data", data),
            *_collection(scored, workspace),
            (f"{stem}.sigmf-data", data),
            (f"{stem}.sigmf-meta", meta),
        ]
    )


def to_sigmf_collection(scored: Scored, workspace: Workspace | None = None) -> bytes:
    return archive_of(_collection(scored, workspace))


def _sent(scored: Scored) -> Complex:
    """By transmitter: one pulse of a chip code, or all those of a pulse code, within full scale."""
    pulses = scored.waveform.burst(scored.scenario)[: 1 if scored.family == "chip" else None]
    return np.hstack(list(pulses)) * min(1, _FULL_SCALE / np.abs(pulses).max())


def _recording(scored: Scored, samples: Complex, subject: str, **about: Any) -> tuple[bytes, bytes]:
    data, radar = samples.astype("<c8").tobytes(), scored.scenario.radar
    extent = (
        "One pulse"
        if scored.family == "chip"
        else f"All pulses, without the pauses, on the sequence {scored.sequence},"
    )
    about |= {
        "datatype": "cf32_le",
        "version": _SIGMF_VERSION,
        "sample_rate": radar.bandwidth_hz,
        "sha512": hashlib.sha512(data).hexdigest(),
        "description": f"{extent} of {subject}. {GEOMETRY}",
        "recorder": "STAP Designer",
    }
    about["extensions"] = [_EXTENSION]
    timing: dict[str, Any] = {
        "stap:prf_hz": radar.prf_hz,
        "stap:pulses": radar.pulses,
        "stap:samples_per_pulse": radar.code_length,
    }
    timing["stap:tx_spacing_m"] = radar.tx_spacing_wavelengths * scored.scenario.wavelength_m
    if processor := processor_of(scored):
        timing["stap:processor"] = processor
    # Each pulse is a capture, whose global index says when it is sent.
    starts = [{"sample_start": start} for start in range(0, len(samples), radar.code_length)]
    captures = [
        _core(start | {"global_index": round(pulse * radar.bandwidth_hz / radar.prf_hz), "frequency": radar.carrier_hz})
        for pulse, start in enumerate(starts)
    ]
    annotations = [
        _core(start | {"sample_count": radar.code_length, "label": f"pulse {pulse}"})
        for pulse, start in enumerate(starts)
    ]
    meta = {"global": _core(about) | timing, "captures": captures, "annotations": annotations}
    return data, json.dumps(meta, indent=2).encode()


def _collection(scored: Scored, workspace: Workspace | None) -> list[tuple[str, bytes]]:
    """One recording per antenna, and the file that lists them."""
    files: dict[str, bytes] = {}
    streams = []
    for antenna, row in enumerate(_sent(scored)):
        stem = f"{_SIGMF_STEM}-tx{antenna}"
        data, meta = _recording(scored, row, f"transmitter {antenna}", collection=_SIGMF_STEM)
        files |= {f"{stem}.sigmf-data": data, f"{stem}.sigmf-meta": meta}
        streams.append({"name": stem, "hash": hashlib.sha512(meta).hexdigest()})
    collection = _core({"version": _SIGMF_VERSION, "description": scored.scenario.name, "streams": streams})
    collection |= {"core:extensions": [_EXTENSION], SIGMF_RESULT: _on_one_line(scored, workspace)}
    files[f"{_SIGMF_STEM}.sigmf-collection"] = json.dumps({"collection": collection}, indent=2).encode()
    return [(f"{_SIGMF_STEM}/{name}", content) for name, content in files.items()]


def _core(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {f"core:{name}": value for name, value in fields.items()}


def to_snippet(scored: Scored, workspace: Workspace | None = None) -> bytes:
    """A program that repeats the design or the evaluation. Users' text appears only inside string literals."""

    def literal(value: Any) -> str:
        return pprint.pformat(value, width=100, sort_dicts=False)

    if isinstance(scored, Result) and not (workspace and workspace.found_by == "kept"):  # which no search repeats
        names, call = "Scenario, Settings, design", "design(scenario, settings)"
        subject = f"settings = Settings.parse({literal(scored.settings.model_dump())})"
        if scored.cancelled:
            subject += "\n# The original run was cancelled early; this one runs to the end."
    else:
        names = "Scenario, evaluate"
        call = f"evaluate(scenario, code, family={scored.family!r}, sequence={scored.sequence!r})"
        subject = f"code = {literal(scored.code.tolist())}"
        if scored.requirement is not None:
            names, call = f"Requirement, {names}", f"{call[:-1]}, requirement=requirement)"
            subject += f"\nrequirement = Requirement.parse({literal(scored.requirement.model_dump())})"
    detection = "" if scored.detection is None else 'print(f"MDV {result.detection.mdv_mps} m/s")\n'
    return (
        f"from stap_core import {names}\n\n"
        f"scenario = Scenario.parse({literal(scored.scenario.model_dump())})\n{subject}\n"
        f"result = {call}\n"
        'print(f"SINR {result.sinr_db:.4f} dB")\n'
        f"{detection}# {GEOMETRY}\n{EMBEDDED}{_on_one_line(scored, workspace)}\n"
    ).encode()
