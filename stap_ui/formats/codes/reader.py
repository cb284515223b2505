"""Read someone's code from a file of any supported kind, which its content reveals."""

import re
from pathlib import PurePath
from typing import Any

import numpy as np

from stap_core.basics.records import Document
from stap_core.basics.text import decode_text, parse_json, without_comments
from stap_core.errors import InputError, excerpt
from stap_core.evaluation import evaluate, fits, misfit_message
from stap_core.physics.codes import Family, shape_of
from stap_core.result import Evaluation
from stap_core.running.limits import current_limits
from stap_core.scenario import Scenario
from stap_ui.formats.codes import containers as arrays
from stap_ui.formats.codes.tables import read_table
from stap_ui.formats.codes.units import Numbers, ReadCode, Units, interpret

_BINARY_READERS = {
    (b"\x93NUMPY",): arrays.read_npy,
    (b"PK\x03\x04", b"PK\x05\x06"): arrays.read_npz,
    (b"MATLAB 5", b"MATLAB 7", b"\x89HDF"): arrays.read_mat,
}
_PREFERRED_NAMES = ("code", "indices", "S")


def read_for(
    scenario: Scenario,
    data: bytes,
    name: str,
    units: Units | None,
    alphabet: int | None,
    family: Family | None,
    sequence: str | None,
) -> ReadCode:
    """A code of the family that is asked for, or else of the one that the file declares."""
    reader = next((reader for marks, reader in _BINARY_READERS.items() if data.startswith(marks)), None)
    if reader is None:
        words = decode_text(data)
    else:
        words = "\n".join(f"{key} {value.item()}" for key, value in reader(data).items() if value.size == 1)
    is_pulse = sequence is not None or re.search(r"family\W+pulse|pulse_0_", words, re.IGNORECASE)
    family = family or ("pulse" if is_pulse else "chip")
    if family == "pulse" and (
        declared := re.search(r"sequence\W+(barker|frank|p3|p4|zadoff\S*chu)", words, re.IGNORECASE)
    ):
        sequence = sequence or declared[1].replace("\\u2013", "-")
    read = read_code(data, shape_of(scenario, family), name, units, alphabet)
    return read._replace(family=family, sequence=sequence)


def read_code(
    data: bytes, code_shape: tuple[int, int], name: str = "", units: Units | None = None, alphabet: int | None = None
) -> ReadCode:
    """Samples in a shape that fits `code_shape`, and notes on what was understood."""
    current_limits().require_file(len(data))
    reader = next((reader for marks, reader in _BINARY_READERS.items() if data.startswith(marks)), None)
    if reader is not None:
        return interpret(_choose_array(reader(data), code_shape), units, alphabet)
    suffix = PurePath(name).suffix.lower()
    if suffix in (".npy", ".npz") or (suffix == ".mat" and b"\x00" in data):
        raise InputError(f"this is not a readable {suffix} file: it is empty, damaged or of too old a version")
    text = decode_text(data)
    if suffix == ".json" or without_comments(text[:10_000]).lstrip().startswith("{"):
        return interpret(_from_json(parse_json(text), code_shape), units, alphabet)
    return interpret(read_table(text, code_shape), units, alphabet)


def evaluate_read(scenario: Scenario, read: ReadCode) -> Evaluation:
    """Score a code that was read, keeping the notes on how it was understood."""
    evaluation = evaluate(scenario, read.samples, family=read.family, sequence=read.sequence)
    return evaluation.model_copy(update={"notes": (*read.notes, *evaluation.notes)})


def _choose_array(variables: arrays.Arrays, code_shape: tuple[int, int]) -> Numbers:
    numeric = {name: value.squeeze() for name, value in variables.items() if value.dtype.kind in "biufc"}
    tables = {name: value for name, value in numeric.items() if value.size > 1}
    if not tables:
        raise InputError("the file holds no array of numbers (objects, structs, cells and sparse data are not read)")
    fitting = [name for name, value in tables.items() if fits(value.shape, code_shape)]
    candidates = [name for name in _PREFERRED_NAMES if name in fitting][:1] or fitting
    if len(candidates) > 1:
        listed = ", ".join(map(excerpt, candidates[:5]))
        raise InputError(f"several arrays could be the code ({listed}). Name the right one 'code', or save it alone")
    name = candidates[0] if candidates else max(tables, key=lambda name: tables[name].size)
    if not fits(tables[name].shape, code_shape):
        raise InputError(misfit_message(tables[name].shape, code_shape))

    words = [name]
    for other, value in variables.items():
        if value.size == 1 and other.lower() in ("unit", "units") and value.dtype.kind in "US":
            words.append(repr(value.item()))
        elif value.size == 1 and (other.lower() == "alphabet" or other == "D") and value.dtype.kind in "iuf":
            words.append(f"alphabet={value.item():g}")
    notes = (f"Took the variable {excerpt(name)}.",) if len(tables) > 1 else ()
    return Numbers(tables[name], "\n".join(words), notes)


def _from_json(fields: Any, code_shape: tuple[int, int]) -> Numbers:
    if not isinstance(fields, dict) or not ({"alphabet", "indices"} <= set(fields) or {"real", "imag"} <= set(fields)):
        raise InputError("a code in JSON is an object with the fields alphabet and indices")
    Document.parse({key: value for key, value in fields.items() if key == "format" and type(value) is int})
    if "indices" in fields and "alphabet" in fields:
        alphabet = re.fullmatch(r"(\d{1,9})(?:\.0)?", str(fields["alphabet"]).strip(), re.ASCII)
        if alphabet is None:
            raise InputError(f"alphabet: must be a whole number (got {excerpt(fields['alphabet'])})")
        return Numbers(_json_table(fields, "indices", code_shape), f"indices, alphabet={alphabet[1]}")
    real, imag = _json_table(fields, "real", code_shape), _json_table(fields, "imag", code_shape)
    if real.shape != imag.shape:
        raise InputError("imag: must have the same shape as real")
    return Numbers(np.stack([real, imag], axis=-1).view(complex)[..., 0])


def _json_table(fields: dict[str, Any], key: str, code_shape: tuple[int, int]) -> np.ndarray:
    table = fields[key]
    rows = table if isinstance(table, list) and table and isinstance(table[0], list) else [table]
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(rows[0]):
            raise InputError(f"{key}: row {number} is not a list of numbers as long as the first row")
        for column, value in enumerate(row, start=1):
            if type(value) not in (int, float) or not abs(value) < 1e300:
                raise InputError(f"{key}: row {number}, column {column}: expected a plain number, got {excerpt(value)}")
    values = np.array(rows, float)
    if not fits(values.shape, code_shape):
        raise InputError(f"{key}: {misfit_message(values.shape, code_shape)}")
    return values
