"""The token in a share link: `5.<workspace>.<found>`.

Each part is base64url of zlib of JSON, with every field spelled out. The last holds what arrives without the user doing
anything, so that it makes no step for Back. A link holds no figure, so it can claim none.
"""

import base64
import re
import zlib
from typing import Any, NamedTuple

from pydantic import Field

from stap_core.basics import FORMAT, Name, Real, Record, decode_text, parse_json
from stap_core.errors import InputError
from stap_core.judging import FoundBy
from stap_ui.formats import earlier
from stap_ui.formats.workspace import Indices, Workspace

LINK_PARAMETER = "s"
_USUAL_TOKEN_CHARACTERS = 8000  # which common proxies accept
MAX_TOKEN_CHARACTERS = 16_000  # above the largest valid scenario, which cannot be left out
MAX_STARTED = 8
_MAX_UNPACKED_BYTES = 200_000
_OF_THE_CODE = {"indices", "found_by", "turn_cycles", "is_settled"}
_DAMAGED = "it is damaged or cut short; ask for it again and copy all of it"


class Link(NamedTuple):
    workspace: Workspace
    started: tuple[str, ...] = ()  # the jobs whose results the page showed
    left_out: tuple[str, ...] = ()  # the workspace's fields that did not fit
    is_for_retuned_filters: bool = False


class _Found(Record):
    indices: Indices | None = None
    found_by: FoundBy = "settings"
    turn_cycles: Real = 0
    is_settled: bool = True
    started: tuple[Name, ...] = Field(default=(), max_length=MAX_STARTED)
    left_out: tuple[Name, ...] = ()


def fitted(link: Link) -> Link:
    """Less what would make it too long, the comparison first and then the user's own code."""
    for field, empty in (("rival", None), ("trial", None), ("own", None), ("indices", None), ("choices", {})):
        if getattr(link.workspace, field) != empty and not _fits(link):
            link = link._replace(workspace=link.workspace.having(**{field: empty}), left_out=(*link.left_out, field))
    return link


def encode_link(link: Link | Workspace) -> str:
    return ".".join([str(FORMAT), *map(_packed, _parts(Link(link) if isinstance(link, Workspace) else link))])


def decode_link(token: str) -> Link:
    if len(token) > MAX_TOKEN_CHARACTERS:
        raise InputError(f"it is longer than the limit of {MAX_TOKEN_CHARACTERS} characters")
    version, *parts = token.strip().split(".")
    if not re.fullmatch(r"[1-9]\d{0,3}", version, re.ASCII):
        raise InputError(_DAMAGED)
    if int(version) > FORMAT:
        raise InputError(f"it is in format {version}, from a newer STAP Designer; this one reads format {FORMAT}")
    if len(parts) not in ((1, 3) if int(version) < 4 else (2,)):
        raise InputError(_DAMAGED)
    fields, *rest = map(_unpacked, parts)
    if int(version) < 4:
        return _before_format_4(int(version), fields, *rest)
    found = _Found.parse(rest[0])
    workspace = Workspace.parse(fields | found.model_dump(include=_OF_THE_CODE) if isinstance(fields, dict) else fields)
    return Link(workspace, found.started, found.left_out)


def _before_format_4(version: int, fields: Any, page_fields: Any = None, code_fields: Any = None) -> Link:
    page, codes = earlier.PageState.parse(page_fields or {}), earlier.Codes.parse(code_fields or {})
    workspace = earlier.migrated(fields, version, page, codes)
    has_a_code = workspace.indices is not None or workspace.stage == "full"
    retuned = earlier.for_retuned_filters(workspace) if has_a_code else None
    return Link(retuned or workspace, page.started, codes.left_out, retuned is not None)


def _parts(link: Link) -> list[str]:
    of_the_code = {name: getattr(link.workspace, name) for name in _OF_THE_CODE}
    found = _Found.model_construct(**of_the_code, started=link.started, left_out=link.left_out)
    return [link.workspace.model_dump_json(exclude=_OF_THE_CODE), found.model_dump_json()]


def _fits(link: Link) -> bool:
    is_small = all(len(part.encode()) <= _MAX_UNPACKED_BYTES for part in _parts(link))
    return is_small and len(encode_link(link)) <= _USUAL_TOKEN_CHARACTERS


def _packed(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def _unpacked(part: str) -> Any:
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(part + "=="), _MAX_UNPACKED_BYTES)
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None
    if not unpacker.eof:
        raise InputError(_DAMAGED)
    return parse_json(decode_text(data))
