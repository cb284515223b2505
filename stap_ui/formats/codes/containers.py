"""Named arrays from NumPy's and MATLAB's binary files. Sizes are checked first, and nothing is unpickled."""

import io
import math
import struct
import threading
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import loky
import numpy as np

from stap_core.errors import InputError
from stap_core.running.limits import Limits, current_limits

Arrays = dict[str, np.ndarray]
_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15
_MAT_SECONDS = 20
_MOST_VARIABLES = 1000
_mat_lock = threading.Lock()
_mat_reader: loky.ProcessPoolExecutor | None = None


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """These libraries answer a damaged file with almost any exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"this {kind} file is damaged or cut short; save it again") from error


def read_npy(data: bytes) -> Arrays:
    with _reading(".npy"):
        stream = io.BytesIO(data)
        version = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if version[0] == 1 else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            return {}  # Python objects, which only unpickling could read
        promised, present = math.prod(shape) * max(dtype.itemsize, 1), len(data) - stream.tell()
        if promised > present:
            raise InputError(f"the array is cut short: it should hold {promised:,} bytes but has {present:,}")
        return {"": np.load(io.BytesIO(data), allow_pickle=False)}


def read_npz(data: bytes) -> Arrays:
    with _reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise InputError("this archive holds no NumPy arrays. Save a spreadsheet as CSV first")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError("this archive is not compressed as NumPy does it; save it with numpy.savez")
        current_limits().require_unpacked(sum(member.file_size for member in members))
        return {
            member.filename.removesuffix(".npy"): array
            for member in members[:_MOST_VARIABLES]
            # Reading the declared size at most keeps a false declaration from unpacking more.
            for array in read_npy(archive.open(member).read(member.file_size)).values()
        }


def read_mat(data: bytes) -> Arrays:
    """In a child process, because a damaged file can crash or hang the C code that parses it."""
    global _mat_reader
    is_hdf5 = data.startswith((b"MATLAB 7.3", b"\x89HDF"))
    with _reading(".mat"):
        if not is_hdf5:
            _check_mat5_size(data)
        with _mat_lock:
            _mat_reader = _mat_reader or loky.ProcessPoolExecutor(1, timeout=20)
            try:
                arrays = _mat_reader.submit(_read_mat73 if is_hdf5 else _read_mat5, data, current_limits()).result(
                    _MAT_SECONDS
                )
            except (loky.BrokenProcessPool, TimeoutError):
                _mat_reader.shutdown(kill_workers=True)
                _mat_reader = None
                raise
    return arrays


def _check_mat5_size(data: bytes) -> None:
    order = "<" if data[_MAT_HEADER_BYTES - 2 : _MAT_HEADER_BYTES] == b"IM" else ">"
    position, unpacked, limit = _MAT_HEADER_BYTES, 0, current_limits().unpacked_bytes
    for _ in range(_MOST_VARIABLES):
        if position >= len(data):
            return
        kind, size = struct.unpack_from(f"{order}II", data, position)
        element = data[position + 8 : position + 8 + size]
        if len(element) < size:
            raise InputError(f"this .mat file is cut short in the variable at byte {position}")
        position += 8 + size
        unpacked += len(zlib.decompressobj().decompress(element, limit + 1)) if kind == _MAT_COMPRESSED else size
        current_limits().require_unpacked(unpacked)
    raise InputError(f"the file holds more than {_MOST_VARIABLES} variables; save only the code")


def _read_mat5(data: bytes, limits: Limits) -> Arrays:
    from scipy.io import loadmat, whosmat

    with _reading(".mat"):
        plain = {
            name: math.prod(shape)
            for name, shape, kind in whosmat(io.BytesIO(data))
            if kind.startswith(("double", "single", "int", "uint", "logical", "char"))
        }
        limits.require_unpacked(8 * sum(plain.values()))
        variables = loadmat(io.BytesIO(data), variable_names=list(plain))
        return {name: value for name in plain if isinstance(value := variables[name], np.ndarray)}


def _read_mat73(data: bytes, limits: Limits) -> Arrays:
    import h5py

    arrays, unpacked = {}, 0
    with _reading(".mat"), h5py.File(io.BytesIO(data)) as file:
        for name in file:
            # Links and external storage would read other files on this machine.
            item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
            if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or item.dtype.hasobject:
                continue
            unpacked += max(item.size, math.prod(item.chunks or ())) * item.dtype.itemsize
            limits.require_unpacked(unpacked)
            values = np.asarray(item[()]).T  # MATLAB stores columns first
            if values.dtype.names == ("real", "imag"):
                values = values["real"] + 1j * values["imag"]
            is_text = item.attrs.get("MATLAB_class") in (b"char", "char")
            arrays[name] = np.array("".join(map(chr, values.ravel()[:200]))) if is_text else values
    return arrays
