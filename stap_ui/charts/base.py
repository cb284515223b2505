"""The palette, and the parts that every chart is made of."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from stap_core import Scenario, studies
from stap_core.physics import CLASSICAL_NAMES, DDMA
from stap_ui.computations import BEST, DESIGNED, OWN

if TYPE_CHECKING:
    import pandas as pd

# Okabe and Ito's colour-blind-safe hues, and three more. All are shifted to read on white and on black.
BLUE, ORANGE, GREEN, PINK = "#1F7FC9", "#D98E00", "#009E73", "#CC79A7"
RED, SKY, OLIVE, GREY = "#D5430A", "#56B4E9", "#9A9A2A", "#8C8C8C"
VIOLET, BROWN, TEAL = "#8E63D2", "#A0714F", "#2B8C99"
_CYCLE = (RED, GREEN, VIOLET, SKY, TEAL)
_ALPHABET_COLOURS = (*_CYCLE, "#D81B8C", "#66A61E", "#6F7FDB", "#E57373", "#607D8B")  # D = 2 to 1,024
_DASHES = ("solid", "dashdot", "longdash")
PAPER, CYCSDR = "Paper's algorithm", "CycSDR"
# A code keeps its look everywhere, and no two that can meet in one chart share one.
_STYLES = {
    **dict.fromkeys((DESIGNED, studies.REFINED), (BLUE, "solid")),
    **dict.fromkeys(CLASSICAL_NAMES, (ORANGE, "dash")),
    **dict.fromkeys((PAPER, studies.SELECTIONS[2]), (GREEN, "solid")),
    **{studies.alphabet_label(2**n): (_ALPHABET_COLOURS[n - 1], _DASHES[(n - 1) // 5]) for n in range(1, 11)},
    DDMA: (OLIVE, "dashdot"),
    **dict.fromkeys((*BEST.values(), studies.REFINED_PULSE, studies.REDESIGNED), (BROWN, "longdash")),
    OWN: (PINK, "solid"),
    CYCSDR: (RED, "solid"),
    studies.SELECTIONS[1]: (VIOLET, "solid"),
    studies.ENERGY_ONLY: (GREY, "dot"),
}
_NAMES = {
    studies.REFINED: "Our search, chip code",
    studies.REFINED_PULSE: "Our search, pulse code",
    studies.ENERGY_ONLY: "Any waveform of this energy",
    **{label: f"Method {number}" for number, label in studies.SELECTIONS.items()},
}
SINR_AXIS = "SINR (dB)"
# Plotly would otherwise offer to upload the chart.
PLOTLY_CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}


@dataclass(frozen=True)
class Chart:
    title: str
    figure: go.Figure
    reading: str
    numbers: "pd.DataFrame | None" = None  # where the plotted ones are not those worth saving
    scenario: Scenario | None = None  # after which its files are named, if not the user's

    def table(self) -> "pd.DataFrame":
        """The plotted numbers in long form, headed by the axis titles."""
        import pandas as pd  # slow to import, and the first screen does without

        if self.numbers is not None:
            return self.numbers
        layout, parts = self.figure.layout, []
        x_title, y_title = layout.xaxis.title.text, layout.title.text
        for trace in self.figure.data:
            if trace.type == "heatmap":
                x, y = np.meshgrid(trace.x, trace.y)
                extra = {} if trace.customdata is None else {trace.meta: np.ravel(trace.customdata)}
                parts.append(
                    {x_title: x.ravel(), y_title: y.ravel(), trace.colorbar.title.text: np.ravel(trace.z), **extra}
                )
            elif trace.name is not None:
                extra = {} if trace.customdata is None else {trace.meta: trace.customdata}
                parts.append({"Series": html.unescape(trace.name), x_title: trace.x, **extra, y_title: trace.y})
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


class Part(NamedTuple):
    """Charts for the report, with what they were computed for and the warnings that their page showed."""

    charts: list[Chart]
    basis: str
    warnings: tuple[str, ...] = ()


def style(label: str) -> tuple[str, str]:
    """Colour and dash of a code, the same on every page."""
    return _STYLES.get(label, (GREY, "dot"))


def shown_name(label: str) -> str:
    """Studies' tables keep their released labels."""
    return _NAMES.get(label, label)


def pin_style(position: int) -> tuple[str, str]:
    colours = (BLUE, *_CYCLE, PINK)
    return colours[position % len(colours)], _DASHES[position // len(colours) % len(_DASHES)]


def axes(x_title: str, y_title: str, height: int = 380) -> go.Figure:
    """The y axis is named above the plot, where it reads level and takes none of a phone's width."""
    font = {"size": 13, "weight": "normal", "color": GREY}
    layout = {
        "template": {"layout": {"colorway": [GREY]}},  # the usual one is large, and is copied for every chart
        "height": height,
        "margin": {"l": 4, "r": 8, "t": 28, "b": 4},
        "title": {"text": y_title, "font": font, "x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 4}},
        "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0},
        "xaxis": {"title": {"text": x_title, "font": font}, "zeroline": False, "automargin": True},
        "yaxis": {"zeroline": False, "automargin": True, "hoverformat": ".2f"},
    }
    return go.Figure(layout=layout)


def add_line(figure: go.Figure, label: str, x: Any, y: Any, look: Any = None, **options: Any) -> None:
    colour, dash = look or style(label)
    options = {"mode": "lines", "line": {"color": colour, "dash": dash, "width": 2.5}, **options}
    # Plotly reads a subset of HTML in names, and users name their pins.
    figure.add_scatter(x=np.asarray(x), y=np.asarray(y), name=html.escape(shown_name(label), quote=False), **options)


def add_series(figure: go.Figure, table: "pd.DataFrame", x: str, y: str = "sinr_db") -> None:
    """One line with markers for each code of a study's table."""
    for label, rows in table.groupby("code", sort=False):
        rows = rows.sort_values(x)
        add_line(figure, str(label), rows[x], rows[y], mode="lines+markers", marker_size=5)


def add_mark(
    figure: go.Figure,
    label: str,
    *,
    x: float | None = None,
    y: float | None = None,
    high: bool = True,
    left: bool = False,
) -> None:
    """A labelled line across the whole chart, at an x or at a y."""
    if y is None:
        span = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
        place = {
            "x": x,
            "y": int(high),
            "yref": "paper",
            "yanchor": "top" if high else "bottom",
            "xanchor": "right" if left else "left",
        }
    else:
        span = {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "paper"}
        place = {
            "y": y,
            "x": int(not left),
            "xref": "paper",
            "yanchor": "bottom",
            "xanchor": "left" if left else "right",
        }
    figure.add_shape(type="line", line={"color": GREY, "width": 1, "dash": "dot"}, **span)
    figure.add_annotation(text=label, showarrow=False, xshift=-4 if left else 4, font_size=12, **place)


def add_heatmap(
    figure: go.Figure, x: Any, y: Any, values: Any, title: str, limits: tuple[float, float], colours: Any = "Cividis"
) -> None:
    colorbar = {"title": {"text": title, "side": "right"}, "thickness": 12}
    figure.add_heatmap(
        x=x, y=y, z=np.float32(values), zmin=limits[0], zmax=limits[1], colorscale=colours, colorbar=colorbar
    )
