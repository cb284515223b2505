"""HDF5 as MATLAB (-v7.3), Octave (-hdf5) and everyone else write it."""

import io
import math
import re
from typing import Any

import numpy as np

from stap_core.errors import InputError
from stap_core.running import Limits
from stap_ui.formats.codes.readings import UNREAD, Arrays

_MARK, _SMALLEST_USER_BLOCK_BYTES = b"\x89HDF", 512
_LONGEST_TEXT = 20_000  # enough for a scenario
_MOST_ITEMS, _MOST_TEXTS = 5000, 8
_AXES = ("axes", "dims", "dimensions", "dimension_labels")
DESCRIBING = re.compile("units?|alphabet|family|sequence|fs|sample_rate")


def is_hdf5(data: bytes) -> bool:
    """A user block may come first, whose size is a power of two."""
    starts = [0, *(_SMALLEST_USER_BLOCK_BYTES << doublings for doublings in range(len(data).bit_length()))]
    return any(data.startswith(_MARK, start) for start in starts)


def read(data: bytes, limits: Limits, attributes: re.Pattern[str] = DESCRIBING) -> Arrays:
    """Attributes whose lower-case names match count as variables, wherever they are attached."""
    import h5py

    arrays: Arrays = {}
    with h5py.File(io.BytesIO(data)) as file:
        # Visiting follows no link, so only what lies in this file is named.
        names: list[str] = []
        file.visit(names.append)
        if len(names) > _MOST_ITEMS:
            raise InputError(f"the file holds more than {_MOST_ITEMS:,} variables; save only the code")
        items = {name: file[name] for name in names if not name.startswith("#subsystem#")}
        stored = _stored({name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}, limits)
        cells: dict[str, str] = {}
        for item in (file, *items.values()):
            for key in item.attrs:
                # Many datasets may each have their axes, so those are known by the dataset's name.
                known_as = f"{item.name.rpartition('/')[2] or 'echoes'}_axes" if key.lower() in _AXES else key
                if attributes.fullmatch(known_as.lower()):
                    arrays[known_as] = _text(item.attrs[key])
        for name, item in items.items():
            is_octaves = "OCTAVE_NEW_FORMAT" in item.parent.attrs
            shown = (
                re.sub(r"/value(?![^/])", "", name) if "OCTAVE_NEW_FORMAT" in items[name.split("/")[0]].attrs else name
            )
            shown = shown.replace("/", ".")
            if "MATLAB_sparse" in item.attrs:
                arrays[f"{shown}.nr"] = np.array(item.attrs["MATLAB_sparse"])
            if name not in stored or (is_octaves and name.endswith("/type")):
                continue
            if h5py.check_ref_dtype(item.dtype):  # MATLAB's cell array points at datasets in a hidden group
                targets = (file[each].name[1:] for each in stored[name].ravel()[:_MOST_ITEMS] if each)
                cells |= {target.replace("/", "."): f"{shown}{{{at}}}" for at, target in enumerate(targets, start=1)}
                continue
            kind = stored.get(f"{item.parent.name[1:]}/type") if is_octaves else item.attrs.get("MATLAB_class")
            values = _decoded(stored[name], str(kind))
            # These two store columns first.
            arrays[shown] = values.T if is_octaves or data.startswith(b"MATLAB") else values
    return {cells.get(name, name): values for name, values in arrays.items() if name in cells or name[0] != "#"}


def _stored(datasets: dict[str, Any], limits: Limits) -> Arrays:
    """The only place that reads a dataset. External and virtual storage would read other files of this machine."""
    stored, unpacked = {}, 0
    for name, dataset in datasets.items():
        is_outside = dataset.external or dataset.is_virtual
        if is_outside or "MATLAB_object_decode" in dataset.attrs or "MATLAB_empty" in dataset.attrs:
            stored[name] = UNREAD
            continue
        unpacked += max(dataset.size or 0, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize
        limits.require_unpacked(unpacked)
        stored[name] = np.asarray(dataset[()])
    return stored


def _decoded(values: np.ndarray, kind: str) -> np.ndarray:
    if values.size == 1 and isinstance(text := values.item(), bytes | str):
        return _text(text)
    if values.dtype.hasobject or values.dtype.kind == "S":
        return _text(values)
    if (parts := values.dtype.names) in (("real", "imag"), ("re", "im"), ("i", "q")):
        return values[parts[0]] + 1j * values[parts[1]]
    if re.search("char|string", kind) and values.size:
        return np.array("".join(map(chr, values.ravel()[:_LONGEST_TEXT])))
    return values


def _text(value: Any) -> np.ndarray:
    """Numbers as they are, and one text or a list of them decoded."""
    values = np.asarray(value)
    if values.dtype.kind not in "OS":
        return values
    texts = [each.decode(errors="replace") if isinstance(each, bytes) else each for each in values.flat[:_MOST_TEXTS]]
    if not all(isinstance(each, str) for each in texts):
        return UNREAD
    return np.array([each[:_LONGEST_TEXT] for each in texts] if values.ndim else texts[0])
