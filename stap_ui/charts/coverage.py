"""SINR and the chance of detection against range."""

import math
from collections.abc import Mapping

from stap_core import Scenario
from stap_core.analysis.coverage import Coverage
from stap_core.analysis.detection import Requirement, detection_probability, required_sinr_db
from stap_ui.charts.base import SINR_AXIS, Chart, add_line, add_mark, axes

_RANGE_AXIS = "Target range (km)"


def detection_range(scenario: Scenario, coverage: Coverage) -> str:
    if coverage.detection_range_m is None:
        return "never"
    if math.isclose(coverage.detection_range_m, scenario.horizon_m):
        return f"{scenario.horizon_m / 1e3:.3g} km, the horizon"
    is_cut_off = coverage.detection_range_m == coverage.ranges_m[-1]
    return f"{'≥ ' if is_cut_off else ''}{coverage.detection_range_m / 1e3:.3g} km"


def coverage_charts(scenario: Scenario, coverages: Mapping[str, Coverage], requirement: Requirement) -> list[Chart]:
    sinr, chance = axes(_RANGE_AXIS, SINR_AXIS), axes(_RANGE_AXIS, "Chance of detection (%)")
    required_db = required_sinr_db(requirement)
    detector = (requirement.false_alarm_probability, requirement.fluctuation)
    for label, each in coverages.items():
        chances = [100 * detection_probability(sinr_db, *detector) for sinr_db in each.sinr_db]
        add_line(sinr, label, each.ranges_m / 1e3, each.sinr_db, mode="lines+markers", marker_size=5)
        add_line(chance, label, each.ranges_m / 1e3, chances, mode="lines+markers", marker_size=5)
    add_line(sinr, "In noise alone", each.ranges_m / 1e3, each.noise_only_db)
    add_mark(sinr, f"needed: {required_db:.1f} dB", y=required_db)
    add_mark(chance, f"needed: {100 * requirement.detection_probability:g}%", y=100 * requirement.detection_probability)
    for figure in (sinr, chance):
        add_mark(figure, "target", x=scenario.target.range_m / 1e3, high=False)

    ranges = ", ".join(f"{label} {detection_range(scenario, each)}" for label, each in coverages.items())
    gaps = [
        label
        for label, each in coverages.items()
        if (each.sinr_db[each.ranges_m < (each.detection_range_m or 0)] < required_db).any()
    ]
    nearer = f" At some nearer ranges clutter hides the target from: {', '.join(gaps)}." if gaps else ""
    return [
        Chart("SINR against range", sinr, "The gap below the dotted line is what clutter, jammers and the code cost."),
        Chart("Chance of detection against range", chance, f"Farthest range detected: {ranges}.{nearer}"),
    ]
