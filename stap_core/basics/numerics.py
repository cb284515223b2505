"""Array types, decibels, steering vectors and the BLAS thread limit."""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

from stap_core.errors import SolverError

Complex = NDArray[np.complexfloating[Any, Any]]
Reals = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]

# Keeps a null finite, so that it can be plotted and written as JSON.
SMALLEST_POWER = 1e-300
ELEMENTS_PER_BATCH = 2**21
TOO_STRONG = "The clutter is too strong to compute accurately. Lower its strength or the power sent."


def to_db(power: ArrayLike) -> Any:
    """10·log₁₀ of a power or an array of powers."""
    return 10 * np.log10(np.maximum(power, SMALLEST_POWER))


def from_db(level_db: float) -> float:
    return 10 ** (level_db / 10)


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


def complex_normal(rng: np.random.Generator, *shape: int, scale: float = 1) -> Complex:
    """With this standard deviation in each of the real and the imaginary part."""
    return rng.normal(scale=scale, size=(*shape, 2)).view(complex)[..., 0]


def divisors(number: int) -> list[int]:
    return [each for each in range(1, number + 1) if number % each == 0]


def batches(count: int, elements_each: int) -> list[slice]:
    """Slices that cover `count` items, few enough at a time to keep the memory small."""
    size = max(1, ELEMENTS_PER_BATCH // elements_each)
    return [slice(start, start + size) for start in range(0, count, size)]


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


def column_products(left: Complex, right: Complex) -> Reals:
    """Re leftᴴ·right, for each index of the last axis."""
    count = left.shape[-1]
    return np.vecdot(left.reshape(-1, count).T, right.reshape(-1, count).T).real


def cholesky(matrix: np.ndarray) -> np.ndarray:
    """From the lower triangle, in place if that is in Fortran order. The upper triangle is left as it is."""
    factorize = lapack.zpotrf if np.iscomplexobj(matrix) else lapack.dpotrf
    factor, failed = factorize(matrix, lower=True, clean=False, overwrite_a=True)
    if failed:
        raise SolverError(TOO_STRONG)
    return factor


def solve_factored(factor: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """(L·Lᴴ)⁻¹ times these columns."""
    solve = lapack.zpotrs if np.iscomplexobj(factor) else lapack.dpotrs
    return solve(factor, vectors, lower=True)[0]


def solve_triangle(factor: Complex, vectors: Complex, *, adjoint: bool = False) -> Complex:
    """L⁻¹, or L⁻ᴴ, times these columns."""
    return blas.ztrsm(1, factor, vectors, lower=True, trans_a=2 if adjoint else 0)


def solve_hermitian(matrices: Complex, columns: Complex) -> Complex:
    """The same columns, solved for each of a stack of covariances. NumPy's own solver takes twice as long."""
    # LAPACK reads the transposes, which are the conjugates, without a copy.
    conjugates = np.asfortranarray(columns.conj())
    return np.array([solve_factored(cholesky(each.T.copy("F")), conjugates) for each in matrices]).conj()


def invert_hermitian(matrices: Complex) -> Complex:
    """The inverse of each of a stack of covariances, which it overwrites."""
    for each in matrices:
        lapack.ztrtri(cholesky(each.T), lower=True, overwrite_c=True)
    roots = np.triu(matrices)
    return roots @ roots.conj().mT
