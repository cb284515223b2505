"""SINR and the chance of detection against range."""

import itertools
import math
from collections.abc import Mapping

from stap_core import Scenario
from stap_core.analysis.cautions import blind_half_width_m
from stap_core.analysis.coverage import Coverage
from stap_core.analysis.requirement import Requirement, detection_probability, required_sinr_db
from stap_ui.charts.base import GREY, SINR_AXIS, Chart, add_line, add_mark, axes

_RANGE_AXIS = "Target range (km)"
_MOST_BLIND_RANGES = 100


def detection_range(scenario: Scenario, coverage: Coverage) -> str:
    if coverage.detection_range_m is None:
        return "never"
    if math.isclose(coverage.detection_range_m, scenario.horizon_m):
        return f"{scenario.horizon_m / 1e3:.3g} km, the horizon"
    is_cut_off = coverage.detection_range_m == coverage.ranges_m[-1]
    return f"{'≥ ' if is_cut_off else ''}{coverage.detection_range_m / 1e3:.3g} km"


def _blind_ranges_km(scenario: Scenario, nearest_m: float, farthest_m: float) -> list[tuple[float, float]]:
    period_m, half_m = scenario.unambiguous_range_m, blind_half_width_m(scenario)
    pulses = range(math.ceil((nearest_m - half_m) / period_m), math.floor((farthest_m + half_m) / period_m) + 1)
    centres_m = [pulse * period_m for pulse in pulses[:_MOST_BLIND_RANGES]]
    return [(max(each - half_m, nearest_m) / 1e3, min(each + half_m, farthest_m) / 1e3) for each in centres_m]


def coverage_charts(scenario: Scenario, coverages: Mapping[str, Coverage], requirement: Requirement) -> list[Chart]:
    sinr, chance = axes(_RANGE_AXIS, SINR_AXIS), axes(_RANGE_AXIS, "Chance of detection (%)")
    required_db = required_sinr_db(requirement)
    threshold = (requirement.false_alarm_probability, requirement.fluctuation)
    for label, each in coverages.items():
        chances = [100 * detection_probability(sinr_db, *threshold) for sinr_db in each.sinr_db]
        add_line(sinr, label, each.ranges_m / 1e3, each.sinr_db, mode="lines+markers", marker_size=5)
        add_line(chance, label, each.ranges_m / 1e3, chances, mode="lines+markers", marker_size=5)
    add_line(sinr, "In noise alone", each.ranges_m / 1e3, each.noise_only_db)
    add_mark(sinr, f"needed: {required_db:.1f} dB", y=required_db)
    add_mark(chance, f"needed: {100 * requirement.detection_probability:g}%", y=100 * requirement.detection_probability)
    for figure in (sinr, chance):
        add_mark(figure, "target", x=scenario.target.range_m / 1e3, high=False)
    blind = _blind_ranges_km(scenario, *each.ranges_m[[0, -1]])
    for figure, (near_km, far_km) in itertools.product((sinr, chance), blind):
        figure.add_shape(
            type="rect", x0=near_km, x1=far_km, y0=0, y1=1, yref="paper", fillcolor=GREY, opacity=0.25, line_width=0
        )
    shaded = " In the grey bands the target is partly or wholly eclipsed, which the curves leave out." * bool(blind)

    ranges = ", ".join(f"{label} {detection_range(scenario, each)}" for label, each in coverages.items())
    gaps = [
        label
        for label, each in coverages.items()
        if (each.sinr_db[each.ranges_m < (each.detection_range_m or 0)] < required_db).any()
    ]
    nearer = f" At some nearer ranges clutter hides the target from: {', '.join(gaps)}." if gaps else ""
    return [
        Chart("SINR against range", sinr, f"The gap below “In noise alone” is what clutter and jammers cost.{shaded}"),
        Chart("Chance of detection against range", chance, f"Farthest range detected: {ranges}.{nearer}"),
    ]
