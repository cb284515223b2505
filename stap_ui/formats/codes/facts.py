"""What a file declares about its numbers.

A heading, a variable's name or a `key=value` decides. So does a line that does nothing but name the units, which is a
heading for the whole table. All else is prose, which decides nothing.
"""

import math
import re
from typing import NamedTuple

from stap_core.basics import read_quantity
from stap_core.errors import InputError
from stap_ui.formats.codes.scalars import number


class Fact(NamedTuple):
    key: str  # "units", "alphabet", "family", "sequence" or "sample_rate_hz"
    value: str | float  # as units, a number is the radians in one unit


_KEYS = {
    **dict.fromkeys(("unit", "units"), "units"),
    **dict.fromkeys(("alphabet", "alphabet_size", "D"), "alphabet"),  # a small d is the element spacing
    **dict.fromkeys(("fs", "sample_rate", "sample_rate_hz", "samplerate"), "sample_rate_hz"),
    "family": "family",
    "sequence": "sequence",
}
_KEY = r"(?:units?|alphabet(?:[ _]size)?|(?-i:D)|fs|sample[ _]?rate(?:_hz)?|family|sequence)"
_PAIR = re.compile(
    rf"(?:(?<![\w.])(?P<equated>{_KEY}) *+=|(?:^|(?<=[,;|])) *+(?P<leading>{_KEY}) *+[:|]) *+"
    r"(?P<value>(?:(?! +\w+ *=)[^,;|=])++)",
    re.IGNORECASE,
)
_PI = r"(?:\d ?\*? ?)?pi(?![a-z])"
_MULTIPLES = re.compile(
    rf"(?:units?|multiples?|fractions?|steps?) of (?P<step>{_PI}(?: ?/ ?\d++)?)"
    rf"|(?:rad ?)?(?:/|over|normali[sz]ed (?:to|by)) ?\(?(?P<divisor>{_PI})"
    r"|(?:[×*]|(?<![a-z])(?:x|times)) ?pi(?![a-z])(?: ?rad\w*)?|pi[ *·-]?(?:rad\w*|units)|[(\[]pi[)\]]|(?<=[a-z]) pi$"
)
_STEPS_OF_DEGREES = re.compile(r"(?:[×*]|(?<![a-z])x|(?:units?|multiples?|steps?) of) ?(\d++(?:\.\d++)?) ?(?:deg\w*|°)")
_UNIT_WORDS: dict[str, str | float] = {
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "°", "º"), "deg"),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), "rad"),
    **dict.fromkeys(("index", "indices", "indexes"), "index"),
    **dict.fromkeys(("cycles", "turns"), 2 * math.pi),
}
_BESIDE_UNITS = {"phase", "phases", "phi", "angle", "angles", "code", "values", "all", "are", "in", "unit", "units"}
_OTHER_ANGLES = {"az", "azimuth", "doa", "elevation", "bearing", "direction", "steering", "tilt", "crab"}
_COUNTED = {"chip", "pulse", "chirp", "row", "column", "sample", "tx", "antenna", "transmitter", "time"}


def of_pair(key: str, value: object) -> list[Fact]:
    key = _KEYS.get(key if key == "D" else key.lower().replace(" ", "_"), "")
    text = f"{value:.15g}" if isinstance(value, int | float) else str(value).strip(" '\"")
    if key == "units":
        return [Fact(key, math.pi)] if text.lower() in ("pi", "π") else of_name(text)
    if key in ("alphabet", "sample_rate_hz"):
        size = number(text.partition(" ")[0]) if key == "alphabet" else _hertz(text)
        return [Fact(key, size)] if isinstance(size, float) and 0 < size < 1e15 else []
    return [Fact(key, text.lower() if key == "family" else text)] if key and text else []


def is_key(name: str) -> bool:
    return (name if name == "D" else name.lower()) in _KEYS


def of_name(text: str) -> list[Fact]:
    """Of a heading, label or variable that belongs to the code's own numbers."""
    units, others = _units_and_other_words(text)
    is_other = others & _OTHER_ANGLES or (units == ["index"] and text.lower().endswith("index") and others & _COUNTED)
    return [] if is_other else [Fact("units", each) for each in units]


def of_line(text: str) -> tuple[list[Fact], str]:
    """What a title or a comment declares, and the prose that is left."""
    found, text = [], text[:500]
    for pair in _PAIR.finditer(text):
        found += of_pair(pair["equated"] or pair["leading"], pair["value"])
    prose = []
    for phrase in re.split(r"[,;|]", _PAIR.sub("", text)):
        units, others = _units_and_other_words(phrase)
        if len(units) == 1 and others <= _BESIDE_UNITS:
            found.append(Fact("units", units[0]))
        else:
            prose.append(phrase)
    return found, ",".join(prose)


def names_an_angle(prose: str) -> bool:
    return any(set(_units_and_other_words(line)[0]) - {"index"} for line in prose.split("\n"))


def _units_and_other_words(text: str) -> tuple[list[str | float], set[str]]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).lower().replace("π", "pi").strip()
    units: list[str | float] = []
    if (step := _STEPS_OF_DEGREES.search(text)) and float(step[1]) > 0:
        units.append(math.radians(float(step[1])))
        text = text.replace(step[0], " ")
    if multiple := _MULTIPLES.search(text):
        radians = number(multiple["step"] or multiple["divisor"] or "pi")
        units += [radians] if isinstance(radians, float) and radians > 0 else []
        text = text.replace(multiple[0], " ")
    words = re.findall(r"[^\W\d_º]++|[°º]|\d++", text)
    units += [_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS]
    return list(dict.fromkeys(units)), set(words) - _UNIT_WORDS.keys()


def _hertz(text: str) -> float | None:
    try:
        return float(read_quantity(text, "Hz"))
    except InputError:
        return None
