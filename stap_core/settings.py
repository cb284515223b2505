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

METHODS: dict[str, Method] = {"refined": Refined(), "paper": Proposed(), "cycsdr": CycSDR()}
# Options that change what is asked for, so a method may not ignore them.
GOALS = ("max_sidelobe_db", "band_mps")


def fields_read_by(method: str) -> set[str]:
    return {"method", *METHODS[method].options.model_fields}


class Settings(PaperOptions, RefinedOptions):
    """The options of all methods. The same scenario and settings always give the same code."""

    method: str = "refined"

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
        return self

    def with_method(self, method: str) -> Self:
        """These settings for another method, less the goals which that method cannot pursue."""
        dropped = {goal: None for goal in GOALS if goal not in fields_read_by(method)}
        return self.replace({"method": method, **dropped})

    def essential(self) -> Self:
        """With the options that the method does not read at their defaults."""
        return self.parse(self.model_dump(include=fields_read_by(self.method)))
