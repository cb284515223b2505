"""A scenario from a preset's name or a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stap_core.basics.text import decode_text, parse_json, without_comments
from stap_core.errors import InputError
from stap_core.result import Evaluation, Result
from stap_core.running.limits import current_limits
from stap_core.scenario import Scenario
from stap_core.scenario.presets import PRESETS

_BINARY_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"MATLAB", b"\x89HDF", b"\x93NUMPY")
_MUST_BE_JSON = 'A scenario must be JSON, not YAML or a table, such as {"radar": {"pulses": 32}}'


def load_scenario(source: str | Path) -> Scenario:
    """A preset, or the scenario in a file.

    Args:
        source: A preset's name, such as "farmland" or "paper-published", or the path of a scenario or result in JSON.

    Example:
        >>> from stap_core import load_scenario
        >>> load_scenario("x-band").radar.pulses
        64
    """
    if isinstance(source, str) and source.lower() in PRESETS:
        return PRESETS[source.lower()]
    with naming(source):
        try:
            data = read_bytes(Path(source))
        except InputError as error:
            raise InputError(f"{error}. A scenario is a JSON file or one of: {', '.join(PRESETS)}") from None
        fields = parse_object(data)
        if "pins" in fields:
            raise InputError("this file holds pinned results, not one scenario")
        document = parse_document(fields)
    return document if isinstance(document, Scenario) else document.scenario


def parse_object(data: bytes) -> dict[str, Any]:
    if data.startswith(_BINARY_MARKS):
        raise InputError(f"this is a workbook or another binary file. {_MUST_BE_JSON}")
    text = decode_text(data)
    try:
        fields = parse_json(text)
    except InputError as error:
        if not without_comments(text[:10_000]).lstrip().startswith("{"):
            raise InputError(f"{error}. {_MUST_BE_JSON}") from None
        if data.isascii():
            raise
        # In Shift-JIS the second byte of a character can be a backslash, which breaks a name read any other way.
        fields = parse_json(decode_text(data, "cp932"))
    if not isinstance(fields, dict):
        raise InputError(f"expected a JSON object. {_MUST_BE_JSON}")
    return fields


def parse_document(fields: dict[str, Any]) -> Scenario | Result | Evaluation:
    if "scenario" not in fields:
        return Scenario.parse(fields)
    if "average_power_w" in fields:  # a sizing
        return Scenario.parse(fields["scenario"])
    return Evaluation.parse(fields) if "real" in fields else Result.parse(fields)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Say which file or link an input error came from."""
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            limit = current_limits().file_bytes
            data = file.read(min(path.stat().st_size or limit, limit) + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)})") from None
    current_limits().require_file(len(data))
    return data
