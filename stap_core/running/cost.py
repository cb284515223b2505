"""Memory and time of a job, estimated from its sizes before anything is allocated.

Seconds are those of one nominal core and come from formulas, never from a clock, so the budgets derived from
them are the same on every machine. Each model and method counts its own operations and arrays, with
coefficients rounded to fit measured runs.
"""

from collections.abc import Iterable
from typing import NamedTuple

_FLOPS_PER_SECOND = 3e10
_COMPLEX_BYTES = 16


class Cost(NamedTuple):
    seconds: float
    memory_bytes: float

    @classmethod
    def of(cls, flops: float, elements: float, overhead_seconds: float = 0) -> "Cost":
        """From real operations, complex numbers held, and the time spent in Python."""
        return cls(overhead_seconds + flops / _FLOPS_PER_SECOND, _COMPLEX_BYTES * elements)

    def times(self, count: float) -> "Cost":
        return Cost(count * self.seconds, self.memory_bytes)

    def plus(self, other: "Cost") -> "Cost":
        """Then other work, while this memory is still held."""
        return Cost(self.seconds + other.seconds, self.memory_bytes + other.memory_bytes)


def in_sequence(costs: Iterable[Cost]) -> Cost:
    """One after another, each freeing its memory."""
    seconds, memory_bytes = zip(Cost(0, 0), *costs, strict=True)
    return Cost(sum(seconds), max(memory_bytes))
