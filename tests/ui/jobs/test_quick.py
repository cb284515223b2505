import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from stap_core import InputError, StapError
from stap_core.running.limits import HOSTED
from stap_ui.jobs import owners
from stap_ui.jobs.pool import Job, JobPool
from stap_ui.jobs.quick import QuickWork

entered, released = threading.Event(), threading.Event()


def held(monitor):
    entered.set()
    assert released.wait(60)
    return object()


def where(name, monitor):
    if name == "bad":
        raise InputError("pulses: too many")
    return name, os.getpid(), time.time()


@pytest.mark.slow
def test_identical_requests_are_computed_once_and_a_second_visitor_gets_a_worker():
    quick = QuickWork(lambda: HOSTED)
    assert quick.result(where, ("alone",), "a", ())[1] == os.getpid()
    with ThreadPoolExecutor(2) as threads:
        first, second = (threads.submit(quick.result, held, (), owner, ()) for owner in "ab")
        assert entered.wait(60)
        name, process, _ = quick.result(where, ("beside",), "c", ())
        assert quick.result(where, ("light",), "c", (), is_light=True)[1] == os.getpid()
        with pytest.raises(StapError, match="pulses: too many"):
            quick.result(where, ("bad",), "c", ())
        released.set()
    quick.pool.close()
    assert first.result() is second.result()
    assert (name, process != os.getpid()) == ("beside", True)


def wait(monitor):
    while not monitor.cancelled():
        time.sleep(0.01)


def test_first_figures_overtake_waiting_checks():
    pool = JobPool(lambda: replace(HOSTED, running_jobs=1))
    jobs = [Job(wait, owner, rank=rank) for owner, rank in enumerate([(), (True, 1), (False, 3), (False, 2)])]
    for job in jobs:
        pool.submit(job)
    assert [pool.place(job) for job in jobs] == [None, 3, 2, 1]
    pool.close()


@pytest.mark.parametrize(
    ("hosted", "away_seconds", "is_around"), [("", 1e6, True), ("1", 120, True), ("1", 200, False)]
)
def test_only_a_shared_server_gives_up_on_an_absent_user(monkeypatch, hosted, away_seconds, is_around):
    monkeypatch.setenv("STAP_HOSTED", hosted)
    monkeypatch.setattr(owners.streamlit_internals, "is_connected", lambda session: False)
    assert owners.Owner("gone", last_seen=time.monotonic() - away_seconds).is_around() == is_around
