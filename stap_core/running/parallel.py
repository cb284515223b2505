"""Run the independent tasks of a study, on one core, on all, or on any executor, with the same results."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import loky

from stap_core.basics.numerics import single_threaded
from stap_core.errors import SolverError
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.limits import current_limits, worker_environment
from stap_core.running.monitor import UNWATCHED, Monitor

if TYPE_CHECKING:
    import pandas as pd

Rows = list[dict[str, Any]]
# Starting worker processes takes about a second.
_WORTH_A_POOL_SECONDS = 3.0
_POLL_SECONDS = 0.1


class Task(NamedTuple):
    work: Callable[[Monitor], Rows]  # must be importable by a worker
    cost: Cost


class Plan(NamedTuple):
    """A study that has been checked and costed but not run. `finish` sees the rows so far, in task order."""

    tasks: Sequence[Task]
    finish: Callable[[Rows], Rows] = list
    is_portable: bool = True  # to other processes; if not, it runs here whatever the executor

    @property
    def cost(self) -> Cost:
        return in_sequence(task.cost for task in self.tasks)

    @property
    def workers(self) -> int:
        """One per core, or as many as the memory limit holds together."""
        fitting = current_limits().memory_bytes // max(self.cost.memory_bytes, 1)
        return int(max(1, min(core_count(), len(self.tasks), fitting)))

    def run(self, *, executor: Executor | None = None, monitor: Monitor = UNWATCHED) -> "pd.DataFrame":
        """The study's table. After a cancellation it has the rows of the tasks that had finished."""
        import pandas as pd  # slow to import, and workers never need it

        finished: dict[int, Rows] = {}
        table, done_seconds, total_seconds = pd.DataFrame(), 0.0, self.cost.seconds
        with _executor_for(self, executor) as pool:
            outcomes = (
                _run_here(self.tasks, monitor)
                if pool is None
                else _run_on(pool, self.tasks, monitor, is_ours=executor is None)
            )
            for index, rows in outcomes:
                finished[index] = rows
                done_seconds += self.tasks[index].cost.seconds
                table = pd.DataFrame(self.finish([row for key in sorted(finished) for row in finished[key]]))
                monitor.report(done_seconds / total_seconds, f"{len(finished)} of {len(self.tasks)} done", table)
        return table

    def run_here(self, monitor: Monitor = UNWATCHED) -> "pd.DataFrame":
        """On this one core, for a plan that is itself one task among many, or runs inside the server."""
        with ThreadPoolExecutor(1) as here:
            return self.run(executor=here, monitor=monitor)


def core_count() -> int:
    return int(loky.cpu_count())


@contextmanager
def _executor_for(plan: Plan, executor: Executor | None) -> Iterator[Executor | None]:
    workers = plan.workers
    if executor is not None or not plan.is_portable or workers < 2 or plan.cost.seconds < _WORTH_A_POOL_SECONDS:
        yield executor if plan.is_portable else None
        return
    # Unlike the standard pool, loky needs no `__main__` guard in the caller's script and can stop its workers.
    pool = loky.ProcessPoolExecutor(
        workers, timeout=30, initializer=_leave_ctrl_c_to_the_parent, env=worker_environment()
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setpgrp"):  # SCS would listen for it all the same
        os.setpgrp()


def _perform(work: Callable[[Monitor], Rows], monitor: Monitor | None = None) -> Rows:
    with single_threaded():
        return work(monitor or UNWATCHED)


def _run_here(tasks: Sequence[Task], monitor: Monitor) -> Iterator[tuple[int, Rows]]:
    for index, task in enumerate(tasks):
        rows = _perform(task.work, Monitor(cancelled=monitor.cancelled))
        if monitor.cancelled():
            return
        yield index, rows


def _run_on(
    executor: Executor, tasks: Sequence[Task], monitor: Monitor, *, is_ours: bool
) -> Iterator[tuple[int, Rows]]:
    pending = {}
    try:
        for index, task in enumerate(tasks):
            pending[executor.submit(_perform, task.work)] = index
        while pending and not monitor.cancelled():
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                # Ctrl+C can also end a worker that is just starting.
                if future.exception() is None or not monitor.cancelled():
                    yield pending.pop(future), future.result()
    except BrokenExecutor as error:
        if not monitor.cancelled():
            raise SolverError(
                "A worker process stopped unexpectedly, perhaps for lack of memory. Try again, or a smaller scenario"
            ) from error
    finally:
        # Our own pool is killed instead, and would trip over futures that are already cancelled.
        if not is_ours:
            for future in pending:
                future.cancel()
