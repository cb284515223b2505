"""The sensitivity check in words, and the remedy for each weakness."""

from typing import Any, Literal, NamedTuple

import numpy as np

from stap_core.analysis import Condition, SensitivityCheck, Trend, ground_depth_m, wrap_doppler
from stap_core.physics import SEQUENCE_NAMES
from stap_ui.formats.workspace import Remedy, SpeedUnit
from stap_ui.text import listed
from stap_ui.wording.advice import WIDER_APERTURE, aperture_ratio
from stap_ui.wording.speeds import slowest

_FINE_ALPHABET = 64
_HELP_DB = 0.1
_LITTLE_GAIN_DB = 1.5
_WHY_PULSES = "Where ground fills every range cell, only a code that changes between pulses keeps a gain."
_USE_PULSES = "Use a pulse code", {"settings.method": "refined", "settings.family": "pulse"}


class Words(NamedTuple):
    title: str
    axis: str
    unit: str  # as it follows a number
    situation: str  # completes "the gain disappears …"
    tried: str  # completes "it stays ahead …", with the lowest and highest values
    scale: float = 1  # from the trend's values to those shown

    def at(self, value: float) -> str:
        return self.situation.format(self.scale * value)

    def over(self, trend: Trend) -> str:
        return self.tried.format(*(self.scale * trend.x[[0, -1]]))


CONDITIONS: dict[Condition, Words] = {
    "range": Words(
        "If the range is different",
        "Range (km)",
        " km",
        "at {:.3g} km, with the same code and tilt",
        "from {:.3g} to {:.3g} km, with the same code and tilt",
        1e-3,
    ),
    "alignment": Words(
        "If the processor does not align its training",
        "Crab angle (deg)",
        "°",
        "without Doppler alignment, at a crab of {:g}°",
        "without Doppler alignment, at crabs of {:g}° and {:g}°",
    ),
    "oversampling": Words(
        "If the FFT is a plain one", "Doppler oversampling (times)", "", "behind a plain FFT", "behind a plain FFT"
    ),
    "rings": Words(
        "If the clutter is wider",
        "Clutter rings (each side)",
        " rings",
        "once clutter fills {:.0f} range rings each side",
        "with up to {1:.0f} rings of clutter each side",
    ),
    "velocity": Words(
        "If the speed is different",
        "True speed over the ground (m/s)",
        " m/s",
        "if the target moves at {:z.3g} m/s",
        "at target speeds from {:z.3g} to {:z.3g} m/s",
    ),
    "azimuth": Words(
        "If the azimuth is different",
        "True target azimuth (deg)",
        "°",
        "if the target is at azimuth {:z.1f}°",
        "at azimuths from {:z.1f}° to {:z.1f}°",
    ),
    "wind": Words("If the wind is stronger", "Wind (m/s)", " m/s", "in a wind of {:g} m/s", "in wind up to {1:g} m/s"),
    "spread": Words(
        "If the sea is rougher",
        "Spread of the clutter's speeds (m/s)",
        " m/s",
        "if the clutter's speeds spread by {:.3g} m/s",
        "with sea motion up to {1:.3g} m/s",
    ),
    "crab": Words(
        "If the aircraft crabs", "Crab angle (deg)", "°", "at a crab of {:g}°", "with crab from {:g}° to {:g}°"
    ),
    "phase_error": Words(
        "If the phase shifters err",
        "Phase error (deg rms)",
        "° rms",
        "with phase errors of {:g}° rms",
        "with phase errors up to {1:g}° rms",
    ),
}


class Finding(NamedTuple):
    """A weakness, and the changes to the workspace, by dotted path, that design against it."""

    detail: str
    remedy: str = ""
    changes: dict[str, Any] | None = None
    measure: Condition | Literal["gain", "sidelobes"] = "gain"  # by which the remedy is judged


def findings(check: SensitivityCheck) -> list[Finding]:
    """Only a code for the highest SINR has remedies. The rows say all there is about any other claim."""
    if check.claim != "sinr":
        return []
    losses = [_loss(check, condition, value) for condition, value in check.losses.items()]
    return [*losses, *filter(None, [_alphabet(check), _family(check), _sidelobes(check)])]


def rows(check: SensitivityCheck, unit: SpeedUnit = "m/s") -> list[tuple[bool, str]]:
    """Whether the claim survives each departure from the scenario, in a few words."""
    if check.is_behind:
        return [(False, f"Below {check.baseline} already at the target's own speed")]
    if check.is_level:
        return [(True, f"Performs like {check.baseline}, so it has no gain to lose")]
    if not check.holds_as_assumed:
        return [(False, f"{check.baseline} does not meet the requirement even as assumed")]
    kept, lost = ("Still met", "No longer met") if check.claim == "met" else ("Keeps its lead", "Loses its lead")
    lost = "Its lead falls under 10%" if check.claim == "mdv" else lost
    found = []
    for condition, trend in check.trends.items():
        words = CONDITIONS[condition]
        # A code for the MDV is weaker on fast targets by design, and that is among its costs.
        if not trend.is_a_test or (condition, check.claim) == ("velocity", "mdv"):
            continue
        if condition in check.losses:
            value = (condition == "range" and trend.first_loss(1)) or check.losses[condition]
            found.append((False, f"{lost} {words.at(value)}{_mdvs(check, trend, trend.x == value, unit)}"))
        else:
            found.append((True, f"{kept} {words.over(trend)}"))
    if check.advised_sidelobe_limit_db is not None and check.claim == "sinr":
        found.append((False, "Has high range sidelobes"))
    return found


def _mdvs(check: SensitivityCheck, trend: Trend, is_there: np.ndarray, unit: SpeedUnit) -> str:
    if trend.mdvs_mps is None:
        return ""
    ours, plain = (slowest(each[is_there][0], unit) for each in trend.mdvs_mps)
    return f": MDV {ours}" if check.claim == "met" else f": MDV {ours}, against {plain}"


def summary(check: SensitivityCheck) -> str:
    return " ".join([*(f"{words}." for _, words in rows(check)), remarks(check)]).strip()


def remarks(check: SensitivityCheck) -> str:
    """What the rows leave out."""
    if check.claim == "met":
        return clutter_checked(check) or ""
    sidelobes = (
        f"Peak sidelobe {check.peak_sidelobe_db:.1f} dB ({check.baseline}: {check.baseline_sidelobe_db:.1f} dB)."
    )
    return " ".join(filter(None, [_narrow_aperture(check), price(check) or sidelobes, clutter_checked(check)]))


def price(check: SensitivityCheck) -> str | None:
    """What a pulse code costs."""
    if check.code.family == "chip":
        return None
    fast, errors = check.fast_targets, check.trends["phase_error"]
    speeds = "{:.3g} to {:.3g} m/s".format(*np.abs(fast.x[[fast.x.size // 2, -1]]))
    loss_db = -fast.gain_db.min()
    loss = f"up to {loss_db:.1f} dB" if loss_db >= 0.05 else "nothing"
    parts = [f"Fast targets, at {speeds}, lose {loss} against {check.baseline}."]
    if check.ghost_db is not None:
        parts.append(
            f"Behind the adaptive filter a target has ghosts at other speeds, at up to {check.ghost_db:z.0f} dB."
        )
    costs = [
        f"{errors.code_db[0] - sinr_db:z.1f} dB at {rms:g}°"
        for rms, sinr_db in zip(errors.x[1:], errors.code_db[1:], strict=True)
    ]
    return " ".join([*parts, f"Phase errors cost {listed(costs)} rms."])


def _narrow_aperture(check: SensitivityCheck) -> str | None:
    transmit, receive = (count * spacing for count, spacing in check.scenario.virtual_axes[:2])
    if check.claim != "sinr" or check.code.family == "chip" or check.gain_db > _LITTLE_GAIN_DB:
        return None
    if check.scenario.radar.transmitters == 1:
        return "One transmitter has no beam to change, so the arrays allow little gain."
    if transmit > WIDER_APERTURE * receive:
        return None
    return (
        f"The arrays allow little gain: a pulse code needs a transmit array much wider than the receive array, "
        f"and here they span {transmit:.3g} and {receive:.3g} wavelengths."
    )


def measured_db(check: SensitivityCheck, measure: str) -> float:
    """The figure by which a remedy is judged."""
    if measure == "sidelobes":
        return check.peak_sidelobe_db
    return next((trend.worst_gain_db for name, trend in check.trends.items() if name == measure), check.gain_db)


def effect(remedy: Remedy, after: SensitivityCheck) -> tuple[bool, str]:
    """Whether a remedy helped, and its figures before and after."""
    old_db, new_db = remedy.measured_db, measured_db(after, remedy.measure)
    figures = (
        f"The gain over {after.baseline} at the target went from {remedy.gain_db:+z.1f} to {after.gain_db:+z.1f} dB."
    )
    has_helped = (old_db - new_db if remedy.measure == "sidelobes" else new_db - old_db) > _HELP_DB
    if remedy.measure == "sidelobes":
        figures = f"The peak sidelobe went from {old_db:.1f} to {new_db:.1f} dB. {figures}"
    for name, trend in after.trends.items():
        if name == remedy.measure:
            tried = CONDITIONS[name].over(trend)
            figures = f"The worst case {tried} went from {old_db:+z.1f} to {new_db:+z.1f} dB. {figures}"
    if has_helped and after.is_behind:
        return False, f"“{remedy.title}” mended that, but leaves the code below {after.baseline}. {figures}"
    return has_helped, f"“{remedy.title}” {'helped' if has_helped else 'did not help'}. {figures}"


def clutter_checked(check: SensitivityCheck) -> str | None:
    """How far the paper's clutter was extended. Real ground always fills every range cell."""
    if "rings" not in check.trends:
        return None
    trend, possible = check.trends["rings"], check.scenario.radar.code_length - 1
    looked = int(trend.x[-1])
    if looked < possible and not trend.is_a_test:
        return (
            f"Wider clutter was not checked: more than {looked} of the {possible} possible rings would take too long."
        )
    extent = f"all {possible}" if looked == possible else f"{looked} of the {possible} possible"
    return f"Clutter checked to {extent} rings each side ({ground_depth_m(check.scenario, looked):,.0f} m of ground)."


def _loss(check: SensitivityCheck, condition: Condition, value: float) -> Finding:
    trend, words = check.trends[condition], CONDITIONS[condition]
    detail = (
        f"The gain disappears {words.at(value)}; {words.over(trend)} "
        f"this code is at worst {-trend.worst_gain_db:.1f} dB below {check.baseline}."
    )
    if condition == "rings":
        return Finding(f"{detail} {_WHY_PULSES}", *_USE_PULSES, "rings") if _pulses_can_help(check) else Finding(detail)
    if condition == "velocity":
        low, high = (float(f"{end:.3g}") for end in trend.x[[0, -1]])
        band_mps = [check.scenario.notch_velocity_mps + end for end in (low, high)]
        return Finding(
            f"{detail} A design for the band gives up some gain at this speed to lose less at the others.",
            f"Design for {low:g} to {high:g} m/s",
            {"settings.method": "refined", "settings.band_mps": band_mps},
            "velocity",
        )
    if condition == "phase_error":
        return Finding(f"{detail} It needs calibrated phase shifters.")
    if condition == "azimuth":
        return Finding(f"{detail} A code serves one look direction, so a radar needs one for each.")
    return Finding(f"{detail} Design anew if that is what you meet.")


def _pulses_can_help(check: SensitivityCheck) -> bool:
    """They need a wide transmit array, several pulses, and clutter that costs the baseline something."""
    scenario = check.scenario
    has_room = min(scenario.radar.transmitters, scenario.radar.pulses) > 1 and aperture_ratio(scenario) > WIDER_APERTURE
    is_slow = abs(wrap_doppler(scenario.speed_over_ground_mps / scenario.blind_speed_mps)) * scenario.radar.pulses < 1
    return check.code.family == "chip" and has_room and is_slow


def _family(check: SensitivityCheck) -> Finding | None:
    is_everywhere = check.scenario.ring_lags[-1] == check.scenario.radar.code_length - 1
    if not _pulses_can_help(check) or not is_everywhere or check.gain_db > _LITTLE_GAIN_DB:
        return None
    return Finding(_WHY_PULSES, *_USE_PULSES)


def _alphabet(check: SensitivityCheck) -> Finding | None:
    needs_no_steering = check.scenario.target_sine == 0 and (check.baseline == "Barker" or check.code.family == "pulse")
    if not check.is_behind or needs_no_steering or check.baseline not in SEQUENCE_NAMES:
        return None
    return Finding(
        f"{check.baseline} is steered with free phases, which a code with a small alphabet cannot match.",
        f"Allow {_FINE_ALPHABET} phases",
        {"settings.alphabet": _FINE_ALPHABET},
    )


def _sidelobes(check: SensitivityCheck) -> Finding | None:
    if (limit_db := check.advised_sidelobe_limit_db) is None:
        return None
    return Finding(
        f"The peak range sidelobe is {check.peak_sidelobe_db:.1f} dB, against {check.baseline_sidelobe_db:.1f} dB "
        f"for {check.baseline}: a strong echo can mask or mimic a target at another range.",
        f"Limit sidelobes to {limit_db} dB",
        {"settings.method": "refined", "settings.max_sidelobe_db": limit_db},
        "sidelobes",
    )
