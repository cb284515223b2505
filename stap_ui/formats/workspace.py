"""All that a user has entered or chosen. Links, saved results, the browser's storage and Back each hold one whole."""

import functools
from contextlib import suppress
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, JsonValue, field_validator, model_validator

from stap_core import InputError, Requirement, Scenario, Settings
from stap_core.analysis import IDEAL
from stap_core.basics import Complex, Document, Name, Real, Record, Whole
from stap_core.evaluation import fit_to
from stap_core.judging import Brief, FoundBy, Origin, designed_code, origin_of, without_a_limit
from stap_core.physics import CLASSICAL_NAMES, Code, Family, SequenceName, baseline_name, shape_of
from stap_core.scenario import DATA_SHEET_UNITS, OVER_GROUND, TERRAINS_DB, rounded_pulse

MAX_CHOICES, MAX_MOVES = 200, 20
Stage = Literal["preview", "full", "cancelled"]
SpeedUnit = Literal["m/s", "km/h", "kt"]
Indices = tuple[tuple[Whole, ...], ...]
_Samples = tuple[Annotated[Real, Field(ge=-1, le=1)], ...]


class OwnCode(Record):
    """A code that the user brought: its samples row by row, scaled to at most 1."""

    family: Family
    sequence: SequenceName | None
    rows: Whole = Field(ge=1)
    real: _Samples
    imag: _Samples

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if len(self.real) != len(self.imag) or len(self.real) % self.rows or not any(self.real + self.imag):
            raise ValueError("its samples are damaged")
        return self

    @classmethod
    def of(cls, samples: Complex, family: Family, sequence: str | None) -> Self:
        samples = np.atleast_2d(samples / np.abs(samples).max()).round(9)
        real, imag = (tuple(each.ravel().tolist()) for each in (samples.real, samples.imag))
        return cls(family=family, sequence=sequence, rows=len(samples), real=real, imag=imag)

    @property
    def samples(self) -> Complex:
        return (np.array(self.real) + 1j * np.array(self.imag)).reshape(self.rows, -1)

    def fitted(self, scenario: Scenario) -> Code:
        """Raises `InputError` if it has another size."""
        return fit_to(scenario, self.samples, self.family, self.sequence)[0]


class Key(NamedTuple):
    """What decides a design."""

    scenario: Scenario
    settings: Settings

    @classmethod
    @functools.lru_cache(256)  # a page asks many times
    def of(cls, scenario: Scenario, settings: Settings) -> "Key":
        if settings.goal == "mdv":  # which serves every speed
            scenario = scenario.replace_over_ground({OVER_GROUND: 0})
        return cls(unnamed(scenario), settings.essential())


class Remedy(Record):
    """The latest one applied, with the figures from before it."""

    title: Name
    measure: Name
    measured_db: Real
    gain_db: Real


class Workspace(Document):
    scenario: Scenario = Scenario()
    requirement: Requirement = IDEAL
    following: tuple[Literal["slowest_mps", "fastest_mps"], ...] = ()  # those of its speeds that are the target's
    baseline: str | None = None  # None, or a code that does not exist at this size, means Barker or P4

    settings: Settings = Settings()  # of the designed code
    draft: Settings = Settings()  # as set on Design; they change nothing until they are run
    stage: Stage = "preview"  # a preview is made unasked, at quick effort
    indices: Indices | None = None  # of the designed code; None while it is still to be searched for
    found_by: FoundBy = "settings"
    turn_cycles: Real = 0  # the step of phase between transmitters by which a kept code's beam is turned
    is_settled: bool = True  # False until it is known whether the requirement calls for another code
    own: OwnCode | None = None
    in_use: Literal["recommended", "designed", "plain", "own"] = "recommended"

    typed: dict[str, Name] = Field(default={})  # the radar's fields that were typed as a length or a time
    antenna_heights_m: dict[Name, Annotated[Real, Field(gt=0)]] = Field(default={})  # of "tx" or "rx", if given
    terrain: str | None = None  # whose γ follows the carrier; None where γ was typed
    set_aside: dict[Name, JsonValue] = Field(default={}, max_length=40)  # by path, for another model, method or goal
    trial: "Trial | None" = None  # the changes that What if has made, until they are kept or undone
    rival: "Rival | None" = None  # what stands there as the "before", in place of the trial's start
    applied: tuple[Name, ...] = Field(default=(), max_length=10)  # the advice that was taken, up to format 4
    remedy: Remedy | None = None
    speed_unit: SpeedUnit = "m/s"
    choices: dict[Name, JsonValue] = Field(default={}, max_length=MAX_CHOICES)  # those that belong to one page

    @model_validator(mode="before")
    @classmethod
    def _drafted_from_the_settings(cls, data: object) -> object:
        return {"draft": data["settings"], **data} if isinstance(data, dict) and "settings" in data else data

    @field_validator("baseline")
    @classmethod
    def _known_baseline(cls, name: str | None) -> str | None:
        if name not in (None, *CLASSICAL_NAMES):
            raise ValueError(f"must be one of {', '.join(CLASSICAL_NAMES)}")
        return name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.terrain not in (None, *TERRAINS_DB) or not self.typed.keys() <= DATA_SHEET_UNITS.keys():
            raise ValueError("it names a terrain or a field that does not exist")
        rows, columns = shape_of(self.scenario, self.settings.family_for(self.scenario))
        if self.indices is not None and (
            len(self.indices) != rows
            or any(len(row) != columns or min(row) < 0 or max(row) >= self.settings.alphabet for row in self.indices)
        ):
            raise ValueError("its code does not fit its scenario and settings")
        return self

    def with_code(
        self, indices: Indices | None, stage: Stage, found_by: FoundBy = "settings", turn_cycles: float = 0
    ) -> Self:
        """With another designed code, or with none, which is then searched for."""
        return self.having(indices=indices, stage=stage, found_by=found_by, turn_cycles=turn_cycles, is_settled=True)

    def having(self, **fields: object) -> Self:
        """A copy with these fields, which are not checked."""
        return self.model_copy(update=fields)

    @property
    def key(self) -> Key:
        return self.key_for(self.settings)

    def key_for(self, settings: Settings) -> Key:
        need = self.requirement if settings.goal == "mdv" else None
        return Key.of(self.scenario, settings.model_copy(update={"requirement": need}))

    @property
    def search_settings(self) -> Settings:
        """Those by which the designed code is found."""
        settings = self.key.settings
        if self.found_by == "no limit":
            return without_a_limit(settings)
        is_shortened = self.stage == "preview" and settings.method == "refined"
        return settings.model_copy(update={"effort": "quick"}) if is_shortened else settings

    @property
    def rounded_pulse(self) -> str | None:
        return rounded_pulse(self.scenario.radar, self.typed.get("code_length"))

    @property
    def baseline_name(self) -> str:
        return baseline_name(self.scenario, self.baseline)

    @property
    def designed_code(self) -> Code | None:
        return (
            None
            if self.indices is None
            else designed_code(self.scenario, self.settings, self.indices, self.turn_cycles)
        )

    @property
    def brief(self) -> Brief:
        """All that decides which code is put in use."""
        settings = self.search_settings.model_copy(update={"requirement": self.requirement})
        brief = Brief(
            unnamed(self.scenario), settings, self.baseline_name, own=self.own_code if self.uses_own_code else None
        )
        return (
            brief._replace(kept=self.designed_code) if self.found_by == "kept" else brief._replace(found=self.indices)
        )

    @property
    def alone(self) -> Self:
        """As it stands within another workspace or a pin."""
        return self.having(trial=None, rival=None, choices={})

    @property
    def own_code(self) -> Code | None:
        """None also where it does not fit this scenario."""
        with suppress(InputError):
            return self.own.fitted(self.scenario) if self.own else None
        return None

    @property
    def uses_own_code(self) -> bool:
        return self.in_use == "own" and self.own_code is not None

    @property
    def origin(self) -> Origin:
        """Of the code that the verdict is about."""
        if self.uses_own_code or self.in_use == "designed":
            return "chosen"
        if self.in_use == "plain":
            return "declined"
        if self.found_by in ("kept", "outdone"):
            return "chosen" if self.found_by == "kept" else "outdone"
        return origin_of(self.settings, cancelled=self.stage == "cancelled")

    @property
    def is_read_as_in_the_paper(self) -> bool:
        """Whether the figure of merit is the ideal filter's SINR at one speed, with no threshold of detection."""
        return self.scenario.physical is None and self.requirement.is_ideal and self.settings.goal == "sinr"


class Trial(Record):
    """Its workspace is the start with each move made in turn."""

    start: Workspace
    keeps_the_code: bool  # whether the start had its code in use, and not the plain sequence
    moves: dict[Name, JsonValue] = Field(default={}, max_length=MAX_MOVES)  # each lever's value
    touched: Name = ""  # the lever that was moved last


class Rival(Record):
    name: Name
    workspace: Workspace


Workspace.model_rebuild()


def unnamed(scenario: Scenario) -> Scenario:
    """A new name is not a new scenario."""
    return scenario.model_copy(update={"name": ""})
