"""One user's work, kept outside the widgets so that it survives page switches, and mirrored in the URL."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from stap_core import InputError, Result, Scenario, Settings
from stap_core.analysis.reality import RealityCheck
from stap_ui.charts.base import Chart
from stap_ui.formats.link import LINK_PARAMETER, decode_link, encode_link
from stap_ui.formats.values import ReadCode
from stap_ui.formats.workspace import Pin, Workspace, first_screen
from stap_ui.wording.reality import Finding

_KEPT_RESULTS = 24


class Rejected(NamedTuple):
    value: Any
    reason: str
    readings: tuple[float, ...] = ()  # of an ambiguous spelling


class Remedy(NamedTuple):
    """The latest one applied, so that its effect can be shown and undone."""

    finding: Finding
    check_before: RealityCheck
    before: Workspace
    after: Workspace


@dataclass
class Session:
    workspace: Workspace = field(default_factory=first_screen)
    results: dict[tuple[Scenario, Settings], Result] = field(default_factory=dict)
    own_code: ReadCode | None = None
    pins: dict[str, Pin] = field(default_factory=dict)
    rejected: dict[str, Rejected] = field(default_factory=dict)  # entries that stay on screen, by path
    unread: dict[str, Rejected] = field(default_factory=dict)  # text that is no number yet, by widget
    notices: list[tuple[str, str]] = field(default_factory=list)  # kind and text, shown once
    choices: dict[str, Any] = field(default_factory=dict)  # those that belong to one page, by widget
    to_start: set[str] = field(default_factory=set)  # jobs that start without a click when their page is drawn
    charts: dict[str, tuple[Scenario, list[Chart]]] = field(default_factory=dict)  # finished, for the report
    remedy: Remedy | None = None
    loads: int = 0  # counts wholesale replacements, after which editors start afresh
    page: str = ""
    token: str | None = None  # as last written to the address bar
    is_ahead_of_link: bool = False  # changed since then, so the address bar is no guide
    after_page: list[Callable[[], None]] = field(default_factory=list)


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


def workspace() -> Workspace:
    return session().workspace


def scenario() -> Scenario:
    return workspace().scenario


def settings() -> Settings:
    return workspace().settings


def notify(kind: str, text: str) -> None:
    session().notices.append((kind, text))


def begin_run(page: str) -> None:
    current = session()
    current.after_page = []
    if page != current.page:
        current.page, current.rejected, current.unread = page, {}, {}
    token = st.query_params.get(LINK_PARAMETER)
    # Another token is a link being opened, or the browser's Back button.
    if token is not None and token != current.token and not current.is_ahead_of_link:
        current.token = token
        try:
            load(decode_link(token))
        except InputError as error:
            notify("error", f"This link could not be opened: {error}. The app shows “{scenario().name}” instead.")


def _token() -> str:
    result = stored_result()
    is_designed = workspace().designed or (result is not None and not result.cancelled)
    return encode_link(workspace().model_copy(update={"designed": is_designed}))


def write_link() -> str:
    """Put the workspace in the address bar, and return the whole link."""
    token = _token()
    session().token, session().is_ahead_of_link = token, False
    if st.query_params.get(LINK_PARAMETER) != token:
        st.query_params[LINK_PARAMETER] = token
    return f"{st.context.url or ''}?{LINK_PARAMETER}={token}"


def home_link() -> str:
    """To the first page."""
    return f"{(st.context.url or '').removesuffix(session().page)}?{LINK_PARAMETER}={_token()}"


def load(new: Workspace) -> None:
    current = session()
    current.workspace, current.rejected, current.unread, current.is_ahead_of_link = new, {}, {}, True
    current.loads += 1


def change(changes: Mapping[str, Any]) -> None:
    """Apply changes by dotted path. A new scenario or new settings go back to the quick preview."""
    before = workspace()
    after = before.edit(changes)
    if _key(after.scenario, after.settings) != _key(before.scenario, before.settings) and "designed" not in changes:
        after = after.model_copy(update={"designed": False})
    session().workspace, session().is_ahead_of_link = after, True


def choose(key: str, value: Any) -> None:
    session().choices[key], session().is_ahead_of_link = value, True


def enter(path: str, value: Any) -> None:
    """Take what the user typed. A bad entry is kept aside with its reason, and retried when others change."""
    current = session()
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


def _key(scenario: Scenario, settings: Settings) -> tuple[Scenario, Settings]:
    return unnamed(scenario), settings.essential()


def unnamed(scenario: Scenario) -> Scenario:
    """A new name is not a new scenario."""
    return scenario.model_copy(update={"name": ""})


def store_result(result: Result) -> None:
    results, key = session().results, _key(result.scenario, result.settings)
    results.pop(key, None)
    results[key] = result
    if len(results) > _KEPT_RESULTS:
        del results[next(iter(results))]


def stored_result() -> Result | None:
    """The full design of exactly this scenario and these settings, if there is one."""
    return session().results.get(_key(scenario(), settings()))
