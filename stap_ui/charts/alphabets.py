"""What more phases buy, and how the paper's two randomization methods differ."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from stap_core import studies
from stap_core.analysis import Performance
from stap_core.basics import Reals
from stap_ui.charts.base import GREY, SINR_AXIS, Chart, add_line, axes, shown_name, style
from stap_ui.computations import DESIGNED, Shown
from stap_ui.wording import speeds

if TYPE_CHECKING:
    import pandas as pd

ALPHABET_AXIS = "D, the number of phases allowed"
_VISIBLE_DIP_DB = 0.01
Draws = Mapping[int, Reals]  # by alphabet, each draw's SINR in dB as the two methods score it


def on_alphabet_axis(figure: go.Figure, alphabets: list[int]) -> go.Figure:
    ends = np.log10([min(alphabets) / 1.25, max(alphabets) * 1.25])
    return figure.update_xaxes(type="log", tickvals=alphabets, range=ends)


def gain_chart(
    shown: Shown, by_alphabet: Mapping[int, Performance], alphabets: list[int], is_by_mdv: bool, in_use: int | None
) -> Chart:
    """`by_alphabet` may still be filling in. `in_use` is the alphabet of the verdict's code, if that was designed."""
    scale, baseline, plain = speeds.PER_MPS[shown.unit], shown.verdict.baseline, shown.verdict.plain.detection

    def value(each: Performance) -> float:
        return (np.nan if each.mdv_mps is None else scale * each.mdv_mps) if is_by_mdv else each.sinr_db

    def words(each: Performance) -> str:
        return speeds.slowest(each.mdv_mps, shown.unit) if is_by_mdv else f"{each.sinr_db:.1f} dB"

    y_title = f"Slowest speed seen ({shown.unit}): lower is better" if is_by_mdv else f"{SINR_AXIS} at the target"
    figure, done = (
        axes(ALPHABET_AXIS, y_title, height=340),
        sorted(each for each in by_alphabet if by_alphabet[each].is_trainable),
    )
    texts = {"text": [words(by_alphabet[each]) for each in done], "textposition": "bottom center", "cliponaxis": False}
    values = [value(by_alphabet[each]) for each in done]
    add_line(figure, "Our search", done, values, style(DESIGNED), mode="lines+markers+text", **texts)
    add_line(figure, baseline, [min(alphabets), max(alphabets)], [value(plain)] * 2)
    figure.update_yaxes(rangemode="tozero" if is_by_mdv else "normal")
    reading = f"{baseline} gives {words(plain)}."
    if len(done) > 1:
        fewest, usual = done[0], 16 if 16 in done[1:] else done[-1]
        ends = (f"D = {each} gives {words(by_alphabet[each])}" for each in (fewest, usual))
        reading = f"{', and '.join(ends)}. {reading}"
    coded = shown.verdict.coded
    if in_use and coded and (in_use not in done or words(coded.detection) != words(by_alphabet[in_use])):
        marker = {"color": GREY, "size": 12, "symbol": "diamond-open", "line": {"width": 2}}
        add_line(figure, "The verdict's code", [in_use], [value(coded.detection)], mode="markers", marker=marker)
        reading += f" The verdict's code, with D = {in_use}, is from a search of its own: {words(coded.detection)}."
    return Chart("What more phases buy this radar", on_alphabet_axis(figure, alphabets), reading)


def alphabet_table(
    shown: Shown, by_method: "pd.DataFrame | None", detected: Mapping[int, Performance], plain_db: float
) -> "pd.DataFrame":
    """As text, with a row for each D. `plain_db` is the baseline's SINR behind the ideal filter."""
    import pandas as pd  # slow to import

    columns: dict[str, dict[int, str]] = {}
    names = {**{label: shown_name(label) for label in studies.SELECTIONS.values()}, studies.REFINED: "Our search"}
    for label, name in names.items():
        if by_method is not None and len(rows := by_method[by_method.code == label].set_index("alphabet")):
            columns[f"{name} (dB)"] = rows.sinr_db.map("{:.2f}".format).to_dict()
            if label == studies.REFINED:
                columns["Bound (dB)"] = rows.bound_db.map("{:.2f}".format).to_dict()
    baseline, alphabets = shown.verdict.baseline, sorted(set(detected).union(*columns.values()))
    columns[f"{baseline} (dB)"] = dict.fromkeys(alphabets, f"{plain_db:.2f}")
    if shown.verdict.scenario.physical:
        plain = speeds.slowest(shown.verdict.plain.detection.mdv_mps, shown.unit)
        columns["Slowest speed"] = {each: speeds.slowest(found.mdv_mps, shown.unit) for each, found in detected.items()}
        columns[f"With {baseline}"] = dict.fromkeys(alphabets, plain)
    return pd.DataFrame(columns, alphabets).fillna("…").rename_axis("D").reset_index()


def picks_db(scores_db: Reals) -> list[float]:
    """The true SINR of the draw that each method picks."""
    return [float(scores_db[1, by_method.argmax()]) for by_method in scores_db]


def methods_chart(draws: Draws, levels_db: Mapping[str, float]) -> Chart:
    """The paper's figure 3a. `levels_db` are fixed codes to draw across."""
    figure, alphabets = axes(ALPHABET_AXIS, f"{SINR_AXIS} of the code picked", height=380), sorted(draws)
    first_db, second_db = np.transpose([picks_db(draws[each]) for each in alphabets])
    for method, values_db in ((2, second_db), (1, first_db)):
        add_line(figure, studies.SELECTIONS[method], alphabets, values_db, mode="lines+markers")
    for label, level_db in levels_db.items():
        add_line(figure, label, [alphabets[0], alphabets[-1]], [level_db] * 2)
    reading = f"Method 2 beats method 1 by up to {(second_db - first_db).max():.2f} dB."
    if len(alphabets) > 1:
        at = alphabets.index(16) if 16 in alphabets[1:] else -1
        losses = (
            f"{first_db[at] - first_db[0]:z.2f} dB by method 1, and {second_db[at] - second_db[0]:z.2f} dB by method 2"
        )
        reading = f"Against D = {alphabets[at]}, D = {alphabets[0]} loses {losses}. {reading}"
    if np.diff([first_db, second_db]).min(initial=0) < -_VISIBLE_DIP_DB:
        reading += " A dip is the luck of the draws: the paper draws anew for each D."
    return Chart("SINR against the number of phases", on_alphabet_axis(figure, alphabets), reading)


def draws_chart(draws: Draws, alphabet: int) -> Chart:
    scores_db = draws[alphabet]
    figure = axes("Method 1's score: SINR with one fixed filter (dB)", "Method 2's score: true SINR (dB)", height=380)
    add_line(figure, "A drawn code", *scores_db, mode="markers", marker={"color": GREY, "size": 6, "opacity": 0.6})
    for (method, label), symbol in zip(studies.SELECTIONS.items(), ("diamond-open", "circle-open"), strict=True):
        marker = {"color": style(label)[0], "size": 17, "symbol": symbol, "line": {"width": 3}}
        picked_db = scores_db[:, [scores_db[method - 1].argmax()]]
        add_line(figure, f"{shown_name(label)} picks", *picked_db, mode="markers", marker=marker)
    first_db, second_db = picks_db(scores_db)
    reading = (
        f"Method 1 picks the dot farthest right, which truly has {first_db:.2f} dB. "
        f"Method 2 picks the highest, with {second_db:.2f} dB. Draws that give the same code overlap."
    )
    return Chart(f"The {scores_db.shape[1]} draws for D = {alphabet}", figure, reading)
