"""What a design method must bring, and what it hands back."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import Integers, to_db
from stap_core.basics.records import Record, Whole, quantity
from stap_core.physics.codes import Family, SequenceName
from stap_core.physics.model import Model
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import Monitor

MAX_ALPHABET = 1024
CANCELLED = "Cancelled; this is the best code found so far."
GIVEN = "This code was found earlier, and its figures were computed anew."


class Options(Record):
    """What every method reads."""

    alphabet: Whole = quantity(
        4, 2, MAX_ALPHABET, "Phases", "D", "How many phases a transmitter may use. 2 is a binary code."
    )
    seed: Whole = quantity(0, 0, 2**32 - 1, "Seed", "number", "Picks the random starts. A seed repeats.")
    sequence: SequenceName | None = None  # of a pulse code; None is Barker, or P4 at other lengths
    requirement: Requirement | None = None  # adds `detection` to the result; the goal mdv has a default one


@dataclass
class History:
    """SINR against the clock."""

    values_db: list[float] = field(default_factory=list)
    clock_seconds: list[float] = field(default_factory=list)

    def add(self, sinr: float) -> None:
        self.values_db.append(float(to_db(sinr)))
        self.clock_seconds.append(time.perf_counter())


@dataclass(frozen=True)
class Outcome:
    indices: Integers
    history: History
    stop_reason: str
    relaxed_sinr_db: float | None = None
    bound_db: float | None = None
    any_waveform_bound_db: float | None = None
    best_possible: bool | None = None
    detection: Performance | None = None  # if the method had to work it out anyway
    mdv_bound_mps: float | None = None


ModelT = TypeVar("ModelT", bound=Model)
OptionsT = TypeVar("OptionsT", bound=Options)


class Method(ABC, Generic[ModelT, OptionsT]):
    title: str
    options: type[OptionsT]
    families: tuple[Family, ...]  # of the codes it can design
    savings: tuple[str, ...]  # the options that make it cheaper when reduced

    @abstractmethod
    def cost(self, model: ModelT, options: OptionsT, *, worst_case: bool = False) -> Cost:
        """Of one design on a model that is set up. Raises `InputError` if the method cannot serve."""

    @abstractmethod
    def design(self, model: ModelT, options: OptionsT, monitor: Monitor) -> Outcome: ...

    def find_code(self, model: ModelT, options: OptionsT, surveyor: Surveyor, monitor: Monitor) -> Integers:
        """The same code as `design`, for a verdict. A method that surveys its codes shares that verdict's surveyor."""
        return self.design(model, options, monitor).indices

    def score_given_code(self, model: ModelT, options: OptionsT, indices: Integers, monitor: Monitor) -> Outcome:
        """What can be proven about a code that was found elsewhere."""
        return Outcome(indices, History(), GIVEN)

    def design_each(
        self, model: ModelT, options: OptionsT, alphabets: Sequence[int], monitor: Monitor
    ) -> list[Outcome]:
        """One design per alphabet. A method may share work among them."""
        return [self.design(model, options.replace({"alphabet": alphabet}), monitor) for alphabet in alphabets]

    def cost_of_each(self, model: ModelT, options: OptionsT, alphabets: Sequence[int]) -> Cost:
        return in_sequence(self.cost(model, options.replace({"alphabet": alphabet})) for alphabet in alphabets)
