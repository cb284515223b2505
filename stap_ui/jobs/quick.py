"""Computations that a page waits for. Each is done once, whoever asks, and a crowd gets all the cores."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from stap_core import Monitor, StapError
from stap_core.running import Limits, core_count
from stap_ui.jobs.pool import Job, JobPool

_KEPT_RESULTS = 256
_MOST_WORKERS = 8
_MOST_WAITING = 1000


class QuickWork:
    def __init__(self, limits: Callable[[], Limits]) -> None:
        self.workers = min(core_count(), _MOST_WORKERS)
        self.pool = JobPool(lambda: replace(limits(), running_jobs=self.workers, waiting_jobs=_MOST_WAITING))
        self._lock, self._turn = threading.Lock(), threading.Lock()
        self._results: OrderedDict[Hashable, Future] = OrderedDict()
        self._busy: list[Hashable] = []  # the owner of each computation under way

    def result(
        self,
        function: Callable[..., Any],
        arguments: tuple[Hashable, ...],
        owner: Hashable,
        rank: tuple[float, ...],
        *,
        is_light: bool = False,
    ) -> Any:
        """`function(*arguments, monitor=…)`. Where others are waiting too, the lowest rank goes first.

        Light work is done here and in turn, so that a crowd's first figures wait neither for workers nor for searches.
        """
        key = function, arguments
        with self._lock:
            is_new = key not in self._results
            is_alone = all(other == owner for other in self._busy)
            future = self._results.setdefault(key, Future())
            self._results.move_to_end(key)
            if len(self._results) > _KEPT_RESULTS:
                self._results.popitem(last=False)
            if is_new:
                self._busy.append(owner)
        if is_new:
            work = partial(function, *arguments)
            try:
                if is_light or is_alone:  # a lone visitor, too, is served soonest right here
                    with self._turn if is_light else nullcontext():
                        future.set_result(work(monitor=Monitor()))
                else:
                    future.set_result(self._in_a_worker(Job(work, owner, rank=rank)))
            except Exception as error:
                future.set_exception(error)
            with self._lock:
                self._busy.remove(owner)
                if future.exception() is not None:
                    self._results.pop(key, None)
        return future.result()

    def _in_a_worker(self, job: Job) -> Any:
        self.pool.submit(job)
        job.finished.wait()
        if job.error or job.cancelled:
            raise StapError(job.error or "The server is shutting down.")
        return job.value
