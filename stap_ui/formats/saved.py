"""Results as they are saved, pinned or kept in the browser, and the workspace that each one opens as."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from stap_core import Evaluation, InputError, Result
from stap_core.analysis import IDEAL
from stap_core.basics import Document, Name, Real, Record
from stap_core.physics import classical_code
from stap_core.result import Scored
from stap_ui.formats import earlier, editing
from stap_ui.formats.workspace import OwnCode, Workspace

MAX_PINS = 20


class Saved(NamedTuple):
    result: Scored
    workspace: Workspace | None = None  # where the dashboard saved it

    @property
    def is_whole(self) -> bool:
        """Whether it has its workspace, and neither has been edited since."""
        result, workspace = self
        if workspace is None or workspace.scenario != result.scenario:
            return False
        if isinstance(result, Result):
            return (workspace.indices, workspace.settings.alphabet) == (result.indices, result.alphabet)
        codes = workspace.own_code, workspace.designed_code, classical_code(result.scenario, workspace.baseline_name)
        return any(
            each and each.shape == result.code.shape and np.allclose(each.samples, result.code) for each in codes
        )

    def opened(self, present: Workspace | None = None) -> Workspace:
        """A file that holds no requirement takes the one at present, or else the model's usual one."""
        if self.workspace is not None and self.is_whole:
            return self.workspace
        result = self.result
        workspace = editing.with_scenario(
            self.workspace or present or editing.of_a_preset(result.scenario), result.scenario
        )
        workspace = workspace.having(trial=None)
        if result.requirement is not None:
            workspace = workspace.having(requirement=result.requirement, following=())
        if isinstance(result, Evaluation):
            own = OwnCode.of(result.code, result.family, result.sequence)
            return workspace.with_code(None, "preview").having(own=own, in_use="own")
        settings = result.settings.replace({"requirement": None})
        workspace = workspace.with_code(result.indices, "cancelled" if result.cancelled else "full")
        return workspace.having(settings=settings, draft=settings, in_use="recommended", remedy=None)

    def as_computed(self) -> Workspace:
        """With the ideal filter if it names no processor, since that is what the command line's figures are for."""
        return self.opened().having(requirement=self.result.requirement or IDEAL, following=())

    @property
    def note(self) -> str | None:
        """What its opening had to assume."""
        if isinstance(self.result, Result) and self.result.is_for_retuned_filters:
            return earlier.RETUNED
        if self.result.requirement is None and not self.is_whole:
            return "It names no requirement or processor, so its figures are for those on Scenario"
        return None


def _kind(scored: Any) -> str:
    is_evaluation = "real" in scored if isinstance(scored, dict) else isinstance(scored, Evaluation)
    return "evaluated" if is_evaluation else "designed"


class Pin(Record):
    name: Name
    result: Annotated[
        Annotated[Result, Tag("designed")] | Annotated[Evaluation, Tag("evaluated")], Discriminator(_kind)
    ]
    workspace: Workspace | None = None

    @property
    def saved(self) -> Saved:
        return Saved(self.result, self.workspace)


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


class Kept(Document):
    """One item in the browser's storage. It holds just one of the four, so that tabs need not agree."""

    saved_at: Real  # seconds since 1970
    pin: Pin | None = None
    result: Result | None = None
    visit: Workspace | None = None  # what one tab was last working on
    running: tuple[Name, ...] | None = None  # the titles of a tab's jobs, which the server holds under the item's key

    @model_validator(mode="before")
    @classmethod
    def _from_before_format_4(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("format") not in (2, 3) or not isinstance(data.get("visit"), dict):
            return data
        visit = data["visit"]
        try:
            page = earlier.PageState.parse(visit.get("page", {}))
            codes = earlier.Codes.parse({"own": visit.get("own_code")})
            return data | {"visit": earlier.migrated(visit.get("workspace"), 3, page, codes)}
        except InputError as error:
            raise ValueError(f"visit: {error}") from None
