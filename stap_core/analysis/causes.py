"""Why a requirement is missed: the losses of its worst target."""

import math
from typing import Literal, NamedTuple

import numpy as np

from stap_core.analysis import budget
from stap_core.analysis.patterns import wrap_doppler
from stap_core.analysis.performance import Performance
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import to_db
from stap_core.physics.codes import Code
from stap_core.scenario import Scenario

Kind = Literal[
    "weak", "elevation", "azimuth", "eclipsed", "jammed", "grating lobe", "too few cells",
    "blind speed", "folded ground", "nearer ground", "strong ground", "slow",
]  # fmt: skip
_WORTH_NAMING_DB = 3
_AMPLE_DB = 10  # more than the training, the FFT and a code's usual loss take together


class Cause(NamedTuple):
    kind: Kind
    loss_db: float  # for "weak", how far short it would be in noise alone, on the beam's peak


def causes_of_a_miss(surveyor: Surveyor, code: Code, detection: Performance) -> tuple[Cause, ...]:
    """The main cause comes first. There are none where the requirement is met."""
    scenario, margin_db = surveyor.scenario, detection.margin_db
    if margin_db is None or margin_db >= 0:
        return ()
    if (heard_share := scenario.clutter_model.heard_share) == 0:
        return (Cause("eclipsed", math.inf),)
    if detection.worst_mps is None or detection.worst_azimuth_deg is None:
        return (Cause("too few cells", math.inf),)
    azimuth_deg = detection.worst_azimuth_deg
    beams = [
        Cause("elevation", budget.elevation_loss_db(scenario)),
        Cause("azimuth", budget.off_beam_loss_db(scenario) + budget.sector_loss_db(scenario, azimuth_deg)),
    ]
    eclipse = Cause("eclipsed", -float(to_db(heard_share)))
    # A jammer also takes the freedom that the filter needs against the ground, so its loss is found by leaving it out.
    unjammed_db = surveyor.margin_without_jammers_db(code, detection) if scenario.jammers else margin_db
    jamming = Cause("grating lobe" if _is_jammed_on_a_lobe(scenario) else "jammed", unjammed_db - margin_db)
    in_noise_db = budget.echo_db(scenario, azimuth_deg) - surveyor.required_db
    ground = Cause(_kind_of_ground(scenario, detection, detection.worst_mps), in_noise_db - unjammed_db)
    if ground.kind == "blind speed" and ground.loss_db < _AMPLE_DB:  # only a ripple, which more signal would clear
        ground = ground._replace(loss_db=0)
    weak = Cause("weak", -in_noise_db - sum(each.loss_db for each in (*beams, eclipse)))
    named = [each for each in (*beams, eclipse, jamming, ground) if each.loss_db > _WORTH_NAMING_DB]
    # The ground is not the main cause where the target would be missed even without it. Nor is it where the fastest
    # targets are missed too and little is to spare, since processor and code cost some at every speed.
    is_swamped = detection.mdv_mps is None and abs(detection.worst_mps) <= detection.notch_reach_mps
    spare_db = in_noise_db - budget.jamming_loss_db(scenario) - (_AMPLE_DB if is_swamped else 0)
    named.sort(key=lambda each: (each is ground and spare_db < 0, -each.loss_db))
    is_explained = sum(each.loss_db for each in named) >= -margin_db
    if weak.loss_db > 0 or not is_explained or (named[0] is ground and spare_db < 0):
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
    is_in_the_notch = abs(aliased_mps) <= max(detection.notch_reach_mps, cell_mps)
    if abs(speed_mps) > blind_mps / 2 and is_in_the_notch and detection.detected_share:
        return "blind speed"
    if abs(speed_mps) <= 1.001 * detection.notch_reach_mps:
        if budget.is_nearer_ground_stronger(scenario):
            return "nearer ground"
        return "slow" if detection.detected_share or detection.notch_reach_mps < cell_mps else "strong ground"
    # The ground on a grating lobe of the receivers has the target's direction, but a speed of its own.
    spacing, cosine = scenario.radar.rx_spacing_wavelengths, scenario.depression_cosine()
    lobes = scenario.target_sine + np.array([-2, -1, 1, 2]) / spacing
    azimuths_rad = np.arcsin(lobes[np.abs(lobes) < cosine] / cosine)
    apart = (scenario.ground_velocities_mps(azimuths_rad) - scenario.notch_velocity_mps - speed_mps) / blind_mps
    return "grating lobe" if (np.abs(apart - apart.round()) * blind_mps < 2 * cell_mps).any() else "blind speed"
