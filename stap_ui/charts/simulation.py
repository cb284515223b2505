"""Range–speed maps of one scene, and the results of many."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stap_core import Detections, Scenario
from stap_core.basics import Reals
from stap_core.simulation import SWATH_CELLS, Map, Mover, shown_speed_mps
from stap_ui.charts.base import SINR_AXIS, Chart, add_heatmap, add_line, axes, style
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.text import counted, listed
from stap_ui.wording import speeds
from stap_ui.wording.simulation import summary_of

_LEAST_TOP_DB, _ADAPTIVE_TOP_DB = 15, 25
_MOST_PIXELS = 500
_COLOURS = ["#0D0A26", "#1D1147", "#7B1F6F", "#E2553B", "#FBB41A", "#FCFFD0"]
_TRUTH = {"symbol": "circle-open", "size": 17, "color": "#35C4F0", "line": {"width": 2}}
_DETECTION = {"symbol": "x-thin", "size": 8, "line": {"width": 2.5, "color": "#19D97B"}}


def map_chart(title: str, scenario: Scenario, found: Map, movers: Sequence[Mover], unit: SpeedUnit) -> Chart:
    """All adaptive maps share one colour scale. One whose ground runs over it gets its own, which shows the ridge."""
    top_db = max(_ADAPTIVE_TOP_DB, float(5 * np.ceil(np.quantile(found.power_db, 0.98) / 5)))
    scale, cells = speeds.PER_MPS[unit], np.arange(SWATH_CELLS) - SWATH_CELLS // 2

    def ranges_km(cells_beyond: Any) -> Reals:
        return (scenario.target.range_m + np.asarray(cells_beyond) * scenario.ring_spacing_m) / 1e3

    figure, x = axes(f"Target speed ({unit})", "Range (km)", height=420), scale * found.speeds_mps
    add_heatmap(figure, x, ranges_km(cells), found.power_db, "Over the noise (dB)", (0, top_db), _COLOURS)
    figure.update_traces(colorbar={"thickness": 8, "title": {"text": "dB", "side": "top"}, "xpad": 2})
    true_speeds = [scale * shown_speed_mps(scenario, each) for each in movers]
    add_line(
        figure,
        "True target",
        true_speeds,
        ranges_km([each.cells_beyond for each in movers]),
        mode="markers",
        marker=_TRUTH,
    )
    detected_cells, detected_mps = found.detections.T
    add_line(figure, "Detection", scale * detected_mps, ranges_km(detected_cells), mode="markers", marker=_DETECTION)
    figure.update_layout(showlegend=True, xaxis_range=x[[0, -1]], yaxis_range=ranges_km(cells[[0, -1]]))
    false = counted(found.false_detections, "false detection")
    reading = f"Finds {found.found.count('found')} of {len(movers)} targets, with {false} in the whole scene."
    sides = {"nearer": (found.false_cells < cells[0]).sum(), "farther": (found.false_cells > cells[-1]).sum()}
    if any(sides.values()):
        reading += f" Off this map: {listed([f'{count:,} {side}' for side, count in sides.items() if count])}."
    for outcome, words in {"reversed": "Taken to move the other way", "missed": "Missed"}.items():
        named = [
            speeds.number(mover.speed_mps, unit)
            for mover, each in zip(movers, found.found, strict=True)
            if each == outcome
        ]
        if named and (outcome == "reversed" or len(named) < len(movers)):
            reading += f" {words}: {', '.join(named)} {unit}."
    return Chart(title, figure, reading)


def detections_chart(found: Detections, unit: SpeedUnit = "m/s") -> Chart:
    """A long recording shows the peak of each run of samples."""
    figure = axes(f"Radial velocity ({unit}, + is closing)", "First sample", height=520)
    x, detected = (speeds.PER_MPS[unit] * each for each in (found.velocities_mps, found.table.velocity_mps.to_numpy()))
    rows, columns = (np.arange(0, size, -(-size // _MOST_PIXELS)) for size in found.power_db.shape)
    power_db = np.maximum.reduceat(np.maximum.reduceat(found.power_db, rows), columns, axis=1)
    top_db = max(_LEAST_TOP_DB, float(np.quantile(power_db, 0.999)))
    add_heatmap(figure, x[columns], rows, power_db, "Over the noise (dB)", (0, top_db), _COLOURS)
    add_line(figure, "Detection", detected, found.table.first_sample, mode="markers", marker=_DETECTION)
    figure.update_layout(showlegend=True, xaxis_range=x[[0, -1]], yaxis_range=rows[[0, -1]])
    return Chart("Your echoes, behind the adaptive filter", figure, summary_of(found))


def trial_charts(table: pd.DataFrame) -> list[Chart]:
    table = table.assign(
        **{name: 100 * table[name] for name in ("detection_rate", "predicted_detection_rate", "detection_rate_error")},
    )
    panels = {
        "SINR against the training": (SINR_AXIS, "measured_sinr_db", "predicted_sinr_db", "sinr_error_db", " dB"),
        "Detections against the training": (
            "Detection rate with a learned threshold (%)",
            "detection_rate",
            "predicted_detection_rate",
            "detection_rate_error",
            " points",
        ),
    }
    charts = []
    for title, (y_title, measured, predicted, error, unit) in panels.items():
        figure = axes("Training cells", y_title)
        for label, rows in table.groupby("code", sort=False):
            look = style(str(label))
            add_line(figure, f"{label}, predicted", rows.training_cells, rows[predicted], look)
            add_line(
                figure,
                f"{label}, measured",
                rows.training_cells,
                rows[measured],
                look,
                mode="markers",
                error_y_array=rows[error],
            )
        gap = (table[measured] - table[predicted]).abs().max()
        reading = f"Measured and predicted differ by at most {gap:.2f}{unit}. Bars are one standard error."
        charts.append(Chart(title, figure, reading))
    return charts
