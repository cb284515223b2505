"""The reality check in words, and the remedy for each weakness."""

from collections.abc import Callable
from typing import Any, NamedTuple

from stap_core.analysis.reality import Condition, RealityCheck, ground_depth_m

_FINE_ALPHABET = 64


class Finding(NamedTuple):
    """A weakness, and the changes to the workspace, by dotted path, that design against it."""

    detail: str
    remedy: str
    changes: dict[str, Any]
    condition: str = ""  # under which the gain disappears


def findings(check: RealityCheck) -> list[Finding]:
    return [*_losses(check), *filter(None, [_alphabet(check), _sidelobes(check)])]


def reach(check: RealityCheck) -> str:
    """How far the clutter was extended."""
    looked, possible = int(check.trends["rings"].x[-1]), check.scenario.radar.code_length - 1
    extent = f"all {possible}" if looked == possible else f"{looked} of the {possible} possible"
    return f"{extent} rings each side ({ground_depth_m(check.scenario, looked):,.0f} m of ground)"


def summary(check: RealityCheck) -> str:
    baseline, losses = check.baseline, [finding.condition for finding in _losses(check)]
    if check.is_behind:
        verdict = f"This code is below {baseline} already at the design's own target."
    elif check.is_level:
        verdict = f"This code performs just like {baseline}: it has no gain to lose."
    elif losses:
        verdict = f"The gain over {baseline} disappears {', or '.join(losses)}."
    else:
        verdict = f"This code stays at or above {baseline} at nearby speeds and azimuths, and in wider clutter."
    return (
        f"{verdict} Peak sidelobe {check.peak_sidelobe_db:.1f} dB ({baseline}: "
        f"{check.baseline_sidelobe_db:.1f} dB). Clutter checked to {reach(check)}."
    )


def _losses(check: RealityCheck) -> list[Finding]:
    return [_LOSSES[condition](check, value) for condition, value in check.losses.items()]


def _rings(check: RealityCheck, first: float) -> Finding:
    trend = check.trends["rings"]
    wider, widest = trend.x > trend.expected, int(trend.x[-1])
    worst = trend.gain_db[wider].argmin()
    return Finding(
        f"With clutter in {first:.0f} rings each side the gain is gone; with {trend.x[wider][worst]:.0f} this code is "
        f"{-trend.gain_db[wider][worst]:.1f} dB worse than {check.baseline}.",
        f"Design for {widest} rings each side",
        {"scenario.clutter.rings_each_side": widest},
        f"once clutter fills {first:.0f} range rings each side",
    )


def _velocity(check: RealityCheck, speed: float) -> Finding:
    trend = check.trends["velocity"]
    low, high = (float(f"{end:.4g}") for end in trend.x[[0, -1]])
    return Finding(
        f"If the target really moves at {speed:.3g} m/s the gain is gone; between {low:.3g} and {high:.3g} m/s "
        f"this code is up to {-trend.gain_db.min():.1f} dB worse than {check.baseline}. "
        "A design for the band gives up some gain at this speed to lose less at the others.",
        f"Design for {low:.3g} to {high:.3g} m/s",
        {"settings.method": "refined", "settings.band_mps": (low, high)},
        f"if the target moves at {speed:.3g} m/s",
    )


def _azimuth(check: RealityCheck, azimuth: float) -> Finding:
    return Finding(
        f"If the target is really at azimuth {azimuth:.1f}° the gain is gone. A code serves one look "
        "direction, so design one for each.",
        f"Design for azimuth {azimuth:.1f}°",
        {"scenario.target.azimuth_deg": round(azimuth, 1)},
        f"if the target is at azimuth {azimuth:.1f}°",
    )


_LOSSES: dict[Condition, Callable[[RealityCheck, float], Finding]] = {
    "rings": _rings,
    "velocity": _velocity,
    "azimuth": _azimuth,
}


def _alphabet(check: RealityCheck) -> Finding | None:
    is_binary = check.baseline == "Barker" and check.scenario.target_sine == 0
    if not check.is_behind or is_binary:
        return None
    return Finding(
        f"{check.baseline} is steered with free phases, which a code with a small alphabet cannot match.",
        f"Allow {_FINE_ALPHABET} phases",
        {"settings.alphabet": _FINE_ALPHABET},
    )


def _sidelobes(check: RealityCheck) -> Finding | None:
    if (limit_db := check.advised_sidelobe_limit_db) is None:
        return None
    return Finding(
        f"The peak range sidelobe is {check.peak_sidelobe_db:.1f} dB, against {check.baseline_sidelobe_db:.1f} dB "
        f"for {check.baseline}: a strong echo can mask or mimic a target at another range.",
        f"Limit sidelobes to {limit_db} dB",
        {"settings.method": "refined", "settings.max_sidelobe_db": limit_db},
    )
