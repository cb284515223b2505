"""Polyphase codes as samples, and the classical codes they are measured against."""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from stap_core.basics.numerics import Complex, Integers, Reals, power_of, to_db
from stap_core.errors import InputError
from stap_core.physics.arrays import transmit_steering
from stap_core.scenario import Scenario

_BARKER_SIGNS = {2: "+-", 3: "++-", 4: "++-+", 5: "+++-+", 7: "+++--+-", 11: "+++---+--+-", 13: "+++++--++-+-+"}
ORTHOGONAL = "Orthogonal MIMO set"
# The FFT's rounding lies below this.
_LOWEST_SIDELOBE_DB = -300.0


def quantize(samples: Complex, alphabet: int) -> Integers:
    """The index of the nearest phase of the alphabet."""
    return np.rint(np.angle(samples) * (alphabet / (2 * np.pi))).astype(np.int64) % alphabet


def at_energy(scenario: Scenario, samples: Complex) -> Complex:
    return samples * (math.sqrt(scenario.radar.energy) / np.linalg.norm(samples))


def steered(scenario: Scenario, sequence: Complex) -> Complex:
    """One sequence on every transmitter, phased toward the target: conj(a_T) ⊗ sequence."""
    return at_energy(scenario, np.outer(transmit_steering(scenario).conj(), sequence))


def radiated_pulse(scenario: Scenario, code: Complex) -> Complex:
    """Sᵀ·a_T, the pulse that reaches the target."""
    return transmit_steering(scenario) @ code


def correlation_powers(pulses: Complex) -> Reals:
    """|aperiodic autocorrelation|² over its peak at lags 0 … L − 1, along the last axis."""
    length = pulses.shape[-1]
    spectra = power_of(fft.fft(pulses, fft.next_fast_len(2 * length - 1, real=True)))
    powers = power_of(fft.rfft(spectra)[..., :length])
    # A silent pulse has no peak to stand out: count every lag as high as it.
    return np.divide(powers, powers[..., :1], out=np.ones_like(powers), where=powers[..., :1] > 0)


def peak_sidelobe_db(scenario: Scenario, code: Complex) -> float:
    highest = correlation_powers(radiated_pulse(scenario, code))[1:].max()
    return max(float(to_db(highest)), _LOWEST_SIDELOBE_DB)


def _barker(chips: Integers, length: int) -> Reals:
    return np.array([float(sign == "-") for sign in _BARKER_SIGNS[length]])


def _frank(chips: Integers, length: int) -> Reals:
    side = math.isqrt(length)
    return 2 * (chips // side) * (chips % side) / side


# Phases in half turns, of chips n = 0 … L − 1.
_SEQUENCES: dict[str, Callable[[Integers, int], Reals]] = {
    "Barker": _barker,
    "Frank": _frank,
    "P3": lambda chips, length: chips**2 / length,
    "P4": lambda chips, length: chips * (chips - length) / length,
    "Zadoff–Chu": lambda chips, length: -chips * (chips + length % 2) / length,
}
CLASSICAL_NAMES = (*_SEQUENCES, ORTHOGONAL)


def classical_names(scenario: Scenario) -> list[str]:
    """The classical codes that exist at this size, the default baseline first."""
    transmitters, length = scenario.code_shape
    exists = {
        "Barker": length in _BARKER_SIGNS,
        "Frank": math.isqrt(length) ** 2 == length,
        ORTHOGONAL: 1 < transmitters <= length,
    }
    names = [name for name in CLASSICAL_NAMES if exists.get(name, True)]
    return sorted(names, key=lambda name: name != baseline_name(scenario))


def baseline_name(scenario: Scenario, wanted: str | None = None) -> str:
    """The wanted code if it exists at this size; otherwise Barker, or P4 at lengths that have no Barker code."""
    if wanted is not None and wanted in classical_names(scenario):
        return wanted
    return "Barker" if scenario.radar.code_length in _BARKER_SIGNS else "P4"


def classical_code(scenario: Scenario, name: str | None = None) -> Complex:
    """A classical code at the scenario's energy; by default the baseline."""
    name = name or baseline_name(scenario)
    transmitters, length = scenario.code_shape
    if name not in classical_names(scenario):
        raise InputError(f"baseline: there is no {name} code for {transmitters} × {length} chips")
    chips = np.arange(length)
    sequence = np.exp(1j * np.pi * _SEQUENCES["Zadoff–Chu" if name == ORTHOGONAL else name](chips, length))
    if name != ORTHOGONAL:
        return steered(scenario, sequence)
    shifts = np.arange(transmitters) * (length // transmitters)
    return at_energy(scenario, sequence[(chips - shifts[:, None]) % length])
