"""SINR against the target's speed."""

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from stap_core import Scenario
from stap_core.analysis import Performance, wrap_doppler
from stap_core.basics import Reals
from stap_core.judging import Assessment
from stap_ui.charts.base import GREY, SINR_AXIS, Chart, add_line, add_mark, axes, pin_style, shown_name, style
from stap_ui.computations import Shown
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.text import listed
from stap_ui.wording import readings, speeds

if TYPE_CHECKING:
    import pandas as pd

Curves = Mapping[str, tuple[Reals, Reals]]  # speeds over the ground, and the SINR at each
_DOPPLER_AXIS = "Target Doppler (cycles per pulse)"
_DEEPEST_DB, _STRIP_HEIGHT = 35, 29
_ONE_LINE_DB = 0.3  # about the width of a drawn line
_DOTTED = {"color": GREY, "width": 1.5, "dash": "dot"}


class View(NamedTuple):
    """How curves are drawn."""

    span: float = 0.5  # in cycles per pulse, each side of the clutter notch
    unit: SpeedUnit | None = "m/s"  # None for the paper's axis of normalized Doppler
    is_gain: bool = False  # over the baseline


class Strip(NamedTuple):
    name: str
    colour: str
    detection: Performance | None  # None while it is searched for
    fastest_mps: float


def fixed_curves(assessments: Mapping[str, Assessment]) -> Curves:
    return {label: (each.speeds_mps, each.curve_db) for label, each in assessments.items() if each.curve_db.size}


def redesigned_curves(scenario: Scenario, table: "pd.DataFrame") -> Curves:
    by_code = {str(label): rows.sort_values("doppler") for label, rows in table.groupby("code", sort=False)}
    return {
        label: (rows.velocity_mps.to_numpy() - scenario.notch_velocity_mps, rows.sinr_db.to_numpy())
        for label, rows in by_code.items()
    }


def doppler_chart(title: str, scenario: Scenario, curves: Curves, baseline: str, view: View) -> Chart:
    """The reading is of the first curve."""
    blind_mps, edge_mps = scenario.blind_speed_mps, view.span * scenario.blind_speed_mps * (1 + 1e-9)
    y_title = f"Gain over {baseline} (dB)" if view.is_gain else SINR_AXIS
    figure = axes(speed_axis(view.unit) if view.unit else _DOPPLER_AXIS, y_title, height=430)

    def on_the_axis(speeds_mps: Any) -> Reals:
        speeds_mps = np.asarray(speeds_mps)
        return (
            speeds.PER_MPS[view.unit] * speeds_mps
            if view.unit
            else (scenario.notch_velocity_mps + speeds_mps) / blind_mps
        )

    gains = {}
    for label, (speeds_mps, values_db) in curves.items():
        gains[label] = speeds_mps, values_db - np.interp(speeds_mps, *curves.get(baseline, (speeds_mps, values_db)))
        is_shown = np.abs(speeds_mps) <= edge_mps
        mode = "lines+markers" if len(curves[label][0]) < 100 else "lines"
        y = gains[label][1] if view.is_gain else values_db
        add_line(
            figure, label, on_the_axis(speeds_mps[is_shown]), y[is_shown], mode=mode, marker_size=4, showlegend=True
        )
    figure.update_layout(xaxis_range=on_the_axis([-edge_mps, edge_mps]), hovermode="x unified")
    return Chart(title, figure, f"{_reading(scenario, gains, baseline, view.unit)}{_overlaps(figure)}")


def verdict_chart(shown: Shown, others: Mapping[str, Assessment], span: float | None = None) -> Chart:
    """The verdict's curves and some others. By default it spans the slow targets."""
    verdict = shown.verdict
    assessments = {**shown.assessments, **others}
    span = span or slow_target_span(verdict.scenario, verdict.plain.detection, verdict.in_use.detection)
    title, view = "How well a target stands out, by its speed", View(span, None if shown.is_by_sinr else shown.unit)
    chart = doppler_chart(title, verdict.scenario, fixed_curves(assessments), verdict.baseline, view)
    if shown.is_by_sinr:
        add_mark(chart.figure, "designed for", x=verdict.scenario.target_doppler, high=False)
        chart.figure.update_layout(height=330)
        return chart
    _add_detection(chart, shown, assessments, span)
    reading = "The dip is the ground's echo. The strips show the speeds seen across the beam."
    return replace(chart, reading=f"{reading}{_overlaps(chart.figure)}")


def _overlaps(figure: go.Figure) -> str:
    """Sentences, each after a space, on the lines that hide each other."""
    groups: list[list[go.Scatter]] = []
    for trace in (each for each in figure.data if len(each.x) > 1):
        for group in groups:
            if np.abs(np.interp(trace.x, group[0].x, group[0].y) - trace.y).max() < _ONE_LINE_DB:
                group.append(trace)
                break
        else:
            groups.append([trace])
    names = ([html.unescape(each.name) for each in group] for group in groups if len(group) > 1)
    return "".join(f" The lines of {listed(each)} overlap." for each in names)


def _add_detection(chart: Chart, shown: Shown, assessments: Mapping[str, Assessment], span: float) -> None:
    figure, scenario, scale = chart.figure, shown.verdict.scenario, speeds.PER_MPS[shown.unit]
    fastest_mps = shown.verdict.requirement.fastest_for(scenario)
    # While the search runs its code's strip is kept free, so that nothing moves when it arrives.
    detections = {shown.label: None} | {label: each.detection for label, each in assessments.items()}
    strips = [Strip(shown_name(label), style(label)[0], each, fastest_mps) for label, each in detections.items()]
    height = 250 + _STRIP_HEIGHT * len(strips) + (120 if len(strips) > 2 or span == 0.5 else 0)
    add_strips(figure, strips, shown.verdict.required_db, scale, height)
    figure.layout.showlegend = len(strips) > 2
    target_mps = wrap_doppler(scenario.speed_over_ground_mps / scenario.blind_speed_mps) * scenario.blind_speed_mps
    if abs(target_mps) <= span * scenario.blind_speed_mps:
        name = "your target" if math.isclose(target_mps, scenario.speed_over_ground_mps) else "your target, aliased"
        x = scale * target_mps
        figure.layout.shapes += (
            {"type": "line", "line": _DOTTED, "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"},
        )
        figure.layout.annotations += (
            {"text": name, "showarrow": False, "x": x, "y": 1, "yref": "paper", "yanchor": "bottom"},
        )


def add_strips(figure: go.Figure, strips: Sequence[Strip], required_db: float, scale: float, height: int) -> None:
    """The threshold, and under the curves a strip for each waveform, over the speeds that it detects."""
    curves_db = [trace.y for trace in figure.data if len(trace.y)] or [np.array([required_db])]
    top_db = max(required_db, *(each.max() for each in curves_db)) + 3
    bottom_db = min(required_db - 5, max(min(each.min() for each in curves_db) - 1, top_db - _DEEPEST_DB))
    strips_share = _STRIP_HEIGHT * len(strips) / (height - 75)
    shapes = [
        {"type": "line", "x0": 0, "x1": 1, "xref": "paper", "y0": required_db, "y1": required_db, "line": _DOTTED}
    ]
    labels = [_threshold_label(curves_db, required_db)]
    for row, (name, colour, detection, fastest_mps) in enumerate(strips):
        shapes += _strip(row, colour, detection, fastest_mps, scale)
        place = {"x": 0, "xref": "paper", "xanchor": "left", "y": row + 0.15, "yref": "y2", "yanchor": "bottom"}
        text = f"<b>{html.escape(name)}</b>{' sees' if detection else ': searching…'}"
        labels.append({"text": text, "font": {"color": colour}, "showarrow": False, "borderpad": 0, **place})
    # All at once: Plotly checks the whole list again for each one that is added.
    figure.layout.shapes, figure.layout.annotations = shapes, labels
    figure.layout.yaxis2 = {"domain": [0, strips_share], "range": [len(strips) - 0.45, -0.45], "visible": False}
    figure.layout.yaxis.update(domain=[strips_share + 0.02, 1], range=[bottom_db, top_db])
    figure.layout.height, figure.layout.xaxis.anchor = height, "y2"


def _threshold_label(curves_db: list[Reals], required_db: float) -> dict[str, Any]:
    """In that corner of the line from which the curves keep farthest."""

    def clearance_db(corner: tuple[int, int]) -> float:
        side, above = corner
        outer_db = np.concatenate([(each[::-1] if side else each)[: max(len(each) // 5, 1)] for each in curves_db])
        return float(np.abs(outer_db - (required_db + (1.5 if above else -1.5))).min())

    side, above = max([(0, 0), (0, 1), (1, 0), (1, 1)], key=clearance_db)
    place = {"x": side, "xref": "paper", "xanchor": "right" if side else "left", "y": required_db}
    return {"text": "needed to be seen", "showarrow": False, "yanchor": "bottom" if above else "top", **place}


def _strip(
    row: int, colour: str, detection: Performance | None, fastest_mps: float, scale: float
) -> list[dict[str, Any]]:
    box = {"type": "rect", "yref": "y2", "y0": row + 0.17, "y1": row + 0.5, "line": {"width": 0}}
    ends_mps = [-fastest_mps, *np.ravel(detection.missed_mps), fastest_mps] if detection else []
    seen = [{"x0": low, "x1": high, "fillcolor": colour, **box} for low, high in scale * np.reshape(ends_mps, (-1, 2))]
    return [{"x0": 0, "x1": 1, "xref": "paper", "fillcolor": GREY, "opacity": 0.15, **box}, *seen]


def speed_axis(unit: SpeedUnit) -> str:
    return f"Target speed ({unit}, + is closing)"


def _reading(scenario: Scenario, gains: Curves, baseline: str, unit: SpeedUnit | None) -> str:
    label, (speeds_mps, gains_db) = next(iter(gains.items()))
    if speeds_mps.size == 0 or label == baseline:
        return "The dip is the ground's echo."
    if np.abs(gains_db).max() < 0.005:
        return f"{shown_name(label)}: level with {baseline} at every speed."
    best, worst = (readings.gain(gain_db, baseline, 1) for gain_db in (gains_db.max(), gains_db.min()))
    best_mps = speeds_mps[gains_db.argmax()]
    where = speeds.speed(best_mps, unit or "m/s")
    if unit is None:
        where = f"{(scenario.notch_velocity_mps + best_mps) / scenario.blind_speed_mps:z.2g} cycles per pulse ({where})"
    return f"{shown_name(label)}, over all speeds: at best {best}, at {where}, and at worst {worst}."


def slow_target_span(scenario: Scenario, *detections: Performance) -> float:
    """In cycles per pulse: the notch, the target and the slowest speeds detected, with some room."""
    slowest_mps = max(each.mdv_mps or each.notch_reach_mps for each in detections)
    farthest = max(
        abs(wrap_doppler(scenario.speed_over_ground_mps / scenario.blind_speed_mps)),
        slowest_mps / scenario.blind_speed_mps,
    )
    return min(max(2 / scenario.radar.pulses, 1.5 * farthest), 0.5)


def pins_chart(curves: Curves, unit: SpeedUnit) -> Chart:
    figure = axes(speed_axis(unit), SINR_AXIS, height=440)
    for position, (name, (speeds_mps, values_db)) in enumerate(curves.items()):
        add_line(figure, name, speeds.PER_MPS[unit] * speeds_mps, values_db, look=pin_style(position), showlegend=True)
    return Chart(
        "Pinned codes against target speed", figure, "Each code in its own scenario, behind its own processor."
    )
