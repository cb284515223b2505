"""Scenarios, results and pinned results as JSON."""

import json
import re
from pathlib import Path
from typing import Any

from stap_core.errors import InputError, excerpt
from stap_core.formats.files import decode_text, naming, read_bytes
from stap_core.presets import PRESETS
from stap_core.result import Evaluation, Result
from stap_core.scenario import Scenario
from stap_core.validation import Document
from stap_core.workspace import PinSet

# A string is matched first and kept, so that nothing inside one is touched.
_STRING = r'("(?:[^"\\\n]|\\.)*+"?)'
_COMMENT = re.compile(_STRING + r"|(?:#|//)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_TRAILING_COMMA = re.compile(_STRING + r"|,(?=\s*+[}\]])")


def to_json(document: Document) -> bytes:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(document.model_dump(mode="json", exclude=_unproduced(document)), indent=2)
    return re.sub(r"\[\n[-+\deE.,\s]+\]", lambda row: json.dumps(json.loads(row[0])), text).encode() + b"\n"


def _unproduced(document: Document) -> set[str]:
    return {name for name, value in document if value is None}


def without_comments(text: str) -> str:
    """Blank out what people add to JSON by hand, keeping every line and column in place."""
    for pattern in (_COMMENT, _TRAILING_COMMA):
        text = pattern.sub(lambda found: found[1] or re.sub(r"[^\n]", " ", found[0]), text)
    return text


def parse_json(text: str) -> Any:
    """JSON with field names in any letter case, comments and trailing commas."""
    try:
        return json.loads(without_comments(text), object_pairs_hook=_fields)
    except json.JSONDecodeError as error:
        cause = "the file is cut short" if error.pos >= len(text.rstrip()) else f"not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not usable JSON: it is nested too deeply or holds an enormous number") from None


def _fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if (name := key.strip().lower()) in fields:
            raise InputError(f"the field {excerpt(key)} is given twice")
        fields[name] = value
    return fields


def read_document(data: bytes) -> Scenario | Result | Evaluation | PinSet:
    """Whichever of our JSON files this is."""
    fields = parse_json(decode_text(data))
    if not isinstance(fields, dict):
        raise InputError('expected a JSON object such as {"radar": {"pulses": 32}}')
    if "pins" in fields:
        return PinSet.parse(fields)
    if "scenario" in fields:
        return Evaluation.parse(fields) if "real" in fields else Result.parse(fields)
    return Scenario.parse(fields)


def load_scenario(source: str | Path) -> Scenario:
    """A preset by its name, or the scenario in a scenario or result file."""
    if isinstance(source, str) and source.lower() in PRESETS:
        return PRESETS[source.lower()].scenario
    with naming(source):
        try:
            data = read_bytes(Path(source))
        except InputError as error:
            raise InputError(f"{error}. A scenario is a JSON file or one of: {', '.join(PRESETS)}") from None
        document = read_document(data)
        if isinstance(document, PinSet):
            raise InputError("this file holds pinned results, not one scenario")
    return document if isinstance(document, Scenario) else document.scenario
