"""What a user keeps or shares besides a scenario or a result."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, field_validator

from stap_core.analysis.detection import Requirement
from stap_core.basics.records import Document, Name, Record
from stap_core.physics.codes import CLASSICAL_NAMES
from stap_core.result import Evaluation, Result
from stap_core.scenario import Scenario
from stap_core.settings import Settings

MAX_PINS = 20


class Workspace(Document):
    """Everything a share link holds."""

    scenario: Scenario = Scenario()
    settings: Settings = Settings()
    requirement: Requirement = Requirement()
    baseline: str | None = None  # None, or a code that does not exist at this size, means Barker or P4
    designed: bool = False  # whether the full design was run, not just the quick preview

    @field_validator("baseline")
    @classmethod
    def _known_baseline(cls, name: str | None) -> str | None:
        if name not in (None, *CLASSICAL_NAMES):
            raise ValueError(f"must be one of {', '.join(CLASSICAL_NAMES)}")
        return name


def _kind(scored: Any) -> str:
    is_evaluation = "real" in scored if isinstance(scored, dict) else isinstance(scored, Evaluation)
    return "evaluated" if is_evaluation else "designed"


class Pin(Record):
    name: Name
    result: Annotated[
        Annotated[Result, Tag("designed")] | Annotated[Evaluation, Tag("evaluated")], Discriminator(_kind)
    ]


class PinSet(Document):
    pins: tuple[Pin, ...] = Field(max_length=MAX_PINS)

    @field_validator("pins")
    @classmethod
    def _distinct_names(cls, pins: tuple[Pin, ...]) -> tuple[Pin, ...]:
        if len({pin.name for pin in pins}) < len(pins):
            raise ValueError("two pins have the same name")
        return pins
