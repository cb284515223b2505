"""A bounded queue of jobs before a bounded set of workers, shared by all users of a server."""

import bisect
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from stap_core import InputError, Progress
from stap_core.running import Limits, describe_duration
from stap_ui.jobs.worker import CANCEL, FAULT, OUT_OF_MEMORY, Work, Worker

_POLL_SECONDS = 0.05
# How long a worker has to notice a cancellation, and then to hand back its best so far.
_GRACE_SECONDS, _WRAP_UP_SECONDS = 0.6, 5.0
_ABANDONED = "Stopped because its browser had been away for a few minutes, and this server is shared."


@dataclass(eq=False)
class Job:
    work: Work
    owner: Hashable
    is_wanted: Callable[[], bool] = lambda: True
    rank: tuple[float, ...] = ()  # lower goes first; equals go in turn
    progress: Progress = field(default_factory=lambda: Progress(0, "Starting"))
    value: Any = None
    error: str | None = None
    cancelled: bool = False
    finished: threading.Event = field(default_factory=threading.Event)


class JobPool:
    def __init__(self, limits: Callable[[], Limits]) -> None:
        """The limits are asked for at each use, since a host can set them while the server runs."""
        self._limits = limits
        self._lock = threading.RLock()
        self._waiting: list[Job] = []
        self._running: dict[Job, Worker] = {}
        self._idle: list[Worker] = []

    def submit(self, job: Job) -> None:
        with self._lock:
            self._start_waiting()
            if len(self._waiting) >= self._limits().waiting_jobs:
                raise InputError("The server is busy and its queue is full. Try again in a minute.")
            bisect.insort(self._waiting, job, key=lambda each: each.rank)
            self._start_waiting()

    def cancel(self, job: Job) -> None:
        with self._lock:
            job.cancelled = job.cancelled or not job.finished.is_set()
            if job in self._waiting:
                self._waiting.remove(job)
                job.finished.set()

    def place(self, job: Job) -> int | None:
        """1 for the next in the queue, and None for a job that is not waiting."""
        with self._lock:
            return self._waiting.index(job) + 1 if job in self._waiting else None

    def close(self) -> None:
        with self._lock:
            for job in [*self._waiting, *self._running]:
                self.cancel(job)
            for worker in [*self._idle, *self._running.values()]:
                worker.kill()
            self._idle.clear()

    def _start_waiting(self) -> None:
        slots = self._limits().running_jobs
        for job in list(self._waiting):
            # One user never holds every worker.
            has_share = sum(other.owner == job.owner for other in self._running) < max(1, slots - 1)
            if not job.is_wanted():
                job.error = _ABANDONED
                self.cancel(job)
            elif len(self._running) < slots and has_share:
                for worker in [each for each in self._idle if not each.is_usable()]:
                    worker.kill()
                    self._idle.remove(worker)
                self._running[job] = self._idle.pop() if self._idle else Worker()
                self._waiting.remove(job)
                threading.Thread(target=self._supervise, args=(job,), daemon=True).start()

    def _supervise(self, job: Job) -> None:
        worker, is_reusable = self._running[job], False
        try:
            is_reusable = self._relay(job, worker)
        except (EOFError, OSError):
            job.error = None if job.cancelled else OUT_OF_MEMORY
        except Exception:
            job.error = FAULT
            raise
        finally:
            if not is_reusable:
                worker.kill()
            with self._lock:
                del self._running[job]
                if is_reusable:
                    self._idle.append(worker)
                job.finished.set()
                with suppress(RuntimeError):  # no new threads while the server shuts down
                    self._start_waiting()

    def _relay(self, job: Job, worker: Worker) -> bool:
        """Pass messages until the job ends. False if the worker did not answer and must be killed."""
        allowed_seconds = self._limits().job_seconds
        started, kill_at = time.monotonic(), None
        worker.connection.send(job.work)
        while kill_at is None or time.monotonic() < kill_at:
            if worker.connection.poll(_POLL_SECONDS):
                message = worker.connection.recv()
                if isinstance(message, Progress):
                    job.progress = message
                elif message == CANCEL:
                    kill_at = time.monotonic() + _WRAP_UP_SECONDS
                else:
                    job.value, job.error = message[0], message[1] or job.error
                    return True
            if allowed_seconds is not None and time.monotonic() - started > allowed_seconds and not job.cancelled:
                job.error = f"Stopped at this server's time limit of {describe_duration(allowed_seconds)} per job."
                job.cancelled = True
            if not job.cancelled and not job.is_wanted():
                job.error, job.cancelled = _ABANDONED, True
            if kill_at is None and job.cancelled:
                kill_at = time.monotonic() + _GRACE_SECONDS
                worker.connection.send(CANCEL)
        return False
