"""The user's work in their own browser: what to store there, and what to do with what is found."""

import functools
import hashlib
import time
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from stap_core import InputError, Result
from stap_core.basics.text import parse_json
from stap_ui import streamlit_internals
from stap_ui.formats.kept import Kept, Visit
from stap_ui.formats.link import Link, OwnCode, PageState
from stap_ui.formats.workspace import MAX_PINS, Pin, with_pins
from stap_ui.jobs import owners
from stap_ui.session import jobs, state

_KEPT_VISITS = 12
_PROBLEMS = {
    "full": "This browser's storage is full, so your latest work will not survive a reload. Remove some pins, or "
    "save your work as files",
    "blocked": "This browser blocks storage, so pins will not survive a reload. Save them as a file",
}


@dataclass
class Ledger:
    """What this tab knows of the browser's storage."""

    arrival: Link | None = None  # the link with which this visit began
    has_answer: bool = False
    visits: list[Kept] = field(default_factory=list)  # earlier ones, the latest first
    held: dict[str, Any] = field(default_factory=dict)  # what this tab has stored or loaded, by key
    changes: dict[str, str | None] = field(default_factory=dict)  # JSON to store by key, or None to delete
    wipe_count: int = 0  # each time it rises, the browser wipes all that it holds


def ledger() -> Ledger:
    return st.session_state.setdefault("storage-ledger", Ledger())


def record_changes() -> None:
    """Note what the browser must store or drop to match the session."""
    known, session, owner = ledger(), state.session(), jobs.owner()
    wanted: dict[str, Any] = {f"pin/{_fingerprint(pin)}": pin for pin in session.pins.values()}
    wanted |= {f"result/{_fingerprint(result)}": result for result in session.book.designs.values()}
    if session.has_edited:
        own_code = None if session.book.own is None else OwnCode.of(session.book.own)
        wanted[f"visit/{owner.token}-{session.visit}"] = Visit(
            workspace=session.workspace, page=PageState(choices=session.choices), own_code=own_code
        )
    if owner.runs:
        wanted[f"running/{owner.token}"] = tuple(run.title for run in owner.runs.values() if run.active)
    for key, value in wanted.items():
        if known.held.get(key) != value:
            known.changes[key] = Kept.parse({"saved_at": time.time(), key.partition("/")[0]: value}).model_dump_json()
    for key in known.held.keys() - wanted.keys():
        if isinstance(known.held[key], Visit):  # a visit that was replaced stays stored, and joins the history
            known.visits = [Kept(saved_at=time.time(), visit=known.held[key]), *known.visits][:_KEPT_VISITS]
        else:
            known.changes[key] = None
    known.held = wanted


def orders() -> dict[str, Any]:
    """What `storage.js` is to do. It gets all changes so far, in case it missed some."""
    known, owner = ledger(), jobs.owner()
    # An empty browser stays silent unless its answer is awaited. A link's jobs do wait for it, since after a reload
    # they may be running already.
    is_awaited = known.arrival is not None and bool(known.arrival.page.started)
    return {"token": owner.token, "changes": known.changes, "wipe_count": known.wipe_count, "isAwaited": is_awaited}


def take_problem(problem: Any) -> None:
    if isinstance(problem, str) and problem in _PROBLEMS:
        state.notify("warning", _PROBLEMS[problem])


def take_answer(answer: Any) -> None:
    """All that the browser holds, which it sends once."""
    known = ledger()
    if known.has_answer or not isinstance(answer, dict) or not isinstance(answer.get("items"), dict):
        return
    known.has_answer = True
    take_problem(answer.get("problem"))
    items = _readable(answer["items"])
    _take_pins({key: item.pin for key, item in items.items() if item.pin})
    for key, item in items.items():
        if item.result is not None:
            known.held[key] = item.result
            state.session().book.add_design(item.result, replaces_given=False)
        elif item.running is not None:
            _take_jobs(key, item.running, is_this_tab=key == f"running/{answer.get('earlierToken')}")
    visits = [key for key, item in reversed(items.items()) if item.visit and key not in known.held]
    known.changes |= dict.fromkeys(visits[_KEPT_VISITS:])
    known.visits = [items[key] for key in visits[:_KEPT_VISITS]]
    _resume()


def open_visit(visit: Visit) -> None:
    state.load(visit.workspace, is_edit=state.session().has_edited)
    state.session().choices = dict(visit.page.choices)
    state.session().book.own = None if visit.own_code is None else visit.own_code.read()


def forget() -> None:
    jobs.cancel_all()
    st.session_state["session"] = state.Session(is_ahead_of_link=True, loads=state.session().loads + 1)
    st.session_state["storage-ledger"] = Ledger(has_answer=True, wipe_count=ledger().wipe_count + 1)
    for key in ("other-model", "goals"):
        st.session_state.pop(key, None)
    state.notify("success", "This browser has forgotten all your work")


def _readable(texts: dict[str, Any]) -> dict[str, Kept]:
    """The oldest first. An item that cannot be read is left as it is, since a newer release may have stored it."""
    items, faults = {}, []
    for key, text in texts.items():
        try:
            item = Kept.parse(parse_json(str(text)))
            if item.visit and item.visit.own_code:
                item.visit.own_code.read()
            items[key] = item
        except InputError as error:
            faults.append(str(error))
    if faults:
        advice = "The rest is open. “Forget everything”, under Saved work, removes it"
        state.notify("warning", f"{len(faults)} item(s) of your saved work could not be read ({faults[0]}). {advice}")
    return dict(sorted(items.items(), key=lambda each: each[1].saved_at))


def _take_pins(stored: dict[str, Pin]) -> None:
    session = state.session()
    room = MAX_PINS - len(session.pins)
    taken = dict(list(stored.items())[:room])
    session.pins = with_pins(session.pins, list(taken.values()))
    ledger().held |= taken
    if len(stored) > room:
        state.notify("warning", f"{len(stored) - room} more saved pin(s) will appear once you remove some and reload")


def _take_jobs(key: str, titles: tuple[str, ...], *, is_this_tab: bool) -> None:
    earlier = owners.find(key.partition("/")[2])
    if earlier is None and titles:
        arrival = ledger().arrival
        remedy = "It starts again by itself" if arrival and arrival.page.started else "Start it again"
        state.notify("warning", f"“{titles[0]}” was interrupted, as the server restarted or let it go. {remedy}")
    if earlier is not None:
        if earlier is jobs.owner() or (streamlit_internals.is_connected(earlier.session) and not is_this_tab):
            return
        owners.hand_over(earlier, jobs.owner())
    ledger().changes[key] = None


def _resume() -> None:
    """A visit without a link goes on from the last one. A link is shown as it is."""
    known, session = ledger(), state.session()
    visits = [item.visit for item in known.visits if item.visit]
    if known.arrival is None:
        if visits and not session.has_edited:
            open_visit(visits[0])
        return
    jobs.to_start().update(known.arrival.page.started)
    if "own" in known.arrival.codes.left_out:  # after a reload, the user's own browser has it
        same = (each.own_code for each in visits if each.workspace.scenario == session.workspace.scenario)
        if (own_code := next(same, None)) is not None:
            session.book.own = own_code.read()


@functools.lru_cache(256)
def _fingerprint(item: Pin | Result) -> str:
    return hashlib.sha256(item.model_dump_json().encode()).hexdigest()[:24]
