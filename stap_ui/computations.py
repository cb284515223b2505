"""What the pages compute about finished codes. Arguments are hashable, so that results can be cached."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stap_core import Evaluation, Monitor, Scenario, Settings, evaluate, studies
from stap_core.analysis import detection, patterns, reality
from stap_core.basics.numerics import Complex, Reals, single_threaded
from stap_core.physics.codes import classical_code
from stap_core.physics.models import model_for
from stap_core.running.cost import Cost

DESIGNED, OWN = "Designed code", "Your code"


@dataclass(frozen=True)
class Waveform:
    """A labelled code."""

    label: str
    shape: tuple[int, ...]
    data: bytes

    @classmethod
    def of(cls, label: str, samples: Complex) -> "Waveform":
        return cls(label, samples.shape, samples.astype(complex).tobytes())

    @classmethod
    def classical(cls, scenario: Scenario, name: str) -> "Waveform":
        return cls.of(name, classical_code(scenario, name))

    @property
    def samples(self) -> Complex:
        return np.frombuffer(self.data, complex).reshape(self.shape)


class Performance(NamedTuple):
    sinr_db: float
    velocities_mps: Reals
    curve_db: Reals
    slowest: detection.SlowestDetected


def performance_cost(scenario: Scenario, codes: int) -> Cost:
    # A curve's several hundred targets share one factorization.
    return model_for(scenario).evaluation_cost(8 * codes, targets=60)


@single_threaded()
def performance(
    scenario: Scenario, waveforms: tuple[Waveform, ...], required_db: float, monitor: Monitor
) -> dict[str, Performance]:
    model = model_for(scenario)
    velocities_mps = patterns.doppler_grid(scenario) * scenario.blind_speed_mps
    performances = {}
    for waveform in waveforms:
        receiver = model.receiver(waveform.samples)
        curve_db, slowest = receiver.curve_db(velocities_mps), detection.slowest_detected(receiver, required_db)
        performances[waveform.label] = Performance(receiver.sinr_db(), velocities_mps, curve_db, slowest)
    return performances


def evaluated(scenario: Scenario, waveform: Waveform, monitor: Monitor) -> Evaluation:
    return evaluate(scenario, waveform.samples)


def checked(scenario: Scenario, waveform: Waveform, baseline: str, monitor: Monitor) -> reality.RealityCheck:
    return reality.reality_check(scenario, waveform.samples, baseline)


@single_threaded()
def filter_response(scenario: Scenario, waveform: Waveform, monitor: Monitor) -> patterns.Surface:
    return patterns.filter_response(model_for(scenario).receiver(waveform.samples), waveform.samples)


@single_threaded()
def alphabet_waveforms(
    scenario: Scenario, settings: Settings, alphabets: tuple[int, ...], monitor: Monitor
) -> tuple[Waveform, ...]:
    """A design for each alphabet, then the energy-constrained waveform."""
    return tuple(Waveform.of(*code) for code in studies.alphabet_codes(scenario, settings, alphabets, monitor))
