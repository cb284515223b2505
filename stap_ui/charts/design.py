"""How far a code can be trusted, and what it costs. A chart of a study copes with a table that is still filling in."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from stap_core import studies
from stap_core.analysis import SensitivityCheck
from stap_ui.charts.base import SINR_AXIS, Chart, add_line, add_mark, axes, style
from stap_ui.computations import DESIGNED
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording import readings, speeds
from stap_ui.wording.sensitivity import CONDITIONS, clutter_checked

if TYPE_CHECKING:
    import pandas as pd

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


def loss_tradeoff_chart(table: "pd.DataFrame", levels_mps: Mapping[str, float | None], unit: SpeedUnit) -> Chart:
    figure = axes("Loss allowed on faster targets (dB)", f"Slowest speed seen ({unit})")
    found, scale = table.dropna(subset="mdv_mps"), speeds.PER_MPS[unit]
    add_line(figure, DESIGNED, found.allowed_db, scale * found.mdv_mps, mode="lines+markers", showlegend=True)
    for label, level_mps in levels_mps.items():
        if level_mps is not None:
            add_line(figure, label, [0, max(studies.LOSSES_DB)], [scale * level_mps] * 2)
    figure.update_yaxes(rangemode="tozero")
    reading = "No code found sees every fast target."
    if len(found):
        ends = found.iloc[[0, -1]].itertuples()
        first, last = (f"{speeds.speed(row.mdv_mps, unit)} for {row.allowed_db:g} dB" for row in ends)
        reading = f"Each point is a quick design of its own. The slowest speed seen is {first} of loss, and {last}."
    return Chart("Slowest speed against the loss allowed", figure, reading)


def tradeoff_chart(table: "pd.DataFrame", has_band: bool) -> Chart:
    figure = axes("Sidelobe limit (dB)", "Mean SINR over the band (dB)" if has_band else SINR_AXIS)
    met, missed = table[table.met], table[~table.met]
    add_line(
        figure, "Limit met", met.limit_db, met.objective_db, style(DESIGNED), mode="lines+markers", showlegend=True
    )
    reading = "No code was found for any of these limits."
    if not met.empty:
        tightest = met.loc[met.limit_db.idxmin()]
        cost_db = met.objective_db.max() - tightest.objective_db
        reading = f"The tightest limit met, {tightest.limit_db:g} dB, costs {cost_db:.2f} dB of SINR."
    if not missed.empty:
        add_line(
            figure,
            "Not met (nearest code)",
            missed.limit_db,
            missed.objective_db,
            mode="markers",
            marker={"symbol": "x", "size": 9},
        )
        reading += f" None was found for {missed.limit_db.max():g} dB."
    return Chart("SINR against the sidelobe limit", figure, reading)
