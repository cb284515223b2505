"""The time and peak memory of some work, in a process of its own."""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import loky

from stap_core.basics.numerics import single_threaded


def alone(work: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    """Seconds, and megabytes for the whole process."""
    with loky.ProcessPoolExecutor(1) as fresh:
        return fresh.submit(_measured, work, *arguments).result()


@single_threaded()
def _measured(work: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    started = time.perf_counter()
    work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3)
