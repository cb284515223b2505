"""What the commands read from their arguments: a scenario, a code, a requirement and a place to save."""

import argparse
import os
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from stap_core import Evaluation, InputError, Requirement, Result, Scenario, evaluate
from stap_core.analysis import cautions_for
from stap_core.loading import naming, read_bytes
from stap_core.physics import classical_name
from stap_core.result import RETUNED_OVERSAMPLING
from stap_core.scenario import PRESETS
from stap_ui.formats.codes.reader import BY_CONVENTION, evaluate_read, read_code
from stap_ui.formats.codes.readings import Choices, ReadCode
from stap_ui.formats.codes.recordings import with_its_partners
from stap_ui.formats.documents import SavedScenario, assumptions, open_scenario, read_document, saved_for_another
from stap_ui.formats.saved import Saved
from stap_ui.wording import readings

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130  # exit statuses


def say(message: str) -> None:
    print(f"stap-designer: {message}", file=sys.stderr)


def scenario_of(arguments: argparse.Namespace) -> Scenario:
    source, scenario = arguments.scenario, open_scenario(arguments.scenario)
    if (warning := readings.coarse_patches(scenario)) is not None:
        remedy = " and ".join(f"{path} to {value:g}" for path, value in readings.enough_patches(scenario).items())
        say(f"{warning} For the same total power, set {remedy}.")
    for caution in cautions_for(scenario, None, Requirement.parse(given(arguments, ["fastest_mps"]))):
        say(caution)
    if source.lower() not in PRESETS and Path(source).is_file():
        data = read_bytes(Path(source))
        arguments.assumed += [f"{source}: {note}" for note in assumptions(data)]
        with naming(source):
            _take_its_requirement(arguments, read_document(data))
    return scenario


def _take_its_requirement(arguments: argparse.Namespace, document: object) -> None:
    """A scenario's file may hold a requirement, which stands in for each of this command's flags that is left out."""
    if not isinstance(document, SavedScenario) or document.requirement is None or "slowest_mps" not in arguments:
        return
    stated = document.requirement.model_dump(exclude_defaults=True)
    if document.requirement.training_cells is None:
        stated["training_cells"] = "known"
    taken = {name: value for name, value in stated.items() if name in arguments and vars(arguments)[name] is None}
    vars(arguments).update(taken)
    arguments.assumed += [f"Taken from the scenario's file: {', '.join(taken)}."] if taken else []


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The values of those flags, by these names, that were not left out."""
    return {name: value for name in names if (value := vars(arguments).get(name)) is not None}


def requirement_if_asked(arguments: argparse.Namespace) -> Requirement | None:
    return requirement_of(arguments) if given(arguments, Requirement.model_fields) else None


def requirement_of(arguments: argparse.Namespace) -> Requirement:
    if arguments.oversampling is None and _is_for_retuned_filters(vars(arguments).get("code")):
        arguments.oversampling = RETUNED_OVERSAMPLING
        arguments.assumed.append(
            "This code was designed for Doppler filters that were retuned to each speed, so the FFT is oversampled "
            f"{RETUNED_OVERSAMPLING} times. For a plain FFT, give --oversampling 1."
        )
    return Requirement.parse(given(arguments, Requirement.model_fields))


def _is_for_retuned_filters(path: Path | None) -> bool:
    with suppress(InputError):
        if (
            path is not None
            and path.suffix.lower() == ".json"
            and isinstance(saved := read_document(read_bytes(path)), Saved)
        ):
            return isinstance(saved.result, Result) and saved.result.is_for_retuned_filters
    return False


def code_of(arguments: argparse.Namespace, scenario: Scenario) -> ReadCode | str:
    """From a file, or else the name of a classical code."""
    path = arguments.code
    if not os.path.isfile(path) and (name := classical_name(str(path))):  # noqa: PTH113  (Path raises on a long name)
        return name
    with naming(path):
        data, choices = with_its_partners(path), Choices(*(vars(arguments).get(name) for name in Choices._fields))
        read = read_code(data, scenario, path.name, choices, by_convention=True)
    for note in read.notes:
        if note.startswith(BY_CONVENTION):
            say(f"{note} See --rows, --columns and --family.")
    return read._replace(notes=(*read.notes, *filter(None, [saved_for_another(data, scenario)])))


def evaluation_of(
    arguments: argparse.Namespace, scenario: Scenario, requirement: Requirement | None = None
) -> Evaluation:
    code = code_of(arguments, scenario)
    return (
        evaluate(scenario, code, requirement=requirement)
        if isinstance(code, str)
        else evaluate_read(scenario, code, requirement)
    )


def check_destination(path: Path | None, suffixes: Collection[str]) -> None:
    """Before the work, so that a typing slip does not cost a long run."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out: {path.name} must end in one of {', '.join(suffixes)}")
    if not os.path.isdir(path.parent) or os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on a long name)
        raise InputError(f"--out: {path} is not a file in a folder that exists")
