"""One user's workspace, and what the server holds beside it. Both survive page switches, which widgets do not.

Drawing a page only reads the workspace. Edits change it, and so does finished work, before or after the drawing.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from stap_core import InputError, Result, Scenario
from stap_core.judging import Verdict
from stap_core.scenario import PRESETS
from stap_ui.charts.base import Part
from stap_ui.computations import Question
from stap_ui.formats import editing
from stap_ui.formats.saved import Pin
from stap_ui.formats.workspace import MAX_CHOICES, Key, Workspace, unnamed
from stap_ui.wording.changes import side_effects
from stap_ui.wording.fields import in_page_words

_KEPT_DESIGNS, _KEPT_VERDICTS = 24, 4
_ENDS_A_TRIAL = "scenario", "requirement", "settings", "baseline", "indices", "own", "in_use"


class Rejected(NamedTuple):
    value: Any
    reason: str
    readings: tuple[float, ...] = ()  # of an ambiguous spelling


class Upload(NamedTuple):
    name: str
    data: bytes
    identity: str


class Search(NamedTuple):
    """One that has ended while a page was drawn."""

    before: Workspace
    after: Workspace  # with the code that it found


class KeptPart(NamedTuple):
    page: str
    inputs: Workspace  # with only the choices of that page
    part: Part


@dataclass
class PageRun:
    """What belongs to one drawing of a page."""

    page: str = ""
    started_at: float = field(default_factory=time.monotonic)
    drawn_jobs: set[str] = field(default_factory=set)
    shown_jobs: set[str] = field(default_factory=set)  # whose results it shows
    hides_progress: bool = False  # while work is tried that may not draw its progress
    afterwards: list[Callable[[], None]] = field(default_factory=list)


@dataclass
class Entries:
    """What the user typed and was not taken. It stays on screen."""

    rejected: dict[str, Rejected] = field(default_factory=dict)  # by path
    unread: dict[str, Rejected] = field(default_factory=dict)  # text that is no number yet, by widget


@dataclass
class Session:
    workspace: Workspace = field(default_factory=editing.first_screen)
    pins: dict[str, Pin] = field(default_factory=dict)
    echoes: Upload | None = None  # too large for a workspace

    # What was computed, and can be again.
    designs: dict[Key, Result] = field(default_factory=dict)  # that the user asked for; the browser keeps these
    preview: Result | None = None  # the latest
    search: Search | None = None  # the latest
    verdicts: dict[Question, Verdict] = field(default_factory=dict)  # the latest few on the workspace
    parts: dict[str, KeptPart] = field(default_factory=dict)  # for the report

    entries: Entries = field(default_factory=Entries)
    notices: list[tuple[str, str]] = field(default_factory=list)  # kind and text, shown once
    run: PageRun = field(default_factory=PageRun)
    steps: dict[str, Workspace] = field(default_factory=dict)  # by token, for Back, where a link could not hold all
    written_token: str | None = None  # the last one in the address bar
    visit: int = 0  # counts the user's own scenarios that were replaced, each of which stays saved
    is_pinning: bool = False  # a pin was asked for, and its result is still being worked out
    has_edited: bool = False  # a link that is only looked at is not saved
    is_ahead_of_link: bool = False  # changed since the address bar was written, so that is no guide


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


def workspace() -> Workspace:
    return session().workspace


def scenario() -> Scenario:
    return workspace().scenario


def unnamed_scenario() -> Scenario:
    """For the key of a computation."""
    return unnamed(scenario())


def notify(kind: str, text: str) -> None:
    session().notices.append((kind, text))


def begin_run(page: str) -> None:
    if page != session().run.page:
        session().entries = Entries()
    session().run = PageRun(page)


def load(new: Workspace, *, is_edit: bool = True) -> None:
    """Replace the whole workspace."""
    current = session()
    is_the_users = current.workspace.own is not None or current.workspace.scenario not in PRESETS.values()
    if is_edit and current.has_edited and is_the_users:
        current.visit += 1
    current.workspace, current.entries, current.is_ahead_of_link = new, Entries(), True
    current.has_edited |= is_edit


def update(new: Workspace, *asked: str, is_wholesale: bool = False) -> None:
    """Take an edited workspace, and say what has moved besides the paths that were asked for."""
    new = with_its_design(new)
    if any(getattr(new, name) != getattr(workspace(), name) for name in _ENDS_A_TRIAL):
        new = new.having(trial=None)  # an edit elsewhere keeps the changes that were being tried
    if moved := side_effects(workspace(), new, asked):
        notify("toast", " ".join(moved))
    if is_wholesale:
        load(new)
    put(new)


def put(new: Workspace) -> None:
    session().workspace, session().is_ahead_of_link, session().has_edited = new, True, True


def searched() -> Workspace:
    """The workspace as it will be once the latest search is collected."""
    search = session().search
    return search.after if search is not None and search.before is workspace() else workspace()


def collect_search() -> None:
    """A code that was found is no edit: it is neither saved by itself nor a step for Back."""
    session().workspace, session().search = searched(), None


def change(changes: Mapping[str, Any]) -> None:
    update(editing.edit(workspace(), changes), *changes)


def try_change(changes: Mapping[str, Any]) -> None:
    """For a button, which has no field beside which to complain."""
    try:
        change(changes)
    except InputError as error:
        notify("error", f"Nothing was changed. {in_page_words(str(error))}")


def with_its_design(new: Workspace) -> Workspace:
    """A design that the user ran earlier for just this scenario and these settings returns."""
    if new.indices is not None or (design := session().designs.get(new.key)) is None:
        return new
    returned = new.with_code(design.indices, "cancelled" if design.cancelled else "full")
    return returned.having(is_settled=design.cancelled or design.settings.goal != "mdv")


def keep_design(result: Result) -> None:
    designs, key = session().designs, Key.of(result.scenario, result.settings)
    designs.pop(key, None)
    designs[key] = result
    if len(designs) > _KEPT_DESIGNS:
        del designs[next(iter(designs))]


def keep_verdict(judged: Workspace, verdict: Verdict) -> None:
    kept = session().verdicts | {Question.of(judged): verdict}
    session().verdicts = dict(list(kept.items())[-_KEPT_VERDICTS:])


def known_verdict() -> Verdict | None:
    return session().verdicts.get(Question.of(searched()))


def choice(key: str, default: Any = None) -> Any:
    return workspace().choices.get(key, default)


def choose(key: str, value: Any) -> None:
    choices = {name: each for name, each in workspace().choices.items() if name != key} | {key: value}
    session().workspace = workspace().having(choices=dict(list(choices.items())[-MAX_CHOICES:]))
    session().is_ahead_of_link = True


def forget_choices(start: str) -> None:
    """Those whose names begin like this."""
    choices = {name: each for name, each in workspace().choices.items() if not name.startswith(start)}
    session().workspace, session().is_ahead_of_link = workspace().having(choices=choices), True


def keep_echoes(upload: Upload | None) -> None:
    """What was chosen for one file of echoes does not stay for the next."""
    forget_choices("echoes-")
    session().echoes = upload


def enter(path: str, value: Any) -> None:
    """Take what the user typed. A bad entry is kept aside with its reason, and retried when others change."""
    current = session().entries
    entries = {other: entry.value for other, entry in current.rejected.items() if other != path}
    entries, current.rejected = {path: value, **entries}, {}
    try:
        change(entries)
    except InputError:
        for each_path, each_value in entries.items():
            try:
                change({each_path: each_value})
            except InputError as error:
                current.rejected[each_path] = Rejected(each_value, str(error))
