"""The one way that long work reports progress and is cancelled."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Progress:
    """How far long work has come.

    Args:
        fraction: From 0 to 1.
        stage: In a few words.
        partial: A study's table so far.

    Example:
        >>> from stap_core import Progress
        >>> Progress(0.5, "Searching").fraction
        0.5
    """

    fraction: float
    stage: str
    partial: Any = None


@dataclass(frozen=True)
class Monitor:
    """Follows long work, and can cancel it.

    Args:
        on_progress: Gets each `Progress`. It is called often, and should be quick.
        cancelled: Once it returns true, the work returns what it has.

    Example:
        >>> from stap_core import Monitor, Scenario, design
        >>> design(Scenario(), monitor=Monitor(cancelled=lambda: True)).cancelled
        True
    """

    on_progress: Callable[[Progress], object] = lambda progress: None
    cancelled: Callable[[], bool] = lambda: False

    def report(self, fraction: float, stage: str, partial: Any = None) -> None:
        self.on_progress(Progress(min(max(fraction, 0.0), 1.0), stage, partial))

    def part(self, start: float, end: float) -> "Monitor":
        """A monitor for a step that fills `start` to `end` of this one's bar."""

        def forward(progress: Progress) -> None:
            self.report(start + (end - start) * progress.fraction, progress.stage)

        return replace(self, on_progress=forward)


UNWATCHED = Monitor()


class Cancelled(Exception):
    """Ends work that has nothing to hand back before it is finished."""


def stop_if_cancelled(monitor: Monitor) -> None:
    if monitor.cancelled():
        raise Cancelled
