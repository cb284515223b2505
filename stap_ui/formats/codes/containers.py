"""Named arrays from binary files. Sizes are checked first, and nothing is unpickled."""

import io
import lzma
import math
import re
import signal
import struct
import sys
import tempfile
import threading
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import loky
import numpy as np

from stap_core.errors import InputError
from stap_core.running import Limits, current_limits, worker_environment
from stap_ui.formats.codes import hdf5
from stap_ui.formats.codes.readings import UNREAD, Arrays
from stap_ui.formats.codes.sparse import densified

T = TypeVar("T")
ZIP_MARKS, GZIP_MARK, XZ_MARK = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b", b"\xfd7zXZ"
_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15
_MOST_VARIABLES = 1000
# The limit is on the processor's time, which a busy host does not use up. The clock only ends a parser that waits.
_CHILD_CPU_SECONDS, _CHILD_CLOCK_SECONDS, _CHILD_BYTES_PER_SECOND = 20, 180, 2_000_000
_CHILD_BASE_BYTES, _CHILD_BYTES_PER_UNPACKED = 500_000_000, 6
_child_lock = threading.Lock()
_child: loky.ProcessPoolExecutor | None = None


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """These libraries answer a damaged file with almost any exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(f"this {kind} file needs more memory than is free: it is too large, or damaged") from error
    except TimeoutError as error:
        raise InputError(f"reading this {kind} file took too long. Try again, or save only what is needed") from error
    except Exception as error:
        raise InputError(f"this {kind} file is damaged or cut short; save it again") from error


def read_arrays(data: bytes, suffix: str = "", attributes: re.Pattern[str] = hdf5.DESCRIBING) -> Arrays | None:
    """None if this is no file of NumPy's, MATLAB's or HDF5's."""
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data)
    if any(name.endswith(".npy") for name in zipped_names(data)):
        return densified(read_npz(data))
    if data.startswith(b"MATLAB 7.3") or (hdf5.is_hdf5(data) and not data.startswith(b"MATLAB 5")):
        with reading(".mat" if data.startswith(b"MATLAB") or suffix == ".mat" else "HDF5"):
            arrays = in_a_child(partial(hdf5.read, attributes=attributes), data)
        return densified(arrays)
    if data.startswith((b"MATLAB 5", b"MATLAB 7")) or (suffix == ".mat" and b"\x00" in data[:20]):
        return densified(read_mat(data))
    return None


def zipped_names(data: bytes) -> list[str]:
    if not data.startswith(ZIP_MARKS):
        return []
    with reading("zipped"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        current_limits().require_unpacked(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def decompressed(data: bytes) -> bytes:
    """Of gzip or xz."""
    limits = current_limits()
    with reading("compressed"):
        stream = zlib.decompressobj(31) if data.startswith(GZIP_MARK) else lzma.LZMADecompressor(memlimit=2**27)
        content = stream.decompress(data, limits.unpacked_bytes + 1)
        limits.require_unpacked(len(content))
        if not stream.eof:
            raise EOFError
        return content


def read_npy(data: bytes) -> Arrays:
    with reading(".npy"):
        stream = io.BytesIO(data)
        version = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if version[0] == 1 else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            return {"": UNREAD}  # Python objects, which only unpickling could read
        promised = math.prod(shape) * max(dtype.itemsize, 1)
        present = len(data) - stream.tell()
        if promised > present:
            raise InputError(f"the array is cut short: it should hold {promised:,} bytes but has {present:,}")
        return {"": np.load(io.BytesIO(data), allow_pickle=False)}


def read_npz(data: bytes) -> Arrays:
    with reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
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
    with reading(".mat"):
        if data.startswith(b"MATLAB 5"):
            _check_mat5_size(data)
        return in_a_child(_read_mat5, data)


def in_a_child(read: Callable[[bytes, Limits], T], data: bytes) -> T:
    """Because a damaged file can crash or hang the compiled code that parses it."""
    global _child
    for_its_size_seconds = len(data) / _CHILD_BYTES_PER_SECOND
    with _child_lock:
        _child = _child or loky.ProcessPoolExecutor(1, timeout=20, env=worker_environment())
        try:
            job = _child.submit(_within_limits, read, data, current_limits(), _CHILD_CPU_SECONDS + for_its_size_seconds)
            return job.result(_CHILD_CLOCK_SECONDS + for_its_size_seconds)
        except (loky.BrokenProcessPool, TimeoutError) as error:
            _child.shutdown(kill_workers=True)
            _child = None
            if "SIGPROF" in str(error):  # only loky's message tells which signal ended the worker
                raise TimeoutError from error
            raise


def _within_limits(read: Callable[[bytes, Limits], T], data: bytes, limits: Limits, cpu_seconds: float) -> T:
    """A small file can declare an enormous sheet or cell array."""
    if sys.platform == "linux":
        import resource

        allowed = _CHILD_BASE_BYTES + _CHILD_BYTES_PER_UNPACKED * limits.unpacked_bytes
        resource.setrlimit(resource.RLIMIT_DATA, (allowed, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    _end_after(cpu_seconds)
    try:
        with warnings.catch_warnings(action="ignore"):
            return read(data, limits)
    finally:
        _end_after(0)


def _end_after(cpu_seconds: float) -> None:
    """The signal ends this process even within compiled code. Zero takes the limit off."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, cpu_seconds)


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
    import pymatreader

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "code.mat").write_bytes(data)
        variables = pymatreader.read_mat(path)
    arrays = dict(_flattened({name: value for name, value in variables.items() if not name.startswith("__")}))
    limits.require_unpacked(8 * sum(array.size for array in arrays.values()))
    return arrays


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """The contents of structs and cells, by MATLAB's names for them."""
    if isinstance(value, dict):
        for field, each in value.items():
            # SciPy files every string, table and date under this one name.
            yield from _flattened(each, f"{name}.{'an object' if field == 'None' else field}".lstrip("."))
    elif isinstance(value, list):
        for number, each in enumerate(value[:_MOST_VARIABLES], start=1):
            yield from _flattened(each, f"{name}{{{number}}}")
    elif hasattr(value, "tocsc"):
        parts = {"data": value.data, "ir": value.indices, "jc": value.indptr, "nr": np.array(value.shape[0])}
        yield from ((f"{name}.{part}", each) for part, each in parts.items())
    else:
        array = np.asarray(value)
        yield name, UNREAD if array.dtype.hasobject else array
