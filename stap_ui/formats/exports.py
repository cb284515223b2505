"""A code in the formats that other tools read."""

import hashlib
import io
import json
import pprint
import tarfile
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from stap_core.analysis.detection import Requirement
from stap_core.basics.numerics import single_threaded
from stap_core.physics.codes import classical_sequence
from stap_core.physics.models import receiver_of
from stap_core.result import Result, Scored

FILTER_AXES = "pulse, chip, receiver"
_SIGMF_VERSION = "1.2.0"
_SIGMF_STEM = "stap-code"


class Context(NamedTuple):
    """What a report tells besides the result."""

    baseline: str | None = None
    requirement: Requirement = Requirement()
    link: str = ""
    extras: Mapping[str, Any] = MappingProxyType({})  # lists of charts, by heading


def to_csv(scored: Scored) -> bytes:
    """One row per transmitter: phases in degrees, or complex samples for a code that was brought in."""
    if isinstance(scored, Result):
        unit, cells = ("deg", [[f"{360 * index / scored.alphabet:.12g}" for index in row] for row in scored.indices])
    else:
        # Parentheses keep a spreadsheet from taking a leading minus for a formula.
        unit, cells = "complex", [[f"({chip:.12g})" for chip in row] for row in scored.code]
    heading = [
        "transmitter" if scored.sequence is None else f"transmitter (sequence {scored.sequence.replace('–', '-')})",
        *(f"{scored.family}_{column}_{unit}" for column in range(len(cells[0]))),
    ]
    rows = [heading, *([f"tx{number}", *row] for number, row in enumerate(cells))]
    return "".join(",".join(row) + "\n" for row in rows).encode()


@single_threaded()
def _variables(scored: Scored) -> dict[str, Any]:
    variables = {
        "code": scored.code,
        "code_axes": f"transmitter, {scored.family}",
        "family": scored.family,
        "filter": receiver_of(scored.scenario, scored.waveform).optimal_filter(),
        "filter_axes": FILTER_AXES,
        "sinr_db": scored.sinr_db,
        "scenario_json": json.dumps(scored.scenario.model_dump()),
    }
    if scored.sequence is not None:
        variables |= {
            "sequence": scored.sequence,
            "sequence_chips": classical_sequence(scored.scenario, scored.sequence),
        }
    if isinstance(scored, Result):
        variables |= {"indices": np.array(scored.indices), "alphabet": scored.alphabet}
    return variables


def to_npz(scored: Scored) -> bytes:
    return save_arrays(_variables(scored), ".npz")


def to_mat(scored: Scored) -> bytes:
    return save_arrays(_variables(scored), ".mat")


def save_arrays(variables: dict[str, Any], suffix: str) -> bytes:
    stream = io.BytesIO()
    if suffix == ".npz":
        np.savez(stream, **variables)
    else:
        from scipy.io import savemat  # slow to import

        savemat(stream, variables, format="5")
    return stream.getvalue()


def to_sigmf(scored: Scored) -> bytes:
    """A SigMF archive: one cf32_le recording per antenna, a sample per chip, and their collection."""
    scenario, streams = scored.scenario, []
    files: dict[str, bytes] = {}
    pulses = scored.waveform.burst(scenario)[: 1 if scored.family == "chip" else None]
    for antenna, row in enumerate(pulses.swapaxes(0, 1)):
        stem, samples = f"{_SIGMF_STEM}-tx{antenna}", row.astype("<c8").tobytes()
        about = {
            "datatype": "cf32_le",
            "version": _SIGMF_VERSION,
            "sample_rate": scenario.radar.bandwidth_hz,
            "sha512": hashlib.sha512(samples).hexdigest(),
            "collection": _SIGMF_STEM,
            "description": f"{len(pulses)} pulse(s) of transmitter {antenna}, without the pauses between them",
            "recorder": "STAP Designer",
        }
        capture = {"sample_start": 0, "frequency": scenario.radar.carrier_hz}
        meta = json.dumps({"global": _core(about), "captures": [_core(capture)], "annotations": []}, indent=2).encode()
        files |= {f"{stem}.sigmf-data": samples, f"{stem}.sigmf-meta": meta}
        streams.append({"name": stem, "hash": hashlib.sha512(meta).hexdigest()})
    collection = _core({"version": _SIGMF_VERSION, "description": scenario.name, "streams": streams})
    files[f"{_SIGMF_STEM}.sigmf-collection"] = json.dumps({"collection": collection}, indent=2).encode()

    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"{_SIGMF_STEM}/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def _core(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {f"core:{name}": value for name, value in fields.items()}


def to_snippet(scored: Scored) -> bytes:
    """A program that repeats the design or the evaluation. Users' text appears only inside string literals."""

    def literal(value: Any) -> str:
        return pprint.pformat(value, width=100, sort_dicts=False)

    if isinstance(scored, Result):
        names, call = "Scenario, Settings, design", "design(scenario, settings)"
        subject = f"settings = Settings.parse({literal(scored.settings.model_dump())})"
        if scored.cancelled:
            subject += "\n# The original run was cancelled early; this one runs to the end."
    else:
        names, call = (
            "Scenario, evaluate",
            f"evaluate(scenario, code, family={scored.family!r}, sequence={scored.sequence!r})",
        )
        subject = f"code = {literal(scored.code.tolist())}"
    return (
        f"from stap_core import {names}\n\n"
        f"scenario = Scenario.parse({literal(scored.scenario.model_dump())})\n{subject}\n"
        f"result = {call}\n"
        'print(f"SINR {result.sinr_db:.4f} dB")\n'
    ).encode()
