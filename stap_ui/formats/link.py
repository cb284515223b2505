"""The token in a share link: `<format>.<base64url of zlib of JSON>`, with every field spelled out."""

import base64
import re
import zlib

from stap_core.basics.records import FORMAT
from stap_core.basics.text import decode_text, parse_json
from stap_core.errors import InputError
from stap_ui.formats.workspace import Workspace

LINK_PARAMETER = "s"
# Within what common proxies accept, and above the largest valid workspace.
MAX_TOKEN_CHARACTERS = 7800
_MAX_UNPACKED_BYTES = 64_000
_DAMAGED = "it is damaged or cut short; ask for it again and copy all of it"


def encode_link(workspace: Workspace) -> str:
    packed = zlib.compress(workspace.model_dump_json().encode(), 9)
    return f"{FORMAT}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def decode_link(token: str) -> Workspace:
    if len(token) > MAX_TOKEN_CHARACTERS:
        raise InputError(f"it is longer than the limit of {MAX_TOKEN_CHARACTERS} characters")
    parts = re.fullmatch(r"([1-9]\d{0,3})\.([\w-]+)", token.strip(), re.ASCII)
    if parts is None:
        raise InputError(_DAMAGED)
    if int(parts[1]) > FORMAT:
        raise InputError(f"it is in format {parts[1]}, from a newer STAP Designer; this one reads format {FORMAT}")
    unpacker = zlib.decompressobj()
    try:
        text = unpacker.decompress(base64.urlsafe_b64decode(parts[2] + "=="), _MAX_UNPACKED_BYTES)
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None
    if not unpacker.eof:
        raise InputError(_DAMAGED)
    return Workspace.parse(parse_json(decode_text(text)))
