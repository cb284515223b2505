"""The narrow view that methods and analyses have of a radar, whatever its ground and its family of codes."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from stap_core.basics.numerics import SMALLEST_POWER, Complex, Reals, batches, phasors, to_db
from stap_core.physics.arrays import space_time_steering, whitener
from stap_core.physics.codes import Family, pulses_spanned, shape_of
from stap_core.running.cost import Cost
from stap_core.running.limits import require_memory
from stap_core.scenario import Scenario


class AdaptiveFilter(ABC):
    """The SINR of one code behind one kind of adaptive processing, for any number of targets."""

    def __init__(self, scenario: Scenario, elements_per_target: int) -> None:
        self.scenario, self.target_power = scenario, scenario.target_power
        self.heard_share = 1.0  # of the target's echo; a verdict's filter has less where the target is eclipsed
        self._elements_per_target = elements_per_target

    @abstractmethod
    def sinr(self, velocities_mps: Reals, sines: Reals) -> Reals:
        """For targets as strong as the scenario's, each with its own optimal filter."""

    @abstractmethod
    def sinr_on_grid(self, sines: Reals, count: int) -> Reals:
        """The same at Dopplers 0, 1/count, 2/count …, as sines × count. The count is a multiple of 2M."""

    def sinr_db(self) -> float:
        return float(self.curve_db(self.scenario.target.velocity_mps)[0])

    def curve_db(self, velocities_mps: ArrayLike, azimuths_deg: ArrayLike | None = None) -> Reals:
        """The SINR if the scenario's target had these radial velocities and azimuths."""
        scenario = self.scenario
        velocities, azimuths = np.broadcast_arrays(
            np.atleast_1d(velocities_mps), scenario.target.azimuth_deg if azimuths_deg is None else azimuths_deg
        )
        sines = scenario.depression_cosine() * np.sin(np.radians(azimuths))
        strengths = self.heard_share * scenario.target_power_at(azimuths) / self.target_power
        return to_db(self.in_batches(velocities, sines) * strengths)

    def in_batches(self, velocities_mps: Reals, sines: Reals) -> Reals:
        parts = batches(velocities_mps.size, self._elements_per_target)
        return np.concatenate([self.sinr(velocities_mps[part], sines[part]) for part in parts])


class OptimalFilter(AdaptiveFilter):
    """The ideal filter: over all L·M·N_R samples, with the interference known and factored once."""

    def __init__(self, model: "Model", elements_per_target: int) -> None:
        super().__init__(model.scenario, elements_per_target)
        self._model = model

    @abstractmethod
    def target_fit(self) -> tuple[Complex, float]:
        """For the scenario's target: R_u⁻¹ times its whitened echo, as chips × dimensions, and its SINR."""

    def sinr_on_grid(self, sines: Reals, count: int) -> Reals:
        # One covariance serves all Dopplers, so the SINR is a trigonometric polynomial of degree M − 1.
        known = 2 * self.scenario.radar.pulses
        velocities_mps = np.tile(np.arange(known) * (self.scenario.blind_speed_mps / known), sines.size)
        samples = self.in_batches(velocities_mps, sines.repeat(known)).reshape(sines.size, known)
        return np.maximum(fft.irfft(fft.rfft(samples, norm="forward"), count, norm="forward"), 0)

    def mvdr_weights(self) -> Complex:
        """The MVDR filter (12) for the scenario's target, pulses × chips × receivers, with wᴴ·v_t = 1."""
        require_memory(self._model.weights_cost(), self.scenario)
        whitened, sinr = self.target_fit()
        scale = math.sqrt(self.scenario.target_power) / max(sinr, SMALLEST_POWER)
        return scale * self._model.physical_filter(whitened)


class Model(ABC):
    """Making a model is free: it is set up on first use, so its costs can be asked beforehand."""

    family: Family

    def __init__(self, scenario: Scenario) -> None:
        radar = scenario.radar
        self.scenario = scenario
        self.shape = shape_of(scenario, self.family)  # of a code
        entries_per_pulse = math.prod(self.shape) / pulses_spanned(scenario, self.family)
        self.amplitude = math.sqrt(radar.energy / entries_per_pulse)  # of each of its entries
        self.dimensions = radar.pulses * radar.receivers  # of one chip's space-time snapshot

    @abstractmethod
    def optimal_filter(self, code: Complex) -> OptimalFilter: ...

    @abstractmethod
    def setup_cost(self) -> Cost: ...

    @abstractmethod
    def filter_cost(self, targets: int = 1) -> Cost: ...

    @cached_property
    def whitener(self) -> Complex:
        return whitener(self.scenario)

    def receive_echoes(self, velocities_mps: ArrayLike, sines: ArrayLike) -> Complex:
        """Whitened d ⊗ a_R, as dimensions × points."""
        return space_time_steering(self.scenario, velocities_mps, sines, self.whitener).reshape(self.dimensions, -1)

    def physical_filter(self, whitened: Complex) -> Complex:
        """Turn a filter over chips × dimensions into one over pulses × chips × receivers."""
        by_receiver = whitened.reshape(len(whitened), self.scenario.radar.pulses, -1)
        return (by_receiver @ self.whitener.conj()).swapaxes(0, 1)

    def sinr_db(self, code: Complex) -> float:
        return self.optimal_filter(code).sinr_db()

    def polyphase(self, indices: ArrayLike, alphabet: int) -> Complex:
        """The code that these indices stand for, at the scenario's energy."""
        return self.amplitude * phasors(indices, alphabet)

    def evaluation_cost(self, count: int = 1, targets: int = 1) -> Cost:
        """Setting up, then this many filters, each for this many targets."""
        # Many targets are worked through in batches, so they need no more memory.
        each = Cost(self.filter_cost(targets).seconds, self.filter_cost().memory_bytes)
        return self.setup_cost().plus(each.times(count))

    def weights_cost(self) -> Cost:
        """The optimal filter is the one thing that has all L·M·N_R entries."""
        radar = self.scenario.radar
        entries = radar.code_length * self.dimensions
        return self.evaluation_cost().plus(Cost.of(8 * entries * (radar.transmitters + 100), 4 * entries))
