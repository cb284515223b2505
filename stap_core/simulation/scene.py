"""Raw echoes, drawn scatterer by scatterer. No covariance of the model is used, so they are a check on it.

On real ground every range cell has the geometry and the strength of its own range.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.linalg import blas, toeplitz

from stap_core.basics.numerics import (
    ELEMENTS_PER_BATCH,
    Complex,
    cholesky,
    complex_normal,
    from_db,
    steering,
)
from stap_core.basics.records import Real, Record, Whole, quantity
from stap_core.physics.arrays import ROUNDING, noise_sources, space_time_steering, transmit_steering
from stap_core.physics.codes import Code
from stap_core.physics.training import alignment_mps
from stap_core.running.cost import Cost
from stap_core.running.limits import require_memory
from stap_core.scenario import Scenario
from stap_core.scenario.clutter_model import Ring
from stap_core.simulation.stretches import FINENESS, Stretch, stretches

_DISCRETE_DB = 20
_FLOPS_FOR_GEOMETRY, _MOST_STRETCHES = 1.5e10, 64  # for the stretches of one ring
_NEGLECTED_POWER = 0.1  # of all the scatterers left out, over the noise, with the full gain of arrays and burst


class Mover(NamedTuple):
    """A target in the scenario's direction."""

    cells_beyond: int  # the scenario's target
    speed_mps: float  # over the ground
    strength_db: float = 0  # over the scenario's target

    def velocity_mps(self, scenario: Scenario) -> float:
        """Its radial velocity, with that of the ground in its own range cell."""
        range_m = scenario.target.range_m + self.cells_beyond * scenario.ring_spacing_m
        return scenario.notch_velocity_mps - float(alignment_mps(scenario, np.array(range_m))) + self.speed_mps


class Imperfections(Record):
    """What the model leaves out. Each is off by default."""

    texture_db: Real = quantity(
        0.0, 0, 20, "Patchy ground", "dB rms", "How much its reflectivity varies from cell to cell."
    )
    discretes: Whole = quantity(
        0, 0, 1000, "Strong fixed echoes", "count", "Such as buildings, each 20 dB above a cell's ground."
    )
    gain_error_db: Real = quantity(0.0, 0, 6, "Gain errors", "dB rms", "Fixed, of each transmitter and each receiver.")
    phase_error_deg: Real = quantity(
        0.0, 0, 90, "Phase errors", "deg rms", "Fixed, of each transmitter and each receiver."
    )


TEXTBOOK = Imperfections()


class Scene:
    """One code's echoes from `cells` range cells, of which the scenario's target is in number `cells // 2`.

    The channels' errors belong to the radar, so they come from `seed` and stay the same in every draw.
    """

    def __init__(
        self, scenario: Scenario, code: Code, cells: int, imperfections: Imperfections = TEXTBOOK, seed: int = 0
    ) -> None:
        self.scenario, self.cells, self.imperfections = scenario, cells, imperfections
        self.shapes, weights = code.pulse_shapes(scenario)
        self.size = scenario.radar.pulses * len(self.shapes) * scenario.radar.receivers
        self._margin = scenario.radar.code_length - 1  # cells on each side whose echoes reach in
        rng = np.random.default_rng([seed, 2**31])
        self._sent = weights * _channel_gains(rng, scenario.radar.transmitters, imperfections)[:, None]
        self._receiver_gains = _channel_gains(rng, scenario.radar.receivers, imperfections)

    @property
    def is_filled(self) -> bool:
        """Whether ground lies in every range cell, and not just in the paper's few rings."""
        return self.scenario.ring_lags[-1] == self._margin

    def interference(self, seed: Sequence[int]) -> Complex:
        """Clutter, jammers and noise, as samples × pulses × receivers."""
        require_memory(self.cost(), self.scenario)
        radar, rng = self.scenario.radar, np.random.default_rng(seed)
        reflected = np.zeros((self.cells + 2 * self._margin, self.size), complex)
        for stretch, echoes in self._scatterers:
            drawn = _gaussian(rng, stretch.cells.size, len(echoes)).astype(echoes.dtype) @ echoes
            by_pulse = steering(radar.pulses, stretch.shifts_mps / self.scenario.blind_speed_mps) * stretch.amplitudes
            reflected[stretch.cells] += drawn * by_pulse.T.repeat(self.size // radar.pulses, axis=1)
        sources = noise_sources(self.scenario) * math.sqrt(radar.noise_power)
        sources[:, : len(self.scenario.jammers)] *= self._receiver_gains[:, None]
        noise = _gaussian(rng, self.cells + self._margin, radar.pulses, sources.shape[1]) @ sources.T
        return self._spread_over_chips(self._made_harder(reflected, np.random.default_rng([*seed, 2**31]))) + noise

    def targets(self, movers: Sequence[Mover], amplitudes: Complex) -> Complex:
        scenario, radar = self.scenario, self.scenario.radar
        echoes = np.zeros((self.cells + self._margin, radar.pulses, radar.receivers), complex)
        for mover, amplitude in zip(movers, amplitudes, strict=True):
            power = scenario.clutter_model.heard_share * scenario.target_power * from_db(mover.strength_db)
            point = np.array([[scenario.target_sine], [mover.velocity_mps(scenario)], [power]])
            echo = np.einsum("mjr,jl->lmr", self._signatures(Ring(*point))[0], self.shapes)
            echoes[self.cells // 2 + mover.cells_beyond :][: len(echo)] += amplitude * echo
        return echoes

    def _made_harder(self, reflected: Complex, rng: np.random.Generator) -> Complex:
        """Log-normal texture of the same mean power, and fixed points that are likelier where the beam is strong."""
        spread = self.imperfections.texture_db * math.log(10) / 10
        reflected *= np.sqrt(rng.lognormal(-(spread**2) / 2, spread, (len(reflected), 1)))
        for cell in self._margin + rng.integers(self.cells, size=self.imperfections.discretes):
            here = [each for each in self._stretches if cell in each.cells] or self._stretches
            ring = max((ring for each in here for ring in each.rings), key=lambda each: each.powers.sum())
            point = rng.choice(ring.powers.size, p=ring.powers / ring.powers.sum())
            power = np.array([from_db(_DISCRETE_DB) * ring.powers.sum()])
            discrete = Ring(ring.sines[[point]], ring.velocities_mps[[point]], power, ring.pulses_late)
            reflected[cell] += self._signatures(discrete).ravel()
        return reflected

    def cost(self) -> Cost:
        """The cost of drawing one scene, with a share of the set-up."""
        scenario, cells = self.scenario, self.cells + 3 * self._margin
        rings = len(scenario.clutter_model.distinct_cells) * len(scenario.ambiguities)
        points = scenario.clutter_model.points_per_ring(FINENESS)
        rows = self.size if scenario.physical else min(points, self.size)
        flops = cells * self.size * (3000 + 8 * rows * min(rings, 4)) + rings * points * self.size * (rows + 200)
        held = (rings + self._most_stretches) * rows / 2 + 3 * points + 3 * rows + 6 * cells
        return Cost.of(flops, held * self.size + ELEMENTS_PER_BATCH, 5e-3)

    def _spread_over_chips(self, reflected: Complex) -> Complex:
        size, radar = fft.next_fast_len(len(reflected)), self.scenario.radar
        spectra = fft.fft(reflected, size, axis=0).reshape(size, radar.pulses, len(self.shapes), -1)
        echoes = fft.ifft(np.einsum("fmjr,jf->fmr", spectra, fft.fft(self.shapes, size)), axis=0)
        return echoes[self._margin : len(reflected)]

    def _signatures(self, ring: Ring) -> Complex:
        """points × pulses × shapes × receivers."""
        sent = np.roll(self._sent, ring.pulses_late, axis=0).mT @ transmit_steering(self.scenario, ring.sines)
        heard = space_time_steering(self.scenario, ring.velocities_mps, ring.sines) * np.sqrt(ring.powers)
        heard = heard * self._receiver_gains[:, None]
        return np.einsum("mjp,mrp->pmjr", sent, heard, order="C")

    @property
    def _most_stretches(self) -> int:
        each = self.size**2 * (4 * self.scenario.clutter_model.points_per_ring(FINENESS) + 2 * self.size)
        return int(np.clip(_FLOPS_FOR_GEOMETRY / each, 2, _MOST_STRETCHES))

    @cached_property
    def _stretches(self) -> list[Stretch]:
        lags = np.arange(self.cells + 2 * self._margin) - self._margin - self.cells // 2
        return stretches(self.scenario, lags, self._most_stretches)

    @cached_property
    def _scatterers(self) -> list[tuple[Stretch, Complex]]:
        """For each stretch, the echoes, as rows, that each of its cells holds with independent amplitudes."""
        radar, scatterers = self.scenario.radar, []
        gain = radar.transmitters * radar.receivers * radar.pulses * radar.energy / radar.noise_power
        for stretch in self._stretches:
            powers = np.sort([gain * stretch.amplitudes.max() ** 2 * ring.powers for ring in stretch.rings], axis=None)
            neglected = np.searchsorted(powers.cumsum(), _NEGLECTED_POWER / len(self.scenario.ambiguities))
            if neglected < powers.size:
                weakest = powers[neglected] / (gain * stretch.amplitudes.max() ** 2) * (1 - 1e-9)
                scatterers.append((stretch, self._echoes([_stronger_than(each, weakest) for each in stretch.rings])))
        return scatterers

    def _echoes(self, rings: list[Ring]) -> Complex:
        """Gaussian scatterers add up to one Gaussian echo, so as many rows as it has entries can stand for them all."""
        motion, per_pulse = self.scenario.clutter_model.motion_correlation(), self.size // self.scenario.radar.pulses
        still = (self._signatures(ring).reshape(-1, self.size) for ring in rings if ring.powers.size)
        if (motion == 1).all() and sum(ring.powers.size for ring in rings) <= self.size:
            return np.vstack(list(still))
        covariance = np.zeros((self.size, self.size), complex, order="F")
        for each in still:
            covariance = blas.zherk(1, each.T, 1, covariance, lower=True, overwrite_c=True)
        covariance *= toeplitz(motion).repeat(per_pulse, axis=0).repeat(per_pulse, axis=1)
        covariance[np.diag_indices(self.size)] += ROUNDING * covariance.trace().real
        # Single precision errs 140 dB below the clutter, which is below the noise.
        return np.tril(cholesky(covariance)).T.astype(np.complex64)


def _stronger_than(ring: Ring, power: float) -> Ring:
    points = ring.powers >= power
    return Ring(ring.sines[points], ring.velocities_mps[points], ring.powers[points], ring.pulses_late)


def _channel_gains(rng: np.random.Generator, count: int, imperfections: Imperfections) -> Complex:
    gain_db, phase_deg = rng.normal(size=(2, count)) * [[imperfections.gain_error_db], [imperfections.phase_error_deg]]
    return 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))


def _gaussian(rng: np.random.Generator, *shape: int) -> Complex:
    """Circular, of unit power."""
    return complex_normal(rng, *shape, scale=math.sqrt(0.5))


def target_amplitudes(rng: np.random.Generator, count: int, *, fluctuating: bool) -> Complex:
    return _gaussian(rng, count) if fluctuating else np.exp(2j * np.pi * rng.random(count))
