"""Bytes from and to the disk, and text from bytes."""

import codecs
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stap_core.errors import InputError
from stap_core.limits import current_limits

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Say which file or link an input error came from."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(current_limits().file_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)})") from None
    current_limits().require_file(len(data))
    return data


def write_atomically(path: Path, data: bytes) -> None:
    """The file appears whole or not at all, and an older one stays until then."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


def decode_text(data: bytes) -> str:
    """Text in Unicode with or without a mark, else Windows-1252, with plain line ends.

    Numbers are ASCII in every legacy code page, so taking the wrong one can garble only labels.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise InputError("the text breaks off inside a character; the file is cut short or damaged") from None
        text = data.decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise InputError("this is not a text file, nor a binary format that can be read here")
    if not text.strip():
        raise InputError("the file is empty")
    return unicodedata.normalize("NFC", text)
