"""HDF5 as MATLAB (-v7.3), Octave (-hdf5) and everyone else write it."""

import io
import math
import re
from typing import Any

import numpy as np

from stap_core.running.limits import Limits
from stap_ui.formats.codes.readings import UNREAD, Arrays

MARKS = (b"\x89HDF",)
_LONGEST_TEXT = 200


def read(data: bytes, limits: Limits) -> Arrays:
    import h5py

    arrays: Arrays = {}
    unpacked = 0
    with h5py.File(io.BytesIO(data)) as file:
        # Visiting follows no link, so nothing is read from other files on this machine.
        names: list[str] = []
        file.visit(names.append)
        for name in names:
            item = file[name]
            arrays |= {
                key: _text(value) for key, value in item.attrs.items() if key.lower() in ("unit", "units", "alphabet")
            }
            is_octaves = "OCTAVE_NEW_FORMAT" in item.parent.attrs
            if (
                not isinstance(item, h5py.Dataset)
                or name.startswith("#subsystem#")
                or (is_octaves and name.endswith("/type"))
            ):
                continue
            shown = re.sub(r"/value(?![^/])", "", name).replace("/", ".") if is_octaves else name.replace("/", ".")
            if item.external or item.is_virtual or "MATLAB_object_decode" in item.attrs or "MATLAB_empty" in item.attrs:
                arrays[shown] = UNREAD
                continue
            unpacked += max(item.size or 0, math.prod(item.chunks or ())) * item.dtype.itemsize
            limits.require_unpacked(unpacked)
            if h5py.check_string_dtype(item.dtype) and item.size == 1:
                arrays[shown] = _text(np.ravel(item[()])[0])
                continue
            values: Any = UNREAD if item.dtype.hasobject else np.asarray(item[()])
            if values.dtype.names in (("real", "imag"), ("re", "im"), ("i", "q")):
                values = values[values.dtype.names[0]] + 1j * values[values.dtype.names[1]]
            kind = item.parent["type"][()] if is_octaves else item.attrs.get("MATLAB_class", "")
            if re.search("char|string", str(kind)):
                values = np.array("".join(map(chr, values.ravel()[:_LONGEST_TEXT])))
            # These two store columns first.
            arrays[shown] = values.T if is_octaves or data.startswith(b"MATLAB") else values
    return arrays


def _text(value: Any) -> np.ndarray:
    return np.array(value.decode(errors="replace") if isinstance(value, bytes) else value)
