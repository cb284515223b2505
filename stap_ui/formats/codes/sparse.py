"""Sparse matrices, which every format stores as a few arrays of values and places."""

import numpy as np

from stap_core.errors import InputError, excerpt
from stap_core.running import current_limits
from stap_ui.formats.codes.readings import Arrays

# The names of the places and of where each column or row starts: MATLAB's, Octave's, and two of SciPy's.
_PLACES = (("ir", "jc"), ("ridx", "cidx"), ("indices", "indptr"), ("row", "col"))
_PARTS = {"data", "nr", "nc", "nz", "shape", "format", "_is_array", *(name for pair in _PLACES for name in pair)}


def densified(arrays: Arrays) -> Arrays:
    for prefix in [name.removesuffix("data") for name in arrays if name.rpartition(".")[2] == "data"]:
        parts = {part: arrays[prefix + part].ravel() for part in _PARTS if prefix + part in arrays}
        for places in _PLACES:
            if parts.keys() >= set(places) and parts.keys() & {"nr", "shape"}:
                try:
                    dense = _dense(parts, *places)
                except (ValueError, IndexError, TypeError):
                    raise InputError(
                        f"the sparse matrix {excerpt(prefix.rstrip('.'))} is damaged or too large"
                    ) from None
                others = {name: each for name, each in arrays.items() if name not in {prefix + part for part in parts}}
                arrays = {**others, prefix.rstrip("."): dense}
    return arrays


def dense_of(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    current_limits().require_unpacked(16 * shape[0] * shape[1])
    dense = np.zeros(shape, np.result_type(values, float))
    np.add.at(dense, (rows.astype(int), columns.astype(int)), values)
    return dense


def _dense(parts: Arrays, places_name: str, starts_name: str) -> np.ndarray:
    values, places, starts = parts["data"], parts[places_name], parts[starts_name].astype(int)
    rows, columns = map(int, parts["shape"] if "shape" in parts else (parts["nr"][0], starts.size - 1))
    if starts_name == "col":
        return dense_of(values, places, starts, (rows, columns))
    lines = np.searchsorted(starts, np.arange(min(starts[-1], values.size)), side="right") - 1
    values, places = values[: lines.size], places[: lines.size]
    if "csr" in str(parts.get("format")):
        return dense_of(values, lines, places, (rows, columns))
    return dense_of(values, places, lines, (rows, columns))
