"""Every table that a file holds, whatever its kind, which its content reveals."""

import html
import math
import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from stap_core import Evaluation, Result
from stap_core.basics import Document, decode_text, parse_json, without_comments
from stap_core.errors import InputError, excerpt
from stap_ui.formats.codes import containers, facts, octave, recordings, workbooks
from stap_ui.formats.codes.cells import Row
from stap_ui.formats.codes.facts import Fact
from stap_ui.formats.codes.pastes import read_text
from stap_ui.formats.codes.readings import UNREAD, Arrays, Table, skipped_notes
from stap_ui.formats.codes.tables import table_of

EMBEDDED = "# The code, which STAP Designer reads back: "
# Numbers beyond the code's own that are still parsed, so that a wrong shape can be reported exactly.
_SPARE_CELLS, _CHARACTERS_PER_CELL = 20_000, 60
_PROGRAM_TEXTS = {
    "a C header": ((".h", ".c", ".hpp", ".cpp"), r"^\s*+#include|^[\w ]{1,80}(?:\[\w*+\])++\s*+=\s*+\{"),
    "a Lua script": ((".lua",), r"^\s*+local \w++\s*+=|^\s*+[a-z]\w*+[.:]\w++\([-\d., ]++\);?$"),
    "YAML": ((".yaml", ".yml"), r"^\w++:\n *+- "),
}


def tables_in(data: bytes, name: str, shapes: list[tuple[int, int]]) -> list[Table | InputError]:
    """With the reason wherever a part, or a way of reading it, failed. `shapes` are those that a code could have."""
    if data.startswith((containers.GZIP_MARK, containers.XZ_MARK)) and not recordings.is_raw(name):
        data, name = containers.decompressed(data), PurePath(name).stem
    suffix = PurePath(name).suffix.lower()
    most_cells = 5 * max(map(math.prod, shapes)) + _SPARE_CELLS
    if workbooks.is_workbook(data):
        return _from_sheets(workbooks.read_workbook(data), most_cells)
    if (arrays := containers.read_arrays(data, suffix)) is not None:
        return _from_arrays(arrays)
    if recordings.is_archive(data):
        return [*recordings.read_sigmf(data)]
    if data.startswith(containers.ZIP_MARKS):
        raise InputError("this archive holds no NumPy arrays or SigMF recording, and is no spreadsheet")
    if suffix in (".npy", ".npz", ".xlsx", ".sigmf"):
        raise InputError(f"this is not a readable {suffix} file: it is empty, damaged or of too old a version")
    is_text = suffix in (".dat", ".raw", ".iq") and data.isascii() and b"\x00" not in data
    if not is_text and (raw := recordings.read_raw(data, name)):
        return [*raw]

    text = decode_text(data)
    if EMBEDDED in text:
        text = html.unescape(text.rpartition(EMBEDDED)[2].partition("\n")[0])
    _require_few(len(text) // _CHARACTERS_PER_CELL, 4 * most_cells)
    if without_comments(text[:10_000]).lstrip().startswith("{"):
        return [_from_json(parse_json(text))]
    if octave.is_octave_text(text):
        return _from_arrays(octave.read(text))
    for kind, (suffixes, pattern) in _PROGRAM_TEXTS.items():
        if suffix in suffixes or re.search(pattern, text[:10_000], re.MULTILINE):
            raise InputError(f"this is {kind}, which is not read. Give the numbers as a plain table, such as CSV")
    _require_few(sum(map(text.count, "\n\t,;|")) + text.count(" ") // 8 + len(text) // _CHARACTERS_PER_CELL, most_cells)
    return read_text(text, {length for _, length in shapes})


def _require_few(cells: int, most: int) -> None:
    if cells > most:
        raise InputError("the file holds far more values than a code for this scenario; save only the code")


def _from_arrays(arrays: Arrays) -> list[Table | InputError]:
    tables = {name: value.squeeze() for name, value in arrays.items() if value.dtype.kind in "biufc" and value.size > 1}
    if not tables:
        found = f" It has {', '.join(map(excerpt, list(arrays)[:5]))}." if any(arrays) else ""
        raise InputError(f"the file holds no array of numbers.{found} Tables and objects are not read")
    describing = {name: value for name, value in arrays.items() if value.size == 1 and facts.is_key(_leaf(name))}
    declared = [fact for name, value in describing.items() for fact in facts.of_pair(_leaf(name), value.item())]
    outcomes: list[Table | InputError] = []
    for name, values in tables.items():
        if values.ndim > 2:
            outcomes.append(InputError(f"{excerpt(name)} has {values.ndim} dimensions, and a code has two"))
            continue
        beside = {other: each for other, each in arrays.items() if other not in (name, f"{name}_axes", *describing)}
        notes = (*([f"Took the variable {excerpt(name)}."] if name else []), *skipped_notes("Skipped", list(beside)))
        table = Table(np.atleast_2d(values), facts=tuple(declared), beside=beside, notes=notes).named(name)
        if any(str(arrays.get(f"{each}_axes", "")).strip("[']").startswith("transmitter") for each in (name, "code")):
            table = replace(table, is_plain=True)
        outcomes.append(table.assuming(variable=name))
    # Parts that are stored apart, such as `re` and `im`.
    for real, imaginary in (("real", "imag"), ("re", "im"), ("i", "q")):
        parts = [
            next((value for name, value in tables.items() if _leaf(name) == part), None) for part in (real, imaginary)
        ]
        if parts[0] is not None and parts[1] is not None and parts[0].shape == parts[1].shape and parts[0].ndim < 3:
            others = {name: each for name, each in arrays.items() if _leaf(name) not in (real, imaginary)}
            joined = Table(np.atleast_2d(parts[0] + 1j * parts[1]), facts=tuple(declared), beside=others)
            joined = joined.noting(f"Joined the variables {real} and {imaginary}.")
            outcomes = [
                each
                for each in outcomes
                if not isinstance(each, Table) or _leaf(each.assumes["variable"]) not in (real, imaginary)
            ]
            outcomes.append(joined.assuming(variable=f"{real}, {imaginary}"))
    return outcomes


def _leaf(name: str) -> str:
    """Only a capital D is an alphabet, since d is the usual name of the element spacing."""
    leaf = name.rpartition(".")[2]
    return leaf if leaf == "D" else leaf.lower()


def _from_sheets(sheets: dict[str, workbooks.Sheet], most_cells: int) -> list[Table | InputError]:
    outcomes: list[Table | InputError] = []
    for name, cells in sheets.items():
        try:
            _require_few(len(cells), most_cells)
            table = table_of([Row.of(*row) for row in workbooks.rows_of(cells)])
        except InputError as error:
            outcomes.append(InputError(f"sheet {excerpt(name)}: {error}"))
            continue
        others = skipped_notes("Skipped the sheets", [other for other in sheets if other != name])
        table = table.captioned(name).noting(f"Took the sheet {excerpt(name)}.", *others)
        outcomes.append(table.assuming(variable=name))
    return outcomes


def _from_json(fields: dict[str, Any]) -> Table:
    if "global" in fields or "collection" in fields:
        raise InputError("this is SigMF's description without its samples. Give the .sigmf archive or the data file")
    Document.parse({key: value for key, value in fields.items() if key == "format" and type(value) is int})
    family = fields.get("family") or "chip"
    if family not in ("chip", "pulse"):
        raise InputError(f"family: must be chip or pulse (got {excerpt(family)})")
    declared = [Fact("family", family), *facts.of_pair("sequence", fields.get("sequence") or "")]
    if "indices" in fields and "alphabet" in fields:
        alphabet = re.fullmatch(r"(\d{1,9})(?:\.0)?", str(fields["alphabet"]).strip(), re.ASCII)
        if alphabet is None:
            raise InputError(f"alphabet: must be a whole number (got {excerpt(fields['alphabet'])})")
        values = _json_table(fields, "indices")
        declared += [Fact("units", "index"), Fact("alphabet", float(alphabet[1]))]
    elif "real" in fields and "imag" in fields:
        real, imag = _json_table(fields, "real"), _json_table(fields, "imag")
        if real.shape != imag.shape:
            raise InputError("imag: must have the same shape as real")
        values = real + 1j * imag
    else:
        raise InputError('a code in JSON needs the fields "alphabet" and "indices", or "real" and "imag"')
    ours = {*Result.model_fields, *Evaluation.model_fields}
    return Table(
        values,
        facts=tuple(declared),
        beside={key: UNREAD for key in fields if key not in ours},
        notes=skipped_notes("Skipped the fields", [key for key in fields if key not in ours]),
        is_plain=True,
    )


def _json_table(fields: dict[str, Any], key: str) -> np.ndarray:
    table = fields[key]
    rows = table if isinstance(table, list) and table and isinstance(table[0], list) else [table]
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(rows[0]):
            raise InputError(f"{key}: row {number} is not a list of numbers as long as the first row")
        for column, value in enumerate(row, start=1):
            if type(value) not in (int, float) or not abs(value) < 1e300:
                raise InputError(f"{key}: row {number}, column {column}: expected a plain number, got {excerpt(value)}")
    return np.array(rows, float)
