"""What the numbers in a code file mean. Where that is not certain, the user is asked."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stap_core.codes import phasors
from stap_core.errors import InputError
from stap_core.numerics import Complex
from stap_core.settings import MAX_ALPHABET

Units = Literal["deg", "rad", "index", "complex"]
UNIT_NAMES: dict[Units, str] = {
    "deg": "phases in degrees",
    "rad": "phases in radians",
    "index": "alphabet indices",
    "complex": "complex or real samples",
}


def _word(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


# A unit that follows a number ("target at 10 deg") describes that number, not the table.
_DEGREES = re.compile(rf"(?<!\d)(?<!\d )(?:{_word('degs?|degrees?')}|[°º])")
_RADIANS = re.compile(rf"(?<!\d)(?<!\d ){_word('rads?|radians?')}")
_INDICES = re.compile(_word("index|indices|indexes"))
_COUNTER = re.compile(r"(?:chip|row|column|sample|tx|antenna|transmitter|time)[ _-]?(?:index|indices)")
_ALPHABET = re.compile(rf"(?:{_word('alphabet(?:[ _]size)?')}[\s=:,;]*+|{_word('d')}\s*+=\s*+)(\d{{1,9}})")


class UnitsNeeded(InputError):
    """The numbers could mean several things."""


@dataclass(frozen=True)
class Numbers:
    """A table of numbers, with the words around it and any remarks on how it was found."""

    values: np.ndarray
    words: str = ""
    notes: tuple[str, ...] = ()


class ReadCode(NamedTuple):
    samples: Complex
    notes: tuple[str, ...]


def interpret(numbers: Numbers, units: Units | None, alphabet: int | None) -> ReadCode:
    """Turn numbers into samples. The options come before the file's own words."""
    values, words, notes = numbers.values, numbers.words.lower(), list(numbers.notes)
    _require(np.isfinite(values), values, "is not a finite number")
    if np.iscomplexobj(values) and (units in (None, "complex") or values.imag.any()):
        if units not in (None, "complex"):
            raise InputError(f"units: the values are complex, so they cannot be {UNIT_NAMES[units]}")
        return ReadCode(values.astype(complex), (f"Read as {_size(values)} complex samples.", *notes))

    values = values.real.astype(float)
    stated = _stated_units(words)
    if units is not None and stated and units not in stated:
        notes.append(f"The file speaks of {UNIT_NAMES[stated[0]]}, but the units you chose were used.")
    are_signs = bool(np.all(np.abs(values) == 1))
    if units is None and len(stated) == 1 and not (are_signs and stated == ["index"]):
        units = stated[0]
    elif units is None and are_signs and len(stated) < 2:
        return ReadCode(values.astype(complex), (f"Read as {_size(values)} signs, ±1.", *notes))
    elif units is None and alphabet is not None and not stated:
        units = "index"
    elif units is None:
        raise UnitsNeeded(
            f"the values run from {values.min():g} to {values.max():g}, and the file does not settle whether they "
            "are degrees, radians or alphabet indices. Choose the units"
        )

    meaning = UNIT_NAMES[units]
    if units == "index":
        alphabet = _alphabet(words, alphabet, notes)
        valid = (values == np.round(values)) & (values >= 0) & (values < alphabet)
        _require(valid, values, f"is not an index of a {alphabet}-phase alphabet, 0 to {alphabet - 1}")
        samples, meaning = phasors(values, alphabet), f"indices of a {alphabet}-phase alphabet"
    elif units == "complex":
        samples = values.astype(complex)
    else:
        samples = np.exp(1j * (np.radians(values) if units == "deg" else values))
    return ReadCode(samples, (f"Read as {_size(values)} {meaning}.", *notes))


def _stated_units(words: str) -> list[Units]:
    angles: dict[Units, re.Pattern[str]] = {"deg": _DEGREES, "rad": _RADIANS}
    stated = [units for units, pattern in angles.items() if pattern.search(words)]
    # "Index" also heads a column of row numbers, so any angle unit outranks it.
    return stated or (["index"] if _INDICES.search(_COUNTER.sub("", words)) else [])


def _alphabet(words: str, chosen: int | None, notes: list[str]) -> int:
    stated = sorted({int(size) for size in _ALPHABET.findall(words)})
    if chosen is None and len(stated) != 1:
        raise UnitsNeeded("alphabet indices need the alphabet's size, which the file does not settle. Give it")
    if chosen is not None and stated and chosen not in stated:
        notes.append(f"The file speaks of {stated[0]} phases, but the alphabet you chose was used.")
    alphabet = stated[0] if chosen is None else chosen
    if not 2 <= alphabet <= MAX_ALPHABET:
        raise InputError(f"alphabet: must be from 2 to {MAX_ALPHABET} (got {alphabet})")
    return alphabet


def _require(valid: np.ndarray, values: np.ndarray, complaint: str) -> None:
    if not valid.all():
        row, column = np.argwhere(~np.atleast_2d(valid))[0]
        raise InputError(f"row {row + 1}, column {column + 1}: {np.atleast_2d(values)[row, column]:g} {complaint}")


def _size(values: np.ndarray) -> str:
    return " × ".join(map(str, values.shape))
