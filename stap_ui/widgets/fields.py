"""Inputs bound to the workspace by a dotted path. Labels, units and help come from the records' fields."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from stap_core import InputError
from stap_core.basics import plain_number, readable, show_quantity
from stap_core.scenario import DATA_SHEET_UNITS
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.session import inputs, state
from stap_ui.streamlit_internals import DeltaGenerator
from stap_ui.text import plain_markdown, sentence
from stap_ui.wording.fields import Description, describe, field_title, in_page_words
from stap_ui.wording.speeds import PER_MPS

_SHOWN_DIGITS = 6


def bound(path: str, name: str | None = None, look: object = None, *, is_typed: bool = False) -> dict[str, Any]:
    """Arguments that make a widget show the value at `path`, or a rejected entry, and report changes."""
    return inputs.bind(name or path, entered(path), partial(state.enter, path), look, is_typed=is_typed)


def entered(path: str) -> Any:
    rejected = state.session().entries.rejected.get(path)
    return state.workspace().get(path) if rejected is None else rejected.value


def complaint(path: str, title: str) -> None:
    """Say beside a field why its entry was not taken."""
    if (rejected := state.session().entries.rejected.get(path)) is None:
        return
    reason = in_page_words(rejected.reason).removeprefix(f"{path.rpartition('.')[2]}: ").removeprefix(f"{title}: ")
    kept = state.workspace().get(path)
    is_number = isinstance(kept, int | float) and not isinstance(kept, bool)
    shown = show_quantity(kept, describe(path).unit) if is_number else "the last valid entry"
    st.error(plain_markdown(f"{title}: {sentence(reason)} Still using {shown}."))


def typed(
    key: str,
    description: Description,
    value: float | str | None,
    take: Callable[[Any], None],
    when_empty: str | None = None,
    **options: Any,
) -> None:
    """A number as people type it. It is a text field, since the browser's number field drops commas and units."""

    def settle(number: float | None) -> None:
        state.session().entries.unread.pop(key, None)
        take(number)

    def read(text: str) -> None:
        try:
            is_left_out = when_empty is not None and not text.strip()
            settle(None if is_left_out else description.read(text))
        except InputError as error:
            state.session().entries.unread[key] = state.Rejected(text, str(error), getattr(error, "readings", ()))

    shown = value if isinstance(value, str) else show_quantity(value, description.unit, _SHOWN_DIGITS)
    entry = state.session().entries.unread.get(key)
    bare = "" if description.input_label == description.label else f" A bare number is in {description.unit}."
    st.text_input(
        description.input_label,
        help=description.meaning + bare,
        placeholder=when_empty,
        **options,
        **inputs.bind(key, shown if entry is None else entry.value, read, is_typed=True),
    )
    if entry is None:
        return
    message = plain_markdown(f"{description.title}: {sentence(entry.reason)} Still using {shown or 'none'}.")
    (st.warning if entry.readings else st.error)(message)
    with st.container(horizontal=True):
        for reading in entry.readings:
            inputs.button(show_quantity(reading, description.unit), partial(settle, reading), key=f"{key}-{reading}")


def number(path: str, when_empty: str | None = None) -> None:
    description, rejected = describe(path), state.session().entries.rejected.get(path)
    value = entered(path)
    if rejected is None and path.removeprefix("requirement.") in state.workspace().following:
        value = None
    if (name := path.removeprefix("scenario.radar.")) in DATA_SHEET_UNITS:
        description = description._replace(on_a_data_sheet=name)
        value = state.workspace().typed.get(name, value) if rejected is None else value
    typed(path, description, value, partial(state.enter, path), when_empty)
    complaint(path, description.title)


def numbers(paths: Sequence[str], across: int, when_empty: Mapping[str, str] | None = None) -> None:
    for start in range(0, len(paths), across):
        for column, path in zip(st.columns(across), paths[start : start + across], strict=False):
            with column:
                number(path, (when_empty or {}).get(path))


def pair(
    path: str, description: Description, titles: tuple[str, str], usual: float, places: Sequence[DeltaGenerator]
) -> None:
    """The two ends of a span, or none. An end that is left empty is `usual`, if that lies on its side."""
    ends = entered(path)

    def take(end: int, value: float | None) -> None:
        new = list(entered(path) or sorted([usual, value or 0]))
        new[end] = (min, max)[end](usual, new[1 - end]) if value is None else value
        state.enter(path, None if value is None and new[1 - end] == usual else new)

    for end, (title, place) in enumerate(zip(titles, places, strict=True)):
        with place:
            typed(
                f"{path}.{end}",
                description._replace(title=title),
                ends and ends[end],
                partial(take, end),
                "The target's",
            )
    with places[-1]:
        complaint(path, field_title(path))


def page_number(key: str, description: Description, default: Any, when_empty: str | None = None) -> Any:
    """A number that belongs to one page."""

    def checked(value: Any) -> Any:
        if value is None and when_empty is not None:
            return None
        if type(value) not in (int, float) or not description.low <= value <= description.high:
            raise InputError(
                "must be from {} to {}".format(
                    *(readable(each, description.unit) for each in (description.low, description.high))
                )
            )
        if description.is_whole and value != int(value):
            raise InputError("must be a whole number")
        return int(value) if description.is_whole else value

    try:
        value = checked(state.choice(key, default))
    except InputError:
        value = default
    typed(key, description, value, lambda entered: state.choose(key, checked(entered)), when_empty)
    return value


def slider(path: str, steps: Sequence[float], take: Callable[[Any], None], speed_unit: SpeedUnit | None = None) -> None:
    """Over handy steps, and the present value."""
    description, value = describe(path), state.workspace().get(path)
    options = sorted({*map(float, steps), value})
    st.select_slider(
        description._replace(unit=speed_unit or description.unit).label,
        options,
        format_func=lambda value: plain_number(PER_MPS[speed_unit or "m/s"] * value, 4 if speed_unit is None else 3),
        help=description.meaning,
        **inputs.bind(f"slider-{path}", value, take, (speed_unit, options)),
    )


def choice(path: str, label: str, names: Mapping[Any, str], meaning: str) -> None:
    st.segmented_control(
        label, list(names), format_func=names.__getitem__, required=True, help=meaning, **bound(path, look=dict(names))
    )


def page_choice(
    widget: Callable[..., Any], label: str, options: Sequence[Any], key: str, default: Any = None, **arguments: Any
) -> Any:
    """A choice that belongs to one page. With a list as its default it takes several options, and else one."""
    chosen = state.choice(key, default)
    if isinstance(default, list):
        chosen = [each for each in options if isinstance(chosen, list) and each in chosen]
    else:
        chosen = next((each for each in options if each == chosen), options[0] if default is None else default)
    labels = [arguments.get("format_func", str)(each) for each in options]
    return widget(label, options, **_chosen(key, chosen, labels), **arguments)


def page_segments(label: str, names: Mapping[Any, str], key: str, meaning: str, default: Any, **arguments: Any) -> Any:
    arguments |= {"format_func": names.__getitem__, "required": True, "help": meaning, "wrap": True}
    return page_choice(st.segmented_control, label, list(names), key, default, **arguments)


def page_toggle(label: str, key: str, meaning: str) -> bool:
    return st.toggle(label, help=meaning, **_chosen(key, bool(state.choice(key))))


@contextmanager
def page_tabs(names: Sequence[str], key: str) -> Iterator[str]:
    """Enters the open tab and gives its name, so that only that one is computed."""
    chosen = next((name for name in names if name == state.choice(key)), names[0])
    with st.tabs(names, **_chosen(key, chosen))[names.index(chosen)]:
        yield chosen


@contextmanager
def page_fold(label: str, key: str, starts_open: bool = False) -> Iterator[bool]:
    """Enters an expander and tells whether it is open, so that what is folded away need not be computed."""
    is_open = bool(state.choice(key, starts_open))
    with st.expander(label, **_chosen(key, is_open)):
        yield is_open


def _chosen(key: str, value: Any, look: object = None) -> dict[str, Any]:
    return inputs.bind(key, value, partial(state.choose, key), look)
