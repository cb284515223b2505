"""SINR against the target's speed."""

import html
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stap_core import Scenario
from stap_core.analysis.patterns import wrap_doppler
from stap_core.analysis.requirement import Requirement, required_sinr_db
from stap_core.analysis.survey import Performance
from stap_core.assessment import Assessment
from stap_core.basics.numerics import Reals
from stap_ui.charts.base import GREY, SINR_AXIS, Chart, add_line, add_top_axis, axes, pin_style, shown_name, style
from stap_ui.wording import readings

Curves = Mapping[str, tuple[Reals, Reals]]
_SPEED_AXIS = "Target speed (m/s, + is closing)"
_DOPPLER_AXIS = "Normalized Doppler (cycles per pulse)"
_DEEPEST_DB, _STRIP_HEIGHT = 35, 17
_ONE_LINE_DB = 0.3  # about the width of a drawn line
_DOTTED = {"color": GREY, "width": 1.5, "dash": "dot"}


def fixed_curves(performances: Mapping[str, Assessment]) -> Curves:
    return {label: (each.speeds_mps, each.curve_db) for label, each in performances.items() if each.curve_db.size}


def redesigned_curves(scenario: Scenario, table: pd.DataFrame) -> Curves:
    by_code = {str(label): rows.sort_values("doppler") for label, rows in table.groupby("code", sort=False)}
    return {
        label: (rows.velocity_mps.to_numpy() - scenario.notch_velocity_mps, rows.sinr_db.to_numpy())
        for label, rows in by_code.items()
    }


def doppler_chart(
    title: str,
    scenario: Scenario,
    curves: Curves,
    baseline: str,
    reach: float,
    markers: bool = False,
    *,
    has_doppler_axis: bool = True,
) -> Chart:
    """Over ±`reach` cycles per pulse around the clutter notch. The reading is of the first curve."""
    blind_mps = scenario.blind_speed_mps
    figure, edge_mps = axes(_SPEED_AXIS, SINR_AXIS, height=440), reach * blind_mps * (1 + 1e-9)
    notch, shown = scenario.notch_velocity_mps / blind_mps, {}
    for label, (speeds, values_db) in curves.items():
        inside = np.abs(speeds) <= edge_mps
        shown[label] = speeds[inside], values_db[inside]
        hover = "%{y:.2f} dB at %{x:.2f} m/s (Doppler %{customdata:.3f})"
        extras = {"customdata": notch + speeds[inside] / blind_mps, "meta": _DOPPLER_AXIS, "hovertemplate": hover}
        add_line(figure, label, *shown[label], mode="lines+markers" if markers else "lines", marker_size=5, **extras)
    figure.update_xaxes(range=[-edge_mps, edge_mps])
    if has_doppler_axis:
        add_top_axis(figure, _DOPPLER_AXIS, range=[notch - reach, notch + reach], tickmode="auto")
    return Chart(title, figure, _reading(shown, baseline))


def detection_chart(
    scenario: Scenario,
    performances: Mapping[str, Assessment],
    baseline: str,
    need: Requirement,
    reach: float,
    *,
    is_compact: bool = False,
) -> Chart:
    """With a strip under it for each code, over the speeds that it detects. Labels stand where no line can cross."""
    title, curves = "How well a target stands out, by its speed", fixed_curves(performances)
    chart = doppler_chart(title, scenario, curves, baseline, reach, has_doppler_axis=not is_compact)
    figure, edge_mps = chart.figure, reach * scenario.blind_speed_mps
    required_db, lines = required_sinr_db(need), [trace for trace in figure.data if trace.name]
    top_db = max(required_db, *(trace.y.max() for trace in lines)) + 2
    bottom_db = min(required_db - 3, max(min(trace.y.min() for trace in lines) - 1, top_db - _DEEPEST_DB))
    ends_db = [np.clip(trace.y[-1], bottom_db, top_db) for trace in lines]
    gap_db = (top_db - bottom_db) / 10
    label_levels_db = _spread_from(required_db, ends_db, gap_db)
    top_db = max(top_db, max(label_levels_db) + gap_db / 3)
    bottom_db = min(bottom_db, min(label_levels_db) - gap_db / 3)
    plot_height = (250 if is_compact else 360) + _STRIP_HEIGHT * len(performances)
    strips_share = _STRIP_HEIGHT * len(performances) / (plot_height - 60)
    figure.update_layout(
        height=plot_height + 50 * (not is_compact),
        showlegend=False,
        margin={"r": 118, "t": 6, "b": 6},
        xaxis={"anchor": "y2"},
        yaxis={
            "domain": [strips_share + 0.1, 1],
            "range": [bottom_db, top_db],
            "title": "Signal (SINR, dB)",
        },
        yaxis2={"domain": [0, strips_share], "range": [len(performances) - 0.5, -0.5], "visible": False},
    )
    shapes = [
        {"type": "line", "x0": 0, "x1": 1, "xref": "paper", "y0": required_db, "y1": required_db, "line": _DOTTED}
    ]
    labels = [_margin_label("needed to be seen", required_db, GREY)]
    for trace, label, level_db in zip(lines, curves, label_levels_db, strict=True):
        labels.append(_margin_label(trace.name, level_db, style(label)[0]))
    for row, (label, each) in enumerate(performances.items()):
        colour, name = style(label)[0], html.escape(shown_name(label).removesuffix(" code"))
        shapes += _strip(row, colour, each.detection, need.fastest_for(scenario))
        labels.append(_margin_label(f"{name} sees", row, colour) | {"yref": "y2"})
    target_mps = wrap_doppler(scenario.speed_over_ground_mps / scenario.blind_speed_mps) * scenario.blind_speed_mps
    if abs(target_mps) <= edge_mps:
        name = "your target" if math.isclose(target_mps, scenario.speed_over_ground_mps) else "your target (aliased)"
        span = {"x0": target_mps, "x1": target_mps, "y0": strips_share + 0.09, "y1": 1, "yref": "paper"}
        shapes.append({"type": "line", "line": _DOTTED, **span})
        place = {"x": target_mps, "y": strips_share, "yref": "paper", "yanchor": "bottom"}
        labels.append({"text": name, "showarrow": False, **place})
    # All at once: Plotly checks the whole list again for each one that is added.
    figure.layout.shapes, figure.layout.annotations = shapes, labels
    return replace(chart, reading=_guide([trace.y for trace in lines])) if is_compact else chart


def _guide(curves_db: list[Reals]) -> str:
    is_hidden = len(curves_db) == 2 and np.abs(curves_db[0] - curves_db[1]).max() < _ONE_LINE_DB
    start = "The lines overlap. The dip" if is_hidden else "The dip"
    return f"{start} is the ground's echo. The strips show the speeds seen in every direction watched."


def _spread_from(fixed_db: float, levels_db: list[float], gap_db: float) -> list[float]:
    """Each level moves away from the fixed one until no two labels overlap."""
    places_db, below_db, above_db = list(levels_db), fixed_db, fixed_db
    for number in np.argsort(np.abs(np.subtract(levels_db, fixed_db))):
        if levels_db[number] >= fixed_db:
            places_db[number] = above_db = max(levels_db[number], above_db + gap_db)
        else:
            places_db[number] = below_db = min(levels_db[number], below_db - gap_db)
    return places_db


def _margin_label(text: str, y: float, colour: str) -> dict[str, Any]:
    place = {"x": 1, "xref": "paper", "xanchor": "left", "y": y}
    return {"text": text, "font": {"color": colour}, "showarrow": False, **place}


def _strip(row: int, colour: str, detection: Performance, fastest_mps: float) -> list[dict[str, Any]]:
    box = {"type": "rect", "yref": "y2", "y0": row - 0.35, "y1": row + 0.35, "line": {"width": 0}}
    ends = np.concatenate([[-fastest_mps], np.ravel(detection.missed_mps), [fastest_mps]])
    seen = [{"x0": low, "x1": high, "fillcolor": colour, **box} for low, high in ends.reshape(-1, 2)]
    return [{"x0": 0, "x1": 1, "xref": "paper", "fillcolor": GREY, "opacity": 0.15, **box}, *seen]


def _reading(curves: Curves, baseline: str) -> str:
    label, (speeds, values_db) = next(iter(curves.items()))
    if speeds.size == 0 or baseline not in curves:
        return "Nothing to compare in this range."
    gains_db = values_db - curves[baseline][1]
    if np.abs(gains_db).max() < 0.005:
        return f"{shown_name(label)}: level with {baseline} at the speeds shown."
    best, worst = (readings.gain(gain_db, baseline, 1) for gain_db in (gains_db.max(), gains_db.min()))
    return f"{shown_name(label)}: from {worst} to {best}, which it reaches at {speeds[gains_db.argmax()]:z.3g} m/s."


def slow_target_span(scenario: Scenario, performances: Mapping[str, Assessment]) -> float:
    """In cycles per pulse: the notch, the target and the slowest speeds detected, with some room."""
    slowest_mps = max(each.detection.mdv_mps or each.detection.notch_reach_mps for each in performances.values())
    farthest = max(
        abs(wrap_doppler(scenario.speed_over_ground_mps / scenario.blind_speed_mps)),
        slowest_mps / scenario.blind_speed_mps,
    )
    return min(max(2 / scenario.radar.pulses, 1.5 * farthest), 0.5)


def pins_chart(curves: Curves) -> Chart:
    figure = axes(_SPEED_AXIS, SINR_AXIS, height=440)
    for position, (name, curve) in enumerate(curves.items()):
        add_line(figure, name, *curve, look=pin_style(position), showlegend=True)
    means_db = {name: np.trapezoid(values, speeds) / np.ptp(speeds) for name, (speeds, values) in curves.items()}
    best = max(means_db, key=lambda name: means_db[name])
    reading = f"Each code in its own scenario. Averaged over all speeds, “{best}” is highest: {means_db[best]:.1f} dB."
    return Chart("Pinned codes against target speed", figure, reading)
