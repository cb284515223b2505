"""One user's jobs on the page: start, watch, cancel, and compute-when-needed."""

import atexit
import functools
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from stap_core import Monitor
from stap_core.running.cost import Cost
from stap_core.running.limits import current_limits, describe_duration, require_affordable
from stap_ui import state
from stap_ui.jobs.pool import Job, JobPool
from stap_ui.jobs.worker import Work
from stap_ui.text import plain_markdown, sentence

T = TypeVar("T")
INLINE_SECONDS = 1.2  # quicker work is done in the page's own run
LONG_SECONDS = 20  # slower work is announced, and waits for a click
_ABANDONED_SECONDS = 10
_REFRESH_SECONDS = 0.4
_CACHED_COMPUTATIONS = 96


class Pending(Exception):
    """What the rest of a page section needs is not there yet; its progress or its button has been shown."""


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


@st.cache_resource(show_spinner=False)
def _pool() -> JobPool:
    pool = JobPool(current_limits())
    pool.warm_up()
    atexit.register(pool.close)
    return pool


def runs() -> dict[str, Run]:
    return st.session_state.setdefault("runs", {})


def begin_run() -> None:
    _pool()
    for run in runs().values():
        run.shown = False


def _connection_check() -> tuple[str, Callable[[], bool]]:
    """This session's name, and a test of whether its browser was connected lately."""
    context, last_seen = get_script_run_ctx(), time.monotonic()
    name, server = context.session_id if context else "", runtime.get_instance() if runtime.exists() else None

    def is_wanted() -> bool:
        nonlocal last_seen
        if server is None or server.is_active_session(name):
            last_seen = time.monotonic()
        return time.monotonic() - last_seen < _ABANDONED_SECONDS

    return name, is_wanted


def find(name: str, inputs: Hashable) -> Run | None:
    run = runs().get(name)
    return run if run is not None and run.inputs == inputs else None


def _start(name: str, title: str, inputs: Hashable, work: Work) -> Run:
    """A second click joins the job that is running; new inputs replace it."""
    if (run := runs().get(name)) is not None:
        if run.inputs == inputs and run.active and not run.job.cancelled:
            return run
        _pool().cancel(run.job)
    job = Job(work, *_connection_check())
    _pool().submit(job)
    runs()[name] = Run(title, inputs, job)
    return runs()[name]


def offer(
    name: str,
    label: str,
    inputs: Hashable,
    work: Work,
    cost: Cost,
    show: Callable[[Any], None] | None = None,
    *,
    note: str = "",
    primary: bool = True,
) -> None:
    """The one way to put a job on a page: refuse it, or show its button, its progress and how it ended.

    `show` draws what it has found so far.
    """
    require_affordable(cost, state.scenario(), "the number of points", "the effort")
    run, duration = find(name, inputs), describe_duration(cost.seconds)
    if cost.seconds > LONG_SECONDS and not (run and run.active):
        st.info(f"A long run: about {duration} of computing. {note} You can cancel it, or use other pages meanwhile.")
    with st.container(horizontal=True, vertical_alignment="center"):
        kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
        is_clicked = st.button(label, key=f"start-{name}", type=kind, icon=":material/play_arrow:")
        if is_clicked or (run is None and name in state.session().to_start):
            run = _start(name, label, inputs, work)
        if cost.seconds <= LONG_SECONDS:
            st.caption(f"Takes about {duration}. {note}")
    state.session().to_start.discard(name)
    if run is None and name in runs():
        st.caption("The scenario or the settings have changed since the last run, so its result is not shown.")
        runs()[name].title = f"{label}, with the earlier settings"
    elif run is not None:
        run.title = label
        _watch(name, show)


def _watch(name: str, show_partial: Callable[[Any], None] | None = None) -> None:
    """A run's progress and Cancel button, or how it ended. `show_partial` draws a study's table so far."""
    run = runs()[name]
    run.shown = True
    if run.active:
        st.fragment(_live, run_every=_REFRESH_SECONDS)(name, run, show_partial)
        return
    if run.job.error:
        st.error(plain_markdown(sentence(run.job.error)))
    elif run.job.cancelled:
        st.warning("Cancelled. Whatever had been found by then is kept.")
    table = run.job.progress.partial if run.job.value is None else run.job.value
    if show_partial is not None and table is not None and len(table):
        show_partial(table)


def _live(name: str, run: Run, show_partial: Callable[[Any], None] | None) -> None:
    if not run.active:
        st.rerun()
    place, progress = _pool().place(run.job), run.job.progress
    stage = progress.stage if place is None else f"Waiting for the server: you are number {place} in the queue"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(progress.fraction, f"{run.title} · {'Stopping' if run.job.cancelled else stage}")
        if st.button("Cancel", key=f"cancel-{name}", icon=":material/stop:"):
            _pool().cancel(run.job)
            run.job.finished.wait(1)
            st.rerun()
    if show_partial is not None and progress.partial is not None:
        show_partial(progress.partial)


def show_other_jobs() -> None:
    """Jobs that this page has not shown, so that they can be followed and cancelled anywhere."""
    for name, run in list(runs().items()):
        if run.active and not run.shown:
            _watch(name)


@functools.lru_cache(_CACHED_COMPUTATIONS)
def _cached(function: Callable[..., Any], *arguments: Hashable) -> Any:
    return function(*arguments, monitor=Monitor())


def compute(name: str, title: str, cost: Cost, function: Callable[..., T], *arguments: Hashable) -> T:
    """`function(*arguments, monitor=…)`: at once if it is quick, and otherwise as a job, raising `Pending`."""
    require_affordable(cost, state.scenario())
    run = find(name, arguments)
    if run is None and name in runs():
        _pool().cancel(runs().pop(name).job)
    if cost.seconds <= INLINE_SECONDS:
        return _cached(function, *arguments)
    work = functools.partial(function, *arguments)
    if run is None and cost.seconds <= LONG_SECONDS:
        run = _start(name, title, arguments, work)
    if run is None or (not run.active and (run.job.cancelled or run.job.error)):
        offer(name, title, arguments, work, cost)
        raise Pending
    if run.active:
        _watch(name)
        raise Pending
    return run.job.value
