"""Immutable, validated records whose errors name the field."""

import copy
import difflib
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    FailFast,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic import model_validator as validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from stap_core.basics.quantities import read_quantity, readable
from stap_core.errors import InputError, excerpt

FORMAT = 5
_PROBLEMS_SHOWN = 3
# A field's name ends in its unit, unless it is a count or a ratio.
_UNITS_BY_ENDING = {"mps": "m/s", "m2": "m²", "seconds": "s"} | {
    unit.lower(): unit for unit in ("m", "s", "Hz", "W", "dB", "dBi", "deg", "wavelengths")
}
_LIMITS = {"ge": "at least", "le": "at most", "gt": "more than", "lt": "less than"}
T = TypeVar("T")


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _one_line(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must be one line of text, without control characters")
    return text


Real = Annotated[float, BeforeValidator(_not_boolean)]
Whole = Annotated[int, BeforeValidator(_not_boolean)]
Row = Annotated[tuple[T, ...], FailFast()]  # a million bad entries would each get a complaint
Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]


def quantity(default: float | None, low: float, high: float, title: str, unit: str, meaning: str) -> Any:
    """Declare a numeric field once, for validation, the pages and the sweeps."""
    return Field(default, ge=low, le=high, title=title, description=meaning, json_schema_extra={"unit": unit})


def unit_of(field: FieldInfo) -> str | None:
    extra = field.json_schema_extra
    return str(extra["unit"]) if isinstance(extra, dict) else None


class Record(BaseModel):
    """Frozen, finite and closed to unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @validator(mode="before")
    @classmethod
    def _known_fields(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        # First, because a newer file's other complaints would mislead.
        version = data.get("format") if "format" in cls.model_fields else None
        if isinstance(version, int | float) and version > FORMAT:
            raise ValueError(
                f"format: this was saved in format {excerpt(version)} by a newer STAP Designer; "
                f"this one reads format {FORMAT}. Upgrade to open it"
            )
        for key in data:
            if key not in cls.model_fields:
                raise ValueError(f"unknown field {excerpt(key)}; {cls._hint(str(key)[:80])}")
        return data

    @classmethod
    def _hint(cls, key: str) -> str:
        if not (close := difflib.get_close_matches(key, cls.model_fields, n=1)):
            return f"use {', '.join(cls.model_fields)}"
        unit, ending = unit_of(cls.model_fields[close[0]]), close[0].rpartition("_")[2]
        if unit is None or "_" not in close[0] or key.endswith(f"_{ending}"):
            return f"did you mean {close[0]}?"
        return f"did you mean {close[0]}? That is in {unit}: convert the value, or give it in quotes with its own unit"

    @field_validator("*", mode="before")
    @classmethod
    def _with_its_unit(cls, value: Any, info: ValidationInfo) -> Any:
        """A file may say "10 GHz", as a page may."""
        if not isinstance(value, str) or value[:1].isalpha():
            return value
        unit = unit_of(cls.model_fields[info.field_name or ""])
        return value if unit is None else read_quantity(value, unit)

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Build the record from plain data, or raise `InputError`."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            problems = [_explain(problem) for problem in error.errors()[:_PROBLEMS_SHOWN]]
            raise InputError("; ".join(problems)) from None

    def get(self, path: str) -> Any:
        """The value at a dotted path such as `target.velocity_mps` or `jammers.0.jnr_db`."""
        value: Any = self
        for step in path.split("."):
            value = value[int(step)] if step.isdigit() else getattr(value, step)
        return value

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with new values at dotted paths."""
        return self.parse(with_changes(self.model_dump(mode="json"), changes))


class Document(Record):
    """A record that users store, so it says which format it is in."""

    format: Whole = Field(default=FORMAT, ge=1, le=FORMAT)


def leaves(value: Any, path: str = "") -> list[tuple[str, Any]]:
    """The dotted paths and values within plain data."""
    if not isinstance(value, dict | list | tuple):
        return [] if value is None else [(path, value)]
    children = value.items() if isinstance(value, dict) else enumerate(value)
    return [leaf for step, child in children for leaf in leaves(child, f"{path}.{step}".lstrip("."))]


def with_changes(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    for path, value in changes.items():
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
        try:
            holder: Any = data
            for step in parents:
                holder = holder[step]
            holder[last] = copy.deepcopy(value)
        except (LookupError, TypeError):
            raise InputError(f"unknown field {excerpt(path)}") from None
    return data


def _explain(problem: ErrorDetails) -> str:
    place = ".".join(str(step) for step in problem["loc"])
    context = problem.get("ctx", {})
    if problem["type"] == "value_error":
        cause = str(context["error"])
    elif problem["type"] == "missing":
        cause = "is missing"
    elif problem["type"] == "too_long":
        cause = f"may have at most {context['max_length']:,} entries"
    else:
        endings = (str(step).rpartition("_")[2] for step in reversed(problem["loc"]))
        unit = next((_UNITS_BY_ENDING[each] for each in endings if each in _UNITS_BY_ENDING), "")
        wording = {"model_type": "must be a group of named fields", "tuple_type": "must be a list"}
        rule = wording.get(problem["type"], problem["msg"].replace("Input should", "must"))
        given = excerpt(problem["input"])
        for limit in _LIMITS.keys() & context.keys():
            rule = f"must be {_LIMITS[limit]} {readable(context[limit], unit)}"
            with suppress(OverflowError):  # a whole number can be too long for a float
                given = readable(float(problem["input"]), unit)
        cause = f"{rule} (got {given})"
    return f"{place}: {cause}" if place else cause
