"""The paper's optimization problem as dense matrices, for whoever writes a method of their own."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import Complex, from_db
from stap_core.errors import InputError
from stap_core.physics.arrays import noise_sources, space_time_steering, transmit_steering
from stap_core.running.cost import Cost
from stap_core.running.limits import require_memory
from stap_core.scenario import Scenario


class Problem:
    """The vectors and matrices of the paper, for chip codes in its model.

    A code is s = vec(S): the columns of S, transmitters × chips, stacked. It is used at the energy that it has. An echo
    or a filter runs over pulses, chips and receivers, with the receivers innermost.

    Args:
        scenario: In the paper's model.

    Example:
        >>> import numpy as np
        >>> from stap_core import Problem, Scenario, evaluate
        >>> problem, s = Problem(Scenario()), evaluate(Scenario(), "Barker").code.ravel("F")
        >>> w = np.linalg.solve(problem.covariance(s), problem.target(s))
        >>> signal, interference = (np.vdot(s, form @ s).real for form in problem.code_forms(w))
        >>> bool(np.isclose(10 * np.log10(signal / interference), evaluate(Scenario(), s).sinr_db))
        True
    """

    def __init__(self, scenario: Scenario) -> None:
        if scenario.physical is not None:
            raise InputError(
                'physical: these are the matrices of the paper\'s model. Use scenario.replace({"physical": None})'
            )
        self.scenario, radar = scenario, scenario.radar
        self._echo_shape = radar.pulses, radar.code_length, radar.receivers

    def target(self, s: ArrayLike) -> Complex:
        """The target's echo v, with its amplitude."""
        return _echoes(self._code(s), 0, *self._target_steering)[:, 0]

    def covariance(self, s: ArrayLike) -> Complex:
        """R_u, of clutter, jammers and noise. The SINR is vᴴ·R_u⁻¹·v."""
        code, (pulses, chips, _) = self._code(s), self._echo_shape
        size = math.prod(self._echo_shape)
        require_memory(Cost.of(0, 2 * size * (size + self.scenario.clutter.patches)), self.scenario)
        covariance = np.kron(np.eye(pulses * chips), self._noise)
        for ring in self._rings():
            echoes = _echoes(code, *ring)
            covariance += echoes @ echoes.conj().T
        return covariance

    def code_forms(self, w: ArrayLike) -> tuple[Complex, Complex]:
        """Q_t and R_u of the filter w. For any s of the scenario's energy, its SINR is sᴴ·Q_t·s over sᴴ·R_u·s."""
        size, weights = math.prod(self.scenario.code_shape), _vector("w", w, self._echo_shape)
        require_memory(Cost.of(0, 4 * size * (size + self.scenario.clutter.patches)), self.scenario)
        noise_power = np.vdot(weights, weights @ self._noise.T).real
        interference = noise_power / self.scenario.radar.energy * np.eye(size, dtype=complex)
        for ring in self._rings():
            responses = _responses(weights, *ring)
            interference += responses @ responses.conj().T
        target = _responses(weights, 0, *self._target_steering)
        return target @ target.conj().T, interference

    def _code(self, s: ArrayLike) -> Complex:
        """Sᵀ, chips × transmitters."""
        return _vector("s", s, self.scenario.code_shape[::-1])

    @cached_property
    def _noise(self) -> Complex:
        sources = noise_sources(self.scenario)
        return self.scenario.radar.noise_power * sources @ sources.conj().T

    @cached_property
    def _target_steering(self) -> tuple[Complex, Complex]:
        target, sines = self.scenario.target, [self.scenario.target_sine]
        transmit = math.sqrt(from_db(target.power_db)) * transmit_steering(self.scenario, sines)
        return transmit, space_time_steering(self.scenario, [target.velocity_mps], sines)

    def _rings(self) -> Iterator[tuple[int, Complex, Complex]]:
        """Each ring's delay in chips, and for each of its patches a_T times the amplitude, and d ⊗ a_R."""
        for lag in self.scenario.ring_lags:
            for ring in self.scenario.clutter_model.rings(lag):
                transmit = np.sqrt(ring.powers) * transmit_steering(self.scenario, ring.sines)
                yield lag, transmit, space_time_steering(self.scenario, ring.velocities_mps, ring.sines)


def _echoes(code: Complex, lag: int, transmit: Complex, receive: Complex) -> Complex:
    """V·s for each patch, as columns."""
    heard = np.eye(len(code), k=-lag) @ code @ transmit
    return np.einsum("lp,mrp->mlrp", heard, receive).reshape(-1, transmit.shape[1])


def _responses(weights: Complex, lag: int, transmit: Complex, receive: Complex) -> Complex:
    """Vᴴ·w for each patch, as columns."""
    by_chip = np.eye(weights.shape[1], k=lag) @ np.tensordot(weights, receive.conj(), ((0, 2), (0, 1)))
    return np.einsum("lp,tp->ltp", by_chip, transmit.conj()).reshape(-1, transmit.shape[1])


def _vector(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Complex:
    """A matrix is refused, since it could be stacked in two ways."""
    vector, size = np.asarray(values), math.prod(shape)
    if vector.shape not in ((size,), (size, 1)):
        raise InputError(f"{name}: must be a vector of {size} numbers (got the shape {vector.shape})")
    if vector.dtype.kind not in "iufc" or not np.isfinite(vector).all():
        raise InputError(f"{name}: must hold finite numbers")
    return vector.astype(complex).reshape(shape)
