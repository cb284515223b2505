"""Split text into rows of cells and parse the numbers, whatever the delimiter and the decimal mark."""

import csv
import re
from dataclasses import dataclass

from stap_core.errors import InputError

_DELIMITERS = ("\t", ",", ";", "|", " ")
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u200b": "", "\ufeff": ""})
_UNSIGNED = r"(?:(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:e[+-]?\d++)?|nan|inf(?:inity)?)"
_REAL = re.compile(rf"([+-]?{_UNSIGNED}) ?(°|deg|rad)?", re.ASCII)
_COMPLEX = re.compile(rf"(?:[+-]?{_UNSIGNED}(?=[+-]))?[+-]?{_UNSIGNED}?[ij]", re.ASCII)
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) ++([+-]) ++(?={_UNSIGNED}[ij])", re.IGNORECASE)
# No column of a code has entries like these, so the comma is a decimal one.
_LONE_DECIMAL_COMMA = re.compile(r"\s*+(?:-0,\d+|[+-]?\d+,(?:0\d+|\d{4,}))\s*")
# A spreadsheet's #N/A or #DIV/0! is a bad value and #1 is a label; neither starts a comment.
_HASH = r"#(?!n/a|[a-z/0]++[!?]|\d++[,;\t])"
_COMMENT_LINE = re.compile(rf'\s*+"?(?:{_HASH}|%|//|sep=)', re.IGNORECASE)
_COMMENT_AFTER = re.compile(rf"(?<=[\s\d]){_HASH}(?!\d)", re.IGNORECASE)
_PADDED_COMPLEX = re.compile(rf"(?<=[\d.]) ++(?=[+-]{_UNSIGNED}j)")
_SIGNS = re.compile(r"(?=.*\+)[+\-\s,;]++")
_BRACKETED = re.compile(r"^(?:\w++ ?= ?)?\s?\[(?=[\[\s]*+[-+(\d.])([^=#]*)\][;\s]*+\Z", re.MULTILINE)
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 60, 2000


@dataclass(frozen=True)
class Row:
    """`numbers` has None where a cell is not a number."""

    line: int
    cells: list[str]
    numbers: list[complex | float | None]

    @property
    def count(self) -> int:
        return len(self.numbers) - self.numbers.count(None)

    @property
    def pattern(self) -> list[bool]:
        """Which cells are not numbers."""
        return [number is None for number in self.numbers]

    @property
    def units(self) -> set[str]:
        """Those written on the values themselves, as in 90°."""
        return {real[2] for cell in self.cells if (real := _REAL.fullmatch(cell.lower())) and real[2]}


def split_rows(text: str) -> tuple[list[Row], list[str]]:
    """The rows that are not empty, and the comments."""
    lines, comments = _split_comments(_without_brackets(text.translate(_SPELLINGS)))
    delimiter = _delimiter([line for _, line in lines])
    rows = [row for number, line in lines if (row := _row(number, line, delimiter)).cells]
    return rows, comments


def _without_brackets(text: str) -> str:
    """A matrix as MATLAB or Python writes it, turned into one row per line."""
    start = max(text.rfind("\n", 0, max(text.find("["), 0)), 0)
    if (matrix := _BRACKETED.match(text, start + (start > 0))) is None:
        return text
    rows = matrix[1].replace("\n", " ") if "[" in matrix[1] else matrix[1]
    rows = re.sub(r"\][,\s]*+\[|;", "\n", _PADDED_COMPLEX.sub("", rows))
    return text[: matrix.start()] + rows.strip("[] ")


def _split_comments(text: str) -> tuple[list[tuple[int, str]], list[str]]:
    lines = []
    comments: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        line, *comment = ("", line) if _COMMENT_LINE.match(line) else _COMMENT_AFTER.split(line, maxsplit=1)
        comments += comment
        if _SIGNS.fullmatch(line):
            line = " ".join(f"{sign}1" for sign in line if sign in "+-")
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


def _row(line_number: int, line: str, delimiter: str) -> Row:
    line = " ".join(line.rstrip(" ;").split()) if delimiter == " " else line.rstrip(" ;")
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        raise InputError(f"line {line_number}: a cell is far too long to be a number") from None
    while cells and not cells[-1]:
        cells.pop()
    return Row(line_number, cells, [_number(cell) for cell in cells])


def _number(cell: str) -> complex | float | None:
    cell = cell.lower().strip("'")
    if real := _REAL.fullmatch(cell):
        return float(real[1].replace(",", "."))
    bare = (cell[1:-1] if cell.startswith("(") and cell.endswith(")") else cell).replace(" ", "")
    bare = bare.replace("+-", "-").replace("*", "")
    return complex(bare[:-1].replace(",", ".") + "j") if _COMPLEX.fullmatch(bare) else None
