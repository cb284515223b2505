"""The processor that a verdict rests on, as a firmware team needs it. docs/files.md explains each field."""

from typing import Any

import numpy as np

from stap_core import Requirement, Scenario
from stap_core.analysis import Performance, required_sinr_db
from stap_core.basics import to_db
from stap_core.result import Scored
from stap_core.scenario import GUARD_CELLS
from stap_core.simulation import kelly_threshold


def processor_fields(scenario: Scenario, need: Requirement, detection: Performance) -> dict[str, Any]:
    """What does not apply, as the training does not where the clutter is known, is left out."""
    radar, cells = scenario.radar, detection.training_cells
    fields: dict[str, Any] = {
        "prf_hz": radar.prf_hz,
        "pulses": radar.pulses,
        "pulse_s": scenario.pulse_seconds,
        "burst_s": radar.pulses / radar.prf_hz,
        "sample_rate_hz": radar.bandwidth_hz,
        "false_alarm_probability": need.false_alarm_probability,
        "threshold_db": float(to_db(-np.log(need.false_alarm_probability))),
        "required_sinr_db": required_sinr_db(need),
    }
    if not need.is_ideal:
        fields["fft_size"] = need.oversampling * radar.pulses
        fields |= need.processing().model_dump(exclude={"training_cells", "aligned"})
        fields |= {"period": detection.period, "bins": detection.bins, "weights": detection.weights}
    if cells is not None and detection.is_trainable:
        fields |= {"training_cells": cells, "guard_cells": GUARD_CELLS, "aligned": need.aligned}
        fields["kelly_threshold"] = kelly_threshold(cells, detection.weights, need.false_alarm_probability)
    return fields


def processor_of(scored: Scored) -> dict[str, Any] | None:
    if scored.detection is None or scored.requirement is None:
        return None
    return processor_fields(scored.scenario, scored.requirement, scored.detection)
