"""A bird's-eye map of the requirement's margin. The aircraft is at the origin, and its broadside points up."""

import math
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from stap_core.analysis import THIN_DB
from stap_core.basics import Reals
from stap_core.judging import Coverage
from stap_ui.charts.base import GREY, Chart, add_line, axes
from stap_ui.computations import Shown
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording import speeds
from stap_ui.wording.coverage import causes_of_the_misses
from stap_ui.wording.readings import distance
from stap_ui.wording.standing import CAUSES, margin

if TYPE_CHECKING:
    import pandas as pd

_FAR_DB = 6
# Each shade with the least margin that it stands for. Those that are met are teal, and the others warm or dark.
_SHADES = (
    (THIN_DB, "met", "#0B7A75"),
    (0, f"met by under {THIN_DB} dB", "#6CC5B9"),
    (-_FAR_DB, f"missed by under {_FAR_DB} dB", "#F6C28B"),
    (-math.inf, "missed by more", "#D9603B"),
    (math.nan, "no speed is seen", "#5A4A5C"),
)
_ARC_POINTS = 5
_NARROWEST_TO_SCALE_DEG = 40  # a narrower scan would be a sliver


def coverage_maps(shown: Shown, coverage: Coverage) -> list[Chart]:
    """For the plain sequence and for the code, on the places that are finished."""
    plain, coded = coverage.side(plain=True), coverage.side(plain=False)
    sides = {shown.in_use.label: plain} if plain.equals(coded) else {shown.verdict.baseline: plain, shown.label: coded}
    return [_map(label, table, coverage, shown.unit, label == shown.in_use.label) for label, table in sides.items()]


def _map(label: str, ours: "pd.DataFrame", coverage: Coverage, unit: SpeedUnit, is_in_use: bool) -> Chart:
    scenario, need = coverage.verdict.scenario, coverage.verdict.requirement
    figure = axes("Along the arrays (km)", "Slant range, out from the arrays (km)", height=430)
    ranges_km, azimuths_deg = ours.range_m.to_numpy() / 1e3, ours.azimuth_deg.to_numpy()
    range_edges, azimuth_edges = _edges(ranges_km, 0.02 * ranges_km.max()), np.zeros((2, len(ours)))
    for range_km in np.unique(ranges_km):  # a jammer's azimuth differs from range to range
        row = ranges_km == range_km
        azimuth_edges[:, row] = _edges(azimuths_deg[row], max(need.sector_for(scenario), 3))
    margins_db = ours.margin_db.fillna(0).to_numpy()
    shades = np.where(ours.detected_share > 0, sum(margins_db < least_db for least_db, *_ in _SHADES), len(_SHADES) - 1)
    for number, (_, name, colour) in enumerate(_SHADES):
        cells = [_cell(range_edges[:, at], azimuth_edges[:, at]) for at in np.flatnonzero(shades == number)]
        x, y = np.hstack([np.full((2, 1), np.nan), *cells])
        look = {"fill": "toself", "fillcolor": colour, "line": {"width": 0.5, "color": colour}, "hoverinfo": "skip"}
        figure.add_scatter(x=x, y=y, name=name, mode="lines", showlegend=True, meta="shading", **look)
    x, y = _from_above(ranges_km, azimuths_deg)
    figure.add_scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"size": 1, "opacity": 0},  # so small that the nearest place wins where several are close
        unselected_marker_opacity=0,
        selected_marker_opacity=0,
        hovertext=[_about(place, unit) for place in ours.itertuples()],
        hoverinfo="text",
        customdata=ours[["range_m", "azimuth_deg"]].to_numpy().tolist(),
        showlegend=False,
    )
    if is_in_use:
        worst = _from_above(np.array([coverage.worst.range_m / 1e3]), np.array([coverage.worst.azimuth_deg]))
        _add_marks(
            figure,
            "worst place",
            *worst,
            {"symbol": "x", "size": 13, "color": "#111", "line": {"width": 1, "color": "white"}},
        )
    if np.ptp(azimuth_edges) < _NARROWEST_TO_SCALE_DEG:
        figure.update_layout(xaxis_title_text="Along the arrays (km), stretched", legend_font_size=11)
    else:
        _add_marks(
            figure, "aircraft", np.zeros(1), np.zeros(1), {"symbol": "triangle-right", "size": 12, "color": GREY}
        )
        figure.update_layout(yaxis_scaleanchor="x", legend_font_size=11)
    figure.update_layout(dragmode=False, clickmode="event+select", hovermode="closest", hoverdistance=40)
    reading = f"Met at {ours.is_met.sum()} of {len(ours)} places. {causes_of_the_misses(coverage) if is_in_use else ''}"
    return Chart(f"{label}{', in use' if is_in_use else ''}: where it is met", figure, reading.strip(), ours)


def _add_marks(figure: go.Figure, name: str, x: Reals, y: Reals, marker: dict[str, object]) -> None:
    add_line(figure, name, x, y, mode="markers", marker=marker, hoverinfo="skip", cliponaxis=False)


def _edges(values: Reals, lone_half_width: float) -> Reals:
    """Of each value's cell, as 2 × values. They lie halfway to its neighbours, and at the ends of the area."""
    distinct, position = np.unique(values, return_inverse=True)
    ends = distinct[[0, -1]] + (np.array([-1, 1]) * lone_half_width if distinct.size == 1 else 0)
    edges = np.r_[ends[0], (distinct[1:] + distinct[:-1]) / 2, ends[1]]
    return np.stack([edges[position], edges[position + 1]])


def _cell(ranges_km: Reals, azimuths_deg: Reals) -> Reals:
    """Its outline as 2 × points, with a gap at the end."""
    arc_deg = np.linspace(azimuths_deg[0], azimuths_deg[1], _ARC_POINTS)
    outline = _from_above(np.r_[ranges_km.repeat(_ARC_POINTS), ranges_km[0]], np.r_[arc_deg, arc_deg[::-1], arc_deg[0]])
    return np.c_[np.round(outline, 3), [np.nan, np.nan]]


def _from_above(ranges_km: Reals, azimuths_deg: Reals) -> tuple[Reals, Reals]:
    return ranges_km * np.sin(np.radians(azimuths_deg)), ranges_km * np.cos(np.radians(azimuths_deg))


def _about(place: "pd.Series", unit: SpeedUnit) -> str:
    because = f"<br>Missed, because {CAUSES[place.cause][0]}" if place.cause else ""
    figures = f"margin {margin(place.margin_db)}, slowest speed seen {speeds.slowest(place.mdv_mps, unit)}"
    return f"{distance(place.range_m)}, {place.azimuth_deg:z.3g}°: {figures}{because}"
