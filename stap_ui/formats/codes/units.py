"""What the numbers in a code file mean. Where that is not certain, the user is asked."""

import math
from typing import Any, cast

import numpy as np

from stap_core.basics import Complex, Reals, phasors
from stap_core.errors import InputError
from stap_core.methods import MAX_ALPHABET
from stap_ui.formats.codes.facts import Fact, names_an_angle
from stap_ui.formats.codes.readings import Table, Units, UnitsNeeded

UNIT_NAMES: dict[Units, str] = {
    "deg": "phases in degrees",
    "rad": "phases in radians",
    "pi": "phases in multiples of π",
    "cycles": "phases in cycles",
    "index": "alphabet indices",
    "complex": "complex or real samples",
}


_RADIANS_PER_UNIT = {"deg": math.pi / 180, "rad": 1.0, "pi": math.pi, "cycles": 2 * math.pi}
_OF_DIGITS = ("digits", "low-bits", "high-bits")  # spellings that can hold only indices


def interpret(table: Table, units: Units | None, alphabet: int | None) -> tuple[Complex, tuple[str, ...]]:
    """Samples, and notes on how they were understood. The user's choices come before the file's."""
    values, notes = table.values, []
    _require(np.isfinite(values), values, "is not a finite number")
    is_iq = table.assumes.get("columns") in ("iq", "qi")
    if np.iscomplexobj(values) and (units in (None, "complex") or values.imag.any() or is_iq):
        if units not in (None, "complex"):
            raise InputError(f"units: the values are complex, so they cannot be {UNIT_NAMES[units]}")
        if np.abs(values).max() < np.finfo(float).tiny:
            raise InputError("the code is all zeros")
        return values.astype(complex), (f"Read as {_size(values)} complex samples.",)

    if _are_digits(table):
        if units not in (None, "index"):
            raise InputError(f"units: a string of digits holds indices, not {UNIT_NAMES[units]}")
        table = table.declaring(Fact("units", "index"))
    values, declared = values.real.astype(float), table.declared("units")
    meant = _meant_units(table, values, units, alphabet)
    if meant == "signs":
        return values.astype(complex), (f"Read as {_size(values)} signs, ±1.",)
    if declared and meant not in declared and _RADIANS_PER_UNIT.get(meant) not in declared:
        notes.append(f"The file declares {_meaning(declared[0])}, but what you chose was used.")

    meaning = _meaning(meant)
    if meant == "index":
        alphabet = _alphabet(table, alphabet, notes)
        _require(
            _are_indices(values, alphabet),
            values,
            f"is not an index of a {alphabet}-phase alphabet, 0 to {alphabet - 1}",
        )
        samples, meaning = phasors(values, alphabet), f"indices of a {alphabet}-phase alphabet"
    elif meant == "complex":
        samples = values.astype(complex)
    else:
        samples = np.exp(1j * values * _RADIANS_PER_UNIT.get(meant, meant))
    if table.amplitudes is not None:
        samples, meaning = samples * table.amplitudes, f"{meaning}, with their amplitudes"
    return samples, (f"Read as {_size(values)} {meaning}.", *notes)


def _meant_units(table: Table, values: Reals, chosen: Units | None, alphabet: int | None) -> Any:
    """One of `Units`, "signs", or the radians in one unit."""
    declared = table.declared("units")
    if chosen is not None:
        multiples = [each for each in declared if isinstance(each, float)]
        return multiples[0] if chosen in ("pi", "rad") and len(multiples) == 1 else chosen  # which they only refine
    if np.all(np.abs(values) == 1) and table.amplitudes is None and not _are_digits(table):
        # "Index" also heads a column of row numbers.
        may_be_indices = declared and table.declared("alphabet") and not table.is_plain
        is_doubtful = set(declared) - {"index"} or names_an_angle(table.prose) or may_be_indices
        if not is_doubtful:
            return "index" if declared and (table.is_plain or (alphabet and values.min() > 0)) else "signs"
    elif alphabet is not None and (_are_indices(values, alphabet).all() or not declared):
        return "index"
    elif len(declared) == 1:
        return declared[0]
    raise UnitsNeeded(
        f"the values run from {values.min():g} to {values.max():g}, and no heading or line such as units=deg settles "
        "whether they are degrees, radians, cycles or alphabet indices. Choose the units"
    )


def _meaning(units: Any) -> str:
    if isinstance(units, str):
        return UNIT_NAMES[cast(Units, units)]
    named = {math.pi: UNIT_NAMES["pi"], 2 * math.pi: UNIT_NAMES["cycles"]}
    return named.get(units, f"phases in steps of {math.degrees(units):g}°")


def _are_digits(table: Table) -> bool:
    return table.assumes.get("spelling") in _OF_DIGITS


def _are_indices(values: Reals, alphabet: float) -> np.ndarray:
    return (values == np.round(values)) & (values >= 0) & (values < alphabet)


def _alphabet(table: Table, chosen: int | None, notes: list[str]) -> int:
    declared = table.declared("alphabet")
    if chosen is None and not declared and _are_digits(table) and table.values.max() <= 1:
        return 2
    if chosen is None and len(declared) != 1:
        raise UnitsNeeded(
            "alphabet indices need the alphabet's size, which no line such as alphabet=8 settles. Give it"
        )
    if chosen is not None and declared and chosen not in declared:
        notes.append(f"The file declares {declared[0]:g} phases, but the alphabet you chose was used.")
    alphabet = declared[0] if chosen is None else chosen
    if not 2 <= alphabet <= MAX_ALPHABET or alphabet % 1:
        raise InputError(f"alphabet: must be from 2 to {MAX_ALPHABET} (got {alphabet:g})")
    return int(alphabet)


def _require(valid: np.ndarray, values: np.ndarray, complaint: str) -> None:
    if not valid.all():
        row, column = np.argwhere(~np.atleast_2d(valid))[0]
        raise InputError(f"row {row + 1}, column {column + 1}: {np.atleast_2d(values)[row, column]:g} {complaint}")


def _size(values: np.ndarray) -> str:
    return " × ".join(map(str, values.shape))
