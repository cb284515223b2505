"""One scenario field, varied over a range of values."""

from typing import TYPE_CHECKING

import numpy as np
import streamlit as st

from stap_core import InputError, studies
from stap_core.physics.codes import Code
from stap_core.running.parallel import Plan, Task
from stap_core.scenario.whole import OVER_GROUND
from stap_ui.charts.studies import SWEPT, sweep_chart
from stap_ui.computations import Question
from stap_ui.formats import editing
from stap_ui.formats.workspace import unnamed
from stap_ui.session import code, jobs, state
from stap_ui.text import counted, plain_markdown
from stap_ui.widgets import display, fields
from stap_ui.wording import readings
from stap_ui.wording.fields import Description, describe, in_page_words, numeric_paths

if TYPE_CHECKING:
    import pandas as pd

_POINTS = Description("Points", "count", "From the first value to the last.", is_whole=True, low=2, high=101)


def sweep() -> None:
    path, values = _form()
    workspace, shown = state.workspace(), code.compute_shown()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usual = "mdv_mps" if workspace.settings.goal == "mdv" else "expected_sinr_db"
        column = fields.page_segments("Show", SWEPT, "sweep-figure", "Behind your processor.", usual)
        meaning = f"By {readings.method_of(code.study_settings('sweep'))}. Without it the code stays as it is."
        redesign = fields.page_toggle("Also design anew at each value", "sweep-redesign", meaning)
    kept = dict([shown.in_use, *code.other_waveforms()] if shown.verdict.uses_the_code else code.other_waveforms())
    tasks, refusals = list[Task](), []
    for value in values:
        try:
            tasks += _point(path, value, kept, redesign).tasks
        except InputError as error:
            refusals.append(f"At {value:g}: {in_page_words(str(error))}.")
    warnings = (f"{counted(len(refusals), 'value').capitalize()} left out. {refusals[0]}",) if refusals else ()
    for warning in warnings:
        st.warning(plain_markdown(warning))

    def show(table: "pd.DataFrame") -> None:
        chart = sweep_chart(table, describe(path).label, workspace.scenario.get(path), column, workspace.speed_unit)
        display.reported("The sweep", [chart], "Everything else stays as it is.", warnings)

    plan = Plan(tasks)
    inputs = (
        Question.of(workspace),
        workspace.key,
        workspace.terrain,
        *workspace.typed,
        *kept.items(),
        path,
        values,
        redesign,
    )
    jobs.offer("sweep", "Sweep", inputs, plan.run, plan.cost, show, at_once=True)


def _point(path: str, value: float, kept: dict[str, Code], redesign: bool) -> Plan:
    """As if the user had typed the value, so that lengths and the terrain keep their meaning."""
    workspace = state.workspace().having(settings=code.study_settings("sweep"))
    there = editing.edit(workspace, {f"scenario.{path}": value})
    settings = there.settings.replace({"requirement": workspace.requirement.at_one_place()})
    if path in (OVER_GROUND, "target.velocity_mps"):  # one code for a band would be the same at every speed
        settings = settings.replace({"band_mps": None})
    scenario = unnamed(there.scenario)
    return studies.sweep(
        scenario, settings, path, [value], kept, workspace.baseline, over_ground=True, redesign=redesign
    )


def _form() -> tuple[str, tuple[float, ...]]:
    labels = {path: describe(path).label for path in [OVER_GROUND, *numeric_paths(state.scenario())]}
    usual = "physical.peak_power_w" if state.scenario().physical else OVER_GROUND
    choose, start, end, count = st.columns([2, 1, 1, 1])
    meaning = "Everything else stays as it is on Scenario, and the target keeps its speed over the ground."
    path = fields.page_choice(
        choose.selectbox,
        "Field to vary",
        list(labels),
        "sweep-field",
        usual,
        format_func=labels.__getitem__,
        help=meaning,
    )
    description, ends = describe(path), []
    for column, name, first in zip((start, end), ("From", "To"), _first_range(path), strict=True):
        with column:
            named = description._replace(title=name, meaning=f"{name} this value of the field.")
            ends.append(
                fields.page_number(f"sweep-{name.lower()}-{path}", named, min(max(first, named.low), named.high))
            )
    with count:
        points = fields.page_number("sweep-points", _POINTS, 11)
    low, high = ends
    if not low < high:
        raise InputError(f"From ({low:g}) must be less than To ({high:g})")
    values = np.linspace(low, high, points)
    return path, tuple(np.unique(values.round() if description.is_whole else values).tolist())


def _first_range(path: str) -> tuple[float, float]:
    """A span around the present value that is worth looking at."""
    scenario = state.scenario()
    value = scenario.get(path)
    if path.endswith(("_db", "_dbi")):
        return value - 20, value + 20
    if path.endswith(("azimuth_deg", "doa_deg", "crab_deg")):
        return -60, 60
    if path in (OVER_GROUND, "target.velocity_mps"):
        return 0, round(scenario.blind_speed_mps / 5, 1) or 1
    if path == "target.range_m":
        return max(scenario.platform.height_m, value / 2), min(2 * value, 0.99 * scenario.horizon_m)
    if path == "platform.height_m":
        return value / 2, scenario.target.range_m
    if path == "physical.wind_mps":
        return 0, 10
    if path == "physical.spread_mps":
        return 0, max(2 * value, 2)
    if path == "clutter.rings_each_side":
        return 0, max(value, 6)
    return (max(value // 2, min(value, 2)) if isinstance(value, int) else value / 2), 2 * value or 100
