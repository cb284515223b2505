"""A short lesson on the paper's example. tests/ui/pages/test_paper.py holds its sentences against the model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from stap_core import Scenario, Settings, design
from stap_core.analysis import IDEAL
from stap_core.physics import classical_code
from stap_core.scenario import PRESETS
from stap_ui import computations
from stap_ui.charts import alphabets, scene
from stap_ui.charts.base import Chart, add_mark
from stap_ui.charts.doppler import View, doppler_chart, fixed_curves, redesigned_curves
from stap_ui.computations import DESIGNED, Question
from stap_ui.session import code, figures, jobs
from stap_ui.session.figures import EXAMPLE
from stap_ui.streamlit_internals import DeltaGenerator
from stap_ui.widgets import comparisons, display, fields
from stap_ui.widgets.comparisons import USUAL_ALPHABETS
from stap_ui.wording import readings

SPEEDS_MPS, USUAL_SPEED_MPS = (1, 2, 3, 5, 10, 20, 30), 3
_PAPERS = Settings(method="paper")
_QUICKER = _PAPERS.replace({"rank": 3})  # its figure 4 shows that the rank hardly matters
_LAST_FIGURE_DOPPLERS, _LAST_FIGURE_ALPHABETS = (0.02, 0.05, 0.1, 0.2, 0.3), (2, 16)
_RIDGE = (
    "Seen from an aircraft the ground moves: what lies ahead closes, and what lies behind recedes. So its strong echo, "
    "the *clutter*, has one Doppler shift for each direction, and forms a ridge on which a slow target nearly sits."
)
_FILTER = (
    "Space-time adaptive processing (STAP) combines all antennas and pulses into one filter, which listens to the "
    "target and is deaf along the ridge and toward the jammer. Near the ridge it also takes much of the target, so the "
    "target's echo over all that disturbs it, the *SINR*, falls."
)
_CODE = (
    "With Barker, the usual plain sequence, all transmitters send the same pulse, so only the short receive array can "
    "tell directions apart. A code gives each transmitter its own pulse, so the wider transmit array tells them apart "
    "too, and the filter can cut out the ground with a narrower dip."
)
_ALPHABET = (
    "A real transmitter keeps its power steady, and switches among D phases. D = 2 is the simplest to build, and more "
    "phases come nearer to the best that any waveform could do."
)
_LAST = (
    "The paper ends by designing a new code for each target speed. A fast target stands clear of the ground anyway, "
    "and it is the slow ones that gain. The paper's ground is only a narrow strip: where it fills every range, a code "
    "gains only if it also changes from pulse to pulse, as the one on Overview does."
)


def lesson() -> None:
    words, picture = _step("1. The ground hides a slow target", _RIDGE)
    meaning = "It holds for the first three steps."
    speed_mps = fields.page_choice(
        words.select_slider,
        "Target speed",
        SPEEDS_MPS,
        "lesson-speed",
        USUAL_SPEED_MPS,
        help=meaning,
        format_func=_speed_and_doppler,
    )
    scenario = EXAMPLE.replace({"target.velocity_mps": speed_mps})
    with picture:
        _draw(scene.ridge_chart(scenario))
    _draw_later(_step("2. STAP filters the ground out", _FILTER)[1], partial(_filter_chart, scenario))
    _draw_later(_step("3. A code makes that cheaper", _CODE)[1], partial(_code_chart, scenario))
    _draw_later(_step("4. D is the number of phases", _ALPHABET)[1], _alphabet_chart)
    words, picture = _step("5. Two ways to pick the code", comparisons.how_they_differ(_PAPERS.draws))
    with words:
        alphabet = comparisons.draws_picker("lesson-alphabet", USUAL_ALPHABETS)
    _draw_later(picture, lambda: alphabets.draws_chart(_draws(), alphabet))
    _draw_later(_step("6. Slow targets gain the most", _LAST)[1], _last_figure)


def _speed_and_doppler(speed_mps: float) -> str:
    return f"{speed_mps} m/s, or {speed_mps / EXAMPLE.blind_speed_mps:.2g} cycles per pulse"


def _step(title: str, explanation: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    words, picture = st.columns([2, 3], gap="large")
    words.subheader(title, anchor=False)
    words.markdown(explanation)
    return words, picture


def _draw_later(place: DeltaGenerator, make_chart: Callable[[], Chart]) -> None:
    with place:
        display.afterwards("Computing…", make_chart, _draw)


def _draw(chart: Chart) -> None:
    display.chart(replace(chart, scenario=PRESETS["paper-published"]))


def _filter_chart(scenario: Scenario) -> Chart:
    chart = scene.filter_chart(scenario, figures.compute_filter_response(scenario, classical_code(scenario)))
    return replace(chart, reading=f"{chart.reading} The beam has copies, as the transmitters stand far apart.")


def _code_chart(scenario: Scenario) -> Chart:
    result = jobs.compute("lesson", "Design", jobs.SHARED_COST, design, scenario, _QUICKER.replace({"alphabet": 16}))
    verdict = code.compute_judged(Question(scenario, IDEAL, "Barker", result.waveform, "chosen"), "lesson")
    curves = fixed_curves({DESIGNED: verdict.in_use, "Barker": verdict.plain})
    chart = doppler_chart("Barker beside a code", scenario, curves, "Barker", View(0.25))
    add_mark(chart.figure.update_layout(height=360), "target", x=scenario.target.velocity_mps, high=False)
    gain = readings.gain(verdict.in_use.sinr_db - verdict.plain.sinr_db, "Barker", 1)
    return replace(chart, reading=f"At the target's speed, for which it was designed with D = 16, the code is {gain}.")


def _draws() -> alphabets.Draws:
    return figures.compute_draws(EXAMPLE, _PAPERS, USUAL_ALPHABETS)


def _alphabet_chart() -> Chart:
    plain = code.compute_judged(Question(EXAMPLE, IDEAL, "Barker", None, "chosen"), "level").plain
    chart = alphabets.methods_chart(_draws(), {"Barker": plain.sinr_db})
    return replace(chart, reading=f"This is the paper's target of 30 m/s, which Barker sees well. {chart.reading}")


def _last_figure() -> Chart:
    inputs = EXAMPLE, _QUICKER, _LAST_FIGURE_ALPHABETS, _LAST_FIGURE_DOPPLERS
    table = jobs.compute("lesson", "Design", jobs.SHARED_COST, computations.doppler_points, *inputs, can_wait=True)
    curves = redesigned_curves(EXAMPLE, table)
    chart = doppler_chart("The paper's last figure, in short", EXAMPLE, curves, "Barker", View(0.5, None))
    chart.figure.update_layout(xaxis_range=[0, 0.31], height=380)
    return chart
