"""Tables of many designs. Each chart copes with a table that is still filling in."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stap_core import advice, studies
from stap_ui.charts.base import (
    BLUE,
    GREY,
    ORANGE,
    SINR_AXIS,
    Chart,
    add_line,
    add_mark,
    add_series,
    axes,
    shown_name,
    style,
)
from stap_ui.computations import DESIGNED
from stap_ui.wording import readings
from stap_ui.wording.advice import best_change, outcome

_ALPHABET_AXIS = "Alphabet (phases)"
_MDV_AXIS = "Slowest speed seen (m/s)"
# What a sweep can show: its axis, its scale and its unit.
SWEPT = {
    "mdv_mps": (_MDV_AXIS, 1, " m/s"),
    "detected_share": ("Share of speeds seen (%)", 100, "%"),
    "detection_probability": ("Chance of detection (%)", 100, "%"),
    "expected_sinr_db": (SINR_AXIS, 1, " dB"),
}


def alphabet_charts(table: pd.DataFrame, levels_db: Mapping[str, float]) -> list[Chart]:
    """SINR and time against D. `levels_db` are fixed codes to draw across."""
    quality = axes(_ALPHABET_AXIS, SINR_AXIS, height=420)
    time = axes(_ALPHABET_AXIS, "Time (s)", height=420)
    add_series(quality, table, "alphabet")
    add_series(time, table, "alphabet", "seconds")
    ends = [table.alphabet.min(), table.alphabet.max()]
    if "bound_db" in table:
        for label, rows in table[readings.is_tight(table.bound_db, table.sinr_db)].groupby("code"):
            name = "No chip code can exceed" if label == studies.REFINED else "No waveform can exceed"
            add_line(quality, name, rows.alphabet, rows.bound_db)
    for label, level_db in levels_db.items():
        add_line(quality, label, ends, [level_db] * 2)
    for figure in (quality, time):
        figure.update_xaxes(type="log", tickvals=table.alphabet.unique())
    time.update_yaxes(type="log", hoverformat=".3g", dtick=1, tickformat="~g")

    by_code, (first, second) = alphabet_table(table), map(shown_name, studies.SELECTIONS.values())
    best = by_code.max(axis=1)
    reading = f"Going from {best.index[0]:g} to {best.index[-1]:g} phases buys {best.iloc[-1] - best.iloc[0]:.1f} dB."
    timing = "Our search's times are whole designs."
    if second in by_code:
        reading += (
            f" The paper's second method beats its first by up to {(by_code[second] - by_code[first]).max():.1f} dB."
        )
        timing += f" The paper's are for drawing and choosing, after a shared {table.relaxation_seconds.max():.1f} s."
    return [Chart("SINR against the alphabet", quality, reading), Chart("Time against the alphabet", time, timing)]


def alphabet_table(table: pd.DataFrame) -> pd.DataFrame:
    """SINR in dB, with a row per alphabet."""
    by_code = table.pivot(index="alphabet", columns="code", values="sinr_db")
    return by_code.rename(columns=shown_name).rename_axis(index="Phases", columns=None)


def advice_chart(options: pd.DataFrame) -> Chart:
    figure = axes(_MDV_AXIS + ": lower is better", "Change", height=70 + 40 * len(options))
    colours = [{advice.AS_IS: ORANGE, advice.CODE: BLUE}.get(name, GREY) for name in options.name]
    figure.add_bar(
        x=options.mdv_mps,
        y=options.title,
        name="MDV",
        orientation="h",
        width=0.36,
        marker_color=colours,
        hovertext=options.remark,
    )
    for option in options.itertuples():
        label = f"{option.title}: <b>{outcome(option)}</b>"  # over its bar, since a phone has no room beside it
        figure.add_annotation(text=label, x=0, y=option.title, xanchor="left", yshift=16, showarrow=False)
    longest_mps = options.mdv_mps.max()
    figure.update_layout(showlegend=False, margin={"t": 5, "l": 5, "r": 5})
    figure.update_xaxes(range=[0, 1.05 * longest_mps if longest_mps > 0 else 1])
    figure.update_yaxes(range=[len(options) - 0.6, -0.7], visible=False, type="category")
    is_ranked = advice.AS_IS in options.name.tolist()
    return Chart("What would help most", figure, best_change(options) if is_ranked else "Working…")


def sweep_chart(table: pd.DataFrame, x_title: str, present: float, column: str) -> Chart:
    y_title, scale, unit = SWEPT[column]
    figure, table = axes(x_title, y_title, height=420), table.assign(shown=scale * table.get(column, np.nan))
    add_series(figure, table, "value", "shown")
    if table.value.min() <= present <= table.value.max():
        add_mark(figure, "now", x=present, high=False)
    redesigned = table[table.code == studies.REDESIGNED].shown
    reading = f"Redesigned at each value, it runs from {redesigned.min():.3g} to {redesigned.max():.3g}{unit}."
    gaps = " A gap means that there is no such figure, or that the code does not fit." * bool(table.shown.isna().any())
    return Chart("What the change does", figure, (reading if redesigned.notna().any() else "") + gaps)


def loss_tradeoff_chart(
    table: pd.DataFrame, baseline: str, baseline_mps: float | None, bound_mps: float | None
) -> Chart:
    figure, found = axes("Loss allowed on faster targets (dB)", _MDV_AXIS), table.dropna(subset="mdv_mps")
    add_line(figure, DESIGNED, found.allowed_db, found.mdv_mps, mode="lines+markers", showlegend=True)
    for label, level_mps in {baseline: baseline_mps, "Proven bound": bound_mps}.items():
        if level_mps is not None:
            add_line(figure, label, [0, max(studies.LOSSES_DB)], [level_mps] * 2)
    figure.update_yaxes(rangemode="tozero")
    reading = "No code found sees every fast target."
    if len(found):
        first, last = (f"{row.mdv_mps:.3g} m/s for {row.allowed_db:g} dB" for row in found.iloc[[0, -1]].itertuples())
        reading = f"The slowest speed seen is {first} of loss, and {last}."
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
