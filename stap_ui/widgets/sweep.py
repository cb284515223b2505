"""Choosing a scenario field and the values to try."""

import numpy as np
import streamlit as st

from stap_core import InputError
from stap_ui import state
from stap_ui.widgets import fields, scenario_form
from stap_ui.wording.readings import field_title

_DEFAULT_FIELD = "target.velocity_mps"


def field_label(path: str) -> str:
    return f"{field_title(path)} ({fields.describe(f'scenario.{path}').unit})"


def _first_range(path: str) -> tuple[float, float]:
    """A span around the present value that is worth looking at and is valid."""
    scenario = state.scenario()
    value = scenario.get(path)
    if path.endswith("_db"):
        return value - 20, value + 20
    if path.endswith("_deg"):
        return -60, 60
    if path == _DEFAULT_FIELD:
        return 0, round(scenario.blind_speed_mps / 5, 1) or 1
    if path == "target.range_m":
        return max(scenario.platform.height_m, value / 2), 2 * value
    if path == "platform.height_m":
        return value / 2, scenario.target.range_m
    if path == "clutter.rings_each_side":
        return 0, max(value, 6)
    return (max(value // 2, min(value, 2)) if isinstance(value, int) else value / 2), 2 * value or 100


def sweep_form() -> tuple[str, tuple[float, ...]]:
    paths = scenario_form.numeric_paths()
    labels = {path: field_label(path) for path in paths}
    choose, start, end, count = st.columns([2, 1, 1, 1])
    path = fields.page_choice(
        choose.selectbox,
        "Field to vary",
        paths,
        "sweep-field",
        index=paths.index(_DEFAULT_FIELD),
        format_func=labels.__getitem__,
        help="Everything else stays as it is on Scenario.",
    )
    description = fields.describe(f"scenario.{path}")
    low, high = (
        column.number_input(
            f"{name} ({description.unit})",
            value=float(value),
            format="%.10g",
            step=1.0,
            key=f"sweep-{name}-{path}",
            persist_state="session",
            help=f"{name} this value of the field.",
        )
        for column, name, value in zip((start, end), ("From", "To"), _first_range(path), strict=True)
    )
    points = count.number_input(
        "Points (count)", 2, 101, 11, key="sweep-points", persist_state="session", help="Each is a new design."
    )
    if not low < high:
        raise InputError(f"From ({low:g}) must be less than To ({high:g})")
    values = np.linspace(low, high, points)
    return path, tuple(np.unique(values.round() if description.is_whole else values).tolist())
