"""Where things are: on the ground, and in angle and Doppler."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from stap_core import Scenario
from stap_core.analysis import Surface, brennan_rank, clutter_ridge, wrap_doppler
from stap_core.basics import Reals, to_db
from stap_ui.charts.base import BLUE, GREEN, GREY, OLIVE, RED, SKY, Chart, add_heatmap, add_line, add_mark, axes

_SINE_AXIS, _DOPPLER_AXIS = "Direction sine (0 is broadside)", "Doppler (cycles per pulse)"
_MOST_RINGS = 6


def _add_point(figure: go.Figure, label: str, x: float, y: float, colour: str, symbol: str) -> None:
    marker = {"color": colour, "symbol": symbol, "size": 14, "line": {"color": "white", "width": 1}}
    add_line(figure, label, [x], [y], mode="markers", marker=marker, cliponaxis=False)


def _other_rings(scenario: Scenario) -> list[float]:
    """The nearest ambiguous rings, in chips beyond the target."""
    nearest = sorted((k for k in scenario.ambiguities if k), key=abs)[:_MOST_RINGS]
    return [k * scenario.unambiguous_range_m / scenario.ring_spacing_m for k in nearest]


def _joined(curves: list[tuple[Reals, Reals]]) -> tuple[Reals, Reals]:
    """Several curves as one trace."""
    x, y = (np.concatenate([np.append(curve[axis], np.nan) for curve in curves]) for axis in (0, 1))
    return x, y


def geometry_chart(scenario: Scenario) -> Chart:
    figure = axes("Along the flight path (km)", "Out to the side (km)", height=420)
    crab_rad = scenario.crab_rad
    front = np.linspace(-np.pi / 2, np.pi / 2, 91)

    def ground_km(lag: float) -> float:
        return (scenario.target.range_m + lag * scenario.ring_spacing_m) * scenario.depression_cosine(lag) / 1e3

    def at(distances_km: Any, azimuths_rad: Any) -> tuple[Reals, Reals]:
        turned = np.add(azimuths_rad, crab_rad)
        return np.multiply(distances_km, np.sin(turned)), np.multiply(distances_km, np.cos(turned))

    lags = [0] if scenario.physical else [scenario.ring_lags[0], scenario.ring_lags[-1]]
    add_line(figure, "Clutter", *_joined([at(ground_km(lag), front) for lag in lags]), look=(GREEN, "solid"))
    if scenario.physical:
        add_line(figure, "Back lobe", *at(ground_km(0), front + np.pi), look=(GREEN, "dot"))
        half_rad = math.radians(scenario.physical.tx_element.azimuth_beamwidth_deg / 2)
        beam = at(
            np.array([0, *[ground_km(0)] * 21, 0]),
            [0, *scenario.beam_centre_rad + np.linspace(-half_rad, half_rad, 21), 0],
        )
        add_line(figure, "Antenna's beam", *beam, look=(SKY, "solid"), fill="toself", opacity=0.4)
    if others := _other_rings(scenario):
        # To scale, the far ones would shrink the rest of the scene to a dot.
        radii_km = [min(ground_km(lag), ground_km(0) * (1.2 + 0.1 * order)) for order, lag in enumerate(sorted(others))]
        circles = [at(radius_km, 2 * front) for radius_km in radii_km]
        add_line(figure, "Ambiguous rings (not to scale)", *_joined(circles), look=(OLIVE, "dash"), line_width=1)
    if scenario.jammers:
        ray_km = [0, 1.2 * max(ground_km(lags[-1]), 0.1)]
        rays = [at(ray_km, math.radians(jammer.doa_deg)) for jammer in scenario.jammers]
        add_line(figure, "Jammer", *_joined(rays), look=(RED, "dash"))
    _add_point(figure, "Aircraft", 0, 0, GREY, "triangle-right")
    along_km, out_km = at(ground_km(0), math.radians(scenario.target.azimuth_deg))
    _add_point(figure, "Target", float(along_km), float(out_km), BLUE, "star")
    figure.update_yaxes(scaleanchor="x")

    depression_deg = math.degrees(math.acos(scenario.depression_cosine()))
    reading = f"The target is {ground_km(0):.1f} km away over the ground and {depression_deg:.0f}° below the horizontal"
    if scenario.physical is None:
        reading += f", in clutter that spans {len(scenario.ring_lags)} × {scenario.ring_spacing_m:.4g} m of range."
    else:
        count = len(scenario.ambiguities) - 1
        reading += (
            f". Ambiguous ranges that echo with it: {count}, within a horizon of {scenario.horizon_m / 1e3:.0f} km."
        )
        if count > len(others):
            reading += f" The nearest {len(others)} are drawn."
    return Chart("The scene from above", figure, reading)


def _add_ridge(figure: go.Figure, scenario: Scenario) -> None:
    if others := _other_rings(scenario):
        ridges = _joined([clutter_ridge(scenario, lag) for lag in others])
        add_line(figure, "Ambiguous rings", *ridges, look=(OLIVE, "dash"), line_width=1)
    if scenario.physical:
        add_line(figure, "Back lobe", *clutter_ridge(scenario, behind=True), look=(GREEN, "dot"))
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
    offset_mps = offset * scenario.blind_speed_mps
    also = f"{offset_mps:.3g} m/s, or {cells:.1f} Doppler cells"
    reading = f"The target is {offset:.2g} cycles per pulse from the ridge: {also}."
    if scenario.physical and not scenario.crab_rad:
        reading += " Without crab, the back lobe and all rings fall on one line."
    return Chart("The clutter ridge", figure, reading)


def eigenvalue_chart(scenario: Scenario, eigenvalues: Reals) -> Chart:
    figure = axes("Eigenvalue (number)", "Clutter plus noise, over the noise (dB)", height=340)
    rank = brennan_rank(scenario)
    numbers = np.arange(eigenvalues.size) + 1
    add_line(figure, "Clutter", numbers, to_db(1 + eigenvalues), (GREEN, "solid"), mode="lines+markers", marker_size=4)
    add_mark(figure, f"Brennan's rule: {rank}", x=rank)
    reading = (
        f"Under a steered beam, {np.count_nonzero(eigenvalues > 1)} of {eigenvalues.size} lie above the noise. "
        f"Brennan's rule gives {rank} for still ground without crab; a narrow beam lights fewer, and motion adds more."
    )
    return Chart("The clutter's eigenvalues", figure, reading)


def filter_chart(scenario: Scenario, response: Surface) -> Chart:
    figure = axes(_SINE_AXIS, _DOPPLER_AXIS, height=440)
    add_heatmap(figure, *response, "Response (dB)", (-70, 0))
    _add_ridge(figure, scenario)
    reading = "The filter listens where it is bright, and is deaf where it is dark."
    return Chart("The ideal filter in angle and Doppler", figure, reading)
