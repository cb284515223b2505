"""Samples as software radios store them: SigMF, and raw I/Q."""

import hashlib
import io
import itertools
import json
import re
import tarfile
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from stap_core.errors import InputError, excerpt
from stap_core.loading import read_bytes
from stap_core.running import current_limits
from stap_ui.formats.codes.containers import ZIP_MARKS, reading, zipped_names
from stap_ui.formats.codes.facts import Fact, of_pair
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
    return data[257:262] == b"ustar" or any(name.endswith(_META) for name in zipped_names(data))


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
        metas, others = sorted(path.parent.glob(f"[!.]*{_META}"))[:_MOST_MEMBERS], [path]
    elif path.suffix in (_META, _DATA) and path.with_suffix(_META).exists():
        metas, others = [path.with_suffix(_META)], []
    else:
        return read_bytes(path)
    with reading("SigMF"):
        samples = [meta.with_name(_samples_name(meta.name, json.loads(read_bytes(meta)))) for meta in metas]
    return archive_of((each.name, read_bytes(each)) for each in [*others, *metas, *filter(Path.exists, samples)])


def read_sigmf(data: bytes) -> list[Table]:
    """One recording with a channel per transmitter, or a recording for each."""
    with reading("SigMF"):
        # macOS adds a "._" companion to every member.
        files = {
            PurePath(name).name: content for name, content in _members(data) if not PurePath(name).name.startswith("._")
        }
        found = {name.removesuffix(_META): _recording(files, name) for name in files if name.endswith(_META)}
        if not found:
            raise InputError("this archive holds no SigMF recording")
        collection = next(
            (json.loads(files[name])["collection"] for name in files if name.endswith("-collection")), None
        )
        if collection is not None:
            order = [each["name"] if isinstance(each, dict) else each[0] for each in collection["core:streams"]]
        else:
            order = sorted(found, key=lambda name: [int(number) for number in re.findall(r"\d{1,9}", name)])
        if len({found[name].values.shape for name in order}) > 1:
            return [found[name].assuming(variable=name) for name in order]
    joined = replace(found[order[0]], values=np.vstack([found[name].values for name in order]))
    return [
        joined.noting(
            *skipped_notes("Skipped, as not in the collection", [name for name in found if name not in order])
        )
    ]


def _members(data: bytes) -> list[tuple[str, bytes]]:
    if data.startswith(ZIP_MARKS):
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            return [
                (each.filename, zipped.open(each).read(each.file_size)) for each in zipped.infolist()[:_MOST_MEMBERS]
            ]
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        members = [member for member in itertools.islice(archive, _MOST_MEMBERS) if member.isfile()]
        current_limits().require_unpacked(sum(member.size for member in members))
        return [(member.name, stream.read()) for member in members if (stream := archive.extractfile(member))]


def _samples_name(meta_name: str, meta: Any) -> str:
    """Always beside the description, whatever path that gives."""
    return PurePath(meta["global"].get("core:dataset") or meta_name.removesuffix(_META) + _DATA).name


def _recording(files: Mapping[str, bytes], meta_name: str) -> Table:
    from sigmf import SigMFFile  # slow to import

    meta = json.loads(files[meta_name])
    about, name = meta["global"], _samples_name(meta_name, meta)
    if (data := files.get(name, files.get(meta_name.removesuffix(_META) + _DATA))) is None:
        raise InputError(f"this is SigMF's description without its samples, {excerpt(name)}")
    if (checksum := about.get("core:sha512")) and checksum.lower() != hashlib.sha512(data).hexdigest():
        raise InputError(f"the samples in {excerpt(name)} do not match their checksum")
    headers = [capture.get("core:header_bytes", 0) for capture in meta.get("captures") or [{}]]
    if any(headers[1:]):
        raise InputError("a recording with headers between its captures is not read")
    layout = {key: about[key] for key in ("core:datatype", "core:num_channels") if key in about}
    recording = SigMFFile(global_info=layout)
    recording.set_data_file(data_buffer=io.BytesIO(data[headers[0] : len(data) - about.get("core:trailing_bytes", 0)]))
    samples, description = np.asarray(recording[:], complex), str(about.get("core:description", ""))
    table = Table(samples.reshape(len(samples), -1).T, is_plain=True).captioned(description)
    if about.get("core:recorder") == "STAP Designer" and description.startswith("One pulse of"):
        table = table.declaring(Fact("family", "chip"))
    return table.declaring(*of_pair("fs", about.get("core:sample_rate", "")))


def is_raw(name: str) -> bool:
    """Raw samples can begin with any bytes, so only their name tells."""
    return PurePath(name).suffix.lower().lstrip(".") in (*_RAW_TYPES, *_RAW_NAMES, *_UNTYPED_SUFFIXES)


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
