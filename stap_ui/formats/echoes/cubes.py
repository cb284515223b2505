"""Arrays as people save them, brought into the order of axes that a recording has."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from stap_core import InputError
from stap_core.errors import excerpt
from stap_ui.formats.codes.readings import Arrays

_IQ = "iq"
_PARTS = [("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q")]
_OTHER_NAMES = {
    "sample": "sample range rangebin rangecell rangegate gate cell fasttime time chip",
    "chip": "chip sample fasttime time",
    "pulse": "pulse slowtime pri chirp sweep",
    "receiver": "receiver channel element antenna rx",
    "transmitter": "transmitter channel element antenna tx",
    _IQ: "iq iandq realimag reim complex part",
}


def complex_variable(arrays: Arrays, name: str) -> np.ndarray | None:
    """The variable of this lower-case name, with I and Q joined if they are its fields or two variables."""
    if (values := arrays.get(name)) is None:
        parts = {key[len(name) + 1 :]: each for key, each in arrays.items() if key.startswith((f"{name}.", f"{name}_"))}
    elif values.dtype.names:
        parts = {field.lower(): values[field] for field in values.dtype.names}
    else:
        return values
    for real, imag in _PARTS:
        if real in parts and imag in parts:
            return _joined(name, parts[real], parts[imag])
    if values is not None:
        raise InputError(f"{name}: its fields are {excerpt(list(parts))}, but must be real and imag, or I and Q")
    return None


def in_order(
    name: str, values: np.ndarray, axes: Sequence[str], sizes: Sequence[int | None], stated: str | None
) -> tuple[np.ndarray, list[str]]:
    """With these axes, of these sizes where they are known, and a note if the sizes alone had to settle the order."""
    if values.dtype.kind not in "iufc":
        raise InputError(f"{name}: must be an array of numbers")
    if stated is not None:
        return _as_stated(name, values, axes, sizes, stated), []
    found = [size for size in values.shape if size != 1]
    wanted = [(axis, size) for axis, size in zip(axes, sizes, strict=True) if size != 1]
    if values.ndim == len(axes) and _fits(values.shape, sizes):
        return values, []
    if len(found) == len(wanted) + 1 and 2 in found and not np.iscomplexobj(values):
        return _with_an_axis_for_iq(name, values.reshape(found), axes, sizes)
    orders = [
        each
        for each in itertools.permutations(range(len(found)))
        if _fits([found[at] for at in each], [size for _, size in wanted])
    ]
    if not orders:
        return values, []  # the recording says what does not fit
    ordered = values.reshape(found).transpose(orders[0])
    ordered = np.expand_dims(ordered, [at for at, size in enumerate(sizes) if size == 1])
    if orders[0] == tuple(range(len(found))):  # MATLAB's files lose their axes of length one
        return ordered, []
    if len(orders) > 1:
        raise InputError(
            f"{name}: it is {' × '.join(map(str, values.shape))}, and the sizes do not settle the order of its axes. "
            f"Name them in the variable {name}_axes, such as '{', '.join(axes)}'"
        )
    read_as = " × ".join(wanted[orders[0].index(at)][0] for at in range(len(found)))
    return ordered, [f"By its sizes, the variable {name} was read as {read_as}."]


def _with_an_axis_for_iq(
    name: str, values: np.ndarray, axes: Sequence[str], sizes: Sequence[int | None]
) -> tuple[np.ndarray, list[str]]:
    """Where several axes have two entries, I and Q are the last or else the first, as in nearly all files."""
    at = values.ndim - 1 if values.shape[-1] == 2 else values.shape.index(2)
    ordered, notes = in_order(name, _joined(name, *np.moveaxis(values, at, 0)), axes, sizes, None)
    return ordered, [*notes, f"Axis {at + 1} of {name} was read as I and Q."]


def _as_stated(
    name: str, values: np.ndarray, axes: Sequence[str], sizes: Sequence[int | None], stated: str
) -> np.ndarray:
    words = re.split(r"[,;×*]| x | by " if re.search(r"[,;×*]| x | by ", stated) else r"\s+", stated.strip().lower())
    letters = [re.sub(r"[^a-z]", "", word).removesuffix("s") for word in words]
    named = [next((axis for axis in (*axes, _IQ) if each in _OTHER_NAMES[axis].split()), None) for each in letters]
    if None in named or len(set(named)) < len(named):
        raise InputError(f"{name}_axes: {excerpt(stated)} must name the axes {', '.join(axes)}, in any order")
    if len(named) > values.ndim:  # MATLAB's files lose their axes of length one
        named = [each for each in named if each not in axes or sizes[axes.index(each)] != 1]
    if len(named) == values.ndim + 1 and "chip" in named:  # which a burst of one sample has too
        named.remove("chip")
    if len(named) != values.ndim:
        raise InputError(f"{name}_axes: {excerpt(stated)} names {len(words)} axes, but {name} has {values.ndim}")
    if _IQ in named:
        if values.shape[named.index(_IQ)] != 2:
            raise InputError(f"{name}_axes: the axis of I and Q must have two entries")
        values = _joined(name, *np.moveaxis(values, named.index(_IQ), 0))
        named.remove(_IQ)
    missing = [axis for axis in axes if axis not in named]
    return values.reshape(*values.shape, *[1] * len(missing)).transpose(
        [[*named, *missing].index(axis) for axis in axes]
    )


def _fits(shape: Sequence[int], sizes: Sequence[int | None]) -> bool:
    return len(shape) == len(sizes) and all(size in (None, found) for found, size in zip(shape, sizes, strict=True))


def _joined(name: str, real: np.ndarray, imag: np.ndarray) -> np.ndarray:
    if real.shape != imag.shape or real.dtype.kind not in "iuf" or imag.dtype.kind not in "iuf":
        raise InputError(f"{name}: its I and Q must be real arrays of one size")
    joined = np.empty(real.shape, np.result_type(real, imag, np.complex64))
    joined.real, joined.imag = real, imag
    if real.dtype.kind == "u":  # offset binary
        joined -= joined.mean()
    return joined
