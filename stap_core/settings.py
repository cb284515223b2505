"""How to design: the method and its options. This is where a method is registered."""

from typing import Self

from pydantic import field_validator, model_validator

from stap_core.errors import excerpt
from stap_core.methods.method import Method
from stap_core.methods.paper.algorithm3_cycle import Proposed
from stap_core.methods.paper.cycsdr import CycSDR
from stap_core.methods.paper.options import PaperOptions
from stap_core.methods.refined.design import Refined
from stap_core.methods.refined.mdv.mdv_design import LowestMdv
from stap_core.methods.refined.options import Goal, RefinedOptions
from stap_core.physics.codes import Family, baseline_name
from stap_core.physics.model import Model
from stap_core.physics.models import model_for
from stap_core.scenario import Scenario

METHODS: dict[str, Method] = {"refined": Refined(), "paper": Proposed(), "cycsdr": CycSDR()}
# Options that change what is asked for, so a method may not ignore them.
GOALS = ("max_sidelobe_db", "band_mps", "goal")
FOR_MDV = ("period", "max_loss_db")


def fields_read_by(method: str) -> set[str]:
    return {"method", "family", *METHODS[method].options.model_fields}


class Settings(PaperOptions, RefinedOptions):
    """How to design. On one machine, the same scenario and settings give the same code.

    Args:
        method: "refined", which is our search, or "paper" or "cycsdr".
        goal: "sinr" at the target or over a band, or "mdv" for the lowest minimum detectable velocity. Refined only.
        alphabet: How many phases a transmitter may use.
        family: "chip" (fast time) or "pulse" (slow time). By default a pulse code on real ground, if the method can.
        sequence: That a pulse code weights. By default Barker, or P4 at other lengths.
        seed: Picks the random starts.
        requirement: Adds `detection` to the result. The goal mdv designs for it.
        effort: "quick", "normal" or "thorough". Refined only.
        period: Pulses after which the code repeats, for the goal mdv. By default the search chooses.
        max_loss_db: The most that the goal mdv may lose on the baseline at any speed.
        max_sidelobe_db: The highest range sidelobe allowed. Refined only.
        band_mps: The lowest and highest radial velocity to design for, with the goal sinr. Refined only.
        rank: Of the relaxed solution. This and the rest are the paper's, and its values are the defaults.
        draws: Codes drawn from that solution.
        selection: Its randomization method, 1 or 2.
        outer_tolerance: Its ε₁.
        inner_tolerance: Its ε₂.

    Example:
        >>> from stap_core import Settings
        >>> Settings(goal="mdv", alphabet=16).replace({"effort": "quick"}).effort
        'quick'
    """

    method: str = "refined"
    family: Family | None = None  # None is a pulse code on real ground, if the method can design one

    @field_validator("method")
    @classmethod
    def _registered(cls, name: str) -> str:
        if name not in METHODS:
            raise ValueError(f"must be one of {', '.join(METHODS)} (got {excerpt(name)})")
        return name

    @model_validator(mode="after")
    def _goals_are_pursued(self) -> Self:
        for goal in GOALS:
            if not self._is_default(goal) and goal not in fields_read_by(self.method):
                able = " or ".join(name for name in METHODS if goal in fields_read_by(name))
                raise ValueError(f"{goal}: only the {able} method can design for this, not {self.method}")
        if self.family not in (None, *METHODS[self.method].families):
            able = " or ".join(name for name, method in METHODS.items() if self.family in method.families)
            raise ValueError(f"family: only the {able} method designs {self.family} codes, not {self.method}")
        if self.goal == "mdv" and self.family == "chip":
            raise ValueError("family: the goal mdv designs pulse codes, since a chip code is the same in every pulse")
        if self.goal == "mdv" and self.band_mps is not None:
            raise ValueError("band_mps: the goal mdv covers every speed, so it takes no band")
        for name in FOR_MDV:
            if self.goal != "mdv" and not self._is_default(name):
                raise ValueError(f"{name}: applies only to the goal mdv")
        return self

    def _is_default(self, name: str) -> bool:
        return getattr(self, name) == type(self).model_fields[name].default

    def family_for(self, scenario: Scenario) -> Family:
        can_pulse = "pulse" in METHODS[self.method].families
        return self.family or ("pulse" if self.goal == "mdv" or (scenario.physical and can_pulse) else "chip")

    def sequence_for(self, scenario: Scenario) -> str | None:
        """None for a chip code."""
        return (self.sequence or baseline_name(scenario)) if self.family_for(scenario) == "pulse" else None

    def model_for(self, scenario: Scenario) -> Model:
        return model_for(scenario, self.family_for(scenario), self.sequence)

    def with_method(self, method: str) -> Self:
        """These settings for another method, less the goals which that method cannot pursue."""
        dropped = {*GOALS, *FOR_MDV} - fields_read_by(method)
        family = self.family if self.family in METHODS[method].families else None
        return self.parse(self.model_dump(exclude=dropped) | {"method": method, "family": family})

    def with_goal(self, goal: Goal) -> Self:
        """These settings for another goal, less what does not go with it."""
        if goal == "mdv":
            return self.replace({"goal": goal, "method": "refined", "family": None, "band_mps": None})
        return self.parse(self.model_dump(exclude={"goal", *FOR_MDV}))

    def essential(self) -> Self:
        """With all that does not decide the code at its default."""
        requirement = self.detection_goal if self.goal == "mdv" else None
        return self.parse(self.model_dump(include=fields_read_by(self.method)) | {"requirement": requirement})


def method_for(settings: Settings) -> Method:
    """Users know the search for the MDV as a goal of the refined method."""
    return LowestMdv() if settings.goal == "mdv" else METHODS[settings.method]
