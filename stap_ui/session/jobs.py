"""One user's work on the page. `compute` is the one way to ask for any: it starts, shows and follows it."""

import atexit
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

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
_LONG_SECONDS = 20  # slower work is announced, and waits for a click
WITH_ITS_PAGE_SECONDS, WITH_ITS_TAB_SECONDS = 45, 1.5  # the longest study that starts because one of those opened
SHARED_COST = Cost(0, 0)  # for work on a fixed example: it is done once, for every visitor who waits for it
UNKNOWN_COST = Cost(2 * INLINE_SECONDS, 0)  # for work that checks its own limits: as a job it can be cancelled
_REFRESH_SECONDS = 0.4
_CHART_REFRESH_SECONDS = 1.2  # drawing takes the cores that the study needs


class Pending(Exception):
    """What the rest of a page section needs is not there yet; its progress or its button has been shown."""


class Offer(NamedTuple):
    """For work that the user follows on the page, and that is therefore always a job."""

    inputs: Hashable  # its result is never shown for any others
    show: Callable[[Any], None] | None = None  # draws what it has found so far
    before: Callable[[], None] | None = None  # draws until it has found anything
    unasked_seconds: float = 0  # up to which it starts without a click
    note: str = ""  # beside its button


class _Request(NamedTuple):
    name: str
    title: str
    cost: Cost
    work: Work
    offer: Offer


def compute(
    name: str,
    title: str,
    cost: Cost,
    function: Callable[..., T],
    *arguments: Hashable,
    can_wait: bool = False,
    offer: Offer | None = None,
) -> T:
    """`function(*arguments, monitor=…)`: at once if it is quick, and otherwise as a job. Raises `Pending` until then.

    A job replaces any other of its name. What `can_wait` lets other visitors' first figures go before it.
    """
    request = _Request(
        name, title, cost, partial(function, *arguments), offer or Offer(arguments, None, None, _LONG_SECONDS)
    )
    require_affordable(cost, state.scenario(), *(("the number of points", "the effort") if offer else ()))
    if not offer:
        _cancel_if_outdated(name, arguments)
        if cost.seconds <= INLINE_SECONDS:
            return _at_once(cost, function, arguments, can_wait)
    run = find(name, request.offer.inputs) or _start_if_due(request)
    has_value = run is not None and run.has_succeeded
    if offer or not (has_value or state.session().run.hides_progress):
        run = _draw(request, run)
    if offer and run and not run.job.cancelled:
        state.session().run.shown_jobs.add(name)
    if run is None or not has_value:
        raise Pending
    return run.job.value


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
    owner().to_start.add(name)


def _at_once(cost: Cost, function: Callable[..., T], arguments: tuple[Hashable, ...], can_wait: bool) -> T:
    rank, is_light = (can_wait, state.session().run.started_at), 0 < cost.seconds < _LIGHT_SECONDS and not can_wait
    return _quick().result(function, arguments, owner().token, rank, is_light=is_light)


def _cancel_if_outdated(name: str, inputs: Hashable) -> None:
    if name in runs() and runs()[name].inputs != inputs:
        _pool().cancel(runs().pop(name).job)


def _start_if_due(request: _Request) -> Run | None:
    is_due = request.name in owner().to_start or request.cost.seconds < request.offer.unasked_seconds
    return _start(request) if is_due else None


def _start(request: _Request) -> Run:
    """A second click joins the job that is running; new inputs replace it."""
    _cancel_if_outdated(request.name, request.offer.inputs)
    if (run := runs().get(request.name)) is not None and run.active and not run.job.cancelled:
        return run
    job = Job(request.work, owner().token, owner().is_around)
    _pool().submit(job)
    run = runs()[request.name] = Run(request.title, request.offer.inputs, job)
    owners.remember(owner())
    return run


def _draw(request: _Request, run: Run | None) -> Run | None:
    """Its button, what it has found, and its progress or how it ended. Returns its run, which a click may start."""
    name, offer, drawn = request.name, request.offer, state.session().run.drawn_jobs
    if name in drawn:  # its button and its progress are on the page already
        _show_so_far(run, offer)
        return run
    drawn.add(name)
    owner().to_start.discard(name)
    # Always one element, so that what follows keeps its place on the page.
    with st.container(horizontal=True, vertical_alignment="center", key=f"offer-{name}"):
        needs_a_click = not offer.unasked_seconds or run is None or run.job.cancelled or run.job.error
        if needs_a_click and _start_button(request):
            run = _start(request)
    if run is not None:
        run.title = request.title
        _watch(name, partial(_show_so_far, run, offer) if offer.show else None)
        return run
    if name in runs():
        st.caption("The scenario or the settings have changed since the last run, so its result is not shown.")
        runs()[name].title = f"{request.title}, with the earlier settings"
    _show_so_far(None, offer)
    return None


def _start_button(request: _Request) -> bool:
    is_clicked = st.button(request.title, key=f"start-{request.name}", type="primary", icon=":material/play_arrow:")
    duration, note = describe_duration(request.cost.seconds), request.offer.note
    if request.cost.seconds > _LONG_SECONDS:
        st.caption(f"A long run: about {duration}. {note} You can cancel it, or use other pages meanwhile.")
    else:
        st.caption(f"Takes about {duration}. {note}")
    return is_clicked


def _show_so_far(run: Run | None, offer: Offer) -> None:
    table = None if run is None else run.job.progress.partial if run.job.value is None else run.job.value
    if offer.show is not None and table is not None and len(table):
        offer.show(table)
    elif offer.before is not None:
        offer.before()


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
