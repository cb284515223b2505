"""What one code detects behind one processor, and whether that makes it worth having."""

import math
from typing import Annotated, Literal

from pydantic import Field

from stap_core.analysis.requirement import Requirement, detection_probability
from stap_core.basics.records import Real, Record, Whole

Recommendation = Literal["code", "plain"]
WORTH_A_CODE = 0.1  # the share by which it must lower the MDV
THIN_DB = 2  # a learned threshold and small channel errors, which no margin counts, can take about this much
_TIE = 0.002
_Speed = Annotated[Real, Field(ge=-1e12, le=1e12)]


class Performance(Record):
    """What one code detects behind one processor. Speeds are over the ground."""

    training_cells: Whole | None  # those that exist; None where the clutter is taken as known
    period: Whole
    bins: Whole
    weights: Whole
    sinr_db: Real  # expected, at the scenario's target
    mdv_mps: _Speed | None  # None if the fastest target is missed. Tables and arrays have NaN for that.
    detected_share: Real
    max_loss_db: Real = 0
    missed_mps: tuple[tuple[_Speed, _Speed], ...]  # every interval, the clutter notch among them
    # The least SINR over the required one, across the sector and the speeds wanted, and the target that has it.
    margin_db: Real | None = None  # None where no speed is wanted, and in files from before format 5
    worst_mps: _Speed | None = None
    worst_azimuth_deg: Real | None = None
    baseline: "Performance | None" = None

    @property
    def is_trainable(self) -> bool:
        return self.training_cells is None or self.weights < self.training_cells

    @property
    def blind_speeds_mps(self) -> list[tuple[float, float]]:
        """The intervals that are missed although slower targets are seen."""
        return [(low, high) for low, high in self.missed_mps if not low <= 0 <= high]

    @property
    def notch_reach_mps(self) -> float:
        """How far the missed speeds around standstill reach. It is the MDV if there is no blind speed."""
        return max((max(-low, high) for low, high in self.missed_mps if low <= 0 <= high), default=0.0)

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: by the MDV, or by the share of speeds seen where there is none."""
        return (math.inf, -self.detected_share) if self.mdv_mps is None else (self.mdv_mps, 0)

    @property
    def lost_mps(self) -> list[tuple[float, float]]:
        """The intervals that the baseline sees and this code misses."""
        assert self.baseline
        ends = [-math.inf, *(end for interval in self.baseline.missed_mps for end in interval), math.inf]
        seen = zip(ends[::2], ends[1::2], strict=True)
        shared = [(max(low, start), min(high, end)) for start, end in seen for low, high in self.missed_mps]
        return [(low, high) for low, high in shared if high - low > _TIE * min(abs(low), abs(high), 1)]

    def beats(self, other: "Performance") -> bool:
        """Whether it is better by more than the surveys' own error."""
        return is_better_by(_TIE, self, other)

    def probability(self, requirement: Requirement) -> float:
        """The chance of detecting the scenario's target in one look."""
        return detection_probability(self.sinr_db, requirement.false_alarm_probability, requirement.fluctuation)

    def meets(self, requirement: Requirement) -> bool:
        return self.mdv_mps is not None and self.mdv_mps <= requirement.slowest_mps


def is_clearly_slower(ours_mps: float | None, plain_mps: float | None, share: float = WORTH_A_CODE) -> bool:
    """Whether an MDV lies at least this share below another, or exists where that does not."""
    if ours_mps is None or plain_mps is None:
        return ours_mps is not None
    return ours_mps < plain_mps and ours_mps <= (1 - share) * plain_mps


def is_better_by(share: float, ours: Performance, other: Performance) -> bool:
    """In the MDV or, where neither has one, in the speeds seen."""
    if ours.mdv_mps is None and other.mdv_mps is None:
        return ours.detected_share > other.detected_share + share
    return is_clearly_slower(ours.mdv_mps, other.mdv_mps, share)


def recommendation(ours: Performance, *, is_finished: bool = True) -> Recommendation | None:
    """None where a search was cancelled before it found a code worth having, since it might still have found one."""
    plain = ours.baseline
    assert plain
    alone_meets = ours.margin_db is not None and plain.margin_db is not None and plain.margin_db < 0 <= ours.margin_db
    if alone_meets or is_clearly_slower(ours.mdv_mps, plain.mdv_mps):
        return "code"
    return "plain" if is_finished else None
