"""Split lines into rows of cells, in every way that could be meant."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from stap_core.errors import InputError
from stap_ui.formats.codes.scalars import UNSIGNED, number

Lines = list[tuple[int, str]]  # each with its number in the file

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) ++([+-]) ++(?={UNSIGNED}?\*?[ij](?![a-z]))", re.IGNORECASE)
_PADDED_COMPLEX = re.compile(rf"(?<=[\d.]) ++(?=[+-]{UNSIGNED} *+j)|(?<=[\d.]) ++(?=j(?![a-z]))")
_BRACKETED_PAIR = re.compile(
    r"\(\s*+([+-]?[\d.]++(?:e[+-]?\d++)?)\s*+,\s*+([+-]?)([\d.]++(?:e[+-]?\d++)?)\s*+\)", re.IGNORECASE
)
_LABEL = r"(?P<label>[^\W\d][\w ]{0,30}?(?:\s*+[:=,;\t]\s*+|\s++))?"
_SIGNS = re.compile(rf"\s*+{_LABEL}(?P<values>[+\-][+\-\s,;]*+)")
_LABELLED = re.compile(
    r"\s*+(?P<label>(?:tx|transmitter|antenna|element|channel|row|chip|pulse)[ _#]?\d++)\s*+[:=]?\s++(?=\S)"
    r"|\s*+(?P<other>[^\W\d]\w{0,30})\s*+:\s*+(?=[-+\d.(])",
    re.IGNORECASE,
)
_DIGITS = re.compile(rf"\s*+{_LABEL}(?:0b)?(?P<values>\d[\d_ ]*+)\s*+")
_HEXADECIMAL = re.compile(
    rf"\s*+{_LABEL}(?:0x(?P<marked>[\da-f_]++)|(?P<bare>(?=\d*+[a-f])(?=[a-f]*+\d)[\da-f]++)h?)\s*+", re.IGNORECASE
)
_LONE_COMMA = re.compile(r"\s*+[+-]?\d++,(\d++)\s*+")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 60, 2000


@dataclass(frozen=True)
class Row:
    """`numbers` has None where a cell is not a number."""

    line: int
    cells: list[str]
    numbers: list[complex | float | None]
    is_spaced: bool = False  # split at mere spaces, which also part the words of a title

    @classmethod
    def of(cls, line: int, cells: list[str], is_spaced: bool = False) -> "Row":
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        # Beside a heading, a lone I is the in-phase part and not the imaginary unit.
        has_words = cells == ["I"] or any(cell.isalpha() and number(cell) is None for cell in cells)
        return cls(
            line, cells, [None if has_words and cell in ("i", "I") else number(cell) for cell in cells], is_spaced
        )

    @property
    def count(self) -> int:
        return len(self.numbers) - self.numbers.count(None)

    @property
    def pattern(self) -> list[bool]:
        """Which cells are not numbers."""
        return [number is None for number in self.numbers]


def spellings(lines: Lines, lengths: set[int]) -> Iterator[tuple[str, list[Row]]]:
    """The name of each spelling that these lines could be in, and their rows.

    `lengths` are those that a code could have.
    """
    lines = [(line, _plain(text)) for line, text in lines]
    yield from _delimited(lines)
    padded = [(line, _PADDED_COMPLEX.sub("", text)) for line, text in lines]
    if padded != lines:
        yield "padded-complex", _rows(padded, _delimiter(padded))
    yield from _digit_strings(lines, lengths)
    yield from _hexadecimal(lines, lengths)


def _plain(text: str) -> str:
    if signs := _SIGNS.fullmatch(text):
        label = (signs["label"] or "").strip(" :=,;\t").replace(" ", "")
        return " ".join([label, *(f"{sign}1" for sign in signs["values"] if sign in "+-")])
    text = _BRACKETED_PAIR.sub(lambda pair: f"{pair[1]}{pair[2] or '+'}{pair[3]}j", text)
    text = re.sub(r" *+([*/]) *+", r"\1", text) if re.search("pi|π", text) else text
    return _SPACED_COMPLEX.sub(r"\1", text)


def _delimited(lines: Lines) -> Iterator[tuple[str, list[Row]]]:
    """A lone comma between digits is the one mark that can mean two things."""
    fractions = [lone[1] for _, text in lines if (lone := _LONE_COMMA.fullmatch(text))]
    if not fractions or any(re.fullmatch(r"\s*+[+-]?\d++,[+-]\d++\s*+", text) for _, text in lines):
        is_spaced = any(_PADDED_COMPLEX.search(text) for _, text in lines)
        yield "spaces-separate" if is_spaced else "numbers", _rows(lines, _delimiter(lines))
        return
    long = [digits for digits in fractions if len(digits) > 1]
    has_leading_zeros, has_trailing_zeros = (any(digits[end] == "0" for digits in long) for end in (0, -1))
    if not has_leading_zeros:
        yield "comma-separates", _rows(lines, ",")
    # Decimals are written either all to one length or without needless zeros.
    if has_leading_zeros or not has_trailing_zeros or len(set(map(len, fractions))) == 1:
        yield "decimal-comma", _rows(lines, "\t")


def _digit_strings(lines: Lines, lengths: set[int]) -> Iterator[tuple[str, list[Row]]]:
    rows, digits = [], ""
    for line, text in lines:
        found = _DIGITS.fullmatch(text)
        values = re.sub(r"\D", "", found["values"]) if found else ""
        if found and len(values) in lengths and len(found["values"].split()) < len(values):
            rows.append(Row.of(line, [(found["label"] or "").strip(" :=,;\t"), *values]))
            digits += values
        else:
            rows.append(Row(line, [text], [None]))
    if digits and all(row.count or not re.match(r"\s*+[-+.\d]", row.cells[0]) for row in rows):
        yield "digits", rows


def _hexadecimal(lines: Lines, lengths: set[int]) -> Iterator[tuple[str, list[Row]]]:
    found = {line: each for line, text in lines if (each := _HEXADECIMAL.fullmatch(text))}
    if not found or any(re.match(r"\s*+[-+.\d]", text) for line, text in lines if line not in found):
        return
    digits = {line: (each["marked"] or each["bare"]).replace("_", "") or "0" for line, each in found.items()}
    for length in sorted(lengths):
        spare = 4 * max(map(len, digits.values())) - length
        for name, shift in {"low-bits": 0, "high-bits": spare}.items() if 0 <= spare < 8 else ():
            values = {line: divmod(int(each, 16), 2**shift) for line, each in digits.items()}
            if all(value < 2**length and not rest for value, rest in values.values()):
                rows = [
                    Row.of(line, [(found[line]["label"] or "").strip(" :=,;\t"), *f"{values[line][0]:0{length}b}"])
                    if line in found
                    else Row(line, [text], [None])
                    for line, text in lines
                ]
                yield name, rows


def _delimiter(lines: Lines) -> str:
    """The one under which the most digits lie in cells that are numbers."""
    sample = [(line, text[:_SAMPLE_CHARACTERS]) for line, text in lines[-_SAMPLE_LINES:]]

    def digits_read(delimiter: str) -> int:
        rows = [row for row in _rows(sample, delimiter) if 2 * row.count >= len(row.cells) - 1]
        cells = (cell for row in rows for cell, is_word in zip(row.cells, row.pattern, strict=True) if not is_word)
        return sum(character.isdigit() or character in "ijπ" for cell in cells for character in cell)

    # Spaces would also part "pulse 1" and "Tx 0", and so find more digits than the tabs of a spreadsheet's table do.
    by_tabs = _rows(sample, "\t")
    words = [cell for row in by_tabs for cell, is_word in zip(row.cells, row.pattern, strict=True) if is_word and cell]
    if digits_read("\t") and all(len(row.cells) > 1 for row in by_tabs) and all(word[0].isalpha() for word in words):
        return "\t"
    return max(_DELIMITERS, key=digits_read)


def _rows(lines: Lines, delimiter: str) -> list[Row]:
    return [row for line, text in lines if (row := _row(line, text, delimiter)).cells]


def _row(line: int, text: str, delimiter: str) -> Row:
    label, text = [], text.rstrip(" ;")
    if (labelled := _LABELLED.match(text)) and number(re.split(r"[\s,;|]", text[labelled.end() :])[0]) is not None:
        label, text = [labelled["label"] or labelled["other"]], text[labelled.end() :]
    if delimiter == " ":
        text = " ".join(text.split())
    try:
        return Row.of(
            line, [*label, *next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])], delimiter == " "
        )
    except csv.Error:
        raise InputError(f"line {line}: a cell is far too long to be a number") from None
