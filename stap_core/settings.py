"""How to design: the method and its options. This is where a method is registered."""

from typing import Self

from pydantic import field_validator, model_validator

from stap_core.errors import excerpt
from stap_core.methods.method import Method
from stap_core.methods.paper.algorithm3_cycle import Proposed
from stap_core.methods.paper.cycsdr import CycSDR
from stap_core.methods.paper.options import PaperOptions
from stap_core.methods.refined.design import Refined
from stap_core.methods.refined.options import RefinedOptions
from stap_core.physics.codes import Family, SequenceName, baseline_name
from stap_core.scenario import Scenario

METHODS: dict[str, Method] = {"refined": Refined(), "paper": Proposed(), "cycsdr": CycSDR()}
# Options that change what is asked for, so a method may not ignore them.
GOALS = ("max_sidelobe_db", "band_mps")


def fields_read_by(method: str) -> set[str]:
    return {"method", "family", "sequence", *METHODS[method].options.model_fields}


class Settings(PaperOptions, RefinedOptions):
    """The options of all methods. On one machine, the same scenario and settings give the same code."""

    method: str = "refined"
    family: Family | None = None  # None is a pulse code on real ground, if the method can design one
    sequence: SequenceName | None = None  # of a pulse code; None is Barker, or P4 at other lengths

    @field_validator("method")
    @classmethod
    def _registered(cls, name: str) -> str:
        if name not in METHODS:
            raise ValueError(f"must be one of {', '.join(METHODS)} (got {excerpt(name)})")
        return name

    @model_validator(mode="after")
    def _goals_are_pursued(self) -> Self:
        for goal in GOALS:
            if getattr(self, goal) is not None and goal not in fields_read_by(self.method):
                able = " or ".join(name for name in METHODS if goal in fields_read_by(name))
                raise ValueError(f"{goal}: only the {able} method can design for this, not {self.method}")
        if self.family not in (None, *METHODS[self.method].families):
            able = " or ".join(name for name, method in METHODS.items() if self.family in method.families)
            raise ValueError(f"family: only the {able} method designs {self.family} codes, not {self.method}")
        return self

    def family_for(self, scenario: Scenario) -> Family:
        return self.family or ("pulse" if scenario.physical and "pulse" in METHODS[self.method].families else "chip")

    def sequence_for(self, scenario: Scenario) -> str | None:
        """None for a chip code."""
        return (self.sequence or baseline_name(scenario)) if self.family_for(scenario) == "pulse" else None

    def with_method(self, method: str) -> Self:
        """These settings for another method, less the goals which that method cannot pursue."""
        dropped = {goal: None for goal in GOALS if goal not in fields_read_by(method)}
        family = self.family if self.family in METHODS[method].families else None
        return self.replace({"method": method, "family": family, **dropped})

    def essential(self) -> Self:
        """With the options that the method does not read at their defaults."""
        return self.parse(self.model_dump(include=fields_read_by(self.method)))
