"""The two line arrays: steering vectors, and whitening against jammers and noise."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import Complex, steering
from stap_core.scenario import Scenario


def transmit_steering(scenario: Scenario, sines: ArrayLike | None = None) -> Complex:
    """a_T toward the direction sines, or toward the target."""
    sines = scenario.target_sine if sines is None else sines
    return steering(scenario.radar.transmitters, scenario.radar.tx_spacing_wavelengths * np.asarray(sines))


def whitener(scenario: Scenario) -> Complex:
    """W with W·R_Jn·Wᴴ = I on the receive axis, from the square-root form so that strong jammers stay exact."""
    radar = scenario.radar
    sines = np.sin(np.radians([jammer.doa_deg for jammer in scenario.jammers]))
    amplitudes = 10 ** (np.array([jammer.jnr_db for jammer in scenario.jammers]) / 20)
    jamming = steering(radar.receivers, radar.rx_spacing_wavelengths * sines) * amplitudes
    directions, strengths, _ = np.linalg.svd(np.hstack([jamming, np.eye(radar.receivers)]), full_matrices=False)
    return (directions / (strengths * math.sqrt(radar.noise_power))).conj().T
