"""A proof of how high the SINR of any code can be.

Notes
-----
For any x and any real y, no code of constant modulus has an SINR above

    xᴴ·Σ⁻¹·x + p_s·Σy + energy·λ_max(Q(x) − diag y),

and a binary code obeys the same with Re Q. A good x and y only make it tighter. docs/methods.md derives it.
"""

import math

import numpy as np
from scipy.linalg import lapack

from stap_core.basics.numerics import Complex, Reals, power_of, to_db
from stap_core.methods.refined.ascent import Stop, ascend_normalized
from stap_core.physics.chip_model import ChipModel
from stap_core.running.cost import Cost
from stap_core.running.monitor import Monitor

# Covers what the reduced clutter model drops, which is far less.
_MARGIN_DB = 2e-4
_TIGHT_ENOUGH_DB = 3e-3  # between the bound and the relaxed code, below which no bound can lie
_EVALUATIONS_PER_CHECK = 20  # a certificate costs about as much as these
_BISECTION_TOLERANCE = 2e-5  # relative; 0.0001 dB


def certificate_db(model: ChipModel, low_rank: Complex, *, binary: bool) -> float:
    """The bound with x and y taken at any code or stack of codes."""
    majorizer = model.majorizer(low_rank)
    low_rank = low_rank.reshape(-1, *model.shape)
    # The majorizer's form is Q(x) over the SINR, so everything here is relative to that SINR.
    multipliers = (majorizer.gradient() * low_rank.conj()).real.sum(axis=0) / (2 * model.amplitude**2)
    bands = _lower_bands(model, majorizer.form.real if binary else majorizer.form)
    energy, sinr = model.scenario.radar.energy, math.exp(majorizer.value)
    best = np.inf
    for diagonal in (multipliers.T.ravel(), np.zeros(multipliers.size)):
        shifted = energy * bands
        shifted[0] += energy * (diagonal.mean() - diagonal)
        best = largest_eigenvalue_ceiling(shifted, best)
    without_clutter = energy * power_of(model.target.signatures).sum()  # the same bound at x = 0
    return float(to_db(min(majorizer.fit.penalty[0] + sinr * best, without_clutter))) + _MARGIN_DB


def tight_bound_db(model: ChipModel, code: Complex, evaluations: int, monitor: Monitor, *, binary: bool) -> float:
    """The least certificate met while ascending the concave relaxation from near `code`."""
    rng = np.random.default_rng(0)
    shape = (model.max_rank, *model.shape)
    start = rng.normal(size=shape) if binary else rng.normal(size=shape) + 1j * rng.normal(size=shape)
    start[0] += 4 * (code.real if binary else code) / model.amplitude
    bound_db, used = np.inf, 0

    def smooth(low_rank: Complex) -> tuple[float, Complex]:
        nonlocal bound_db, used
        majorizer = model.majorizer(low_rank)
        used += 1
        if used % _EVALUATIONS_PER_CHECK == 0:
            monitor.report(used / evaluations, "Proving the bound")
            bound_db = min(bound_db, certificate_db(model, low_rank, binary=binary))
        if bound_db - to_db(majorizer.fit.sinr[0]) < _TIGHT_ENOUGH_DB or monitor.cancelled():
            raise Stop
        return majorizer.value, majorizer.gradient()

    low_rank = ascend_normalized(smooth, start, model.amplitude, 0, evaluations, tolerance=1e-13)
    return min(bound_db, certificate_db(model, low_rank, binary=binary))


def cost(model: ChipModel, evaluations: int) -> Cost:
    """Of one certificate, after an ascent that usually needs a quarter of the evaluations it may use."""
    transmitters, length = model.shape
    chips, band_width = transmitters * length, min(len(model.lags), length) * transmitters
    certificate = Cost.of(100 * chips * band_width**2, chips * (7 * band_width + 120))
    ascent = model.fit_cost(rank=model.max_rank if evaluations else 1).times(evaluations / 4)
    return ascent.plus(certificate.times(1 + evaluations / (3 * _EVALUATIONS_PER_CHECK)))


def largest_eigenvalue_ceiling(bands: np.ndarray, known: float = np.inf) -> float:
    """A number never below λ_max of a Hermitian matrix in lower band storage, or `known` if that is less.

    μ is above λ_max exactly when μ·I − A has a Cholesky factor, which takes time linear in the length.
    """
    factorize = lapack.zpbtrf if np.iscomplexobj(bands) else lapack.dpbtrf
    negated = np.asfortranarray(-bands)

    def is_above(ceiling: float) -> bool:
        trial = negated.copy(order="F")
        trial[0] += ceiling
        return factorize(trial, lower=True, overwrite_ab=True)[1] == 0

    low: float = bands[0].real.max()
    high: float = low + 2 * math.sqrt(power_of(bands[1:]).max(initial=0)) * (len(bands) - 1)  # Gershgorin
    if known < high:
        if not is_above(known):
            return known
        high = known
    for _ in range(100):
        if high - low <= _BISECTION_TOLERANCE * abs(high):
            break
        middle = (low + high) / 2
        low, high = (low, middle) if is_above(middle) else (middle, high)
    return high


def _lower_bands(model: ChipModel, form: Complex | Reals) -> np.ndarray:
    """Q in LAPACK's lower band storage: bands[i, j] is Q[j + i, j]. Entry l·N_T + b is transmitter b in chip l.

    `form` is over streams, that is rings × transmitters. Chips l + d and l meet in one sample only through two rings
    whose delays are d apart, so Q has a block for each d below the number of rings.
    """
    transmitters, length = model.shape
    rings = len(model.lags)
    diagonals = min(rings, length)
    by_rings = form.conj().reshape(rings, transmitters, rings, transmitters)  # `form` acts on rows, Q on columns
    heard = model.heard.astype(form.dtype)
    # below[l, b, d, a] is Q between transmitter a of chip l + d and transmitter b of chip l. Its last d stays zero.
    below = np.zeros((length, transmitters, diagonals + 1, transmitters), form.dtype)
    for apart in range(diagonals):
        # Chip l through ring r lands in the same sample as chip l + d through ring r − d. Sum over the r that hear it.
        ring = np.arange(apart, rings)
        block = np.tensordot(heard[: length - apart, apart:], by_rings[ring - apart, :, ring], axes=1)
        below[: length - apart, :, apart] = block.mT  # from l × a × b
    # That is column (l, b) of Q from the top of chip l's block down. Its diagonal entry lies b rows further.
    columns, width = below.reshape(length, transmitters, -1), diagonals * transmitters
    from_diagonal = [columns[:, b, b : b + width] for b in range(transmitters)]
    return np.stack(from_diagonal, axis=1).reshape(-1, width).T
