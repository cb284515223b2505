"""The paper's six figures, from the tables of `stap_ui.paper.reproduction`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stap_core import Scenario, studies
from stap_core.basics import plain_number
from stap_core.physics import baseline_name
from stap_ui.charts.alphabets import ALPHABET_AXIS, on_alphabet_axis
from stap_ui.charts.base import CYCSDR, PAPER, SINR_AXIS, Chart, add_line, add_series, axes, style
from stap_ui.charts.doppler import View, doppler_chart, redesigned_curves
from stap_ui.paper.reproduction import LONG_CASES, in_words

_ALGORITHMS = {"paper": PAPER, "cycsdr": CYCSDR}


def _part(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table[table.part == name]


def _convergence(title: str, runs: dict[str, pd.DataFrame], energy: pd.DataFrame) -> Chart:
    """Each algorithm's median start."""
    figure, ends, times = axes("Time (s)", SINR_AXIS), [], []
    for label, rows in runs.items():
        run = rows.sort_values("relaxed_sinr_db").iloc[len(rows) // 2]
        add_line(
            figure, label, run.history_seconds, run.history_db, mode="lines+markers", marker_size=4, showlegend=True
        )
        ends.append(
            f"{label} stops at {run.relaxed_sinr_db:.2f} dB after {plain_number(run.history_seconds[-1], 2)} s."
        )
        times += [run.history_seconds[0], run.history_seconds[-1]]
    for level_db in energy.sinr_db:
        add_line(figure, studies.ENERGY_ONLY, [min(times), max(times)], [level_db] * 2)
    figure.update_xaxes(type="log", minorloglabels="complete", tickformat="~g")
    return Chart(title, figure, " ".join(ends))


def _starts(scenario: Scenario, table: pd.DataFrame) -> list[Chart]:
    runs = {label: rows for part, label in _ALGORITHMS.items() if len(rows := _part(table, part))}
    if not runs:
        return []
    charts = [_convergence("Figure 1: convergence of the median start", runs, _part(table, "energy"))]
    panels = [
        ("2a: SINR before randomization", "relaxed_sinr_db", SINR_AXIS, "dB"),
        ("2b: time", "seconds", "Time (s)", "s"),
    ]
    for title, column, y_title, unit in panels:
        figure = axes("Random start (seed)", y_title)
        for label, rows in runs.items():
            add_line(
                figure,
                label,
                rows.seed,
                rows[column],
                mode="markers",
                marker={"size": 8, "symbol": "x" if label == CYCSDR else "circle"},
            )
        medians = ", ".join(f"{label} {rows[column].median():.2f} {unit}" for label, rows in runs.items())
        charts.append(Chart(f"Figure {title}", figure, f"Medians: {medians}."))
    charts[-1].figure.update_yaxes(type="log", minorloglabels="complete", tickformat="~g")
    return charts


def _selections(scenario: Scenario, table: pd.DataFrame) -> list[Chart]:
    quality, time = axes(ALPHABET_AXIS, SINR_AXIS), axes(ALPHABET_AXIS, "Time (s)")
    for figure, column in ((quality, "sinr_db"), (time, "seconds")):
        add_series(on_alphabet_axis(figure, sorted(table.alphabet.unique())), table, "alphabet", column)
    time.update_yaxes(type="log", hoverformat=".3g", dtick=1, tickformat="~g")
    by_code, (first, second) = (
        table.pivot(index="alphabet", columns="code", values="sinr_db"),
        studies.SELECTIONS.values(),
    )
    reading, timing = "Our search alone so far.", "Our search's times are whole designs."
    if second in by_code:
        reading = (
            f"The paper's second method beats its first by up to {(by_code[second] - by_code[first]).max():.1f} dB."
        )
        timing += f" The paper's are for drawing and choosing, after a shared {table.relaxation_seconds.max():.1f} s."
    return [Chart("Figure 3a: SINR", quality, reading), Chart("Figure 3b: time", time, timing)]


def _by_rank(rows: pd.DataFrame, column: str, y_title: str) -> go.Figure:
    figure = axes("Rank r (rows of U)", y_title)
    medians = rows.groupby("rank")[column].median()
    add_line(figure, "Each start", rows["rank"], rows[column], mode="markers", opacity=0.5)
    add_line(figure, "Median", medians.index, medians, style(PAPER), mode="lines+markers")
    return figure.update_xaxes(tickvals=medians.index)


def _ranks(scenario: Scenario, table: pd.DataFrame) -> list[Chart]:
    if (rows := _part(table, "paper")).empty:
        return []
    medians, top = rows.groupby("rank")[["sinr_db", "seconds"]].median(), rows["rank"].max()
    values = np.median(rows[rows["rank"] == top].singular_values.tolist(), axis=0)
    spectrum = axes("Singular value (number)", "Size (of the largest)")
    add_line(
        spectrum,
        "Median over starts",
        np.arange(values.size) + 1,
        values / values[0],
        style(PAPER),
        mode="lines+markers",
    )
    return [
        Chart(
            "Figure 4a: SINR of binary codes",
            _by_rank(rows, "sinr_db", SINR_AXIS),
            f"Over the {len(medians)} ranks that ran, the median moves by {np.ptp(medians.sinr_db):.2f} dB."
            if len(medians) > 1
            else f"Only rank {top:.0f} ran, with a median of {medians.sinr_db.max():.2f} dB.",
        ),
        Chart(
            "Figure 4b: time",
            _by_rank(rows, "seconds", "Time (s)"),
            f"The median runs from {medians.seconds.min():.2f} to {medians.seconds.max():.2f} s."
            if len(medians) > 1
            else f"The median is {medians.seconds.max():.2f} s.",
        ),
        Chart(
            f"Singular values of U at rank {top:.0f}",
            spectrum.update_xaxes(dtick=1),
            f"{np.count_nonzero(values > 0.1 * values[0])} of {values.size} exceed a tenth of the largest.",
        ),
    ]


def _long(scenario: Scenario, table: pd.DataFrame) -> list[Chart]:
    charts = []
    for name in LONG_CASES:
        if len(rows := _part(table, f"{name}: paper")):
            chart = _convergence(f"Figure 5: {in_words(name)}", {PAPER: rows}, _part(table, f"{name}: energy"))
            charts.append(
                replace(chart, reading=f"{chart.reading} Drawn to D = 4, the median is {rows.sinr_db.median():.2f} dB.")
            )
    return charts


def _doppler(scenario: Scenario, table: pd.DataFrame) -> list[Chart]:
    if (rows := _part(table, "curve")).empty:
        return []
    panels = {"Figure 6a: a new design at each Doppler": 0.5, "Figure 6b: slow targets": 0.1}
    curves, baseline = redesigned_curves(scenario, rows), baseline_name(scenario)
    return [doppler_chart(title, scenario, curves, baseline, View(span, None)) for title, span in panels.items()]


FIGURES: dict[str, Callable[[Scenario, pd.DataFrame], list[Chart]]] = {
    "starts": _starts,
    "selections": _selections,
    "ranks": _ranks,
    "long": _long,
    "doppler": _doppler,
}
