"""What every method hands back: `method(model, settings, monitor) -> Outcome`."""

import time
from dataclasses import dataclass, field

from stap_core.basics.numerics import Integers, to_db


@dataclass
class History:
    """SINR against the clock."""

    values_db: list[float] = field(default_factory=list)
    clock_seconds: list[float] = field(default_factory=list)

    def add(self, sinr: float) -> None:
        self.values_db.append(float(to_db(sinr)))
        self.clock_seconds.append(time.perf_counter())


@dataclass(frozen=True)
class Outcome:
    indices: Integers
    history: History
    stop_reason: str
    relaxed_sinr_db: float | None = None
    bound_db: float | None = None
