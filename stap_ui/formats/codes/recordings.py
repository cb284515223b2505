"""Samples as software radios store them: SigMF, and raw I/Q."""

import io
import json
import re
import tarfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath

import numpy as np

from stap_core.errors import InputError
from stap_core.loading import read_bytes
from stap_core.running.limits import current_limits
from stap_ui.formats.codes.containers import reading
from stap_ui.formats.codes.readings import Table, skipped_notes

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_RAW_TYPES = {"cf32": "<f4", "cf64": "<f8", "cs16": "<i2", "cs8": "i1"}
_RAW_NAMES = {
    "fc32": "cf32",
    "cfile": "cf32",
    "fc64": "cf64",
    "sc16": "cs16",
    "ci16": "cs16",
    "sc8": "cs8",
    "ci8": "cs8",
}
_UNTYPED_SUFFIXES = ("iq", "bin", "raw", "dat", "sigmf-data")
_MOST_MEMBERS = 1000


def is_archive(data: bytes) -> bool:
    return data[257:262] == b"ustar"


def archive_of(files: Iterable[tuple[str, bytes]]) -> bytes:
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for name, content in files:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def with_its_partners(path: Path) -> bytes:
    """A file's bytes; for one of SigMF's loose files, an archive of all that belong together."""
    if path.suffix == ".sigmf-collection":
        metas = sorted(path.parent.glob(f"*{_META}"))[:_MOST_MEMBERS]
        return archive_of(
            (each.name, read_bytes(each)) for each in [path, *metas, *(meta.with_suffix(_DATA) for meta in metas)]
        )
    if path.suffix in (_META, _DATA) and all(path.with_suffix(each).exists() for each in (_META, _DATA)):
        return archive_of((f"code{each}", read_bytes(path.with_suffix(each))) for each in (_META, _DATA))
    return read_bytes(path)


def read_sigmf(data: bytes) -> list[Table]:
    """One recording with a channel per transmitter, or a recording for each."""
    with reading("SigMF"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        members = [member for member in archive.getmembers()[:_MOST_MEMBERS] if member.isfile()]
        current_limits().require_unpacked(sum(member.size for member in members))
        files = {member.name: stream.read() for member in members if (stream := archive.extractfile(member))}
        found = {name.removesuffix(_META): _recording(files, name) for name in files if name.endswith(_META)}
        if not found:
            raise InputError("this archive holds no SigMF recording")
        collection = next(
            (json.loads(files[name])["collection"] for name in files if name.endswith("-collection")), None
        )
        if collection is not None:
            by_stem = {PurePath(name).name: name for name in found}
            order = [
                by_stem[each["name"] if isinstance(each, dict) else each[0]] for each in collection["core:streams"]
            ]
        else:
            order = sorted(found, key=lambda name: [int(number) for number in re.findall(r"\d{1,9}", name)])
        if len({found[name][0].shape for name in order}) > 1:
            return [_table([found[name]]).assuming(variable=PurePath(name).name) for name in order]
    others = [PurePath(name).name for name in found if name not in order]
    return [_table([found[name] for name in order]).noting(*skipped_notes("Skipped, as not in the collection", others))]


def _recording(files: Mapping[str, bytes], meta_name: str) -> tuple[np.ndarray, str]:
    from sigmf import SigMFFile  # slow to import

    recording = SigMFFile(metadata=files[meta_name].decode())
    recording.set_data_file(data_buffer=io.BytesIO(files[meta_name.removesuffix(_META) + _DATA]))
    samples = np.asarray(recording[:], complex)
    return samples.reshape(len(samples), -1).T, str(recording.get_global_field("core:description", ""))


def _table(recordings: list[tuple[np.ndarray, str]]) -> Table:
    values = np.vstack([samples for samples, _ in recordings])
    return Table(values, words=recordings[0][1], is_plain=True)


def read_raw(data: bytes, name: str) -> list[Table]:
    """By its extension, or in each sample type that its size allows. Empty if the name is not that of raw I/Q."""
    suffix = PurePath(name).suffix.lower().lstrip(".")
    kind = _RAW_NAMES.get(suffix, suffix)
    if kind not in _RAW_TYPES and suffix not in _UNTYPED_SUFFIXES:
        return []
    tables = []
    for each in [kind] if kind in _RAW_TYPES else _RAW_TYPES:
        if data and len(data) % (2 * np.dtype(_RAW_TYPES[each]).itemsize) == 0:
            with np.errstate(invalid="ignore"):
                samples = np.frombuffer(data, _RAW_TYPES[each]).astype(float).view(complex)
            table = Table(samples[None], notes=(f"Raw {each} samples: little-endian, I before Q.",))
            tables.append(table.assuming(variable=each, usual=kind in _RAW_TYPES))
    if not tables and kind in _RAW_TYPES:
        raise InputError(f"{len(data):,} bytes are no whole number of {kind} samples; the file is cut short")
    return tables
