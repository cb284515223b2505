"""Find the table of numbers in CSV, TSV or plain text, as people and spreadsheets save it."""

import cmath
import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from stap_core.errors import InputError, excerpt
from stap_core.evaluation import fits, misfit_message
from stap_core.formats.values import Numbers

_DELIMITERS = ("\t", ",", ";", "|", " ")
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u200b": "", "\ufeff": ""})
_UNSIGNED = r"(?:(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:e[+-]?\d++)?|nan|inf(?:inity)?)"
_REAL = re.compile(rf"([+-]?{_UNSIGNED}) ?(°|deg|rad)?", re.ASCII)
_COMPLEX = re.compile(rf"(?:[+-]?{_UNSIGNED}(?=[+-]))?[+-]?{_UNSIGNED}?[ij]", re.ASCII)
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) ++([+-]) ++(?={_UNSIGNED}[ij])", re.IGNORECASE)
# No column of a code has entries like these, so the comma is a decimal one.
_LONE_DECIMAL_COMMA = re.compile(r"\s*+(?:-0,\d+|[+-]?\d+,(?:0\d+|\d{4,}))\s*")
_COUNTER_HEADING = re.compile(r"(?:chip|tx|transmitter|antenna|element|row|sample|index|no|nr|n)(?![a-z])\D*|")
_PARTS_HEADING = re.compile(r"(?:re|real|i)\W+(?:im|imag|imaginary|q)\W*$")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 60, 2000
# Numbers beyond the code's own that are still parsed, so that a wrong shape can be reported exactly.
_SPARE_CELLS = 100_000


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]
    numbers: list[complex | float | None]

    @property
    def count(self) -> int:
        return len(self.numbers) - self.numbers.count(None)

    @property
    def pattern(self) -> list[bool]:
        return [number is None for number in self.numbers]


def read_table(text: str, code_shape: tuple[int, int]) -> Numbers:
    """The numbers, less titles, headings, row labels and comments, which become the table's words."""
    if sum(map(text.count, "\n\t,;|")) + text.count(" ") // 8 > 3 * np.prod(code_shape) + _SPARE_CELLS:
        raise InputError(f"the file holds far more values than the {code_shape[0]} × {code_shape[1]} that fit")
    lines, comments = _split_comments(text.translate(_SPELLINGS))
    delimiter = _delimiter([line for _, line in lines])
    rows = [row for number, line in lines if (row := _row(number, line, delimiter)).cells]
    headings, body, footers = _split_body(rows)
    # Words to the right of every number are remarks.
    end = max(len(row.cells) - row.pattern[::-1].index(False) for row in body if row.count)
    values, first_column, labels = _grid([_Row(row.line, row.cells[:end], row.numbers[:end]) for row in body])
    words = [*comments, *(" | ".join(row.cells) for row in [*headings, *footers]), *labels]
    words += {unit[2] for row in body for cell in row.cells if (unit := _REAL.fullmatch(cell.lower())) and unit[2]}

    heading = [cell.lower() for cell in headings[-1].cells] if headings else []
    if len(heading) >= first_column + values.shape[1] and min(values.shape) > 1:
        named = zip(heading[first_column:], values.T, strict=False)
        counters = [
            at for at, (name, column) in enumerate(named) if _COUNTER_HEADING.fullmatch(name) and _counts(column)
        ]
        if counters:
            values = np.delete(values, counters[0], axis=1)
            words = [re.sub(r"^index \|", "", word, flags=re.IGNORECASE) for word in words]
    if values.shape[1] == 2 and _PARTS_HEADING.fullmatch(" ".join(heading[-2:])):
        values = values[:, :1] + 1j * values[:, 1:]
    values, notes = _without_counters(values, code_shape)
    return Numbers(values, "\n".join(words), notes)


def _split_comments(text: str) -> tuple[list[tuple[int, str]], list[str]]:
    lines, comments = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        # A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
        if re.match(r'\s*+"?(?:#(?!n/a|[a-z/0]+[!?])|%|//|sep=)', line, re.IGNORECASE):
            comments.append(line)
            continue
        line, *comment = re.split(r"\s#(?!\d)", line, maxsplit=1)
        comments += comment
        # Brackets around rows of numbers, as MATLAB and NumPy print them.
        line = re.sub(r"^\s*+\[[\[\s]*+(?=[-+(\d.])|(?<=[\d.ij)]) ?\]+[,;]?\s*+$", "", line)
        if line.strip():
            lines.append((number, _SPACED_COMPLEX.sub(r"\1", line)))
    return lines, comments


def _delimiter(lines: list[str]) -> str:
    """The one under which the most digits lie in cells that are numbers."""
    sample = [line[:_SAMPLE_CHARACTERS] for line in lines[-_SAMPLE_LINES:]]

    def digits_read(delimiter: str) -> int:
        rows = (_row(0, line, delimiter) for line in sample)
        cells = (
            cell
            for row in rows
            if row.count
            for cell, is_word in zip(row.cells, row.pattern, strict=True)
            if not is_word
        )
        return sum(character.isdigit() for cell in cells for character in cell)

    has_decimal_commas = any(map(_LONE_DECIMAL_COMMA.fullmatch, sample))
    return max((each for each in _DELIMITERS if each != "," or not has_decimal_commas), key=digits_read)


def _row(line_number: int, line: str, delimiter: str) -> _Row:
    line = " ".join(line.rstrip(" ;").split()) if delimiter == " " else line.rstrip(" ;")
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        raise InputError(f"line {line_number}: a cell is far too long to be a number") from None
    while cells and not cells[-1]:
        cells.pop()
    return _Row(line_number, cells, [_number(cell) for cell in cells])


def _number(cell: str) -> complex | float | None:
    cell = cell.lower().strip("'")
    if real := _REAL.fullmatch(cell):
        return float(real[1].replace(",", "."))
    bare = (cell[1:-1] if cell.startswith("(") and cell.endswith(")") else cell).replace(" ", "")
    bare = bare.replace("+-", "-").replace("*", "")
    return complex(bare[:-1].replace(",", ".") + "j") if _COMPLEX.fullmatch(bare) else None


def _split_body(rows: list[_Row]) -> tuple[list[_Row], list[_Row], list[_Row]]:
    """Headings, rows of numbers, and closing remarks."""
    if not any(row.count for row in rows):
        raise InputError("no numbers were found. Give one row of phases or complex values per transmitter")
    fullest = max(row.count for row in rows)
    usual = Counter(tuple(row.pattern) for row in reversed(rows) if 2 * row.count > fullest).most_common(1)[0][0]

    def is_text(row: _Row) -> bool:
        words = sum(bool(cell) and is_word for cell, is_word in zip(row.cells, row.pattern, strict=True))
        return words >= row.count and tuple(row.pattern) != usual

    headings = list(itertools.takewhile(is_text, rows))
    footers = list(itertools.takewhile(lambda row: row.count == 0, reversed(rows)))
    return headings, rows[len(headings) : len(rows) - len(footers)], footers


def _grid(body: list[_Row]) -> tuple[np.ndarray, int, list[str]]:
    """The rectangle of numbers, the column it starts in, and the labels to its left."""
    starts = [row.pattern.index(False) for row in body if row.count]
    first = min(starts)
    numbered_rows = np.array([row.numbers[first] for row in body[1:] if len(row.numbers) > first])
    if starts[0] == first + 1 and _counts(numbered_rows) and _counts(np.array(body[0].numbers[first + 1 :])):
        first += 1  # rows and columns are both numbered, around a corner cell that is not
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    for row in body:
        for column, (cell, number) in enumerate(zip(row.cells, row.numbers, strict=True)):
            if column >= first and (number is None or not cmath.isfinite(number)):
                fault = f"{excerpt(cell)} is not a finite number" if cell else "the cell is empty"
                raise InputError(f"line {row.line}, column {column + 1}: {fault}")
        if len(row.cells) != width:
            raise InputError(
                f"line {row.line} has {max(len(row.cells) - first, 0)} values where other rows have {width - first}; "
                "the table is ragged or cut short"
            )
    cells = [cell for row in body for cell in row.cells[first:]]
    if any("," in cell for cell in cells) and any("." in cell for cell in cells):
        line = next(row.line for row in body if any("," in cell for cell in row.cells[first:]))
        raise InputError(f"line {line}: decimal commas and decimal points are mixed; use one of them")
    return (
        np.array([row.numbers[first:] for row in body]),
        first,
        [cell for row in body for cell in row.cells[:first]],
    )


def _counts(values: np.ndarray) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …"""
    return values.size > 0 and any(np.array_equal(values, np.arange(values.size) + start) for start in (0, 1))


def _without_counters(values: np.ndarray, code_shape: tuple[int, int]) -> tuple[np.ndarray, tuple[str, ...]]:
    """Drop a first row or column that only counts, where the shape says it cannot be part of the code."""
    readings = {
        "": (values, True),
        "row": (values[1:], _counts(values[0])),
        "column": (values[:, 1:], _counts(values[:, 0])),
        "row and column": (values[1:, 1:], _counts(values[0, 1:]) and _counts(values[1:, 0])),
    }
    fitting = [name for name, (table, counts) in readings.items() if counts and fits(table.shape, code_shape)]
    if not fitting:
        raise InputError(misfit_message(values.shape, code_shape))
    if len(fitting) > 1 and fitting[0] == "" and code_shape[1] > 4 and fitting[1] != "row and column":
        raise InputError(
            f"the first {fitting[1]} counts upward, so it may be chip numbers or a transmitter. Delete it if it "
            "is chip numbers; otherwise label the rows or columns tx1, tx2"
        )
    return readings[fitting[0]][0], (f"The first {fitting[0]} only counts, and was left out.",) if fitting[0] else ()
