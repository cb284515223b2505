"""The one way in which a widget shows a value and reports a change.

On a busy server the browser and the page are out of step. So a widget is told its value only when that has changed, and
a change is taken by comparing values, since Streamlit drops a callback when the next click interrupts it.
"""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from stap_ui import streamlit_internals
from stap_ui.session import state


@dataclass
class _Input:
    key: str
    value: Any  # that the widget has, as far as the server knows
    look: object
    take: Callable[[Any], None]
    is_typed: bool
    is_echoed: bool = False  # its text was just typed, and may be shown back in another spelling


def _inputs() -> dict[str, _Input]:
    return st.session_state.setdefault("inputs", {})


def _keys_in_the_browser() -> dict[str, str]:
    """By name, of the widgets that a page already had when this session began."""
    if "inherited-keys" not in st.session_state:
        st.session_state["inherited-keys"] = {key.partition("@")[0]: key for key in streamlit_internals.keys_sent()}
    return st.session_state["inherited-keys"]


def begin_run(page: str) -> None:
    _keys_in_the_browser()
    take_changes()
    if page != state.session().run.page:  # where Streamlit makes a new widget of the same key, with its default value
        _inputs().clear()


def end_run() -> None:
    """An inherited widget tells its value only once it is drawn."""
    is_inherited = bool(_keys_in_the_browser())
    _keys_in_the_browser().clear()
    if is_inherited and take_changes():
        st.rerun()


def bind(
    name: str, shown: Any, take: Callable[[Any], None], look: object = None, *, is_typed: bool = False
) -> dict[str, Any]:
    """Arguments for a widget. `take` must set a value, not toggle it. `look` is what its options' labels depend on."""
    known = _inputs().get(name)
    if known is None and (key := _keys_in_the_browser().get(name)):
        # The server has restarted under an open page, whose widget may hold a change already.
        known = _inputs()[name] = _Input(key, shown, look, take, is_typed)
    elif known is None or known.look != look or (known.value != shown and not known.is_echoed):
        # A new key, because the browser may still send the old widget's value, which would undo this change.
        known = _inputs()[name] = _Input(f"{name}@{uuid.uuid4().hex[:8]}", shown, look, take, is_typed)
        st.session_state[known.key] = shown
    elif known.value != shown or known.key not in st.session_state:
        st.session_state[known.key] = known.value = shown
    known.take, known.is_echoed = take, False
    return {"key": known.key, "on_change": take_changes}


def take_changes() -> bool:
    """Whether there were any. What was typed goes first, as it came before the click that arrives with it."""
    state.collect_search()  # in case the last drawing was cut short
    has_changed = False
    for each in sorted(_inputs().values(), key=lambda each: not each.is_typed):
        if (value := st.session_state.get(each.key, each.value)) != each.value:
            each.take(value)
            each.value, each.is_echoed, has_changed = value, each.is_typed, True
    return has_changed


def button(label: str, action: Callable[[], object], **options: Any) -> None:
    """`action` reads the workspace when it runs, after whatever was typed just before the click."""

    def act() -> None:
        take_changes()
        action()

    st.button(label, on_click=act, **options)
