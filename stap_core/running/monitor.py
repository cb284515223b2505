"""The one way that long work reports progress and is cancelled."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Progress:
    fraction: float
    stage: str
    partial: Any = None  # a study's table so far


@dataclass(frozen=True)
class Monitor:
    """`on_progress` is called often and should be quick. Once `cancelled()` is true, work returns what it has."""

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
