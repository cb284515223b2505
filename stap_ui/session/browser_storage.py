"""The user's work in their own browser: what to store there, and what to do with what is found."""

import hashlib
import time
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from stap_core import InputError
from stap_core.basics import Record, parse_json
from stap_ui import streamlit_internals
from stap_ui.formats import earlier
from stap_ui.formats.link import Link
from stap_ui.formats.saved import MAX_PINS, Kept, Pin, with_pins
from stap_ui.formats.workspace import Workspace
from stap_ui.jobs import owners
from stap_ui.session import address_bar, jobs, state
from stap_ui.text import counted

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
    keys = {id(value): key for key, value in known.held.items()}  # what is held needs no new fingerprint
    kinds = {"pin": session.pins.values(), "result": session.designs.values()}
    wanted: dict[str, Any] = {
        keys.get(id(item)) or f"{kind}/{_fingerprint(item)}": item for kind, items in kinds.items() for item in items
    }
    if session.has_edited:
        wanted[f"visit/{owner.token}-{session.visit}"] = session.workspace
    if owner.runs:
        wanted[f"running/{owner.token}"] = tuple(run.title for run in owner.runs.values() if run.active)
    for key, value in wanted.items():
        if known.held.get(key) != value:
            known.changes[key] = Kept.parse({"saved_at": time.time(), key.partition("/")[0]: value}).model_dump_json()
    for key in known.held.keys() - wanted.keys():
        if isinstance(known.held[key], Workspace):  # a visit that was replaced stays stored, and joins the history
            known.visits = [Kept(saved_at=time.time(), visit=known.held[key]), *known.visits][:_KEPT_VISITS]
        else:
            known.changes[key] = None
    known.held = wanted


def orders() -> dict[str, Any]:
    """What `storage.js` is to do. It gets all changes so far, in case it missed some."""
    known, owner = ledger(), jobs.owner()
    # An empty browser stays silent unless its answer is awaited. A link's jobs do wait for it, since after a reload
    # they may be running already.
    is_awaited = known.arrival is not None and bool(known.arrival.started)
    about = {"token": owner.token, "link": state.session().written_token, "isAwaited": is_awaited}
    return about | {"changes": known.changes, "wipe_count": known.wipe_count}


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
            state.keep_design(item.result)
        elif item.running is not None:
            _take_jobs(key, item.running, is_this_tab=key == f"running/{answer.get('earlierToken')}")
    visits = [key for key, item in reversed(items.items()) if item.visit and key not in known.held]
    known.changes |= dict.fromkeys(visits[_KEPT_VISITS:])
    known.visits = [items[key] for key in visits[:_KEPT_VISITS]]
    _resume(answer.get("earlierLink"))


def open_visit(item: Kept) -> None:
    assert item.visit
    workspace, retuned = item.visit, earlier.for_retuned_filters(item.visit)
    # Before format 4 a visit held no code, which was found among the stored results.
    if item.format < 4 and retuned is not None and retuned.key in state.session().designs:
        workspace = retuned
        state.notify("info", earlier.RETUNED)
    state.load(state.with_its_design(workspace), is_edit=state.session().has_edited)


def forget() -> None:
    jobs.cancel_all()
    st.session_state["session"] = state.Session(is_ahead_of_link=True, written_token="")
    st.session_state["storage-ledger"] = Ledger(has_answer=True, wipe_count=ledger().wipe_count + 1)
    state.notify("success", "This browser has forgotten all your work")


def _readable(texts: dict[str, Any]) -> dict[str, Kept]:
    """The oldest first. An item that cannot be read is left as it is, since a newer release may have stored it."""
    items, faults = {}, []
    for key, text in texts.items():
        try:
            items[key] = Kept.parse(parse_json(str(text)))
        except InputError as error:
            faults.append(str(error))
    if faults:
        advice = "The rest is open. “Forget everything”, under Saved work, removes it"
        unread = f"{counted(len(faults), 'item')} of your saved work could not be read"
        state.notify("warning", f"{unread} ({faults[0]}). {advice}")
    return dict(sorted(items.items(), key=lambda each: each[1].saved_at))


def _take_pins(stored: dict[str, Pin]) -> None:
    session = state.session()
    room = MAX_PINS - len(session.pins)
    taken = dict(list(stored.items())[:room])
    session.pins = with_pins(session.pins, list(taken.values()))
    ledger().held |= taken
    if len(stored) > room:
        state.notify(
            "warning", f"{counted(len(stored) - room, 'more saved pin')} will appear once you remove some and reload"
        )


def _take_jobs(key: str, titles: tuple[str, ...], *, is_this_tab: bool) -> None:
    former = owners.find(key.partition("/")[2])
    if former is None and titles:
        arrival = ledger().arrival
        remedy = "It starts again by itself" if arrival and arrival.started else "Start it again"
        state.notify("warning", f"“{titles[0]}” was interrupted, as the server restarted or let it go. {remedy}")
    if former is not None:
        if former is jobs.owner() or (streamlit_internals.is_connected(former.session) and not is_this_tab):
            return
        owners.hand_over(former, jobs.owner())
    ledger().changes[key] = None


def _resume(earlier_token: object) -> None:
    """A link is shown as it is. Without one, a tab that lost its server goes on as it was, and any other visit goes on
    from the last one."""
    known, session = ledger(), state.session()
    if known.arrival is None and not session.has_edited:
        if isinstance(earlier_token, str):
            known.arrival = address_bar.open_token(earlier_token)
        elif known.visits:
            open_visit(known.visits[0])
    if known.arrival is None:
        return
    jobs.owner().to_start.update(known.arrival.started)
    # After a reload, the user's own browser has what the link left out.
    missing = dict.fromkeys(known.arrival.left_out)
    for visit in filter(None, (item.visit for item in known.visits)):
        if missing and visit.key == session.workspace.key:
            session.workspace = session.workspace.having(**{name: getattr(visit, name) for name in missing})
            session.is_ahead_of_link = True
            break


def _fingerprint(item: Record) -> str:
    return hashlib.sha256(item.model_dump_json().encode()).hexdigest()[:24]
