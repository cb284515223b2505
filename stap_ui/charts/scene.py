"""Where things are: on the ground, and in angle and Doppler."""

import math

import numpy as np
import plotly.graph_objects as go

from stap_core import Scenario
from stap_core.analysis.patterns import Surface, clutter_ridge, wrap_doppler
from stap_ui.charts.base import BLUE, GREEN, GREY, RED, Chart, add_heatmap, add_line, axes

_SINE_AXIS, _DOPPLER_AXIS = "Direction sine (positive toward the nose)", "Doppler (cycles per pulse)"


def _add_point(figure: go.Figure, label: str, x: float, y: float, colour: str, symbol: str) -> None:
    marker = {"color": colour, "symbol": symbol, "size": 14, "line": {"color": "white", "width": 1}}
    add_line(figure, label, [x], [y], mode="markers", marker=marker, cliponaxis=False)


def geometry_chart(scenario: Scenario) -> Chart:
    figure = axes("Along the flight path (km)", "Out to the side (km)")
    azimuths = np.append(np.linspace(-np.pi / 2, np.pi / 2, 91), np.nan)

    def ground_km(lag: int) -> float:
        return (scenario.target.range_m + lag * scenario.ring_spacing_m) * scenario.depression_cosine(lag) / 1e3

    edges_km = [ground_km(scenario.ring_lags[0]), ground_km(scenario.ring_lags[-1])]
    arcs = np.outer(edges_km, np.sin(azimuths)).ravel(), np.outer(edges_km, np.cos(azimuths)).ravel()
    add_line(figure, "Clutter", *arcs, look=(GREEN, "solid"))
    if scenario.jammers:
        bearings = np.radians([jammer.doa_deg for jammer in scenario.jammers])
        ray_km = [0, 1.2 * max(edges_km[1], 0.1), np.nan]
        rays = np.outer(np.sin(bearings), ray_km).ravel(), np.outer(np.cos(bearings), ray_km).ravel()
        add_line(figure, "Jammer", *rays, look=(RED, "dash"))
    azimuth = math.radians(scenario.target.azimuth_deg)
    _add_point(figure, "Aircraft", 0, 0, GREY, "triangle-right")
    _add_point(figure, "Target", ground_km(0) * math.sin(azimuth), ground_km(0) * math.cos(azimuth), BLUE, "star")
    figure.update_yaxes(scaleanchor="x")
    depression_deg = math.degrees(math.acos(scenario.depression_cosine()))
    reading = (
        f"The target is {ground_km(0):.1f} km away over the ground and {depression_deg:.0f}° below the horizon, "
        f"in clutter that spans {len(scenario.ring_lags)} × {scenario.ring_spacing_m:.4g} m of range."
    )
    return Chart("The scene from above", figure, reading)


def _add_ridge(figure: go.Figure, scenario: Scenario) -> None:
    add_line(figure, "Clutter ridge", *clutter_ridge(scenario), look=(GREEN, "solid"))
    if scenario.jammers:
        sines = np.sin(np.radians([jammer.doa_deg for jammer in scenario.jammers]))
        add_line(figure, "Jammer", np.repeat(sines, 3), np.tile([-0.5, 0.5, np.nan], sines.size), look=(RED, "dash"))
    _add_point(figure, "Target", scenario.target_sine, wrap_doppler(scenario.target_doppler), BLUE, "star")
    figure.update_layout(xaxis_range=[-1, 1], yaxis_range=[-0.5, 0.5])


def ridge_chart(scenario: Scenario) -> Chart:
    figure = axes(_SINE_AXIS, _DOPPLER_AXIS)
    _add_ridge(figure, scenario)
    offset = abs(wrap_doppler(scenario.target_doppler - scenario.notch_velocity_mps / scenario.blind_speed_mps))
    cells = offset * scenario.radar.pulses
    verdict = "close enough for the clutter to hide it" if cells < 1 else "clear of the strongest clutter"
    offset_mps = offset * scenario.blind_speed_mps
    reading = f"The target is {offset_mps:.3g} m/s ({cells:.1f} Doppler cells) from the ridge: {verdict}."
    return Chart("The clutter ridge", figure, reading)


def filter_chart(scenario: Scenario, response: Surface) -> Chart:
    figure = axes(_SINE_AXIS, _DOPPLER_AXIS, height=440)
    add_heatmap(figure, *response, "Response (dB)", (-70, 0))
    _add_ridge(figure, scenario)
    row, column = np.unravel_index(response.values_db.argmax(), response.values_db.shape)
    reading = (
        f"The filter listens hardest at direction sine {response.x[column]:.2f} and Doppler {response.y[row]:.2f}; "
        "the dark lines are the nulls it puts on clutter and jammers."
    )
    return Chart("The optimal filter in angle and Doppler", figure, reading)
