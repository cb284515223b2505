"""How a radar stands against its requirement: by how much, for which speeds, where, and why not."""

from stap_core.analysis import THIN_DB, Cause
from stap_core.basics import plain_number
from stap_core.judging import Standing, Verdict
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording.readings import distance
from stap_ui.wording.speeds import number, speed

ON_TIME = "missed on time"
_ENTIRELY_DB = -100  # below which nothing arrives, and the figure is only that of the arithmetic
# For each cause: a few words that complete "because", and a sentence with its loss.
CAUSES = {
    "weak": ("the echo is too weak", "Even in noise alone it would be {:.1f} dB short: it needs more power or gain."),
    "elevation": ("it is outside the elevation beam", "It lies outside the elevation beam, which costs {:.0f} dB."),
    "azimuth": ("it is too far from the beam's centre", "It lies far from the beam's centre, which costs {:.0f} dB."),
    "eclipsed": ("it is eclipsed by the radar's own pulse", "Its echo arrives while the radar transmits."),
    "jammed": ("it is jammed", "Jamming costs it {:.0f} dB."),
    "grating lobe": (
        "a grating lobe lets in the ground or a jammer",
        "A jammer or the ground on a grating lobe of the receivers costs it {:.0f} dB.",
    ),
    "blind speed": (
        "a blind speed lies among the speeds wanted",
        "At that blind speed it looks like the ground, which costs {:.0f} dB.",
    ),
    "folded ground": (
        "the ground folds onto every speed",
        "The ground in the beam spreads over more than the blind speed, so it folds onto every speed and costs "
        "{:.0f} dB.",
    ),
    "nearer ground": (
        "the ground beneath the aircraft echoes at the same moment",
        "The nearer ground beneath the aircraft echoes at the same moment, and the ground costs it {:.0f} dB.",
    ),
    "strong ground": (
        "the ground's echo covers every speed",
        "The ground's echo covers every speed, and costs it {:.0f} dB.",
    ),
    "slow": (
        "the ground's echo hides the slower targets",
        "It is so slow that filtering out the ground's echo costs {:.0f} dB.",
    ),
    "too few cells": ("too few range cells can train the filter", "Too few range cells can train the filter."),
}


def speeds_wanted(verdict: Verdict, unit: SpeedUnit) -> str:
    low_mps, high_mps = verdict.requirement.slowest_mps, verdict.requirement.fastest_for(verdict.scenario)
    return (
        f"at {speed(low_mps, unit)}"
        if low_mps == high_mps
        else f"from {number(low_mps, unit)} to {speed(high_mps, unit)}"
    )


def where(verdict: Verdict) -> str:
    need, target = verdict.requirement, verdict.scenario.target
    if not verdict.has_area:
        return f"at {place(target.range_m, target.azimuth_deg)}"
    ranges = list(dict.fromkeys(map(distance, need.swath_m or [target.range_m])))
    azimuths = " to ".join(dict.fromkeys(map(_degrees, need.scan_deg or [target.azimuth_deg])))
    return f"at {' to '.join(ranges)}{'' if azimuths == '0°' else f' and {azimuths}'}"


def place(range_m: float, azimuth_deg: float) -> str:
    return f"{distance(range_m)} and {_degrees(azimuth_deg)}" if azimuth_deg else distance(range_m)


def _degrees(azimuth_deg: float) -> str:
    return f"{azimuth_deg:z.3g}°".replace("-", "−")


def margin(margin_db: float | None) -> str:
    """For a table."""
    return "—" if margin_db is None or margin_db < _ENTIRELY_DB else f"{margin_db:+.1f} dB".replace("-", "−")


def by(found: Standing) -> str:
    return by_margin(found.margin_db, found.missed_places > 0)


def by_margin(margin_db: float | None, is_missed: bool) -> str:
    """Such as "met by 0.7 dB"."""
    word = "missed" if is_missed else "met"
    if margin_db is None or margin_db < _ENTIRELY_DB:
        return word
    return f"{word} by {abs(margin_db):.1f} dB" if round(margin_db, 1) else f"just {word}"


def outcome(verdict: Verdict) -> str:
    """The same, of the whole requirement."""
    assert verdict.standing
    return by(verdict.standing) if verdict.revisits_in_time or verdict.standing.missed_places else ON_TIME


def reason(verdict: Verdict, unit: SpeedUnit) -> str:
    """Why the requirement is missed, or how thinly it is met."""
    found, parts = verdict.standing, []
    assert found
    if verdict.has_area:
        count = f"It is missed at {found.missed_places} of {found.places} places. " if found.missed_places else ""
        because = f", because {CAUSES[found.cause][0]}" if found.cause else ""
        parts.append(f"{count}The worst place is at {place(found.range_m, found.azimuth_deg)}{because}.")
    elif verdict.causes:
        worst_mps = verdict.in_use.detection.worst_mps
        if worst_mps is not None and verdict.causes[0].kind != "eclipsed":
            parts.append(f"The hardest target moves at {speed(abs(worst_mps), unit)}.")
        parts += map(_cause, verdict.causes)
    if verdict.requirement.revisit_s is not None:
        parts.append(revisit(verdict))
    if verdict.is_met and found.margin_db is not None and found.margin_db < THIN_DB:
        parts.append(
            f"That is thin: a learned threshold and small channel errors, not counted here, can cost {THIN_DB} dB."
        )
    return " ".join(parts)


def _cause(cause: Cause) -> str:
    if cause.kind == "weak" and cause.loss_db < 0.05:
        return "It has little to spare over the noise."
    return CAUSES[cause.kind][1].format(cause.loss_db)


def revisit(verdict: Verdict) -> str:
    longest_s = verdict.requirement.revisit_s
    took = f"One scan takes {plain_number(verdict.requirement.revisit_for(verdict.scenario))} s"
    if longest_s is None:
        return f"{took}."
    return f"{took}, {'within' if verdict.revisits_in_time else 'more than'} the {longest_s:g} s allowed."
