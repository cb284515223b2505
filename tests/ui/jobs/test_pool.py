"""The job pool, with real worker processes. Waits are generous: these test order and outcome, not speed."""

import os
import time
from dataclasses import replace
from functools import partial

import pytest

from stap_core import InputError, Settings, design
from stap_core.running.limits import HOSTED, current_limits
from stap_core.running.monitor import stop_if_cancelled
from stap_ui.jobs import owners
from stap_ui.jobs.pool import Job, JobPool
from tests.scenarios import PAPER, SMALL

QUICK = partial(design, SMALL, Settings(effort="quick"))
LONG = partial(design, PAPER.replace({"radar.code_length": 128}), Settings(effort="thorough"))

pytestmark = pytest.mark.slow  # each starts worker processes


def stubborn(monitor):
    monitor.report(0.5, "Asleep")
    time.sleep(600)


def until_cancelled(monitor):
    monitor.report(0.5, "Waiting")
    while True:
        stop_if_cancelled(monitor)


def crash(monitor):
    os._exit(1)


@pytest.fixture
def make_pool():
    pools = []

    def make(**limits):
        pools.append(JobPool(lambda: replace(HOSTED, **limits)))
        return pools[-1]

    yield make
    for pool in pools:
        pool.close()


def submit(pool, work, owner="a", **options):
    job = Job(work, owner, **options)
    pool.submit(job)
    return job


def finished(job):
    assert job.finished.wait(60)
    return job


def wait_for_progress(job):
    deadline = time.monotonic() + 60
    while job.progress.fraction == 0:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_cancel_returns_the_best_so_far_and_the_worker_carries_on(make_pool):
    pool = make_pool()
    job = submit(pool, LONG)
    wait_for_progress(job)
    pool.cancel(job)
    assert finished(job).value.cancelled
    assert finished(submit(pool, QUICK)).value.indices == QUICK().indices


def test_a_job_that_ignores_cancel_is_killed(make_pool):
    pool = make_pool()
    job = submit(pool, stubborn)
    wait_for_progress(job)
    pool.cancel(job)
    assert (finished(job).value, job.error) == (None, None)
    assert finished(submit(pool, QUICK)).value is not None


def test_the_queue_is_bounded_and_one_user_cannot_fill_the_workers(make_pool):
    pool = make_pool(waiting_jobs=3)
    first, second, third = (submit(pool, LONG) for _ in range(3))
    assert [pool.place(job) for job in (first, second, third)] == [None, 1, 2]
    assert finished(submit(pool, QUICK, owner="b")).value is not None
    assert not first.finished.is_set()
    submit(pool, LONG)
    with pytest.raises(InputError, match="queue is full"):
        submit(pool, LONG)
    pool.cancel(second)
    assert pool.place(third) == 1


def test_abandoned_and_overlong_jobs_stop(make_pool):
    present = [True]
    abandoned = submit(make_pool(), LONG, is_wanted=lambda: bool(present))
    wait_for_progress(abandoned)
    present.clear()
    assert "browser had been away" in finished(abandoned).error
    assert "time limit" in finished(submit(make_pool(job_seconds=0.5), LONG)).error


def test_errors_and_crashes_become_messages(make_pool):
    pool = make_pool()
    assert (
        "rank: must be at most"
        in finished(submit(pool, partial(design, SMALL, Settings(method="paper", rank=99)))).error
    )
    assert "stopped unexpectedly" in finished(submit(pool, crash)).error


def limits_and_threads(monitor):
    return current_limits(), os.environ["VECLIB_MAXIMUM_THREADS"]


def test_hosting_that_is_switched_on_later_reaches_the_queue_and_the_workers(monkeypatch):
    pool = JobPool(current_limits)
    assert finished(submit(pool, limits_and_threads)).value[0] != HOSTED
    monkeypatch.setenv("STAP_HOSTED", "1")
    assert finished(submit(pool, limits_and_threads)).value == (HOSTED, "1")
    assert [pool.place(submit(pool, stubborn, owner)) for owner in "abc"] == [None, None, 1]
    pool.close()


def fail(error, monitor):
    raise error


@pytest.mark.parametrize("error", [KeyError("lost"), OSError("lost")])
def test_a_fault_is_logged_and_not_blamed_on_memory(make_pool, error, capfd):
    assert "a fault in this app" in finished(submit(make_pool(), partial(fail, error))).error
    assert f"{type(error).__name__}: " in capfd.readouterr().err


def test_a_reload_does_not_win_a_second_worker(make_pool):
    pool, earlier, heir = make_pool(), owners.Owner("earlier"), owners.Owner("heir")
    earlier.runs["design"] = owners.Run("Design", (), submit(pool, stubborn, earlier.token))
    owners.hand_over(earlier, heir)
    assert pool.place(submit(pool, stubborn, heir.token)) == 1


def test_cancelled_work_that_has_nothing_to_hand_back_is_no_fault(make_pool):
    pool = make_pool()
    wait_for_progress(job := submit(pool, until_cancelled))
    pool.cancel(job)
    assert (finished(job).cancelled, job.value, job.error) == (True, None, None)
