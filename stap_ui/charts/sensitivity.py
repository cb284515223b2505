"""The sensitivity check."""

import numpy as np

from stap_core.analysis import SensitivityCheck
from stap_ui.charts.base import SINR_AXIS, Chart, add_line, add_mark, axes
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording import readings, speeds
from stap_ui.wording.sensitivity import CONDITIONS, clutter_checked

_MOST_MARKERS = 30


def sensitivity_charts(check: SensitivityCheck, label: str, unit: SpeedUnit) -> list[Chart]:
    """`label` is that of the waveform in use."""
    charts, tried = [], speeds.speed(check.scenario.speed_over_ground_mps, unit)
    for condition, trend in check.trends.items():
        words, x = CONDITIONS[condition], CONDITIONS[condition].scale * trend.x
        if trend.mdvs_mps is None:
            worst = np.nan_to_num(trend.gain_db, nan=-np.inf).argmin()
            reading = f"At worst {readings.gain(trend.gain_db[worst], check.baseline)}, at {x[worst]:z.3g}{words.unit}."
            y_title, lines = (
                SINR_AXIS if condition == "velocity" else f"{SINR_AXIS} at {tried}",
                [trend.code_db, trend.baseline_db],
            )
        else:
            y_title, reading = f"Slowest speed seen ({unit})", "Lower is better. In a gap, fast targets are missed too."
            lines = list(speeds.PER_MPS[unit] * trend.mdvs_mps)
        figure = axes(words.axis, y_title, height=300)
        mode = "lines+markers" if x.size <= _MOST_MARKERS else "lines"
        for name, values in dict(zip((label, check.baseline), lines, strict=True)).items():
            add_line(figure, name, x, values, mode=mode, marker_size=5, showlegend=True)
        add_mark(figure, "scenario", x=words.scale * trend.expected, high=False)
        figure.update_yaxes(rangemode="normal" if trend.mdvs_mps is None else "tozero")
        charts.append(
            Chart(words.title, figure, f"{reading} {clutter_checked(check)}" if condition == "rings" else reading)
        )
    return charts
