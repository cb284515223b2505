"""The steps from a file to a code, and the choices that settle what a file leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from stap_core import InputError, Scenario
from stap_core.basics import Complex
from stap_core.errors import excerpt
from stap_core.evaluation import fit_to
from stap_core.physics import Code, Family
from stap_ui.formats.codes import facts
from stap_ui.formats.codes.facts import Fact

Units = Literal["deg", "rad", "pi", "cycles", "index", "complex"]
Arrays = dict[str, np.ndarray]  # a file's variables, by name
UNREAD = np.zeros(0)  # stands for one of a kind that holds no plain numbers
ROWS = {"transmitters": "each row is a transmitter", "chips": "each row is a chip or pulse"}
COLUMNS = {
    "transmitters": "all numbers belong to the code",
    "headed": "only the columns headed as phases are the code",
    "counter": "the first row or column only counts",
    "oversampled": "the pulse is oversampled, with several samples to a chip",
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
    facts: tuple[Fact, ...] = ()  # what the file declares
    prose: str = ""  # its other words, which can at most raise a question
    beside: Mapping[str, np.ndarray] = field(default_factory=dict)  # the file's other variables
    amplitudes: np.ndarray | None = None  # where the values are phases beside them
    notes: tuple[str, ...] = ()
    assumes: Mapping[str, str] = field(default_factory=dict)  # the choices that this way stands for
    is_plain: bool = False  # True if its format says that rows are transmitters and that all of it is the code
    departures: tuple[str, ...] = ()  # the choices in which it goes against a documented convention

    @property
    def is_usual(self) -> bool:
        return not self.departures

    def declared(self, key: str) -> list[Any]:
        """More than one value means that the file contradicts itself."""
        return list(dict.fromkeys(fact.value for fact in self.facts if fact.key == key))

    def declaring(self, *found: Fact) -> Self:
        return replace(self, facts=(*self.facts, *found))

    def named(self, *names: str) -> Self:
        """With what the headings, labels or variable of its own numbers declare."""
        return self.declaring(*(fact for name in dict.fromkeys(names) for fact in facts.of_name(name[:200])))

    def captioned(self, *lines: str) -> Self:
        """With these titles and comments."""
        read = [facts.of_line(line) for line in dict.fromkeys(lines)]
        prose = "\n".join([self.prose, *(prose for _, prose in read)])
        return replace(self, prose=prose).declaring(*(fact for found, _ in read for fact in found))

    def assuming(self, *, usual: bool = True, **choices: str) -> Self:
        departures = self.departures if usual else (*self.departures, *choices)
        return replace(self, assumes={**self.assumes, **choices}, departures=departures)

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


class AmbiguousFile(InputError):
    """The file can be read in several ways that fit and differ."""

    def __init__(self, message: str, readings: Sequence[Reading] = ()) -> None:
        super().__init__(message)
        self.readings = readings


class ChoiceNeeded(InputError):
    """The file leaves something open that has no readings to choose from."""

    flags = "--sequence NAME"


class UnitsNeeded(ChoiceNeeded):
    flags = "--units deg|rad|pi|index|complex, --alphabet D"


def skipped_notes(what: str, items: Sequence[str]) -> tuple[str, ...]:
    """In pieces short enough for a result's notes."""
    shown = [excerpt(item) for item in items[:_MOST_SKIPPED]]
    if len(items) > _MOST_SKIPPED:
        shown.append(f"and {len(items) - _MOST_SKIPPED:,} more")
    return tuple(
        f"{what}: {', '.join(shown[start : start + _SKIPPED_PER_NOTE])}."
        for start in range(0, len(shown), _SKIPPED_PER_NOTE)
    )
