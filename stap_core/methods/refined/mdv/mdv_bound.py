"""A speed below which no waveform of constant modulus, behind any processor, has its MDV.

Any low-rank factor gives a true bound on the SINR at every speed, and one Cholesky factorization serves all speeds. So
it is tuned at the best speed proven so far, and the speed then moves up to where its bound meets the required SINR.
"""

from typing import NamedTuple

from scipy import optimize

from stap_core.basics.numerics import Complex
from stap_core.methods.refined.pulses import pulse_bound
from stap_core.physics.pulse_model import PulseModel
from stap_core.running.monitor import Monitor

_TUNINGS = 3
_FIRST_GUESS = 0.7  # of the code's MDV
_PRECISION = 1e-3


class Bounds(NamedTuple):
    ideal_sinr_db: float  # at the scenario's target
    mdv_mps: float | None = None


def bounds(
    model: PulseModel, code: Complex, mdv_mps: float | None, required_db: float, evaluations: int, monitor: Monitor
) -> Bounds:
    """Without evaluations, or without an MDV to start from, only the noise bounds the SINR."""
    relaxed, scenario = pulse_bound.PulseRelaxation(model), model.scenario
    noise_db = relaxed.safely_db(relaxed.without_clutter())
    if not evaluations or not mdv_mps:
        return Bounds(noise_db)
    low_rank, proven_mps = relaxed.low_rank_near(code), 0.0

    def aim_at(speed_mps: float) -> None:
        relaxed.aim_at(scenario.notch_velocity_mps + speed_mps)

    def spare_db(speed_mps: float) -> float:
        aim_at(speed_mps)
        return relaxed.safely_db(relaxed.certificate(low_rank, *relaxed.fit(low_rank, factor))) - required_db

    for tuning in range(_TUNINGS):
        aim_at(proven_mps or _FIRST_GUESS * mdv_mps)
        part = monitor.part(tuning / _TUNINGS, (tuning + 1) / _TUNINGS)
        _, low_rank = relaxed.ascend(low_rank, relaxed.without_clutter(), evaluations // _TUNINGS, part)
        factor = relaxed.factor(low_rank)
        if spare_db(proven_mps) < 0 < spare_db(mdv_mps):
            crossing_mps = optimize.brentq(spare_db, proven_mps, mdv_mps, rtol=_PRECISION / 2)
            if spare_db(short_mps := (1 - _PRECISION) * crossing_mps) < 0:
                proven_mps = max(proven_mps, short_mps)
        if monitor.cancelled():
            break
    return Bounds(min(noise_db, spare_db(scenario.speed_over_ground_mps) + required_db), proven_mps or None)
