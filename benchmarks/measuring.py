"""Ways to measure: time, peak memory, a unit that the machine sets, and an older release."""

import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import loky
import numpy as np
from scipy.linalg import lapack

from stap_core.basics.numerics import single_threaded

OLDER_RELEASE = "89e0273"  # 1.3
_ROOT = Path(__file__).parents[1]


def fastest(work: Callable[[], Any], repeat: int = 5) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def cholesky_seconds(size: int) -> float:
    noise = np.random.default_rng(0).normal(size=(size, 2 * size)).view(complex)
    matrix = np.asfortranarray(noise @ noise.conj().T + np.eye(size))
    return fastest(lambda: lapack.zpotrf(matrix, lower=True, clean=False), 9)


@contextmanager
def older_release(commit: str = OLDER_RELEASE) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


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


def in_turns(older: Path, program: str, *arguments: str) -> tuple[float, float]:
    """The seconds that a program prints, in an older release and in this one. Each runs twice, and the best counts."""

    def seconds(folder: Path) -> float:
        return float(subprocess.check_output([sys.executable, "-c", program, *arguments], cwd=folder))

    first, ours, again, last = map(seconds, (older, _ROOT, _ROOT, older))
    return min(first, last), min(ours, again)
