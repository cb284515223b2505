"""Why a target is missed."""

import math
from typing import Literal, NamedTuple

import numpy as np

from stap_core.analysis import budget
from stap_core.analysis.patterns import wrap_doppler
from stap_core.analysis.performance import Performance
from stap_core.basics.numerics import to_db
from stap_core.scenario import Scenario

Kind = Literal[
    "weak", "elevation", "azimuth", "eclipsed", "jammed", "grating lobe", "blind speed", "folded ground", "slow"
]
_WORTH_NAMING_DB = 3
_AMPLE_DB = 10  # more than the training, the FFT and a code's usual loss take together


class Cause(NamedTuple):
    kind: Kind
    loss_db: float  # for "weak", how far short it would be in noise alone, on the beam's peak


def causes_of_a_miss(
    scenario: Scenario, detection: Performance, speed_mps: float, sinr_db: float, required_db: float
) -> tuple[Cause, ...]:
    """For a target at this speed over the ground that has this SINR. The main cause comes first."""
    if sinr_db >= required_db:
        return ()
    if (heard_share := scenario.clutter_model.heard_share) == 0:
        return (Cause("eclipsed", math.inf),)
    beams = [
        Cause("elevation", budget.elevation_loss_db(scenario)),
        Cause("azimuth", budget.off_beam_loss_db(scenario)),
    ]
    others = [
        Cause("eclipsed", -float(to_db(heard_share))),
        Cause("grating lobe" if _is_jammed_on_a_lobe(scenario) else "jammed", budget.jamming_loss_db(scenario)),
    ]
    noise_only_db = budget.noise_only_sinr_db(scenario)
    without_ground_db = noise_only_db - sum(each.loss_db for each in others)
    ground = Cause(_kind_of_ground(scenario, detection, speed_mps), without_ground_db - sinr_db)
    if ground.kind == "blind speed" and ground.loss_db < _AMPLE_DB:  # only a ripple, which more signal would clear
        ground = ground._replace(loss_db=0)
    weak = Cause("weak", required_db - noise_only_db - sum(each.loss_db for each in beams))
    named = [each for each in (*beams, *others, ground) if each.loss_db > _WORTH_NAMING_DB]
    # The ground is not the main cause where the target would be missed even without it. Nor is it where the misses
    # reach from standstill to the fastest speed and little is to spare, since processor and code cost some everywhere.
    is_swamped = detection.mdv_mps is None and detection.notch_reach_mps >= np.abs(detection.missed_mps).max()
    is_ground_decisive = without_ground_db >= required_db + (_AMPLE_DB if is_swamped else 0)
    named.sort(key=lambda each: (each is ground and not is_ground_decisive, -each.loss_db))
    if weak.loss_db > 0 or not named or (named[0] is ground and not is_ground_decisive):
        return weak, *named
    return tuple(named)


def _is_jammed_on_a_lobe(scenario: Scenario) -> bool:
    """Whether a jammer lies far from the target, but looks to the receivers as if it lay in the same direction."""
    radar = scenario.radar
    sines = np.sin(np.radians([jammer.doa_deg for jammer in scenario.jammers]))
    cycles = radar.rx_spacing_wavelengths * (sines - scenario.target_sine)
    return bool(((cycles.round() != 0) & (np.abs(cycles - cycles.round()) < 1 / radar.receivers)).any())


def _kind_of_ground(scenario: Scenario, detection: Performance, speed_mps: float) -> Kind:
    blind_mps, cell_mps = scenario.blind_speed_mps, scenario.blind_speed_mps / scenario.radar.pulses
    aliased_mps = wrap_doppler(speed_mps / blind_mps) * blind_mps
    if budget.clutter_spread_mps(scenario) > blind_mps:
        return "folded ground"
    if abs(speed_mps) > blind_mps / 2 and abs(aliased_mps) <= max(detection.notch_reach_mps, cell_mps):
        return "blind speed"
    if abs(speed_mps) <= 1.001 * detection.notch_reach_mps:
        return "slow"
    # The ground on a grating lobe of the receivers has the target's direction, but a speed of its own.
    spacing, cosine = scenario.radar.rx_spacing_wavelengths, scenario.depression_cosine()
    lobes = scenario.target_sine + np.array([-2, -1, 1, 2]) / spacing
    azimuths_rad = np.arcsin(lobes[np.abs(lobes) < cosine] / cosine)
    apart = (scenario.ground_velocities_mps(azimuths_rad) - scenario.notch_velocity_mps - speed_mps) / blind_mps
    return "grating lobe" if (np.abs(apart - apart.round()) * blind_mps < 2 * cell_mps).any() else "blind speed"
