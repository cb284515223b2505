"""A whole scenario: which values go together, and what follows from them."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from stap_core.basics.numerics import Reals
from stap_core.basics.records import FORMAT, with_changes
from stap_core.errors import InputError
from stap_core.scenario.clutter_model import ClutterModel
from stap_core.scenario.fields import ScenarioFields
from stap_core.scenario.ground import Element, Physical
from stap_core.scenario.paper_clutter import PaperClutter
from stap_core.scenario.real_clutter import RealClutter

MAX_AMBIGUOUS_RINGS = 5000
# What the `physical` block replaces.
PAPER_ONLY = ("clutter", "radar.energy", "radar.noise_power", "target.power_db")
OVER_GROUND = "speed_over_ground_mps"
# A file may hold these beside a scenario, for the pages and the commands.
REQUIREMENT, WORKSPACE = "requirement", "workspace"


class Scenario(ScenarioFields):
    """Everything that decides the SINR of a code. It is immutable; docs/files.md lists every field.

    `Scenario.parse(dict)` builds one and `.replace({dotted path: value})` copies one. Both raise `InputError`.

    Args:
        format: Of a stored file. It is set to the oldest that holds the scenario.
        name: Shown in reports.
        radar: The two arrays and the burst (CPI).
        platform: The aircraft's height and speed.
        target: Its range, azimuth and radial velocity.
        clutter: The rings of the paper's model.
        jammers: Each one's direction and strength.
        physical: Power, antennas and terrain. With it the ground is real, and without it the paper's.

    Example:
        >>> from stap_core import Scenario
        >>> scenario = Scenario.parse({"radar": {"carrier_hz": "3 GHz"}, "physical": {"peak_power_w": "2 kW"}})
        >>> scenario.replace({"radar.pulses": 32}).radar.pulses
        32
    """

    @model_validator(mode="before")
    @classmethod
    def _oldest_format_that_holds_it(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or data.get("format", 1) not in range(1, FORMAT + 1):
            return data
        data = {name: value for name, value in data.items() if name not in (REQUIREMENT, WORKSPACE)}
        if data.get("physical") is None:
            return {**data, "format": 1}
        physical = dict(data["physical"]) if isinstance(data["physical"], Mapping | Physical) else {}
        elements = [physical.get(name) for name in ("tx_element", "rx_element")]
        is_steered = any(dict(each).get("steered") for each in elements if isinstance(each, Mapping | Element))
        return {"name": "Real radar", **data, "format": 3 if is_steered else 2}  # the default name is the paper's

    @field_validator("jammers", mode="before")
    @classmethod
    def _list_of_one(cls, jammers: Any) -> Any:
        """MATLAB's jsonencode writes it without the brackets."""
        return [jammers] if jammers and isinstance(jammers, Mapping) else jammers

    @model_serializer(mode="wrap")
    def _fields_in_use(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return _without(serialize(self), PAPER_ONLY if self.physical else ("physical",))

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """As for any record. Setting `physical` to a block, or to None, changes the model."""
        data = self.model_dump(mode="json")
        if changes.get("physical") is not None:
            data = _without(data, PAPER_ONLY)
        for path in changes:
            if self.physical and changes.get("physical", self.physical) and path.startswith(PAPER_ONLY):
                raise InputError(_replaced(path))
        return self.parse(with_changes(data, changes))

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.target.range_m < self.platform.height_m:
            raise ValueError(
                f"target.range_m: {self.target.range_m:g} m is less than platform.height_m, "
                f"{self.platform.height_m:g} m, so the target cannot be on the ground"
            )
        if self.physical:
            self._check_real_radar()
        clutter = self.clutter_model
        if (cnr_db := self.integrated_cnr_db) > clutter.most_cnr_db:
            raise ValueError(
                f"{clutter.strength_field}: the clutter would be {cnr_db:.0f} dB above the noise after integration, "
                f"too much to compute accurately. Lower it or {clutter.power_field} by "
                f"{math.ceil(cnr_db - clutter.most_cnr_db)} dB"
            )
        return self

    def _check_real_radar(self) -> None:
        radar = self.radar
        for path in PAPER_ONLY:
            parent, _, name = path.rpartition(".")
            if name in (self.get(parent) if parent else self).model_fields_set:
                raise ValueError(_replaced(path))
        if self.target.range_m > self.horizon_m:
            raise ValueError(
                f"target.range_m: {self.target.range_m / 1e3:.4g} km is beyond the horizon, which lies at "
                f"{self.horizon_m / 1e3:.4g} km. Bring the target nearer, or raise platform.height_m"
            )
        if self.pulse_seconds * radar.prf_hz > 1:
            raise ValueError(
                f"radar.code_length: a pulse of {radar.code_length} chips lasts {1e6 * self.pulse_seconds:.4g} µs, "
                f"longer than the {1e6 / radar.prf_hz:.4g} µs between pulses. Shorten it, raise "
                "radar.bandwidth_hz or lower radar.prf_hz"
            )
        if len(self.ambiguities) > MAX_AMBIGUOUS_RINGS:
            raise ValueError(
                f"radar.prf_hz: the ground would echo from {len(self.ambiguities):,} ambiguous ranges, over the "
                f"limit of {MAX_AMBIGUOUS_RINGS:,}. Lower it"
            )

    # Geometry

    @property
    def clutter_model(self) -> ClutterModel:
        return PaperClutter(self) if self.physical is None else RealClutter(self, self.physical)

    @property
    def horizon_m(self) -> float:
        return self.clutter_model.horizon_m

    @property
    def ring_ranges_m(self) -> Reals:
        return self.clutter_model.ring_ranges_m

    @property
    def ambiguities(self) -> range:
        """Each k for which there is ground at the target's range + k unambiguous ranges. The paper has only 0."""
        return self.clutter_model.ambiguities

    @property
    def ring_lags(self) -> range:
        """The delays p, in chips, of the range cells whose ground overlaps the target's echo."""
        return self.clutter_model.ring_lags

    def depression_cosine(self, lag: float = 0) -> float:
        """For the ground `lag` chips beyond the target."""
        return self.clutter_model.depression_cosine(lag)

    @property
    def crab_rad(self) -> float:
        return self.clutter_model.crab_rad

    def ground_velocities_mps(self, azimuths_rad: ArrayLike, lag: float = 0) -> Reals:
        """The speeds at which the ground closes on the radar."""
        return self.platform.speed_mps * (self.depression_cosine(lag) * np.sin(np.add(azimuths_rad, self.crab_rad)))

    # The target

    @property
    def target_sine(self) -> float:
        """The target's direction sine u."""
        return self.depression_cosine() * math.sin(math.radians(self.target.azimuth_deg))

    @property
    def notch_velocity_mps(self) -> float:
        """Radial velocity of the ground under the target."""
        return float(self.ground_velocities_mps(math.radians(self.target.azimuth_deg)))

    @property
    def speed_over_ground_mps(self) -> float:
        """The target's own motion along the line of sight; positive when closing."""
        return round(self.target.velocity_mps - self.notch_velocity_mps, 9)

    def replace_over_ground(self, changes: Mapping[str, Any]) -> Self:
        """As `replace`, but the target keeps its speed over the ground, which may itself be among the changes."""
        changed = self.replace({path: value for path, value in changes.items() if path != OVER_GROUND})
        speed_mps = changes.get(OVER_GROUND, self.speed_over_ground_mps)
        if "target.velocity_mps" in changes or speed_mps == changed.speed_over_ground_mps:
            return changed
        return changed.replace({"target.velocity_mps": changed.notch_velocity_mps + speed_mps})

    # Powers, against a noise of `radar.noise_power`, for one antenna that sends a pulse of unit energy

    @property
    def target_power(self) -> float:
        """|α_t|²."""
        return float(self.target_power_at(self.target.azimuth_deg))

    def target_power_at(self, azimuths_deg: ArrayLike) -> Reals:
        return self.clutter_model.target_power_at(azimuths_deg)

    @property
    def cell_cnr_db(self) -> float:
        """One range cell's clutter, with its ambiguities, over the noise: one pulse, transmitter and receiver."""
        return self.clutter_model.cell_cnr_db

    @property
    def cnr_db(self) -> float:
        """Clutter over noise in one sample of one receiver, for uncorrelated transmit signals."""
        length = self.radar.code_length
        overlap = sum(length - abs(lag) for lag in self.ring_lags) / length
        return self.cell_cnr_db + 10 * math.log10(overlap / length)

    @property
    def integrated_cnr_db(self) -> float:
        """One range cell over the noise with the full gain of the arrays and the burst: the dynamic range."""
        radar = self.radar
        return self.cell_cnr_db + 10 * math.log10(radar.transmitters * radar.receivers * radar.pulses)


def _replaced(path: str) -> str:
    return f"{path}: belongs to the paper's model, and the physical block replaces it. Remove one of the two"


def _without(data: dict[str, Any], paths: tuple[str, ...]) -> dict[str, Any]:
    for path in paths:
        parent, _, name = path.rpartition(".")
        (data.get(parent, {}) if parent else data).pop(name, None)
    return data
