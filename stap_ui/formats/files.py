"""Writing to the disk."""

import secrets
from pathlib import Path

from stap_core.errors import InputError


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
