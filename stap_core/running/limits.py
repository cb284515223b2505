"""How large a job or a file may be, on one's own machine and on a shared server."""

import functools
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path

from stap_core.errors import InputError, excerpt
from stap_core.running.cost import Cost
from stap_core.scenario import Scenario

MEGABYTE = 10**6
_MEMORY_PER_ECHO_BYTE = 4
_CGROUP_FILES = Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")  # v2 and v1
_SERVER_BYTES = 500 * MEGABYTE  # with its workers, under the crowd of docs/benchmarks.md
_LEAST_JOB_BYTES = 50 * MEGABYTE  # or a small container would refuse even the first page
_is_reading_echoes = ContextVar("is_reading_echoes", default=False)


@dataclass(frozen=True)
class Limits:
    memory_bytes: float
    estimated_seconds: float
    file_bytes: int
    unpacked_bytes: int
    running_jobs: int
    waiting_jobs: int
    job_seconds: float | None  # by the clock; a job is stopped when it runs longer

    def require_file(self, size_bytes: int) -> None:
        if size_bytes > self.file_bytes:
            raise InputError(
                f"the file is over the limit of {self.file_bytes // MEGABYTE} MB; save only what is needed"
            )

    def require_unpacked(self, size_bytes: int) -> None:
        if size_bytes > self.unpacked_bytes:
            limit_mb = self.unpacked_bytes // MEGABYTE
            raise InputError(f"the file unpacks to more than the limit of {limit_mb} MB; save only what is needed")


LOCAL = Limits(4000 * MEGABYTE, 4 * 3600, 50 * MEGABYTE, 200 * MEGABYTE, 4, 32, None)
HOSTED = Limits(500 * MEGABYTE, 300, 5 * MEGABYTE, 20 * MEGABYTE, 2, 12, 600)


def is_hosted() -> bool:
    return os.environ.get("STAP_HOSTED", "").strip().lower() not in ("", "0", "false", "no", "off")


def current_limits() -> Limits:
    limits, memory_mb = HOSTED if is_hosted() else LOCAL, os.environ.get("STAP_MEMORY_MB", "").strip()
    if memory_mb:
        if not re.fullmatch(r"\d+(\.\d+)?", memory_mb):
            raise InputError(f"STAP_MEMORY_MB: must be a number of megabytes (got {excerpt(memory_mb)})")
        limits = replace(limits, memory_bytes=float(memory_mb) * MEGABYTE)
    else:
        share_bytes = (_container_bytes(_CGROUP_FILES) - _SERVER_BYTES) / limits.running_jobs
        limits = replace(limits, memory_bytes=min(limits.memory_bytes, max(share_bytes, _LEAST_JOB_BYTES)))
    if _is_reading_echoes.get() and not is_hosted():
        size_bytes = int(limits.memory_bytes / _MEMORY_PER_ECHO_BYTE)
        return replace(limits, file_bytes=size_bytes, unpacked_bytes=size_bytes)
    return limits


@functools.cache
def _container_bytes(files: tuple[Path, ...]) -> float:
    """Where there is no limit, v2 says "max" and v1 gives a huge number."""
    for file in files:
        with suppress(OSError, ValueError):
            return int(file.read_text())
    return float("inf")


@contextmanager
def reading_echoes() -> Iterator[None]:
    """Raw echoes are large by nature, so on one's own machine the memory limit alone decides how large."""
    before = _is_reading_echoes.set(True)
    try:
        yield
    finally:
        _is_reading_echoes.reset(before)


def worker_environment() -> dict[str, str]:
    """The present limits, and one BLAS thread from the start, since Apple's Accelerate cannot be told later."""
    limits = {name: os.environ.get(name, "") for name in ("STAP_HOSTED", "STAP_MEMORY_MB")}
    return {**limits, "OPENBLAS_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}


def describe_duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} seconds" if seconds >= 1.5 else "a second"


def _describe_size(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:,.1f} GB" if size_bytes >= 1e9 else f"{size_bytes / MEGABYTE:.3g} MB"


def _excess(cost: Cost) -> str | None:
    """What a job needs beyond the limits, in words, or None if it fits."""
    limits = current_limits()
    if cost.memory_bytes > limits.memory_bytes:
        needed, allowed = map(_describe_size, (cost.memory_bytes, limits.memory_bytes))
        return f"about {needed} of memory, over the limit of {allowed}"
    if cost.seconds > limits.estimated_seconds:
        allowed = describe_duration(limits.estimated_seconds)
        return f"about {describe_duration(cost.seconds)} of work, over the limit of {allowed}"
    return None


def is_affordable(cost: Cost) -> bool:
    return _excess(cost) is None


def require_memory(cost: Cost, scenario: Scenario) -> None:
    """Whatever builds a large array asks this first, so that no caller can forget the limit."""
    require_affordable(Cost(0, cost.memory_bytes), scenario)


def require_affordable(cost: Cost, scenario: Scenario, *other_remedies: str) -> None:
    """Refuse a job that is too large, naming the sizes that stand farthest above the usual."""
    if (needed := _excess(cost)) is None:
        return
    usual = Scenario()
    sizes = list(scenario.clutter_model.size_fields)
    sizes += [f"radar.{name}" for name in ("code_length", "transmitters", "receivers", "pulses")]
    sizes += ["radar.tx_spacing_wavelengths", "platform.speed_mps"]
    growth = {path: scenario.get(path) / usual.get(path) for path in sizes}
    largest = sorted((path for path in sizes if growth[path] > 1), key=lambda path: -growth[path])[:3]
    raise InputError(f"This would need {needed}. Reduce {' or '.join([*largest, *other_remedies]) or 'its size'}")
