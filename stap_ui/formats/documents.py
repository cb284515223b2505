"""Our own files: scenarios, results and pins as JSON, and the result that other formats carry within them."""

import ast
import html
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from stap_core import InputError, Requirement
from stap_core.basics import FORMAT, Document, leaves
from stap_core.loading import load_scenario, naming, parse_document, parse_object, read_bytes
from stap_core.result import PROCESSOR, Evaluation, Result
from stap_core.scenario import REQUIREMENT, WORKSPACE, Scenario, rounded_pulse
from stap_core.settings import FOR_MDV
from stap_ui.formats import editing
from stap_ui.formats.codes import containers
from stap_ui.formats.codes.reader import evaluate_read, read_code
from stap_ui.formats.codes.sources import EMBEDDED
from stap_ui.formats.processor import processor_of
from stap_ui.formats.saved import PinSet, Saved
from stap_ui.formats.workspace import Workspace

SIGMF_RESULT = "stap:result"
_AS_ENTERED = {"following", "typed", "antenna_heights_m", "terrain", "speed_unit"}  # what a scenario's file keeps
_LONGEST_LITERAL = 50_000  # characters, which hold the largest scenario


class SavedScenario(NamedTuple):
    scenario: Scenario
    requirement: Requirement | None = None  # with the processor
    as_entered: dict[str, Any] | None = None  # fields of a workspace

    def opened(self, present: Workspace) -> Workspace:
        workspace = editing.with_scenario(present, self.scenario)
        if self.requirement is not None:
            workspace = editing.edit(workspace.having(following=()), {"requirement": self.requirement})
        with suppress(InputError):
            stated = Workspace.parse(self.as_entered or {})
            entered = workspace.having(**{name: getattr(stated, name) for name in self.as_entered or ()})
            # If the file was edited by hand, its numbers win over what had been typed.
            again = editing.edit(entered, {"scenario.name": self.scenario.name})
            if (again.scenario.radar, again.scenario.physical, again.requirement) == (
                self.scenario.radar,
                self.scenario.physical,
                workspace.requirement,
            ):
                return entered
        return workspace


def scenario_to_json(workspace: Workspace) -> bytes:
    fields = workspace.scenario.model_dump(mode="json") | {"format": FORMAT}
    fields[REQUIREMENT] = workspace.requirement.model_dump(mode="json")
    fields[WORKSPACE] = workspace.model_dump(mode="json", include=_AS_ENTERED)
    return json.dumps(fields, indent=2).encode() + b"\n"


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


def read_document(data: bytes) -> SavedScenario | Saved | PinSet:
    """Whichever of our JSON files this is, or the result within one of our other files."""
    fields = stated_fields(data)
    if "pins" in fields:
        return PinSet.parse(fields)
    if isinstance(document := parse_document(fields), Scenario):
        with naming(REQUIREMENT):
            requirement = Requirement.parse(fields[REQUIREMENT]) if REQUIREMENT in fields else None
        entered = fields[WORKSPACE] if isinstance(fields.get(WORKSPACE), dict) else {}
        return SavedScenario(document, requirement, {name: entered[name] for name in _AS_ENTERED & entered.keys()})
    with naming(WORKSPACE):
        return Saved(document, Workspace.parse(fields[WORKSPACE]) if WORKSPACE in fields else None)


def stated_fields(data: bytes) -> dict[str, Any]:
    if (fields := _embedded(data)) is not None:
        return fields
    arrays = containers.read_arrays(data) or {}
    texts = [arrays[name] for name in ("result_json", "scenario_json") if name in arrays and arrays[name].size == 1]
    fields = parse_object(str(texts[0].item()).encode(errors="replace") if texts else data)
    if texts and "scenario" not in fields and "code" in arrays:  # as formats 1 to 3 saved a code
        return _with_its_code(fields, data)
    return fields


def _embedded(data: bytes) -> dict[str, Any] | None:
    """The result in a SigMF archive, a Python snippet or a report."""
    if data.lstrip()[:1] == b"{":
        return None
    if found := re.search(rb'"%b": ("[^\n]*"),?\n' % SIGMF_RESULT.encode(), data):
        with suppress(ValueError):
            return parse_object(json.loads(found[1]).encode(errors="replace"))
    program, marker, line = data.rpartition(EMBEDDED.encode())
    if not marker:
        return None
    is_report = b"</pre>" in line
    texts = (each.decode(errors="replace") for each in (program[-_LONGEST_LITERAL:], line.partition(b"\n")[0]))
    program_text, line_text = (html.unescape(each) if is_report else each for each in texts)
    if "scenario" in (fields := parse_object(line_text.encode())):
        return fields
    # Before format 5 that line held the code alone, and the scenario stood only in the program.
    literal = re.search(r"^scenario = Scenario\.parse\((.*?\})\)$", program_text, re.MULTILINE | re.DOTALL)
    try:
        return _with_its_code(ast.literal_eval(literal[1] if literal else ""), data)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None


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
        if isinstance(saved := read_document(data), Saved):
            both = scenario, saved.result.scenario
            ours, before = (dict(leaves(each.model_dump(exclude={"name", "format"}))) for each in both)
            if differing := [path for path in ours | before if ours.get(path) != before.get(path)]:
                more = f" and {len(differing) - 1} more" if len(differing) > 1 else ""
                return f"This code was saved for another scenario, which differs in {differing[0]}{more}."
    return None
