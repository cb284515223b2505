"""What a program can rely on: arguments, attributes, flags and routes, as plain data.

`python -m tests.released` prints today's. At a release, that output replaces tests/data/released.json.
"""

import dataclasses
import inspect
import json
import typing
from pathlib import Path

import pydantic

import stap_core
from stap_core import scenario, studies
from stap_ui.command_line.arguments import make_parser

SCENARIO_PARTS = "Clutter", "Element", "Jammer", "Physical", "Platform", "Radar", "Target"

_INHERITED = set(dir(pydantic.BaseModel)) | set(dir(tuple)) | set(dir(Exception))
# The documented records that a public function returns, or that hang on what it returns.
_RETURNED = {"Assessment", "Coverage", "LinkBudget", "Performance", "Plan", "SensitivityCheck"}


def surface():
    public = {name: getattr(stap_core, name) for name in stap_core.__all__}
    public |= {name: getattr(scenario, name) for name in SCENARIO_PARTS}
    public |= {f"studies.{name}": getattr(studies, name) for name in studies.__all__}
    functions = {name: each for name, each in public.items() if inspect.isfunction(each)}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    records = classes | _returned_by(functions.values())
    for name, record in records.items():
        methods = {each: getattr(record, each, None) for each in _attributes(record)}
        functions |= {f"{name}.{each}": method for each, method in methods.items() if inspect.isroutine(method)}
    functions |= {name: each for name, each in classes.items() if not issubclass(each, Exception)}
    return {
        "arguments": {name: _arguments(each) for name, each in sorted(functions.items())},
        "attributes": {name: _attributes(each) for name, each in sorted(records.items())},
        "flags": _flags(),
        "routes": sorted(path.stem for path in (Path(__file__).parents[1] / "pages").glob("*.py")),
    }


def _returned_by(functions):
    found, hints = {}, [each.__annotations__.get("return") for each in functions]
    while hints:
        hint = hints.pop()
        hints += typing.get_args(hint)
        if getattr(hint, "__name__", None) in _RETURNED - found.keys():
            found[hint.__name__] = hint
            hints += hint.__annotations__.values()
    return found


def _attributes(record):
    fields = [each.name for each in dataclasses.fields(record)] if dataclasses.is_dataclass(record) else []
    names = {*dir(record), *fields, *getattr(record, "model_fields", ())}
    return sorted(name for name in names - _INHERITED if not name.startswith("_"))


def _arguments(function):
    """By name: its position, or None if it goes by name alone, and its default."""
    return {
        name: [None if each.kind is each.KEYWORD_ONLY else position, _default(each.default)]
        for position, (name, each) in enumerate(inspect.signature(function).parameters.items())
    }


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "optional"


def _flags():
    """By command and flag: how many values it takes, and which."""
    (commands,) = make_parser()._subparsers._group_actions
    return {
        command: {
            flag: [action.nargs, action.required, sorted(map(str, action.choices or ()))]
            for action in parser._actions
            for flag in action.option_strings or [action.metavar]
        }
        for command, parser in commands.choices.items()
    }


if __name__ == "__main__":
    parts = (
        f' "{kind}": {{\n' + ",\n".join(f'  "{name}": {json.dumps(each)}' for name, each in found.items()) + "\n }"
        if isinstance(found, dict)
        else f' "{kind}": {json.dumps(found)}'
        for kind, found in surface().items()
    )
    print("{\n" + ",\n".join(parts) + "\n}")
