"""Find the table of numbers in CSV, TSV or plain text, as people and spreadsheets save it."""

import cmath
import itertools
import re
from collections import Counter

import numpy as np

from stap_core.errors import InputError, excerpt
from stap_core.evaluation import fits, misfit_message
from stap_ui.formats.codes.cells import Row, split_rows
from stap_ui.formats.codes.units import Numbers

_COUNTER_HEADING = re.compile(r"(?:chip|tx|transmitter|antenna|element|row|sample|index|no|nr|n)(?![a-z])\D*|")
_PARTS_HEADING = re.compile(r"(?:^|\W)(?:re|real|i)(?:\W+part)?\W+(?:im|imag|imaginary|q)(?:\W+part)?\W*$")
# Numbers beyond the code's own that are still parsed, so that a wrong shape can be reported exactly.
_SPARE_CELLS = 100_000


def read_table(text: str, code_shape: tuple[int, int]) -> Numbers:
    """The numbers, less titles, headings, row labels and comments, which become the table's words."""
    if sum(map(text.count, "\n\t,;|")) + text.count(" ") // 8 > 3 * np.prod(code_shape) + _SPARE_CELLS:
        raise InputError(f"the file holds far more values than the {code_shape[0]} × {code_shape[1]} that fit")
    rows, comments = split_rows(text)
    headings, body, footers = _split_body(rows)
    # Words to the right of every number are remarks.
    end = max(len(row.cells) - row.pattern[::-1].index(False) for row in body if row.count)
    values, first_column, labels = _grid([Row(row.line, row.cells[:end], row.numbers[:end]) for row in body])
    words = [*comments, *(" | ".join(row.cells) for row in [*headings, *footers]), *labels]
    words += {unit for row in body for unit in row.units}

    heading = [cell.lower() for cell in headings[-1].cells] if headings else []
    if len(heading) >= first_column + values.shape[1] and min(values.shape) > 1:
        named = zip(heading[first_column:], values.T, strict=False)
        counters = [
            at for at, (name, column) in enumerate(named) if _COUNTER_HEADING.fullmatch(name) and _counts(column)
        ]
        if counters:
            values = np.delete(values, counters[0], axis=1)
            words = [re.sub(r"^index \|", "", word, flags=re.IGNORECASE) for word in words]
            del heading[first_column + counters[0]]
    values = values[_label_order(labels, len(values))][:, _label_order(heading[first_column:], values.shape[1])]
    if values.shape[1] == 2 and _PARTS_HEADING.search(" ".join(heading or comments[-1:]).lower()[-80:]):
        values = values[:, :1] + 1j * values[:, 1:]
    values, notes = _without_counters(values, code_shape)
    return Numbers(values, "\n".join(words), notes)


def _split_body(rows: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """Headings, rows of numbers, and closing remarks."""
    if not any(row.count for row in rows):
        raise InputError("no numbers were found. Give one row of phases or complex values per transmitter")
    fullest = max(row.count for row in rows)
    usual = Counter(tuple(row.pattern) for row in reversed(rows) if 2 * row.count > fullest).most_common(1)[0][0]

    def is_text(row: Row) -> bool:
        words = sum(bool(cell) and is_word for cell, is_word in zip(row.cells, row.pattern, strict=True))
        is_damaged_data = len(row.cells) == len(usual) and not row.pattern[0] and not row.cells[0].isalpha()
        return words >= row.count and tuple(row.pattern) != usual and not is_damaged_data

    def is_footer(row: Row) -> bool:
        return is_text(row) and (row.count == 0 or (row.pattern[0] and not usual[0]))

    headings = list(itertools.takewhile(is_text, rows))
    first = rows[len(headings)]
    corner, numbers = first.cells[0], np.array(first.numbers[1:])
    if (
        _COUNTER_HEADING.fullmatch(corner.lower())
        and corner != rows[-1].cells[0]
        and numbers.size > 2
        and _counts(numbers)
    ):
        headings.append(first)  # it numbers the columns
    footers = list(itertools.takewhile(is_footer, reversed(rows)))
    if not any(row.count for row in rows[len(headings) : len(rows) - len(footers)]):
        raise InputError("there are headings, but no rows of numbers under them")
    return headings, rows[len(headings) : len(rows) - len(footers)], footers


def _grid(body: list[Row]) -> tuple[np.ndarray, int, list[str]]:
    """The rectangle of numbers, the column it starts in, and the labels to its left."""
    first = min(row.pattern.index(False) for row in body if row.count)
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


def _label_order(labels: list[str], count: int) -> np.ndarray:
    """Labels such as tx1, tx2 that differ only in a number say the order, wherever they stand."""
    parts = [re.split(r"(\d{1,9})", label) for label in labels]
    if len(parts) != count or any(len(part) != 3 or part[::2] != parts[0][::2] for part in parts):
        return np.arange(count)
    return np.argsort([int(part[1]) for part in parts], kind="stable")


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
