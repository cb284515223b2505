"""Simulated echoes as .npz or .mat, and detections as those or as text."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from stap_core import Detections, Recording
from stap_core.physics import GEOMETRY
from stap_core.simulation import BURST_AXES, ECHO_AXES, Mover
from stap_ui.formats.echoes.reader import SETTINGS
from stap_ui.formats.exports import save_arrays
from stap_ui.text import table_csv

SUFFIXES = (".npz", ".mat")
DETECTION_SUFFIXES = (".json", ".csv", *SUFFIXES)


def echoes_file(recording: Recording, movers: Sequence[Mover], suffix: str) -> bytes:
    scenario = recording.scenario
    variables = {
        "echoes": recording.echoes,
        "echoes_axes": ECHO_AXES,
        "burst": recording.burst,
        "burst_axes": BURST_AXES,
        "geometry": GEOMETRY,
        "target_first_sample": np.array([recording.range_cells // 2 + each.cells_beyond for each in movers], float),
        "target_velocity_mps": np.array([each.velocity_mps(scenario) for each in movers]),
        "sample_rate_hz": scenario.radar.bandwidth_hz,
        "scenario_json": json.dumps(scenario.model_dump()),
        **{name: float(value) for name in SETTINGS if (value := getattr(recording, name)) is not None},
    }
    return _saved(variables, suffix)


def detections_file(found: Detections, suffix: str) -> bytes:
    if suffix == ".csv":
        return table_csv(found.table)
    settings = {"training_cells": found.training_cells, "bins": found.bins, "weights": found.weights}
    if suffix == ".json":
        fields = {"detections": found.table.to_dict("records"), **settings, "notes": found.notes}
        return json.dumps(fields, indent=2).encode() + b"\n"
    the_map = {
        "map_db": found.power_db,
        "map_axes": "first sample, velocity",
        "map_velocities_mps": found.velocities_mps,
    }
    columns = {name: column.to_numpy(float) for name, column in found.table.items()}
    return _saved({**columns, **the_map, **settings}, suffix)


def _saved(variables: dict[str, Any], suffix: str) -> bytes:
    """In MATLAB, arithmetic with an integer or a single rounds its result, so a .mat holds doubles."""
    if suffix == ".mat":
        variables = {
            name: value if isinstance(value, str) else np.asarray(value, complex if np.iscomplexobj(value) else float)
            for name, value in variables.items()
        }
    return save_arrays(variables, suffix)
