"""Inputs bound to the workspace by a dotted path. Labels, units and help come from the records' fields."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from stap_ui import state
from stap_ui.text import plain_markdown, sentence
from stap_ui.wording.readings import Description, describe_field, in_page_words


def describe(path: str) -> Description:
    parent, _, name = path.rpartition(".")
    return describe_field(type(state.workspace().get(parent)).model_fields[name])


def bound(path: str, key: str | None = None) -> dict[str, Any]:
    """Arguments that make a widget show the value at `path`, or a rejected entry, and report changes."""
    key, rejected = key or path, state.session().rejected.get(path)
    st.session_state[key] = state.workspace().get(path) if rejected is None else rejected.value
    return {"key": key, "on_change": lambda: state.enter(path, st.session_state[key])}


def complaint(path: str, title: str) -> None:
    """Say beside a field why its entry was not taken."""
    if (rejected := state.session().rejected.get(path)) is None:
        return
    reason = in_page_words(rejected.reason).removeprefix(f"{path.rpartition('.')[2]}: ").removeprefix(f"{title}: ")
    kept = state.workspace().get(path)
    still = f"Still using {kept:.10g}." if isinstance(kept, int | float) else "The last valid entry is still in use."
    st.error(plain_markdown(f"{title}: {sentence(reason)} {still}"))


def number(path: str) -> None:
    description, value = describe(path), state.workspace().get(path)
    style: dict[str, Any] = {"step": 1} if description.is_whole else {"step": _step(value), "format": "%.10g"}
    # No bounds on the widget, since the record's own check names the field and the cause; and no
    # default, or an emptied field would silently take it.
    st.number_input(description.label, value=None, help=description.meaning, **style, **bound(path))
    complaint(path, description.title)


def _step(value: float | None) -> float:
    return 10.0 ** math.floor(math.log10(abs(value)) - 0.5) if value and not 1 <= abs(value) < 100 else 1.0


def slider(path: str, low: float, high: float, step: float) -> None:
    """Over a handy range, stretched to hold every value it has had."""
    description, value = describe(path), state.workspace().get(path)
    low, high = st.session_state.get(f"range-{path}", (low, high))
    low, high = float(min(low, step * math.floor(value / step))), float(max(high, step * math.ceil(value / step)))
    st.session_state[f"range-{path}"] = low, high
    st.slider(
        description.label,
        low,
        high,
        step=float(step),
        format="%g",
        help=description.meaning,
        **bound(path, f"slider-{path}"),
    )
    complaint(path, description.title)


def choice(path: str, label: str, names: Mapping[Any, str], meaning: str) -> None:
    st.segmented_control(label, list(names), format_func=names.__getitem__, required=True, help=meaning, **bound(path))


def page_choice(widget: Callable[..., Any], label: str, options: Sequence[Any], key: str, **arguments: Any) -> Any:
    """A choice that belongs to one page: kept across page switches, but not part of the link."""
    return widget(label, options, key=key, persist_state="session", **arguments)


def page_segments(label: str, names: Mapping[Any, str], key: str, meaning: str, default: Any) -> Any:
    arguments = {"default": default, "format_func": names.__getitem__, "required": True, "help": meaning}
    return page_choice(st.segmented_control, label, list(names), key, wrap=True, **arguments)
