"""Find the rectangle of numbers among rows of cells, with its headings and labels."""

import cmath
import itertools
import re
from collections import Counter

import numpy as np

from stap_core.errors import InputError, excerpt
from stap_ui.formats.codes.cells import Row
from stap_ui.formats.codes.facts import Fact
from stap_ui.formats.codes.readings import Table, skipped_notes
from stap_ui.formats.codes.scalars import number, unit_of
from stap_ui.formats.codes.workbooks import UNCOMPUTED

_CORNER = re.compile(r"(?:chip|pulse|chirp|tx|transmitter|antenna|element|row|sample|index|no|nr|n)(?![a-z])\D*|")
_SPREADSHEET_ERROR = re.compile(r"#(?:[^\s#]{2,16}[!?]|N/?[AVD]|#++)|Err:\d++", re.IGNORECASE)
_AT_A_BRACKET = re.compile(r".*[(\[{]([^()\[\]{}]++)|([^()\[\]{}]++)[)\]}].*")
_OUR_SEQUENCE = re.compile(r"(?:transmitter \(|\(number\), on the )sequence ([\w–-]++)")  # as our tables head it
_UNIT = re.compile(r"[(\[].*[)\]]|deg(?:rees)?|rad(?:ians)?|°|db|[mµun]?[sv]|-|", re.IGNORECASE)


def table_of(rows: list[Row]) -> Table:
    above, body, below = _split_body(rows)
    # Words to the left of every number are labels, and those to the right of every number are remarks.
    first = min(row.pattern.index(False) for row in body if row.count)
    end = max(len(row.cells) - row.pattern[::-1].index(False) for row in body if row.count)
    _require_no_lost_cell(rows, body, first, end)
    values = _grid([Row(row.line, row.cells[:end], row.numbers[:end]) for row in body], first)
    labels = [" ".join(row.cells[:first]).strip() for row in body]
    units = {unit for row in body for cell in row.cells[first:end] if (unit := unit_of(cell))}

    above = _with_the_units_joined(above, end)
    names = _column_names(above[-1], body, values, first) if above else []
    prose = [*(above[:-1] if names else above), *below]
    remarks = [cell for cells in (names, *(row.cells for row in body)) for cell in cells[end:] if cell]
    notes = skipped_notes("Not taken as values", [*(" | ".join(filter(None, row.cells)) for row in prose), *remarks])
    table = Table(values, names[first:end], labels if any(labels) else (), notes=notes).named(*units, *labels)
    sequences = [Fact("sequence", found[1]) for name in names if (found := _OUR_SEQUENCE.search(name))]
    captions = [(" " if row.is_spaced else " | ").join(row.cells) for row in prose]
    return table.declaring(*sequences).captioned(*captions, *remarks, *names[:first])


def _with_the_units_joined(above: list[Row], end: int) -> list[Row]:
    """A row that only gives each column's unit belongs to the headings over it."""
    if len(above) < 2 or len(above[-2].cells) < end or not all(map(_UNIT.fullmatch, above[-1].cells)):
        return above
    stacked = itertools.zip_longest(above[-2].cells, above[-1].cells, fillvalue="")
    return [*above[:-2], Row.of(above[-2].line, [" ".join(cells) for cells in stacked])]


def _column_names(row: Row, body: list[Row], values: np.ndarray, first: int) -> list[str]:
    """The cells of the row above the numbers, each over its column. None are returned if that row is prose."""
    names, width = list(row.cells), values.shape[1]
    missing = first + width - len(names)
    has_labels = first > 0 or (bool(names) and counts(values[:, 0]))
    if has_labels and missing > 0 and len(names) in (width, width - 1):
        return [""] * missing + names  # A printed table has no cell above its labels.
    is_a_phrase = row.is_spaced and len(names) > max(len(each.cells) for each in body)
    return [] if missing > 0 or is_a_phrase else names


def _require_no_lost_cell(rows: list[Row], body: list[Row], first: int, end: int) -> None:
    """What is not a number is taken for a label or a remark, which these are not."""
    for row in rows:
        for column, cell in enumerate(row.cells[: end + 1], start=1):
            if cell == UNCOMPUTED:
                fault = "a formula has no stored value. Open the file in a spreadsheet and save it again"
            elif _SPREADSHEET_ERROR.fullmatch(cell):
                fault = f"{excerpt(cell)} is a spreadsheet's error, not a number"
            else:
                continue
            raise InputError(f"line {row.line}, column {column}: {fault}")
    for row in body:
        for cell in [*row.cells[:first][-1:], *row.cells[end:][:1]]:
            if (found := _AT_A_BRACKET.fullmatch(cell)) and number(found[1] or found[2]) is not None:
                raise InputError(
                    f"line {row.line}: the number in {excerpt(cell)} touches a bracket. Give a plain table"
                )


def counts(values: np.ndarray) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …"""
    return values.size > 1 and any(np.array_equal(values, np.arange(values.size) + start) for start in (0, 1))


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
        is_whole_row = len(usual) > 2 and len(row.cells) == len(usual) and len(set(row.cells[1:])) == 1  # as of n/a
        return not is_whole_row and is_text(row) and (row.count == 0 or (row.pattern[0] and not usual[0]))

    headings = list(itertools.takewhile(is_text, rows))
    # Right under a heading for each column, a row that holds numbers is damaged data, not another heading.
    if (
        len(headings) > 1
        and not headings[-2].count
        and headings[-1].count
        and len(headings[-2].cells) == len(usual) == len(headings[-1].cells)
    ):
        headings.pop()
    if len(headings) == len(rows):
        raise InputError("there are headings, but no rows of numbers under them")
    first = rows[len(headings)]
    corner, numbers = first.cells[0], np.array(first.numbers[1:])
    if (
        _CORNER.fullmatch(corner.lower())
        and corner != rows[-1].cells[0]
        and (
            counts(numbers) if corner else numbers[:1].tolist() in ([0], [1]) and (counts(numbers) or numbers.size == 1)
        )
        and (numbers.size > 2 or not corner)
    ):
        headings.append(first)  # it numbers the columns
    footers = list(itertools.takewhile(is_footer, reversed(rows)))
    if not any(row.count for row in rows[len(headings) : len(rows) - len(footers)]):
        raise InputError("there are headings, but no rows of numbers under them")
    return headings, rows[len(headings) : len(rows) - len(footers)], footers


def _grid(body: list[Row], first: int) -> np.ndarray:
    """The rectangle of numbers that starts in this column."""
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    for row in body:
        for column, (cell, value) in enumerate(zip(row.cells, row.numbers, strict=True)):
            if column >= first and (value is None or not cmath.isfinite(value)):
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
    return np.array([row.numbers[first:] for row in body])
