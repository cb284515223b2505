"""The map's failures, and the requirement line by line."""

from typing import NamedTuple

from stap_core.basics import plain_number
from stap_core.judging import Coverage
from stap_ui.computations import Shown
from stap_ui.text import listed
from stap_ui.wording import standing
from stap_ui.wording.speeds import slowest, speed
from stap_ui.wording.verdict import least_chance


class Line(NamedTuple):
    """One requirement, as the report lists it."""

    name: str
    required: str
    reached: str
    margin: str
    is_met: bool


def causes_of_the_misses(coverage: Coverage) -> str:
    """Each with its count of places."""
    causes = coverage.in_use.cause
    named = [f"{standing.CAUSES[cause][0]} ({count})" for cause, count in causes[causes != ""].value_counts().items()]
    return f"Where it is missed, {listed(named)}." if named else ""


def requirement_lines(shown: Shown) -> list[Line]:
    verdict, unit, need, found = shown.verdict, shown.unit, shown.verdict.requirement, shown.verdict.standing
    if found is None or found.margin_db is None:
        return []
    is_seen, where = not found.missed_places, standing.where(verdict)
    lines = [
        Line(
            f"Chance to see any target {standing.speeds_wanted(verdict, unit)} {where}",
            f"≥ {100 * need.detection_probability:g}%",
            least_chance(found.margin_db, need),
            standing.margin(found.margin_db),
            is_seen,
        ),
        Line(
            "Slowest speed seen there",
            f"≤ {speed(need.slowest_mps, unit)}",
            slowest(found.mdv_mps, unit),
            "—" if found.mdv_mps is None else _signed(speed(need.slowest_mps - found.mdv_mps, unit)),
            is_seen,
        ),
    ]
    if verdict.has_area:
        met = str(found.places - found.missed_places)
        lines.append(
            Line("Places of the map that are met", f"all {found.places}", met, str(-found.missed_places), is_seen)
        )
    if need.revisit_s is not None:
        took_s = need.revisit_for(verdict.scenario)
        margin = _signed(f"{plain_number(need.revisit_s - took_s)} s")
        lines.append(
            Line(
                "Revisit time", f"≤ {need.revisit_s:g} s", f"{plain_number(took_s)} s", margin, verdict.revisits_in_time
            )
        )
    return lines


def _signed(text: str) -> str:
    return text if text[0] in "-−" else f"+{text}"
