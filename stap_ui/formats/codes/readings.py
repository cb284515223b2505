"""The steps from a file to a code, and the choices that settle what a file leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from stap_core import InputError, Scenario
from stap_core.basics.numerics import Complex
from stap_core.errors import excerpt
from stap_core.evaluation import fit_to
from stap_core.physics.codes import Code, Family

Units = Literal["deg", "rad", "pi", "index", "complex"]
Arrays = dict[str, np.ndarray]  # a file's variables, by name
UNREAD = np.zeros(0)  # stands for one of a kind that holds no plain numbers
ROWS = {"transmitters": "each row is a transmitter", "chips": "each row is a chip or pulse"}
COLUMNS = {
    "transmitters": "all numbers belong to the code",
    "headed": "only the columns headed as phases are the code",
    "counter": "the first row or column only counts",
    "iq": "the two columns are I and Q",
    "qi": "the two columns are Q and I",
    "amplitude-phase": "the two columns are amplitude and phase",
}
SPELLINGS = {
    "comma-separates": "commas separate values",
    "decimal-comma": "commas are decimal marks",
    "numbers": "each group of digits is one number",
    "digits": "each digit is one value",
    "spaces-separate": "a space before an imaginary number starts a new value",
    "padded-complex": "each imaginary number belongs to the real one before it",
    "one-row": "the lines are one long row",
    "low-bits": "the code is the lowest bits",
    "high-bits": "the code is the highest bits",
}
_SKIPPED_PER_NOTE, _MOST_SKIPPED = 3, 12


class Choices(NamedTuple):
    """What the user has said. Each is also a flag of the command line."""

    units: Units | None = None
    alphabet: int | None = None
    family: Family | None = None
    sequence: str | None = None
    variable: str | None = None
    spelling: str | None = None
    rows: str | None = None
    columns: str | None = None


@dataclass(frozen=True)
class Table:
    """Numbers as they were found, and later as one way of understanding them."""

    values: np.ndarray  # two-dimensional
    headings: Sequence[str] = ()  # one per column, or none
    labels: Sequence[str] = ()  # one per row, or none
    words: str = ""  # around it, which may give the units
    amplitudes: np.ndarray | None = None  # where the values are phases beside them
    notes: tuple[str, ...] = ()
    assumes: Mapping[str, str] = field(default_factory=dict)  # the choices that this way stands for
    is_plain: bool = False  # True if its format says that rows are transmitters and that all of it is the code
    is_usual: bool = True  # False if it goes against a documented convention

    def assuming(self, *, usual: bool = True, **choices: str) -> Self:
        return replace(self, assumes={**self.assumes, **choices}, is_usual=self.is_usual and usual)

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))


class ReadCode(NamedTuple):
    samples: Complex
    notes: tuple[str, ...]
    family: Family = "chip"
    sequence: str | None = None

    def fitted(self, scenario: Scenario) -> tuple[Code, list[str]]:
        return fit_to(scenario, self.samples, self.family, self.sequence)


class Reading(NamedTuple):
    """One answer to a question."""

    choices: Mapping[str, str]  # those that set it apart from the others
    code: ReadCode | None  # None while its units are open
    is_usual: bool

    @property
    def description(self) -> str:
        meanings = {"rows": ROWS, "columns": COLUMNS, "spelling": SPELLINGS}
        nouns = {"variable": "the code is {}", "family": "it is a {} code"}
        return ", ".join(
            meanings[name][value]
            if name in meanings
            else nouns[name].format(excerpt(value) if name == "variable" else value)
            for name, value in self.choices.items()
        )


class Question(InputError):
    """The file can be read in several ways that fit and differ."""

    def __init__(self, message: str, readings: Sequence[Reading] = ()) -> None:
        super().__init__(message)
        self.readings = readings


class UnitsNeeded(InputError):
    """The numbers could mean several things."""


def skipped_notes(what: str, items: Sequence[str]) -> tuple[str, ...]:
    """In pieces short enough for a result's notes."""
    shown = [excerpt(item) for item in items[:_MOST_SKIPPED]]
    if len(items) > _MOST_SKIPPED:
        shown.append(f"and {len(items) - _MOST_SKIPPED:,} more")
    return tuple(
        f"{what}: {', '.join(shown[start : start + _SKIPPED_PER_NOTE])}."
        for start in range(0, len(shown), _SKIPPED_PER_NOTE)
    )
