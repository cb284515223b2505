"""Whose jobs are whose. They belong to a token in the user's browser, and so outlive a reload."""

import secrets
import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass, field

from stap_core.running import is_hosted
from stap_ui import streamlit_internals
from stap_ui.jobs.pool import Job

_ABANDONED_SECONDS = 180  # on a shared server; on one's own machine, never
_MOST_OWNERS = 100


@dataclass
class Run:
    """A job, and the inputs it belongs to. It is never shown for any others."""

    title: str
    inputs: Hashable
    job: Job
    shown: bool = False

    @property
    def active(self) -> bool:
        return not self.job.finished.is_set()

    @property
    def has_succeeded(self) -> bool:
        return not (self.active or self.job.cancelled or self.job.error)


@dataclass
class Owner:
    session: str
    token: str = field(default_factory=lambda: secrets.token_hex(16))
    runs: dict[str, Run] = field(default_factory=dict)
    to_start: set[str] = field(default_factory=set)  # the jobs that start without a click when their page is drawn
    last_seen: float = field(default_factory=time.monotonic)

    def is_around(self) -> bool:
        if not is_hosted() or streamlit_internals.is_connected(self.session):
            self.last_seen = time.monotonic()
        return time.monotonic() - self.last_seen < _ABANDONED_SECONDS


_lock = threading.Lock()
_owners: dict[str, Owner] = {}


def remember(owner: Owner) -> None:
    with _lock:
        _owners[owner.token] = _owners.pop(owner.token, owner)
        idle = [token for token, each in _owners.items() if not any(run.active for run in list(each.runs.values()))]
        for token in idle[: max(len(_owners) - _MOST_OWNERS, 0)]:
            del _owners[token]


def find(token: str) -> Owner | None:
    with _lock:
        return _owners.get(token)


def hand_over(earlier: Owner, heir: Owner) -> None:
    for name, run in list(earlier.runs.items()):
        run.job.owner, run.job.is_wanted = heir.token, heir.is_around
        heir.runs.setdefault(name, run)
    with _lock:
        _owners.pop(earlier.token, None)
    remember(heir)
