"""Scenarios, results and pinned results as JSON."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from stap_core import InputError
from stap_core.basics.records import FORMAT, Document, leaves
from stap_core.loading import load_scenario, naming, parse_document, parse_object, read_bytes
from stap_core.result import PROCESSOR, WORKSPACE, Evaluation, Result
from stap_core.scenario import Scenario
from stap_core.scenario.parts import rounded_pulse
from stap_core.settings import FOR_MDV
from stap_ui.formats.codes import containers
from stap_ui.formats.codes.reader import evaluate_read, read_code
from stap_ui.formats.processor import processor_of
from stap_ui.formats.saved import PinSet, Saved
from stap_ui.formats.workspace import Workspace


def to_json(document: Document, workspace: Workspace | None = None) -> bytes:
    """Indented, with each list of numbers on one line."""
    fields = document.model_dump(mode="json", exclude=_unproduced(document))
    if isinstance(document, Result | Evaluation) and (processor := processor_of(document)):
        fields[PROCESSOR] = processor
    if workspace is not None:
        fields |= {"format": FORMAT, WORKSPACE: workspace.model_dump(mode="json")}
    text = json.dumps(fields, indent=2)
    return re.sub(r"\[\n[-+\deE.,\s]+\]", lambda row: json.dumps(json.loads(row[0])), text).encode() + b"\n"


def _unproduced(document: Document) -> dict[str, Any]:
    """With the fields that later formats added, in a result that needs none of them."""
    unused: dict[str, Any] = {
        name: True for name, value in document if value is None or (name, value) == ("cancelled", False)
    }
    if getattr(document, "detection", None) is not None:
        unused.pop("recommendation", None)
    elif isinstance(document, Result):
        unused["settings"] = {"goal", "requirement", *FOR_MDV}
    return unused


def read_document(data: bytes) -> Scenario | Saved | PinSet:
    """Whichever of our JSON files this is, or what one of our .mat or .npz files holds."""
    fields = stated_fields(data)
    if "pins" in fields:
        return PinSet.parse(fields)
    if isinstance(document := parse_document(fields), Scenario):
        return document
    with naming(WORKSPACE):
        return Saved(document, Workspace.parse(fields[WORKSPACE]) if WORKSPACE in fields else None)


def stated_fields(data: bytes) -> dict[str, Any]:
    arrays = containers.read_arrays(data) or {}
    texts = [arrays[name] for name in ("result_json", "scenario_json") if name in arrays and arrays[name].size == 1]
    fields = parse_object(str(texts[0].item()).encode(errors="replace") if texts else data)
    if texts and "scenario" not in fields and "code" in arrays:  # as formats 1 to 3 saved a code
        return _with_its_code(fields, data)
    return fields


def _with_its_code(scenario_fields: dict[str, Any], data: bytes) -> dict[str, Any]:
    scenario = Scenario.parse(scenario_fields)
    return evaluate_read(scenario, read_code(data, scenario, by_convention=True)).model_dump(mode="json")


def open_scenario(source: str) -> Scenario:
    """As `load_scenario`, which reads only JSON."""
    if Path(source).suffix.lower() in (".mat", ".npz"):
        with naming(source):
            text = (containers.read_arrays(read_bytes(Path(source))) or {}).get("scenario_json")
            if text is not None and text.size == 1:
                return Scenario.parse(parse_object(str(text.item()).encode(errors="replace")))
    return load_scenario(source)


def assumptions(data: bytes) -> list[str]:
    """What a scenario file got without asking: a rounded pulse, and the paper's jammer, which can cost 40 dB."""
    notes = []
    with suppress(InputError):
        fields = parse_object(data)
        if not {"scenario", "pins"} & fields.keys():
            notes.append(rounded_pulse(Scenario.parse(fields).radar, fields.get("radar", {}).get("code_length")))
        if not {"jammers", "scenario", "pins"} & fields.keys():
            (jammer,) = Scenario().jammers
            assumed = f"the paper's: one of {jammer.jnr_db:g} dB at {jammer.doa_deg:g}°"
            notes.append(f'The file names no jammers, so it has {assumed}. For none, give "jammers": [].')
    return list(filter(None, notes))


def saved_for_another(data: bytes, scenario: Scenario) -> str | None:
    """A note on a code whose file says that it was made for another scenario."""
    with suppress(InputError):
        saved = read_document(data)
        theirs = (
            saved if isinstance(saved, Scenario) else saved.result.scenario if isinstance(saved, Saved) else scenario
        )
        ours, before = (dict(leaves(each.model_dump(exclude={"name", "format"}))) for each in (scenario, theirs))
        if differing := [path for path in ours | before if ours.get(path) != before.get(path)]:
            more = f" and {len(differing) - 1} more" if len(differing) > 1 else ""
            return f"This code was saved for another scenario, which differs in {differing[0]}{more}."
    return None
