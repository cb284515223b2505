"""A process that does one job at a time. Processes, since a thread can neither be stopped nor made to wait."""

import logging
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil
from loky.backend import get_context

from stap_core import Monitor, Progress, StapError
from stap_core.running import Cancelled, is_hosted, worker_environment

CANCEL = "cancel"
FAULT = "The job could not be run because of a fault in this app. The server's log has the details."
OUT_OF_MEMORY = "The computation stopped unexpectedly, perhaps for lack of memory. Try a smaller scenario."
Work = Callable[..., Any]  # called as work(monitor=…), and importable by a worker
_REPORT_SECONDS = 0.15
_POLL_SECONDS = 0.02


class Worker:
    """The server's handle on the process. Send it work; it answers with progress, then (value, error).

    Send it CANCEL, and it echoes that once the work has noticed.
    """

    def __init__(self) -> None:
        context = get_context("loky")  # which, unlike `spawn`, does not run app.py again
        self.connection, far_end = context.Pipe()
        self._environment = worker_environment()
        # On a shared server a study gets one core, not all.
        environment = self._environment | ({"LOKY_MAX_CPU_COUNT": "1"} if is_hosted() else {})
        self._process = context.Process(target=_serve, args=(far_end,), env=environment)
        self._process.start()
        far_end.close()

    def is_usable(self) -> bool:
        """Alive, and started under the limits that hold now."""
        return bool(self._process.is_alive()) and self._environment == worker_environment()

    def kill(self) -> None:
        """Stop it, and the processes that a study has started."""
        with suppress(psutil.Error):
            parent = psutil.Process(self._process.pid)
            for process in [*parent.children(recursive=True), parent]:
                with suppress(psutil.Error):
                    process.kill()
        self._process.join(1)


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server stops its workers itself
    with suppress(psutil.Error):  # quick designs in the server come first
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if os.name == "nt" else 10)
    with suppress(EOFError, OSError):  # the server is gone
        while True:
            if (work := connection.recv()) != CANCEL:
                connection.send(_perform(work, connection))


def _perform(work: Work, connection: Connection) -> tuple[Any, str | None]:
    next_report = next_poll = 0.0
    is_cancelled = False

    def on_progress(progress: Progress) -> None:
        nonlocal next_report
        if progress.partial is not None or time.monotonic() >= next_report:
            next_report = time.monotonic() + _REPORT_SECONDS
            connection.send(progress)

    def cancelled() -> bool:
        nonlocal next_poll, is_cancelled
        if not is_cancelled and time.monotonic() >= next_poll:
            next_poll, is_cancelled = time.monotonic() + _POLL_SECONDS, connection.poll()
            if is_cancelled:
                connection.send(CANCEL)
        return is_cancelled

    try:
        return work(monitor=Monitor(on_progress, cancelled)), None
    except Cancelled:
        return None, None
    except StapError as error:
        return None, str(error)
    except MemoryError:
        return None, OUT_OF_MEMORY
    except Exception:
        logging.getLogger(__name__).exception("A job failed")
        return None, FAULT
