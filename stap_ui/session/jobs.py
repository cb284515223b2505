"""One user's jobs on the page: start, watch, cancel, and compute-when-needed."""

import atexit
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from stap_core.running import Cost, current_limits, describe_duration, require_affordable
from stap_ui import streamlit_internals
from stap_ui.jobs import owners
from stap_ui.jobs.owners import Owner, Run
from stap_ui.jobs.pool import Job, JobPool
from stap_ui.jobs.quick import QuickWork
from stap_ui.jobs.worker import Work
from stap_ui.session import state
from stap_ui.text import plain_markdown, sentence

T = TypeVar("T")
INLINE_SECONDS = 1.2  # quicker work is done in the page's own run
_LIGHT_SECONDS = 0.1
LONG_SECONDS = 20  # slower work is announced, and waits for a click
_UNASKED_SECONDS = 45  # of a study that starts when its page opens
GLANCE_SECONDS = 1.5  # of one that starts because a tab was opened
SHARED_COST = Cost(0, 0)  # for work on a fixed example: it is done once, for every visitor who waits for it
UNKNOWN_COST = Cost(2 * INLINE_SECONDS, 0)  # for work that checks its own limits: as a job it can be cancelled
_REFRESH_SECONDS = 0.4
_CHART_REFRESH_SECONDS = 1.2  # drawing takes the cores that the study needs


class Pending(Exception):
    """What the rest of a page section needs is not there yet; its progress or its button has been shown."""


@st.cache_resource(show_spinner=False)
def _pool() -> JobPool:
    pool = JobPool(current_limits)
    atexit.register(pool.close)
    return pool


@st.cache_resource(show_spinner=False)
def _quick() -> QuickWork:
    quick = QuickWork(current_limits)
    atexit.register(quick.pool.close)
    return quick


def owner() -> Owner:
    if "owner" not in st.session_state:
        st.session_state["owner"] = Owner(streamlit_internals.session_id())
    return st.session_state["owner"]


def runs() -> dict[str, Run]:
    return owner().runs


def to_start() -> set[str]:
    """The jobs that start without a click when their page is drawn."""
    return st.session_state.setdefault("jobs-to-start", set())


def begin_run() -> None:
    owner().last_seen = time.monotonic()
    for run in runs().values():
        run.shown = False


def cancel_all() -> None:
    while runs():
        _pool().cancel(runs().popitem()[1].job)


def find(name: str, inputs: Hashable) -> Run | None:
    run = runs().get(name)
    return run if run is not None and run.inputs == inputs else None


def is_running(name: str) -> bool:
    return name in runs() and runs()[name].active


def restart(name: str) -> None:
    """When its page is next drawn."""
    runs().pop(name, None)
    to_start().add(name)


def _start(name: str, title: str, inputs: Hashable, work: Work) -> Run:
    """A second click joins the job that is running; new inputs replace it."""
    if (run := runs().get(name)) is not None:
        if run.inputs == inputs and run.active and not run.job.cancelled:
            return run
        _pool().cancel(run.job)
    job = Job(work, owner().token, owner().is_around)
    _pool().submit(job)
    runs()[name] = Run(title, inputs, job)
    owners.remember(owner())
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
    at_once: bool = False,
    before: Callable[[], None] | None = None,
) -> None:
    """The one way to put a job on a page: refuse it, or show its button, its progress and how it ended.

    `show` draws what it has found so far, and `before` draws until it has found anything. `at_once` starts it without a
    click if it is short.
    """
    require_affordable(cost, state.scenario(), "the number of points", "the effort")
    run, duration = find(name, inputs), describe_duration(cost.seconds)
    if name in state.session().run.offered_jobs:  # its button and its progress are on the page already
        _show_so_far(run, show, before)
        return
    state.session().run.offered_jobs.add(name)
    if run is None and (name in to_start() or (at_once and cost.seconds <= _UNASKED_SECONDS)):
        run = _start(name, label, inputs, work)
    to_start().discard(name)
    is_long = cost.seconds > LONG_SECONDS
    # Always one element, so that what follows keeps its place on the page.
    with st.container(horizontal=True, vertical_alignment="center", key=f"offer-{name}"):
        if not at_once or run is None or run.job.cancelled or run.job.error:
            if st.button(label, key=f"start-{name}", type="primary", icon=":material/play_arrow:"):
                run = _start(name, label, inputs, work)
            meanwhile = "You can cancel it, or use other pages meanwhile." if is_long else ""
            st.caption(f"{'A long run: about' if is_long else 'Takes about'} {duration}. {note} {meanwhile}")
    if run is None and name in runs():
        st.caption("The scenario or the settings have changed since the last run, so its result is not shown.")
        runs()[name].title = f"{label}, with the earlier settings"
    if run is None:
        _show_so_far(None, show, before)
    else:
        run.title = label
        if not run.job.cancelled:
            state.session().run.shown_jobs.add(name)
        _watch(name, partial(_show_so_far, run, show, before) if show else None)


def _show_so_far(run: Run | None, show: Callable[[Any], None] | None, before: Callable[[], None] | None) -> None:
    table = None if run is None else run.job.progress.partial if run.job.value is None else run.job.value
    if show is not None and table is not None and len(table):
        show(table)
    elif before is not None:
        before()


def _watch(name: str, show_so_far: Callable[[], None] | None = None) -> None:
    """A run's progress and Cancel button, or how it ended, under what it has found."""
    if (run := runs()[name]).shown:
        return
    run.shown = True
    if run.active:
        every_seconds = _REFRESH_SECONDS if show_so_far is None else _CHART_REFRESH_SECONDS
        st.fragment(_live, run_every=every_seconds)(name, run, show_so_far)
        return
    if show_so_far is not None:
        show_so_far()
    if run.job.error:
        st.error(plain_markdown(sentence(run.job.error)))
    elif run.job.cancelled:
        st.warning("Cancelled. Whatever had been found by then is kept.")


def _live(name: str, run: Run, show_so_far: Callable[[], None] | None) -> None:
    if not run.active:
        st.rerun()
    if show_so_far is not None:
        show_so_far()
    place, progress = _pool().place(run.job), run.job.progress
    stage = progress.stage if place is None else f"Waiting for the server: you are number {place} in the queue"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(progress.fraction, f"{run.title} · {'Stopping' if run.job.cancelled else stage}")
        if st.button("Cancel", key=f"cancel-{name}", icon=":material/stop:"):
            _pool().cancel(run.job)
            run.job.finished.wait(1)
            st.rerun()


@contextmanager
def without_progress() -> Iterator[None]:
    """Work in here draws nothing. If it needs a job, the sidebar follows that and the rest is skipped."""
    state.session().run.hides_progress = True
    try:
        with suppress(Pending):
            yield
    finally:
        state.session().run.hides_progress = False


def show_other_jobs() -> None:
    """Jobs that this page has not shown, so that they can be followed and cancelled anywhere."""
    for name, run in list(runs().items()):
        if run.active and not run.shown:
            _watch(name)


def compute(
    name: str, title: str, cost: Cost, function: Callable[..., T], *arguments: Hashable, can_wait: bool = False
) -> T:
    """`function(*arguments, monitor=…)`: at once if it is quick, and otherwise as a job, raising `Pending`.

    What `can_wait` lets other visitors' first figures go before it.
    """
    require_affordable(cost, state.scenario())
    run = find(name, arguments)
    if run is None and name in runs():
        _pool().cancel(runs().pop(name).job)
    if cost.seconds <= INLINE_SECONDS:
        rank, is_light = (can_wait, state.session().run.started_at), 0 < cost.seconds < _LIGHT_SECONDS and not can_wait
        return _quick().result(function, arguments, owner().token, rank, is_light=is_light)
    work = partial(function, *arguments)
    if run is None and cost.seconds <= LONG_SECONDS:
        run = _start(name, title, arguments, work)
    if state.session().run.hides_progress and (run is None or run.active or run.job.cancelled or run.job.error):
        raise Pending
    if run is None or (not run.active and (run.job.cancelled or run.job.error)):
        offer(name, title, arguments, work, cost)
        raise Pending
    if run.active:
        _watch(name)
        raise Pending
    return run.job.value
