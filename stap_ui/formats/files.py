"""Writing to the disk."""

import errno
import os
import secrets
import shutil
from pathlib import Path

from stap_core.errors import InputError


def write_atomically(path: Path, data: bytes) -> None:
    """The file appears whole or not at all. An older one stays until then, and passes on its permissions."""
    try:
        real = path.resolve()  # so that a symbolic link is followed, not replaced
        if real.exists() and not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        draft = real.with_name(f".{secrets.token_hex(6)}.part")
        try:
            draft.touch()
            if real.exists():
                shutil.copymode(real, draft)
            draft.write_bytes(data)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, RuntimeError) as error:  # the second is a loop of links
        raise InputError(f"{path}: cannot be written ({getattr(error, 'strerror', error)})") from None
