"""What a reader of the figures should know: where the model ends, and what the radar cannot have."""

import math
from collections.abc import Iterator

from stap_core.analysis.budget import off_beam_loss_db
from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import Requirement
from stap_core.scenario import Scenario

# Billingsley measured from VHF to X-band, in winds of up to 30 mph; see docs/model.md.
_WIND_BANDS_HZ, _STRONGEST_WIND_MPS = (30e6, 12e9), 13.4
_FAR_OFF_BEAM_DB = 10
# Data sheets round their figures, and real beams have other shapes than the model's.
_GAIN_SLACK_DB, _LENGTH_SLACK = 1, 1.25


def cautions_for(
    scenario: Scenario, detection: Performance | None = None, need: Requirement | None = None
) -> list[str]:
    found = [_eclipse(scenario), _fixed_beams(scenario), _unmeasured_wind(scenario), *_impossible_antennas(scenario)]
    found.append(_range_walk(scenario, need or Requirement()))
    return [*filter(None, found), *([] if detection is None or need is None else _of_the_training(detection, need))]


def _impossible_antennas(scenario: Scenario) -> Iterator[str]:
    if scenario.physical is None:
        return
    elements = {"transmit": scenario.physical.tx_element, "receive": scenario.physical.rx_element}
    for (side, element), (count, spacing) in zip(elements.items(), scenario.virtual_axes, strict=False):
        if element.gain_dbi > element.directivity_dbi + _GAIN_SLACK_DB:
            yield (
                f"A {side} antenna with this beam has at most about {element.directivity_dbi:.0f} dBi, not "
                f"{element.gain_dbi:g}. Give the gain of one antenna, not of the array, and in dBi."
            )
        if count > 1 and element.length_wavelengths > _LENGTH_SLACK * spacing:
            yield (
                f"The {side} antennas would overlap: a beam of {element.azimuth_beamwidth_deg:g}° takes "
                f"{element.length_wavelengths:.3g} wavelengths of antenna, and they are {spacing:.3g} apart."
            )


def _range_walk(scenario: Scenario, need: Requirement) -> str | None:
    fastest_mps = need.fastest_for(scenario)
    cells = fastest_mps * scenario.radar.pulses / scenario.radar.prf_hz / scenario.ring_spacing_m
    if scenario.physical is None or round(cells, 1) <= 1:
        return None
    return (
        f"A target at {fastest_mps:.3g} m/s crosses {cells:,.1f} range cells in one burst. The model leaves that "
        "loss out. Use fewer pulses or less bandwidth."
    )


def _eclipse(scenario: Scenario) -> str | None:
    if (share := 1 - scenario.clutter_model.heard_share) < 0.005:
        return None
    cost = "so it cannot be seen" if share > 0.995 else f"which costs {-10 * math.log10(1 - share):.1f} dB"
    lost = f"{share:.0%} of its echo arrives while the radar transmits"
    return f"The target is eclipsed: {lost}, {cost}. Only the ideal filter's SINR leaves that out."


def _of_the_training(detection: Performance, requirement: Requirement) -> list[str]:
    cells, found = detection.training_cells, []
    if cells is None:
        return []
    if cells != requirement.training_cells:
        found.append(f"Only {cells:,} training cells exist, of the {requirement.training_cells:,} wanted.")
    if detection.is_trainable and detection.weights > cells / 2:
        found.append(
            f"The filter has {detection.weights:,} weights for {cells:,} training cells. With more than half as many, "
            "a learned threshold costs much more than these figures allow for."
        )
    return found


def _unmeasured_wind(scenario: Scenario) -> str | None:
    if scenario.physical is None or scenario.physical.wind_mps == 0:
        return None
    if not _WIND_BANDS_HZ[0] <= scenario.radar.carrier_hz <= _WIND_BANDS_HZ[1]:
        return "The wind model was measured from VHF to X-band. At this carrier it is extrapolated."
    if scenario.physical.wind_mps > _STRONGEST_WIND_MPS:
        return f"The wind model was measured up to {_STRONGEST_WIND_MPS} m/s. In a stronger wind it is extrapolated."
    return None


def _fixed_beams(scenario: Scenario) -> str | None:
    physical = scenario.physical
    if physical is None or (physical.tx_element.steered and physical.rx_element.steered):
        return None
    if (loss_db := off_beam_loss_db(scenario)) < _FAR_OFF_BEAM_DB:
        return None
    return (
        f"The antennas' own beams stay at broadside, which costs {loss_db:.0f} dB at the target. "
        'For a scanned array, make them "steered".'
    )
