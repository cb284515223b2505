"""Where the target's power goes on real ground, and how many directions the clutter fills."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from stap_core.basics.numerics import Reals, power_of, to_db
from stap_core.errors import InputError
from stap_core.physics.arrays import space_time_steering, transmit_steering, whitener
from stap_core.physics.kernel import cell_kernel
from stap_core.physics.pulse_covariance import PulseCovariance
from stap_core.physics.training import real_clutter
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario
from stap_core.scenario.ground import THERMAL_NOISE_W_PER_HZ


class LinkBudget(NamedTuple):
    """Terms in dB that add up to the SINR of a steered beam in noise alone."""

    pulse_energy: float  # over 1 J
    transmit_gain: float  # of the element and the array
    path: float  # there and back: λ²/((4π)³·R⁴)
    cross_section: float
    receive_gain: float
    pulses: float
    noise_and_losses: float  # over 1 J


def link_budget(scenario: Scenario) -> LinkBudget:
    """The radar equation, term by term.

    Args:
        scenario: On real ground.

    Returns:
        A named tuple of terms in dB: `pulse_energy`, `transmit_gain`, `path`, `cross_section`, `receive_gain`, `pulses`
        and `noise_and_losses`. Their sum is the SNR of a steered beam.

    Example:
        >>> from stap_core import link_budget, load_scenario
        >>> round(float(sum(link_budget(load_scenario("farmland")))))
        31
    """
    radar, physical, look_rad = scenario.radar, scenario.physical, scenario.look_rad
    if physical is None:
        raise InputError("physical: the paper's model has no radar equation, so a link budget needs this block")
    return LinkBudget(
        to_db(physical.peak_power_w * scenario.pulse_seconds),
        to_db(radar.transmitters * physical.tx_element.gain(look_rad, 0, look_rad)),
        to_db(scenario.wavelength_m**2 / ((4 * math.pi) ** 3 * scenario.target.range_m**4)),
        to_db(physical.target_rcs_m2),
        to_db(radar.receivers * physical.rx_element.gain(look_rad, 0, look_rad)),
        to_db(radar.pulses),
        -to_db(THERMAL_NOISE_W_PER_HZ) - physical.noise_figure_db - physical.losses_db,
    )


def noise_only_sinr_db(scenario: Scenario) -> float:
    """The SINR of a steered beam without clutter or jammers. No waveform exceeds it."""
    radar = scenario.radar
    gain = radar.transmitters * radar.receivers * radar.pulses
    return float(to_db(gain * scenario.target_power * radar.energy / radar.noise_power))


def echo_db(scenario: Scenario, azimuth_deg: float) -> float:
    """The same for a target at another azimuth of the sector, less what is eclipsed."""
    heard_db = float(to_db(scenario.clutter_model.heard_share))
    return noise_only_sinr_db(scenario) - sector_loss_db(scenario, azimuth_deg) + heard_db


def sector_loss_db(scenario: Scenario, azimuth_deg: float) -> float:
    """The loss at this azimuth, while the transmit array and the antennas stay on the scenario's target."""
    sine = scenario.depression_cosine() * math.sin(math.radians(azimuth_deg))
    array = power_of(transmit_steering(scenario, sine - scenario.target_sine).mean())
    return float(-to_db(array * scenario.target_power_at(azimuth_deg) / scenario.target_power))


def jamming_loss_db(scenario: Scenario) -> float:
    """What nulling the jammers costs in the target's direction."""
    whitened = space_time_steering(scenario, [0], [scenario.target_sine], whitener(scenario))
    return float(-to_db(scenario.radar.noise_power * power_of(whitened).mean()))


def off_beam_loss_db(scenario: Scenario) -> float:
    """The loss against a target at broadside. For steered subarrays it is the loss from scanning."""
    physical, look_rad = scenario.physical, scenario.look_rad
    if physical is None:
        return 0
    return float(to_db(physical.two_way_gain(0, 0, 0) / physical.two_way_gain(look_rad, 0, look_rad)))


def elevation_loss_db(scenario: Scenario) -> float:
    """The loss against a target on which the antennas' tilt is centred."""
    physical, look_rad = scenario.physical, scenario.look_rad
    if physical is None:
        return 0
    below_rad = real_clutter(scenario).below_the_beam_rad(scenario.target.range_m)
    centred, here = (physical.two_way_gain(look_rad, each, look_rad) for each in (0, below_rad))
    return float(to_db(centred / here))


def clutter_spread_mps(scenario: Scenario) -> float:
    """The span of the ground's speeds in one transmit antenna's beam. In the paper's model that is the whole side."""
    half_rad = math.radians(scenario.physical.tx_element.azimuth_beamwidth_deg / 2 if scenario.physical else 90)
    return float(
        np.ptp(scenario.ground_velocities_mps(scenario.beam_centre_rad + np.linspace(-half_rad, half_rad, 41)))
    )


def is_nearer_ground_stronger(scenario: Scenario) -> bool:
    """Whether the ambiguous rings on the aircraft's side of the target echo more than the target's own ring."""
    if scenario.ambiguities.start == 0:
        return False
    rings = itertools.islice(scenario.clutter_model.rings(), 1 - scenario.ambiguities.start)
    *nearer, own = (ring.powers.sum() for ring in rings)
    return bool(sum(nearer) > own)


def clutter_eigenvalues(scenario: Scenario) -> Reals:
    """Of the target's range cell over pulses and receivers, under a steered beam: over the noise, largest first."""
    radar = scenario.radar
    size, pairs = radar.pulses * radar.receivers, radar.pulses**2 * radar.transmitters
    require_affordable(Cost.of(10 * size**3, 3 * size**2 + 4 * pairs), scenario)
    beam = transmit_steering(scenario).conj() * math.sqrt(radar.energy / radar.transmitters / radar.noise_power)
    lower = PulseCovariance({0: cell_kernel(scenario)}).lower(np.tile(beam[:, None], radar.pulses))
    return np.maximum(np.linalg.eigvalsh(lower)[::-1], 0)


def brennan_rank(scenario: Scenario) -> int:
    """N_R + β·(M − 1), where β is the flight between pulses in half receiver spacings."""
    _, (receivers, spacing), (pulses, flight) = scenario.virtual_axes
    return min(round(receivers + flight / spacing * (pulses - 1)), receivers * pulses)
