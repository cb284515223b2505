"""The reality check."""

import numpy as np
import plotly.graph_objects as go

from stap_core.analysis.reality import RealityCheck, Trend, ground_depth_m
from stap_ui.charts.base import SINR_AXIS, Chart, add_line, add_mark, axes
from stap_ui.wording import readings
from stap_ui.wording.reality import reach


def reality_charts(check: RealityCheck, label: str) -> list[Chart]:
    scenario, target = check.scenario, check.scenario.target

    def chart(title: str, trend: Trend, x_title: str, designed: float, unit: str, remark: str = "") -> Chart:
        figure = axes(x_title, SINR_AXIS, height=340)
        add_line(figure, label, trend.x, trend.code_db)
        add_line(figure, check.baseline, trend.x, trend.baseline_db)
        add_mark(figure, "scenario", x=designed, high=False)
        worst = trend.gain_db.argmin()
        reading = f"At worst {readings.gain(trend.gain_db[worst], check.baseline)}, at {trend.x[worst]:.3g}{unit}."
        return Chart(title, figure, reading + remark)

    rings = chart(
        "If the clutter is wider",
        check.trends["rings"],
        "Clutter rings (each side)",
        scenario.ring_lags[-1],
        " rings",
        f" Checked to {reach(check)}.",
    )
    _add_ground_depth(rings.figure, check)
    return [
        rings,
        chart(
            "If the speed is different",
            check.trends["velocity"],
            "True target speed (m/s)",
            target.velocity_mps,
            " m/s",
        ),
        chart(
            "If the azimuth is different", check.trends["azimuth"], "True target azimuth (deg)", target.azimuth_deg, "°"
        ),
    ]


def _add_ground_depth(figure: go.Figure, check: RealityCheck) -> None:
    title, counts, depths_m = (
        "Depth of ground (m)",
        check.trends["rings"].x,
        np.array([ground_depth_m(check.scenario, each) for each in check.trends["rings"].x]),
    )
    hover = "%{y:.2f} dB with %{x} rings (%{customdata:,.0f} m)"
    figure.update_traces(mode="lines+markers", marker_size=5, customdata=depths_m, meta=title, hovertemplate=hover)
    ticks = sorted({int(abs(counts - share * counts[-1]).argmin()) for share in (0, 0.5, 1)})
    figure.add_scatter(x=[None], y=[None], xaxis="x2", showlegend=False)
    labels = {"tickvals": counts[ticks], "ticktext": [f"{depth:,.0f}" for depth in depths_m[ticks]]}
    top = {"overlaying": "x", "matches": "x", "side": "top", "showgrid": False, "zeroline": False, "automargin": True}
    figure.update_layout(xaxis2={**top, **labels, "title": title})
