"""What the model expects of the simulated processor."""

from typing import cast

import numpy as np
from scipy import special

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import Complex, from_db
from stap_core.physics.models import filter_of
from stap_core.physics.post_doppler import Ground, PostDopplerFilter
from stap_core.simulation.processor import kelly_threshold
from stap_core.simulation.simulator import Simulator

_QUANTILES = 200
_CERTAIN_SINR = 1e6  # beyond which the noncentral F's series is slow


def model_filter(simulator: Simulator, training_cells: int | None) -> PostDopplerFilter:
    """The model of the simulator's processor with so many of its training cells, or with the clutter known."""
    scenario = simulator.scene.scenario
    processing = simulator.processing.model_copy(update={"training_cells": training_cells})
    ground = Ground(scenario, processing, simulator.stride)
    return cast(PostDopplerFilter, filter_of(scenario, simulator.code, processing, ground))


def known_weights(simulator: Simulator, known: PostDopplerFilter) -> Complex:
    """That filter for the scenario's target, on the processor's outputs."""
    # The processor found the pulse shapes for itself, and may have another basis of them.
    to_its_shapes = simulator.processor.shapes.conj() @ simulator.code.pulse_shapes(known.scenario)[0].T
    return (to_its_shapes @ known.target_filter().reshape(known.bank.period, known.bank.shapes, -1)).ravel()


def kelly_detection_probability(sinr_db: float, training_cells: int, weight_count: int, need: Requirement) -> float:
    """For this expected SINR, with a threshold learned from T − N + 1 cells and a loss that is Beta-distributed.

    It holds on even ground. Training cells that are stronger than the target's raise the threshold further.
    """
    spare = training_cells - weight_count + 1
    threshold = kelly_threshold(training_cells, weight_count, need.false_alarm_probability)
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    losses = special.betaincinv(spare + 1, weight_count - 1, levels) if weight_count > 1 else np.ones(1)
    kept = min(from_db(sinr_db), _CERTAIN_SINR) * losses / losses.mean()
    if need.fluctuation == "swerling1":
        return float(np.mean((1 + threshold / (1 + kept)) ** -spare))
    return float(np.mean(1 - np.nan_to_num(special.ncfdtr(2, 2 * spare, 2 * kept, spare * threshold))))
