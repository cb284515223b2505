"""Before and after on one chart, how far a change can go, and what antenna length buys."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from stap_core.basics import show_quantity
from stap_ui.charts.base import BLUE, GREY, SINR_AXIS, Chart, add_line, add_mark, axes
from stap_ui.charts.doppler import Strip, add_strips, speed_axis
from stap_ui.computations import Comparison, CurvePoint, Shown
from stap_ui.text import listed
from stap_ui.wording import speeds
from stap_ui.wording.comparison import how_far
from stap_ui.wording.levers import Lever
from stap_ui.wording.readings import distance

if TYPE_CHECKING:
    import pandas as pd

_HEIGHT = 270
_SPAN = 3  # times the slowest speed, where before and after differ most
_LOWEST_DB = -40  # of a margin that is drawn; an eclipse has none to speak of


def comparison_chart(comparison: Comparison) -> Chart:
    after = comparison.after
    figure, scale = axes(speed_axis(after.unit), SINR_AXIS), speeds.PER_MPS[after.unit]
    sides = [(comparison.before_name, comparison.before.verdict, GREY), ("After", after.verdict, BLUE)]
    slowest_mps = max(max(each.in_use.detection.notch_reach_mps, each.requirement.slowest_mps) for _, each, _ in sides)
    widest_mps = max(each.scenario.blind_speed_mps for _, each, _ in sides) / 2
    is_blind = any(each.in_use.detection.blind_speeds_mps for _, each, _ in sides)
    edge_mps = widest_mps if is_blind or not slowest_mps else min(_SPAN * slowest_mps, widest_mps)
    for name, verdict, colour in sides:
        speeds_mps, curve_db = verdict.in_use.speeds_mps, verdict.in_use.curve_db
        is_shown = np.abs(speeds_mps) <= 1.001 * edge_mps
        look = colour, "solid" if colour == BLUE else "dash"
        add_line(figure, name, scale * speeds_mps[is_shown], curve_db[is_shown], look)
    strips = [
        Strip(name, colour, each.in_use.detection, each.requirement.fastest_for(each.scenario))
        for name, each, colour in sides
    ]
    add_strips(figure, strips, after.verdict.required_db, scale, _HEIGHT)
    figure.update_layout(xaxis_range=[-scale * edge_mps, scale * edge_mps], hovermode="x unified", showlegend=False)
    title = "How well a target stands out"
    if after.verdict.has_area:  # whose verdict may come from quite another place
        ranges = dict.fromkeys(distance(each.scenario.target.range_m) for _, each, _ in sides)
        title = f"At the target alone: {' before, '.join(ranges)}{' after' if len(ranges) > 1 else ''}"
    return Chart(title, figure, "The strips show the speeds seen.")


def curve_chart(lever: Lever, points: Sequence[CurvePoint], present: float, here: Shown, is_complete: bool) -> Chart:
    about = lever.description
    largest = show_quantity(max(abs(each.value) for each in points), about.unit, 15).split()
    prefix = largest[1].removesuffix(about.unit) if len(largest) > 1 else ""
    scale = {"k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}.get(prefix, 1)
    figure = axes(f"{about.title} ({prefix}{about.unit})", SINR_AXIS if here.is_by_sinr else "Margin (dB)", _HEIGHT)
    figures_db = [
        each.standing.expected_sinr_db if here.is_by_sinr else max(each.margin_db, _LOWEST_DB) for each in points
    ]
    marker = {"symbol": ["diamond-open" if each.has_a_new_code else "circle" for each in points], "size": 8}
    values = [each.value / scale for each in points]
    add_line(figure, here.in_use.label, values, figures_db, (BLUE, "solid"), mode="lines+markers", marker=marker)
    add_mark(figure, "now", x=present / scale, high=False)
    figure.update_layout(hovermode="x unified")
    if not here.is_by_sinr:
        add_mark(figure, "needed", y=0, left=True)
    title = how_far(lever, points, present) if is_complete and not here.is_by_sinr else "How far it can go"
    reading = f"With {'the code in use' if here.verdict.uses_the_code else here.verdict.baseline}, and no new search."
    if any(each.has_a_new_code for each in points):
        reading = "At ◇ the code in use does not fit, so each of those has a new search."
    return Chart(title, figure, reading if is_complete else "Trying more values…")


def length_chart(table: "pd.DataFrame") -> Chart:
    figure = axes("Longest antenna allowed (m)", "Least average power (W)")
    met, missed = (table[table.is_met == each].sort_values("limit_m") for each in (True, False))
    add_line(figure, "Meets it", met.limit_m, met.average_power_w, (BLUE, "solid"), mode="lines+markers")
    crosses = {"symbol": "x", "size": 10}
    add_line(figure, "Nearest, but misses", missed.limit_m, missed.average_power_w, mode="markers", marker=crosses)
    figure.update_layout(showlegend=True).update_yaxes(type="log", minorloglabels="complete", tickformat="~g")
    points = [f"{show_quantity(each.average_power_w, 'W', 3)} at {each.limit_m:.3g} m" for each in met.itertuples()]
    reading = f"It takes {listed(points)}." if points else "No length so far meets it."
    return Chart("What antenna length buys", figure, f"{reading} Each point is a sizing of its own.")
