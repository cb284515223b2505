"""Whether the requirement is met over its area, where it is not, and why."""

from typing import NamedTuple

from stap_core.basics.quantities import plain_number
from stap_core.coverage import Coverage
from stap_ui.computations import Shown
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.text import listed
from stap_ui.wording.readings import distance, probability
from stap_ui.wording.speeds import slowest, speed
from stap_ui.wording.verdict import Headline

CAUSES = {
    "weak": "the echo is too weak",
    "elevation": "it is outside the elevation beam",
    "azimuth": "it is too far from the antennas' broadside",
    "eclipsed": "it is eclipsed by the radar's own pulse",
    "jammed": "it is jammed",
    "grating lobe": "a grating lobe lets in the ground or a jammer",
    "blind speed": "a blind speed lies among the speeds wanted",
    "folded ground": "the ground folds onto every speed",
    "slow": "the ground's echo hides the slower targets",
    "too few cells": "too few range cells can train the filter",
}


class Line(NamedTuple):
    """One requirement, as the report lists it."""

    name: str
    required: str
    reached: str
    margin: str
    is_met: bool


def area(coverage: Coverage) -> str:
    scenario, need = coverage.verdict.scenario, coverage.verdict.requirement
    ranges = " to ".join(map(distance, need.swath_m or [scenario.target.range_m]))
    return f"{ranges} and {' to '.join(f'{end:g}°' for end in need.scan_deg or [scenario.target.azimuth_deg])}"


def compliance(coverage: Coverage, unit: SpeedUnit, label: str) -> Headline:
    """`label` is that of the waveform in use."""
    need, places = coverage.verdict.requirement, coverage.in_use
    failing = places[~places.is_met]
    wanted = f"every speed from {speed(need.slowest_mps, unit)}, over {area(coverage)}"
    if coverage.is_met is None:
        return Headline("open", "No place has failed so far", f"{len(places)} of {coverage.place_count} are done.")
    parts = []
    if len(failing):
        parts.append(f"Wanted: {wanted}. {label} fails at {len(failing)} of {len(places)} places.")
    else:
        parts.append(f"{label} sees {wanted}.")
    parts.append(worst_place(coverage, unit))
    if len(others := failing.cause[failing.cause != coverage.worst.cause].value_counts()):
        parts.append(f"Elsewhere {listed([f'{CAUSES[cause]} ({count})' for cause, count in others.items()])}.")
    title = f"The requirement is {'met everywhere' if coverage.is_met else 'not met'}"
    return Headline("good" if coverage.is_met else "bad", title, " ".join([*parts, revisit(coverage)]))


def worst_place(coverage: Coverage, unit: SpeedUnit) -> str:
    worst = coverage.worst
    outcome = f"it sees {worst.detected_share:.0%} of the speeds" if worst.detected_share else "it sees nothing"
    if slowest(worst.mdv_mps, unit) != "none":
        outcome = f"the slowest speed seen is {slowest(worst.mdv_mps, unit)}"
    because = f", because {CAUSES[worst.cause]}" if worst.cause else ""
    return f"The worst place is {distance(worst.range_m)} at {worst.azimuth_deg:z.3g}°: {outcome}{because}."


def revisit(coverage: Coverage) -> str:
    longest_s = coverage.verdict.requirement.revisit_s
    took = f"One scan takes {plain_number(coverage.revisit_s)} s"
    if longest_s is None:
        return f"{took}."
    return f"{took}, {'within' if coverage.revisits_in_time else 'more than'} the {longest_s:g} s allowed."


def requirement_lines(shown: Shown, coverage: Coverage | None) -> list[Line]:
    verdict, unit, need = shown.verdict, shown.unit, shown.verdict.requirement
    here = verdict.in_use.detection

    def slowest_line(name: str, mdv_mps: float) -> Line:
        margin = "—" if slowest(mdv_mps, unit) == "none" else _signed(speed(need.slowest_mps - mdv_mps, unit))
        return Line(
            name, f"≤ {speed(need.slowest_mps, unit)}", slowest(mdv_mps, unit), margin, mdv_mps <= need.slowest_mps
        )

    target = f"{distance(verdict.scenario.target.range_m)}, {verdict.scenario.target.azimuth_deg:g}°"
    margin_db = here.sinr_db - verdict.required_db
    lines = [
        slowest_line(f"Slowest speed seen at {target}", here.rank[0]),
        Line(
            f"Chance to see a {speed(verdict.scenario.speed_over_ground_mps, unit)} target there",
            f"≥ {100 * need.detection_probability:g}%",
            probability(here.probability(need)),
            f"{margin_db:+.1f} dB" if margin_db > -999 else "—",
            margin_db >= 0,
        ),
    ]
    if coverage is not None:
        met = int(coverage.in_use.is_met.sum())
        lines.append(slowest_line(f"Slowest speed seen at the worst place of {area(coverage)}", coverage.worst.mdv_mps))
        count = coverage.place_count
        lines.append(Line("Places of the map that are met", f"all {count}", str(met), str(met - count), met == count))
    if need.revisit_s is not None:
        took_s = need.revisit_for(verdict.scenario)
        margin = _signed(f"{plain_number(need.revisit_s - took_s)} s")
        lines.append(
            Line(
                "Revisit time", f"≤ {need.revisit_s:g} s", f"{plain_number(took_s)} s", margin, took_s <= need.revisit_s
            )
        )
    return lines


def _signed(text: str) -> str:
    return text if text[0] in "-−" else f"+{text}"
