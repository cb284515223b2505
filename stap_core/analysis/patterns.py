"""A code seen in angle, delay, Doppler and frequency, and over a band of speeds."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from stap_core.basics.numerics import Reals, column_products, from_db, power_of, steering, to_db
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import Code, correlation_powers
from stap_core.physics.model import OptimalFilter
from stap_core.scenario import Scenario

_MOST_DELAYS = 257
_SAMPLES_PER_DOPPLER_CELL = 32
_BAND_SAMPLES_PER_DOPPLER_CELL, _FEWEST_BAND_SAMPLES = 16, 65


class Curve(NamedTuple):
    x: Reals
    values_db: Reals


class Surface(NamedTuple):
    x: Reals
    y: Reals
    values_db: Reals  # y × x, with the peak at 0 dB


class Ambiguity(NamedTuple):
    delays_chips: Reals
    dopplers_hz: Reals
    values_db: Reals  # Dopplers × delays, with the peak at 0 dB


def speed_grid_mps(scenario: Scenario) -> Reals:
    """Over the ground, out to half the blind speed each way, and finer toward the clutter notch."""
    near_notch = np.linspace(-1, 1, 41) ** 3 / scenario.radar.pulses
    target = wrap_doppler(scenario.speed_over_ground_mps / scenario.blind_speed_mps)
    grid = np.concatenate([np.linspace(-0.5, 0.5, 201), np.linspace(-0.1, 0.1, 81), near_notch, [target]])
    return np.unique(grid[np.abs(grid) <= 0.5].round(12)) * scenario.blind_speed_mps


def is_fast(scenario: Scenario, speeds_mps: Reals) -> np.ndarray:
    """Whether each speed of that grid is nearer to half the blind speed than to the clutter notch."""
    return np.abs(speeds_mps) >= scenario.blind_speed_mps / 4


def wrap_doppler(doppler: float) -> float:
    """The alias that lies in −0.5 … 0.5 cycles per pulse."""
    return doppler - round(doppler)


def clutter_ridge(scenario: Scenario, lag: float = 0, *, behind: bool = False) -> tuple[Reals, Reals]:
    """Direction sine and aliased Doppler of the ground `lag` chips beyond the target; NaN breaks it at each wrap."""
    azimuths_rad = np.linspace(-np.pi / 2, np.pi / 2, 801) + (np.pi if behind else 0)
    sines = scenario.depression_cosine(lag) * np.sin(azimuths_rad)
    dopplers = scenario.ground_velocities_mps(azimuths_rad, lag) / scenario.blind_speed_mps
    wraps = np.flatnonzero(np.diff(np.round(dopplers))) + 1
    return np.insert(sines, wraps, np.nan), np.insert(dopplers - np.round(dopplers), wraps, np.nan)


def beampattern(scenario: Scenario, code: Code) -> Curve:
    """Mean energy sent toward each azimuth (degrees) of the target's ring, over one antenna's at its best."""
    azimuths_deg = np.linspace(-90, 90, 1441)
    azimuths_rad = np.radians(azimuths_deg)
    steerings = transmit_steering(scenario, scenario.depression_cosine() * np.sin(azimuths_rad))
    covariance = code.samples.conj() @ code.samples.T
    gains = column_products(steerings, covariance @ steerings) / covariance.trace().real
    if scenario.physical:
        antenna = scenario.physical.tx_element
        gains *= antenna.gain(azimuths_rad, 0, scenario.look_rad) / from_db(antenna.gain_dbi)
    return Curve(azimuths_deg, to_db(gains))


def autocorrelation(scenario: Scenario, code: Code) -> Curve:
    """Of the pulse radiated toward the target, against the lag in chips."""
    powers = correlation_powers(code.radiated_pulse(scenario))
    return Curve(np.arange(1.0 - powers.size, powers.size), to_db(np.append(powers[:0:-1], powers)))


def pulse_powers(scenario: Scenario, code: Code) -> Reals:
    """The energy that each pulse sends toward the target, over that of one antenna alone."""
    return power_of(transmit_steering(scenario) @ code.burst(scenario)).sum(axis=1) / scenario.radar.energy


def doppler_response(scenario: Scenario, code: Code) -> Curve:
    """Of a filter matched to the burst, against the error in m/s."""
    size = _SAMPLES_PER_DOPPLER_CELL * scenario.radar.pulses
    powers = fft.fftshift(power_of(fft.fft(pulse_powers(scenario, code), size)))
    return Curve(fft.fftshift(fft.fftfreq(size)) * scenario.blind_speed_mps, _below_peak_db(powers))


def doppler_sidelobe_db(scenario: Scenario, code: Code) -> float | None:
    """The highest level beyond the main lobe, or None if that is all there is."""
    levels_db = doppler_response(scenario, code).values_db
    outward_db = levels_db[len(levels_db) // 2 :: -1]
    rising = np.flatnonzero(np.diff(outward_db) > 1e-9)
    return float(outward_db[rising[0] :].max()) if rising.size else None


def integrated_sidelobe_db(scenario: Scenario, code: Code) -> float:
    """The power of all sidelobes, on both sides, over the peak's."""
    return float(to_db(2 * correlation_powers(code.radiated_pulse(scenario))[1:].sum()))


def peak_to_average_db(code: Code) -> float:
    """The strongest sample's power over the mean of all transmitters."""
    powers = power_of(code.samples)
    return max(float(to_db(powers.max() / powers.mean())), 0)


def spectrum(scenario: Scenario, code: Code) -> Curve:
    """Of the radiated pulse with rectangular chips, against Hz from the carrier."""
    pulse = code.radiated_pulse(scenario)
    size = max(512, 2 * pulse.size)
    cycles_per_chip = np.arange(-size, size) / size
    powers = np.tile(power_of(fft.fft(pulse, size)), 2) * np.sinc(cycles_per_chip) ** 2
    return Curve(cycles_per_chip * scenario.radar.bandwidth_hz, _below_peak_db(powers))


def ambiguity(scenario: Scenario, code: Code) -> Ambiguity:
    """Of one radiated pulse. A long code shows the peak of each delay bin."""
    pulse = code.radiated_pulse(scenario)
    length = pulse.size
    cycles_per_chip = np.linspace(-1, 1, 65) * min(0.5, 4 / length)
    shifted = fft.fft(steering(length, cycles_per_chip).T * pulse, 2 * length)
    powers = np.roll(power_of(fft.ifft(shifted * fft.fft(pulse, 2 * length).conj())), length - 1, axis=1)[:, :-1]
    starts = np.arange(0, powers.shape[1], math.ceil(powers.shape[1] / _MOST_DELAYS))
    delays = starts + (starts[1] - 1) / 2 - (length - 1)
    binned = np.maximum.reduceat(powers, starts, axis=1)
    return Ambiguity(delays, cycles_per_chip * scenario.radar.bandwidth_hz, _below_peak_db(binned))


def filter_response(optimal: OptimalFilter, code: Code) -> Surface:
    """|wᴴ·v|² of code and optimal filter together, at the target's range: direction sine by Doppler."""
    scenario, radar = optimal.scenario, optimal.scenario.radar
    sines, dopplers = np.linspace(-1, 1, 201), np.linspace(-0.5, 0.5, 161)
    matched = code.burst(scenario) @ optimal.mvdr_weights().conj()  # pulses × transmitters × receivers
    receive = steering(radar.receivers, radar.rx_spacing_wavelengths * sines)
    transmit = transmit_steering(scenario, sines)
    by_pulse = np.array([(pulse @ receive * transmit).sum(axis=0) for pulse in matched])
    return Surface(sines, dopplers, _below_peak_db(power_of(steering(radar.pulses, dopplers).T @ by_pulse)))


def _below_peak_db(powers: Reals) -> Reals:
    return to_db(powers) - to_db(powers.max())


def band_figures_db(optimal: OptimalFilter, band_mps: tuple[float, float]) -> tuple[float, float]:
    """The mean and the worst SINR in dB, on a grid that also resolves the clutter notch."""
    scenario, (low, high) = optimal.scenario, band_mps
    period_mps = scenario.blind_speed_mps
    cell_mps = scenario.blind_speed_mps / scenario.radar.pulses
    end = min(high, low + period_mps)
    count = max(_FEWEST_BAND_SAMPLES, math.ceil((end - low) / cell_mps * _BAND_SAMPLES_PER_DOPPLER_CELL))
    notches = low + (scenario.notch_velocity_mps - low) % period_mps - np.array([[0], [period_mps]])
    near_notches = (notches + cell_mps * np.linspace(-1, 1, 81) ** 3).ravel()
    velocities = np.union1d(np.linspace(low, end, count), near_notches[(low < near_notches) & (near_notches < end)])
    curve_db = optimal.curve_db(velocities)
    # The SINR repeats every period, so each slice counts as often as the band passes over it.
    repeats = np.floor((high - (velocities[1:] + velocities[:-1]) / 2) / period_mps) + 1
    mean_db = np.average((curve_db[1:] + curve_db[:-1]) / 2, weights=np.diff(velocities) * repeats)
    return float(mean_db), float(curve_db.min())
