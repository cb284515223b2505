"""Raw echoes, from a radar or a simulator, with all that a processor may know about them."""

from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

import numpy as np

from stap_core.basics.numerics import Complex, Reals
from stap_core.errors import InputError, excerpt
from stap_core.scenario import Scenario

ECHO_AXES, BURST_AXES = "sample, pulse, receiver", "pulse, transmitter, chip"


@dataclass(frozen=True, eq=False)
class Recording:
    """One burst (CPI) of raw echoes. Raises `InputError` if the arrays do not fit the scenario.

    Args:
        scenario: Gives the arrays, the carrier, the PRF, the platform's motion and the look direction. Its ground,
            jammers and powers are not read.
        echoes: Complex samples, not yet compressed, as sample × pulse × receiver.
        burst: What was sent, at the same sample rate, as pulse × transmitter × chip.
        training_cells: How many cells `detect` learns from, unless it is told otherwise.
        bins: The Doppler bins within which it adapts, unless it is told otherwise.
        false_alarm_probability: What it sets its threshold for, unless it is told otherwise.
        oversampling: Its FFT's points for each pulse, unless it is told otherwise.
        aligned: Whether it aligns the cells in Doppler, unless it is told otherwise. That needs `first_range_m`.
        first_range_m: The range of sample 0. With it, detections get a range.
        notes: What a reader of files had to assume. `detect` passes them on.

    Example:
        >>> import numpy as np
        >>> from stap_core import Recording, load_scenario
        >>> Recording(load_scenario("farmland"), np.ones((300, 16, 4), complex), np.ones((16, 4, 13))).range_cells
        288
    """

    scenario: Scenario
    echoes: Complex
    burst: Complex
    training_cells: int | None = None
    bins: int | None = None
    false_alarm_probability: float = 1e-6
    oversampling: int = 1
    aligned: bool = True
    first_range_m: float | None = None
    notes: tuple[str, ...] = ()
    is_simulated: ClassVar[bool] = False  # and so certain to be read as it is meant

    def __post_init__(self) -> None:
        radar = self.scenario.radar
        _check("echoes", self.echoes, ECHO_AXES, (None, radar.pulses, radar.receivers))
        _check("burst", self.burst, BURST_AXES, (radar.pulses, radar.transmitters, None))
        if not np.iscomplexobj(self.echoes):
            raise InputError("echoes: they are real, but must be complex (I and Q)")
        if self.first_range_m is not None and not (
            isinstance(self.first_range_m, Real) and abs(self.first_range_m) < 1e8
        ):
            raise InputError(f"first_range_m: must be a range in metres (got {excerpt(self.first_range_m)})")
        if self.range_cells < 1:
            raise InputError(f"echoes: {len(self.echoes)} samples are fewer than one pulse of {self.burst.shape[2]}")

    @property
    def range_cells(self) -> int:
        """Those whose whole echo was recorded."""
        return len(self.echoes) - self.burst.shape[2] + 1

    @property
    def ranges_m(self) -> Reals | None:
        """The range of each cell, if it is known."""
        if self.first_range_m is None:
            return None
        return self.first_range_m + np.arange(self.range_cells) * self.scenario.ring_spacing_m


class SimulatedRecording(Recording):
    is_simulated = True


def _check(name: str, values: np.ndarray, axes: str, sizes: tuple[int | None, ...]) -> None:
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iufc":
        raise InputError(f"{name}: must be an array of numbers")
    if values.ndim != len(sizes) or any(
        size not in (None, found) for size, found in zip(sizes, values.shape, strict=True)
    ):
        is_reordered = values.ndim == len(sizes) and all(size in values.shape for size in sizes if size)
        cause = "its axes seem to be in another order" if is_reordered else "that does not fit the scenario's radar"
        found, wanted = (
            " × ".join(str("any" if size is None else size) for size in each) for each in (values.shape, sizes)
        )
        raise InputError(f"{name}: it is {found or 'one number'}, and {cause}. It must be {wanted} ({axes})")
    if not (is_finite := np.isfinite(values)).all():
        place = ", ".join(
            f"{axis} {at}"
            for axis, at in zip(axes.split(", "), np.unravel_index(is_finite.argmin(), values.shape), strict=True)
        )
        raise InputError(f"{name}: {values.size - is_finite.sum():,} values are NaN or infinite, the first at {place}")
    if not values.any():
        raise InputError(f"{name}: it is all zeros")


def as_compressed(burst: Complex) -> Complex:
    """The burst for echoes that are compressed already: one sample for each pulse, with that pulse's weight."""
    pulse = np.linalg.svd(burst.reshape(-1, burst.shape[2]), full_matrices=False)[2][0]
    return (burst @ pulse.conj())[..., None]
