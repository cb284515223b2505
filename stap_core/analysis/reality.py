"""Does a code's gain over the baseline survive outside the scenario it was designed for?"""

import bisect
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stap_core.basics.numerics import Complex, Reals, single_threaded
from stap_core.physics.codes import baseline_name, classical_code, peak_sidelobe_db
from stap_core.physics.models import model_for
from stap_core.physics.patch_model import PatchModel
from stap_core.running.cost import Cost
from stap_core.running.limits import excess
from stap_core.scenario import Scenario

_MOST_RING_COUNTS = 14
_WIDEST_MODEL_SECONDS = 0.8
_SAMPLES = 41
_FINE_ALPHABET = 64
# A loss smaller than this is a tie.
_TIE_DB = 0.05
# Sidelobes count as high above this share of the baseline's level in dB: −15 dB beside Barker-13.
_SIDELOBE_SHARE = 0.7


class Trend(NamedTuple):
    x: Reals
    code_db: Reals
    baseline_db: Reals

    @property
    def gain_db(self) -> Reals:
        return self.code_db - self.baseline_db

    def nearest_loss(self, origin: float) -> float | None:
        """The x closest to `origin` at which the code is worse than the baseline."""
        losing = self.x[self.gain_db < -_TIE_DB]
        return float(losing[np.abs(losing - origin).argmin()]) if losing.size else None


class Finding(NamedTuple):
    """A weakness, and the changes to the scenario or the settings that design against it."""

    detail: str
    remedy: str
    scenario_changes: dict[str, Any]
    settings_changes: dict[str, Any]
    condition: str = ""  # under which the gain disappears


@dataclass(frozen=True)
class RealityCheck:
    scenario: Scenario
    baseline: str
    gain_db: float
    rings: Trend
    ground_m: Reals  # the depth of ground that each ring count covers
    velocity: Trend
    azimuth: Trend
    peak_sidelobe_db: float
    baseline_sidelobe_db: float

    @property
    def findings(self) -> list[Finding]:
        return [*self._losses(), *filter(None, [self._alphabet(), self._sidelobes()])]

    @property
    def reach(self) -> str:
        """How far the clutter was extended."""
        looked, possible = int(self.rings.x[-1]), self.scenario.radar.code_length - 1
        extent = f"all {possible}" if looked == possible else f"{looked} of the {possible} possible"
        return f"{extent} rings each side ({self.ground_m[-1]:,.0f} m of ground)"

    @property
    def summary(self) -> str:
        losses = [finding.condition for finding in self._losses()]
        if self._is_behind:
            verdict = f"This code is below {self.baseline} already at the design's own target."
        elif max(abs(trend.gain_db).max() for trend in (self.rings, self.velocity, self.azimuth)) < _TIE_DB:
            verdict = f"This code performs just like {self.baseline}: it has no gain to lose."
        elif losses:
            verdict = f"The gain over {self.baseline} disappears {', or '.join(losses)}."
        else:
            verdict = (
                f"This code stays at or above {self.baseline} at nearby speeds and azimuths, and in wider clutter."
            )
        return (
            f"{verdict} Peak sidelobe {self.peak_sidelobe_db:.1f} dB ({self.baseline}: "
            f"{self.baseline_sidelobe_db:.1f} dB). Clutter checked to {self.reach}."
        )

    @property
    def _is_behind(self) -> bool:
        return round(self.gain_db, 2) < 0  # as the headline shows it

    def _losses(self) -> list[Finding]:
        if self._is_behind:  # there is no gain to lose
            return []
        return list(filter(None, [self._rings(), self._velocity(), self._azimuth()]))

    def _rings(self) -> Finding | None:
        designed = self.scenario.ring_lags[-1]
        wider = Trend(*(values[self.rings.x > designed] for values in self.rings))
        if (first := wider.nearest_loss(designed)) is None:
            return None
        worst, widest = wider.gain_db.argmin(), int(wider.x[-1])
        return Finding(
            f"With clutter in {first:.0f} rings each side the gain is gone; with {wider.x[worst]:.0f} this code is "
            f"{-wider.gain_db[worst]:.1f} dB worse than {self.baseline}.",
            f"Design for {widest} rings each side",
            {"clutter.rings_each_side": widest},
            {},
            f"once clutter fills {first:.0f} range rings each side",
        )

    def _velocity(self) -> Finding | None:
        if (speed := self.velocity.nearest_loss(self.scenario.target.velocity_mps)) is None:
            return None
        low, high = (float(f"{end:.4g}") for end in self.velocity.x[[0, -1]])
        return Finding(
            f"If the target really moves at {speed:.3g} m/s the gain is gone; between {low:.3g} and {high:.3g} m/s "
            f"this code is up to {-self.velocity.gain_db.min():.1f} dB worse than {self.baseline}. "
            "A design for the band gives up some gain at this speed to lose less at the others.",
            f"Design for {low:.3g} to {high:.3g} m/s",
            {},
            {"method": "refined", "band_mps": (low, high)},
            f"if the target moves at {speed:.3g} m/s",
        )

    def _azimuth(self) -> Finding | None:
        if (azimuth := self.azimuth.nearest_loss(self.scenario.target.azimuth_deg)) is None:
            return None
        return Finding(
            f"If the target is really at azimuth {azimuth:.1f}° the gain is gone. A code serves one look "
            "direction, so design one for each.",
            f"Design for azimuth {azimuth:.1f}°",
            {"target.azimuth_deg": round(azimuth, 1)},
            {},
            f"if the target is at azimuth {azimuth:.1f}°",
        )

    def _alphabet(self) -> Finding | None:
        is_binary = self.baseline == "Barker" and self.scenario.target_sine == 0
        if not self._is_behind or is_binary:
            return None
        return Finding(
            f"{self.baseline} is steered with free phases, which a code with a small alphabet cannot match.",
            f"Allow {_FINE_ALPHABET} phases",
            {},
            {"alphabet": _FINE_ALPHABET},
        )

    def _sidelobes(self) -> Finding | None:
        limit_db = math.ceil(_SIDELOBE_SHARE * max(self.baseline_sidelobe_db, -60))
        if self.peak_sidelobe_db <= limit_db:
            return None
        return Finding(
            f"The peak range sidelobe is {self.peak_sidelobe_db:.1f} dB, against {self.baseline_sidelobe_db:.1f} dB "
            f"for {self.baseline}: a strong echo can mask or mimic a target at another range.",
            f"Limit sidelobes to {limit_db} dB",
            {},
            {"method": "refined", "max_sidelobe_db": limit_db},
        )


def _with_rings(scenario: Scenario, count: int) -> Scenario:
    return scenario.replace({"clutter.rings_each_side": count})


def _widest_rings(scenario: Scenario) -> int:
    def is_too_large(count: int) -> bool:
        cost = model_for(_with_rings(scenario, count)).evaluation_cost()
        return cost.seconds > _WIDEST_MODEL_SECONDS or excess(cost) is not None

    affordable = bisect.bisect_left(range(scenario.radar.code_length), True, key=is_too_large) - 1
    return max(affordable, scenario.ring_lags[-1])


def reality_cost(scenario: Scenario) -> Cost:
    return model_for(_with_rings(scenario, _widest_rings(scenario))).evaluation_cost(count=8)


def _ground_depth_m(scenario: Scenario, rings_each_side: int) -> float:
    ranges_m = scenario.target.range_m + np.array([-1, 1]) * (rings_each_side + 0.5) * scenario.ring_spacing_m
    height_m = scenario.platform.height_m
    return float(np.ptp(np.sqrt(np.maximum(ranges_m, height_m) ** 2 - height_m**2)))


@single_threaded()
def reality_check(scenario: Scenario, code: Complex, baseline: str | None = None) -> RealityCheck:
    """Both codes stay fixed, while the filter adapts to each true situation."""
    baseline = baseline_name(scenario, baseline)
    pair = code, classical_code(scenario, baseline)
    radar, target = scenario.radar, scenario.target

    widest = _widest_rings(scenario)
    sampled = np.geomspace(1, widest + 1, _MOST_RING_COUNTS).round() - 1
    counts = np.arange(widest + 1.0) if widest < 2 * _MOST_RING_COUNTS else np.union1d(sampled, scenario.ring_lags[-1])
    model, wide = model_for(scenario), PatchModel(_with_rings(scenario, widest))
    by_rings = [np.array([wide.sinr_within_rings_db(each, int(count)) for count in counts]) for each in pair]

    # One Doppler cell each way, and the transmit beam's half-power width: what a cue could miss by.
    cell_mps = scenario.blind_speed_mps / max(radar.pulses, 2)
    velocities = np.linspace(
        max(target.velocity_mps - cell_mps, -1e4), min(target.velocity_mps + cell_mps, 1e4), _SAMPLES
    )
    aperture = radar.transmitters * radar.tx_spacing_wavelengths * scenario.depression_cosine()
    half_beam_deg = math.degrees(0.443 / max(aperture * math.cos(math.radians(target.azimuth_deg)), 2.5))
    azimuths = np.linspace(
        max(target.azimuth_deg - half_beam_deg, -90), min(target.azimuth_deg + half_beam_deg, 90), _SAMPLES
    )
    sines = scenario.depression_cosine() * np.sin(np.radians(azimuths))

    return RealityCheck(
        scenario,
        baseline,
        model.sinr_db(pair[0]) - model.sinr_db(pair[1]),
        Trend(counts, *by_rings),
        np.array([_ground_depth_m(scenario, int(count)) for count in counts]),
        Trend(velocities, *(model.sinr_curve_db(each, velocities) for each in pair)),
        Trend(azimuths, *(model.sinr_curve_db(each, target.velocity_mps, sines) for each in pair)),
        *(peak_sidelobe_db(scenario, each) for each in pair),
    )
