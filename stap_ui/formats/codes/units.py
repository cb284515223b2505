"""What the numbers in a code file mean. Where that is not certain, the user is asked."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stap_core import Scenario
from stap_core.basics.numerics import Complex, phasors
from stap_core.errors import InputError
from stap_core.evaluation import fit_to
from stap_core.methods.method import MAX_ALPHABET
from stap_core.physics.codes import Code, Family

Units = Literal["deg", "rad", "index", "complex"]
UNIT_NAMES: dict[Units, str] = {
    "deg": "phases in degrees",
    "rad": "phases in radians",
    "index": "alphabet indices",
    "complex": "complex or real samples",
}


def _word(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


_UNIT = r"(?:degs?|degrees?|rads?|radians?|[°º])"
# Units that describe something other than the table: "target at 10 deg", "azimuth (deg)", "tilt_deg = 5".
_OTHER_ANGLE = re.compile(
    rf"(?<![\w.])[\d.]++ ?{_UNIT}|{_word('az|azimuth|doa|elevation|bearing|direction|steering')}[\W_]*+{_UNIT}"
    rf"|{_UNIT}[)\]]?\s*+[=:|]\s*+[-+]?[\d.]++(?! \|)"
)
_DEGREES = re.compile(rf"{_word('degs?|degrees?')}|[°º]")
_RADIANS = re.compile(_word("rads?|radians?"))
_HALF_TURNS = re.compile(rf"(?:[/×*]|{_word('x|of')}) ?{_word('pi|π')}|{_word('pi|π')}[ *·]?rad")
_INDICES = re.compile(_word("index|indices|indexes"))
_COUNTER = re.compile(r"(?:chip|row|column|sample|tx|antenna|transmitter|time)[ _-]?(?:index|indices)")
# Only a capital D, since d is the usual name of the element spacing.
_ALPHABET = re.compile(r"(?:(?i:alphabet(?:[ _]size)?)[\s=:,;|]*+|(?<!\w)D\s*+=\s*+)(\d{1,9})")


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
    family: Family = "chip"
    sequence: str | None = None

    def fitted(self, scenario: Scenario) -> tuple[Code, list[str]]:
        return fit_to(scenario, self.samples, self.family, self.sequence)


def interpret(numbers: Numbers, units: Units | None, alphabet: int | None) -> ReadCode:
    """Turn numbers into samples. The options come before the file's own words."""
    values, words, notes = numbers.values, numbers.words, list(numbers.notes)
    _require(np.isfinite(values), values, "is not a finite number")
    if np.iscomplexobj(values) and (units in (None, "complex") or values.imag.any()):
        if units not in (None, "complex"):
            raise InputError(f"units: the values are complex, so they cannot be {UNIT_NAMES[units]}")
        return ReadCode(values.astype(complex), (f"Read as {_size(values)} complex samples.", *notes))

    values = values.real.astype(float)
    if units is None and _HALF_TURNS.search(words.lower()):
        raise InputError("the phases seem to be in multiples of π. Multiply them by 180 and label them as degrees")
    stated, are_signs = _stated_units(words), bool(np.all(np.abs(values) == 1))
    if units is not None and stated and units not in stated:
        notes.append(f"The file speaks of {UNIT_NAMES[stated[0]]}, but the units you chose were used.")
    if units is None and are_signs and stated in ([], ["index"]) and not (stated and _ALPHABET.search(words)):
        return ReadCode(values.astype(complex), (f"Read as {_size(values)} signs, ±1.", *notes))
    if units is None and len(stated) == 1 and not (are_signs and stated != ["index"]):
        units = stated[0]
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
    """More than one means that the file leaves it open."""
    text = _COUNTER.sub("", _OTHER_ANGLE.sub("", words.lower()))
    angles: dict[Units, re.Pattern[str]] = {"deg": _DEGREES, "rad": _RADIANS}
    stated = [units for units, pattern in angles.items() if pattern.search(text)]
    # "Index" also heads a column of row numbers, so beside an angle unit it counts only with an alphabet.
    is_indexed = _INDICES.search(text) and (not stated or _ALPHABET.search(words))
    return [*stated, "index"] if is_indexed else stated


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
