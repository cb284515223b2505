"""Tables of many designs. Each chart copes with a table that is still filling in."""

from collections.abc import Mapping

import pandas as pd

from stap_core import studies
from stap_ui.charts.base import (
    SINR_AXIS,
    Chart,
    add_line,
    axes,
    style,
)
from stap_ui.computations import DESIGNED
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.wording import speeds


def loss_tradeoff_chart(table: pd.DataFrame, levels_mps: Mapping[str, float | None], unit: SpeedUnit) -> Chart:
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


def tradeoff_chart(table: pd.DataFrame, has_band: bool) -> Chart:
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
