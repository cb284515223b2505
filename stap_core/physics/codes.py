"""Codes of both families, and the classical codes they are measured against."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import AfterValidator
from scipy import fft

from stap_core.basics.numerics import Complex, Integers, Reals, divisors, phasors, power_of, to_db
from stap_core.errors import InputError, excerpt
from stap_core.physics.arrays import transmit_steering
from stap_core.scenario import Scenario

_BARKER_SIGNS = {2: "+-", 3: "++-", 4: "++-+", 5: "+++-+", 7: "+++--+-", 11: "+++---+--+-", 13: "+++++--++-+-+"}
ORTHOGONAL, DDMA = "Orthogonal MIMO set", "DDMA"
# The FFT's rounding lies below this.
_LOWEST_SIDELOBE_DB = -300.0
_ROUNDING = 1e-6  # in amplitude; admits samples that were saved in single precision


Family = Literal["chip", "pulse"]


@dataclass(frozen=True)
class Code(ABC):
    """A code that knows its family, in a form that can be hashed."""

    shape: tuple[int, ...]
    data: bytes
    sequence: str | None = None  # that a pulse code weights
    family: ClassVar[Family]

    @staticmethod
    def of(samples: Complex, sequence: str | None = None) -> "Code":
        """Samples that weight a sequence are a pulse code."""
        return (ChipCode if sequence is None else PulseCode)(samples.shape, samples.astype(complex).tobytes(), sequence)

    @property
    def samples(self) -> Complex:
        return np.frombuffer(self.data, complex).reshape(self.shape)

    def fits(self, scenario: Scenario) -> bool:
        return self.shape == shape_of(scenario, self.family) and self.sequence in (None, *sequence_names(scenario))

    @property
    @abstractmethod
    def period(self) -> int:
        """The least divisor of the burst after which its pulses repeat."""

    @abstractmethod
    def burst(self, scenario: Scenario, pulses: int | None = None) -> Complex:
        """All that is sent in one CPI, or its first pulses: pulses × transmitters × chips."""

    @abstractmethod
    def radiated_pulse(self, scenario: Scenario) -> Complex:
        """The shape of the pulses that reach the target."""

    @abstractmethod
    def pulse_shapes(self, scenario: Scenario) -> tuple[Complex, Complex]:
        """The burst as orthonormal shapes × chips, and their weights, pulses × transmitters × shapes.

        A receiver needs a matched filter for each shape.
        """

    @abstractmethod
    def as_weighted_sequence(self, scenario: Scenario) -> tuple[Complex, Complex] | None:
        """One sequence and its weights, transmitters × pulses, if the burst has only one shape."""


class ChipCode(Code):
    """A fast-time code: N_T × L samples, the same in every pulse."""

    family = "chip"

    @property
    def period(self) -> int:
        return 1

    def burst(self, scenario: Scenario, pulses: int | None = None) -> Complex:
        return np.broadcast_to(self.samples, (pulses or scenario.radar.pulses, *self.shape))

    def radiated_pulse(self, scenario: Scenario) -> Complex:
        return transmit_steering(scenario) @ self.samples

    def pulse_shapes(self, scenario: Scenario) -> tuple[Complex, Complex]:
        _, strengths, shapes = np.linalg.svd(self.samples, full_matrices=False)
        shapes = shapes[strengths > _ROUNDING * strengths[0]]
        return shapes, np.tile(self.samples @ shapes.conj().T, (scenario.radar.pulses, 1, 1))

    def as_weighted_sequence(self, scenario: Scenario) -> tuple[Complex, Complex] | None:
        samples = self.samples
        strongest = samples[np.linalg.norm(samples, axis=1).argmax()]
        sequence = strongest / np.linalg.norm(strongest)
        beam = samples @ sequence.conj()
        is_one_beam = np.linalg.norm(samples - np.outer(beam, sequence)) < _ROUNDING
        return (sequence, np.tile(beam[:, None], scenario.radar.pulses)) if is_one_beam else None


class PulseCode(Code):
    """A slow-time code: N_T × M weights on one classical sequence, which all transmitters send."""

    family = "pulse"
    sequence: str

    @property
    def period(self) -> int:
        return period_of(self.samples.T)

    def burst(self, scenario: Scenario, pulses: int | None = None) -> Complex:
        return self.samples.T[:pulses, :, None] * self.radiated_pulse(scenario)

    def radiated_pulse(self, scenario: Scenario) -> Complex:
        return classical_sequence(scenario, self.sequence)

    def pulse_shapes(self, scenario: Scenario) -> tuple[Complex, Complex]:
        return self.radiated_pulse(scenario)[None], self.samples.T[:, :, None]

    def as_weighted_sequence(self, scenario: Scenario) -> tuple[Complex, Complex]:
        return self.radiated_pulse(scenario), self.samples


def period_of(pulses: Complex) -> int:
    """The least divisor of the first axis after which the array repeats."""
    allowed = _ROUNDING * np.abs(pulses).max()
    return next(
        each for each in divisors(len(pulses)) if np.abs(pulses - np.roll(pulses, each, axis=0)).max() <= allowed
    )


def shape_of(scenario: Scenario, family: Family) -> tuple[int, int]:
    return scenario.code_shape if family == "chip" else (scenario.radar.transmitters, scenario.radar.pulses)


def pulses_spanned(scenario: Scenario, family: Family) -> int:
    return 1 if family == "chip" else scenario.radar.pulses


def quantize(samples: Complex, alphabet: int) -> Integers:
    """The index of the nearest phase of the alphabet."""
    return np.rint(np.angle(samples) * (alphabet / (2 * np.pi))).astype(np.int64) % alphabet


def at_energy(scenario: Scenario, samples: Complex, family: Family = "chip") -> Complex:
    """Scaled so that the mean pulse has the scenario's energy."""
    return samples * (math.sqrt(pulses_spanned(scenario, family) * scenario.radar.energy) / np.linalg.norm(samples))


def steered(scenario: Scenario, sequence: Complex) -> Complex:
    """One sequence on every transmitter, phased toward the target: conj(a_T) ⊗ sequence."""
    return at_energy(scenario, np.outer(transmit_steering(scenario).conj(), sequence))


def correlation_powers(pulses: Complex) -> Reals:
    """|aperiodic autocorrelation|² over its peak at lags 0 … L − 1, along the last axis."""
    length = pulses.shape[-1]
    spectra = power_of(fft.fft(pulses, fft.next_fast_len(2 * length - 1, real=True)))
    powers = power_of(fft.rfft(spectra)[..., :length])
    # A silent pulse has no peak to stand out: count every lag as high as it.
    return np.divide(powers, powers[..., :1], out=np.ones_like(powers), where=powers[..., :1] > 0)


def matched_leaks(shapes: Complex) -> Complex:
    """[p, i, j] is how much of shape i, p cells nearer, passes the filter matched to shape j."""
    spectra = fft.fft(shapes, 2 * shapes.shape[1]).T
    return fft.ifft(spectra[:, :, None] * spectra[:, None].conj(), axis=0)


def peak_sidelobe_db(scenario: Scenario, code: Code) -> float:
    highest = correlation_powers(code.radiated_pulse(scenario))[1:].max()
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
    "LFM": lambda chips, length: (chips - (length - 1) / 2) ** 2 / length,
}
SEQUENCE_NAMES = tuple(_SEQUENCES)
CLASSICAL_NAMES = (*SEQUENCE_NAMES, ORTHOGONAL, DDMA)


def spelled(name: str) -> str:
    """A sequence's name in any letter case, and with any dash or none."""
    for known in SEQUENCE_NAMES:
        if _letters(name) == _letters(known):
            return known
    raise InputError(f"the sequence must be one of {', '.join(SEQUENCE_NAMES)} (got {excerpt(name)})")


def classical_name(name: str) -> str | None:
    """A classical code's name in any letter case, as it is spelled here, or None if it is no such name."""
    return next((known for known in CLASSICAL_NAMES if _letters(name) == _letters(known)), None)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


SequenceName = Annotated[str, AfterValidator(spelled)]


def sequence_names(scenario: Scenario) -> list[str]:
    """The sequences that exist at this length. The first is the default: Barker, or else P4."""
    length = scenario.radar.code_length
    missing = {"Barker": length not in _BARKER_SIGNS, "Frank": math.isqrt(length) ** 2 != length}
    default = "P4" if missing["Barker"] else "Barker"
    return [default, *(name for name in SEQUENCE_NAMES if name != default and not missing.get(name))]


def classical_names(scenario: Scenario, family: Family | None = None) -> list[str]:
    """The classical codes that exist at this size, the default baseline first."""
    (transmitters, length), names = scenario.code_shape, sequence_names(scenario)
    if 1 < transmitters <= length:
        names.append(ORTHOGONAL)
    if 1 < transmitters <= scenario.radar.pulses and family != "chip":
        names.append(DDMA)
    return names


def baseline_name(scenario: Scenario, wanted: str | None = None) -> str:
    """The wanted code if it exists at this size, and otherwise the default sequence."""
    names = classical_names(scenario)
    return next((name for name in names if wanted and _letters(name) == _letters(wanted)), names[0])


def classical_sequence(scenario: Scenario, name: str) -> Complex:
    """Of unit energy."""
    length = scenario.radar.code_length
    if name not in sequence_names(scenario):
        usable = ", ".join(sequence_names(scenario))
        raise InputError(f"sequence: there is no {name} sequence of {length} chips; use {usable}")
    return np.exp(1j * np.pi * _SEQUENCES[name](np.arange(length), length)) / math.sqrt(length)


def classical_code(scenario: Scenario, name: str | None = None) -> Code:
    """At the scenario's energy; by default the baseline."""
    name = name or baseline_name(scenario)
    transmitters, length = scenario.code_shape
    if name not in classical_names(scenario):
        usable = ", ".join(classical_names(scenario))
        raise InputError(f"there is no {name[:40]} code for {transmitters} × {length} chips; use {usable}")
    if name == DDMA:
        weights = phasors(np.outer(np.arange(transmitters), np.arange(scenario.radar.pulses)), transmitters)
        return Code.of(at_energy(scenario, weights, "pulse"), baseline_name(scenario))
    if name == ORTHOGONAL:
        delayed = (np.arange(length) - np.arange(transmitters)[:, None] * (length // transmitters)) % length
        return Code.of(at_energy(scenario, classical_sequence(scenario, "Zadoff–Chu")[delayed]))
    return Code.of(steered(scenario, classical_sequence(scenario, name)))
