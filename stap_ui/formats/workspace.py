"""What a user keeps or shares besides a scenario or a result."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from stap_core import InputError
from stap_core.analysis.requirement import IDEAL, USUAL_TRAINING_CELLS, Requirement
from stap_core.basics.records import Document, Name, Record
from stap_core.methods.refined.options import Goal
from stap_core.physics.codes import CLASSICAL_NAMES, sequence_names
from stap_core.result import Evaluation, Result
from stap_core.scenario import Scenario
from stap_core.scenario.ground import terrain_gamma_db
from stap_core.scenario.presets import PRESETS
from stap_core.settings import Settings
from stap_ui.formats.naming import terrain_of, titled

MAX_PINS = 20


class Workspace(Document):
    """Everything a share link holds."""

    scenario: Scenario = Scenario()
    settings: Settings = Settings()  # of the code in use
    draft: Settings = Settings()  # as set on Design; they change nothing until they are run
    requirement: Requirement = IDEAL
    baseline: str | None = None  # None, or a code that does not exist at this size, means Barker or P4
    designed: bool = False  # whether the full design was run, not just the quick preview

    @model_validator(mode="before")
    @classmethod
    def _drafted_from_the_settings(cls, data: Any) -> Any:
        return {"draft": data["settings"], **data} if isinstance(data, Mapping) and "settings" in data else data

    @field_validator("baseline")
    @classmethod
    def _known_baseline(cls, name: str | None) -> str | None:
        if name not in (None, *CLASSICAL_NAMES):
            raise ValueError(f"must be one of {', '.join(CLASSICAL_NAMES)}")
        return name

    @field_validator("requirement", mode="before")
    @classmethod
    def _ideal_before_format_3(cls, fields: Any) -> Any:
        return {"training_cells": None, **fields} if isinstance(fields, Mapping) else fields

    @property
    def design_settings(self) -> Settings:
        """The settings, with the requirement if they design for it."""
        return self.settings.model_copy(
            update={"requirement": self.requirement if self.settings.goal == "mdv" else None}
        )

    def edit(self, changes: Mapping[str, Any]) -> Self:
        """As `replace`, but speeds stay put over the ground, and a terrain's γ follows the carrier."""
        scenic = {
            path.removeprefix("scenario."): value for path, value in changes.items() if path.startswith("scenario.")
        }
        if (terrain := terrain_of(self.scenario)) and "radar.carrier_hz" in scenic:
            carrier_hz = Scenario().replace({"radar.carrier_hz": scenic["radar.carrier_hz"]}).radar.carrier_hz
            scenic.setdefault("physical.gamma_db", round(terrain_gamma_db(terrain, carrier_hz), 2))
        scenario = self.scenario.replace_over_ground(scenic)
        others = {path: value for path, value in changes.items() if not path.startswith("scenario.")}
        edited = self.with_scenario(scenario).replace(others)
        return edited.with_settings(edited.settings) if any(path.startswith("settings") for path in others) else edited

    def with_settings(self, settings: Settings) -> Self:
        return self.model_copy(update={"settings": settings, "draft": settings})

    def with_preset(self, scenario: Scenario) -> Self:
        """Goals that were set for another radar would hide what the preset teaches."""
        usual = first_screen() if scenario.physical else Workspace()
        is_same_model = bool(scenario.physical) == bool(self.scenario.physical)
        settings = usual.settings.replace({"alphabet": self.settings.alphabet}) if is_same_model else usual.settings
        need = self.with_scenario(scenario).requirement.replace(dict.fromkeys(("bins", "sector_deg", "fastest_mps")))
        if scenario.physical and self.settings.goal != "mdv":
            need = need.replace({"training_cells": USUAL_TRAINING_CELLS})
        return self.with_settings(settings).model_copy(
            update={"scenario": scenario, "requirement": need, "designed": False}
        )

    def with_scenario(self, scenario: Scenario) -> Self:
        """In the other model, the goal and the filter are that model's usual ones."""
        is_other_model, need = bool(scenario.physical) != bool(self.scenario.physical), self.requirement
        if is_other_model:
            need = need.replace({"training_cells": USUAL_TRAINING_CELLS if scenario.physical else None})

        def moved(settings: Settings) -> Settings:
            settings = settings.following_notch(self.scenario, scenario)
            if settings.sequence not in (None, *sequence_names(scenario)):
                settings = settings.replace({"sequence": None})
            if settings.period and scenario.radar.pulses % settings.period:
                settings = settings.replace({"period": None})
            goal: Goal = "mdv" if scenario.physical and settings.method == "refined" else "sinr"
            return settings.with_goal(goal) if is_other_model else settings

        changes = {"scenario": titled(scenario, self.scenario), "requirement": need}
        return self.model_copy(update=changes | {"settings": moved(self.settings), "draft": moved(self.draft)})


def first_screen() -> Workspace:
    """What a visitor without a link sees: real ground, a real processor, and the code for the lowest MDV."""
    return Workspace(
        scenario=PRESETS["farmland"], settings=Settings(alphabet=16, goal="mdv"), requirement=Requirement()
    )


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


def with_pins(pins: Mapping[str, Pin], new: list[Pin]) -> dict[str, Pin]:
    """Never overwrites: a name that is taken by another result gets a number."""
    pins = dict(pins)
    for pin in new:
        name = stem = pin.name.strip() or "Unnamed"
        number = 1
        while name in pins and pins[name].result != pin.result:
            number += 1
            name = f"{stem[:190]} ({number})"
        pins[name] = pin.model_copy(update={"name": name})
    if len(pins) > MAX_PINS:
        raise InputError(f"pins: at most {MAX_PINS} can be kept. Remove some first")
    return pins
