"""What the numbers in a code file mean. Where that is not certain, the user is asked."""

import math
import re

import numpy as np

from stap_core.basics.numerics import Complex, phasors
from stap_core.errors import InputError
from stap_core.methods.method import MAX_ALPHABET
from stap_ui.formats.codes.readings import Table, Units, UnitsNeeded
from stap_ui.formats.codes.scalars import number

UNIT_NAMES: dict[Units, str] = {
    "deg": "phases in degrees",
    "rad": "phases in radians",
    "pi": "phases in multiples of π",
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
_PI = r"(?:\d ?\*? ?)?pi(?![a-z])"
_MULTIPLES = re.compile(
    rf"(?:units?|multiples?|fractions?|steps?)[ _]of[ _](?P<step>{_PI}(?: ?/ ?\d++)?)"
    rf"|(?<![\d ]) ?(?:/|_over_|normali[sz]ed (?:to|by)) ?\(?(?P<divisor>{_PI})"
    r"|(?:(?<![\d ]) ?[×*]|(?<![a-z])(?:x|times)) ?pi(?![a-z])|(?<![\w*.-] )(?<![\w*.-])pi[ *·]?rad"
    r"|[(\[]pi[)\]]|_pi(?![a-z])|(?<![a-z])pi[ _-]units"
)
_TURNS = re.compile(r"(?:[(\[_]|in )(?:cycles|turns)(?![a-z])")
_RADIANS_PER_UNIT = {"deg": math.pi / 180, "rad": 1.0, "pi": math.pi}
_INDICES = re.compile(_word("index|indices|indexes"))
_COUNTER = re.compile(r"(?:chip|pulse|row|column|sample|tx|antenna|transmitter|time)[ _-]?(?:index|indices)")
# Only a capital D, since d is the usual name of the element spacing.
_ALPHABET = re.compile(r"(?:(?i:alphabet(?:[ _]size)?)[\s=:,;|]*+|(?<!\w)D\s*+=\s*+)(\d{1,9})")


def interpret(table: Table, units: Units | None, alphabet: int | None) -> tuple[Complex, tuple[str, ...]]:
    """Samples, and notes on how they were understood. The user's choices come before the file's own words."""
    values, words, notes = table.values, table.words, []
    _require(np.isfinite(values), values, "is not a finite number")
    is_iq = table.assumes.get("columns") in ("iq", "qi")
    if np.iscomplexobj(values) and (units in (None, "complex") or values.imag.any() or is_iq):
        if units not in (None, "complex"):
            raise InputError(f"units: the values are complex, so they cannot be {UNIT_NAMES[units]}")
        if np.abs(values).max() < np.finfo(float).tiny:
            raise InputError("the code is all zeros")
        return values.astype(complex), (f"Read as {_size(values)} complex samples.",)

    if table.assumes.get("spelling") == "digits" and units not in (None, "index"):
        raise InputError(f"units: a string of digits holds indices, not {UNIT_NAMES[units]}")
    values = values.real.astype(float)
    stated = stated_units(words)
    radians_per_unit = _multiple_of_pi(words)
    if radians_per_unit is not None:
        if units not in (None, "rad", "pi"):
            raise InputError(f"units: the file gives its phases in multiples of π, not as {UNIT_NAMES[units]}")
        units, stated = "pi", []
    are_signs = bool(np.all(np.abs(values) == 1)) and table.amplitudes is None
    if units is not None and stated and units not in stated:
        notes.append(f"The file speaks of {UNIT_NAMES[stated[0]]}, but the units you chose were used.")
    if (
        units is None
        and are_signs
        and stated in ([], ["index"])
        and not (stated and (_ALPHABET.search(words) or "perhaps bits" in words))
    ):
        return values.astype(complex), (f"Read as {_size(values)} signs, ±1.",)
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
        samples = np.exp(1j * values * (radians_per_unit or _RADIANS_PER_UNIT[units]))
        if radians_per_unit not in (None, math.pi):
            meaning = f"phases in steps of {math.degrees(radians_per_unit or 0):g}°"
    if table.amplitudes is not None:
        samples, meaning = samples * table.amplitudes, f"{meaning}, with their amplitudes"
    return samples, (f"Read as {_size(values)} {meaning}.", *notes)


def _multiple_of_pi(words: str) -> float | None:
    """The radians in one unit, if the words give the phases in multiples of π or in turns."""
    words = words.lower().replace("π", "pi")
    if _TURNS.search(words):
        return 2 * math.pi
    if (found := _MULTIPLES.search(words)) is None:
        return None
    radians = number(re.sub(r"[()]", "", found["step"] or found["divisor"] or "pi"))
    return radians if isinstance(radians, float) and radians > 0 else None


def stated_units(words: str) -> list[Units]:
    """More than one means that the file leaves it open."""
    text = _COUNTER.sub("", _OTHER_ANGLE.sub("", words.lower()))
    angles: dict[Units, re.Pattern[str]] = {"deg": _DEGREES, "rad": _RADIANS}
    stated = [units for units, pattern in angles.items() if pattern.search(text)]
    # "Index" also heads a column of row numbers, so beside an angle unit it counts only with an alphabet.
    is_indexed = _INDICES.search(text) and (not stated or _ALPHABET.search(words))
    return [*stated, "index"] if is_indexed else stated


def _alphabet(words: str, chosen: int | None, notes: list[str]) -> int:
    stated = sorted({int(size) for size in _ALPHABET.findall(words)})
    if chosen is None and not stated and "perhaps bits" in words:
        return 2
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
