"""Array types, decibels, steering vectors and the BLAS thread limit."""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the controller finds it)
from numpy.typing import ArrayLike, NDArray
from threadpoolctl import ThreadpoolController

Complex = NDArray[np.complexfloating[Any, Any]]
Reals = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]

# Keeps a null finite, so that it can be plotted and written as JSON.
SMALLEST_POWER = 1e-300


def to_db(power: ArrayLike) -> Any:
    """10·log₁₀ of a power or an array of powers."""
    return 10 * np.log10(np.maximum(power, SMALLEST_POWER))


def power_of(values: Complex) -> Reals:
    """|values|², without the square root of `abs`."""
    return values.real**2 + values.imag**2


def phasors(indices: ArrayLike, alphabet: int) -> Complex:
    """exp(j·2π·indices/D)."""
    return np.exp(2j * np.pi / alphabet * np.asarray(indices))


def steering(count: int, cycles_per_step: ArrayLike, *, centred: bool = False) -> Complex:
    """exp(+j·2π·k·cycles) with k along a new first axis, counted from element 0 or from the middle."""
    steps = np.arange(count) - ((count - 1) / 2 if centred else 0)
    return np.exp(2j * np.pi * np.multiply.outer(steps, np.asarray(cycles_per_step)))


_blas = functools.cache(ThreadpoolController)
_blas_lock = threading.Lock()
_blas_limit = ExitStack()
_blas_users = 0


@contextmanager
def single_threaded() -> Iterator[None]:
    """Hold BLAS to one thread: NumPy's and SciPy's pools fight over matrices this small.

    The limit is process-wide, so it is lifted only when the last thread that asked for it leaves.
    """
    global _blas_users
    with _blas_lock:
        if _blas_users == 0:
            _blas_limit.enter_context(_blas().limit(limits=1, user_api="blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.close()
