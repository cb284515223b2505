"""A scene that is just large enough for a processor, whose training lies on both sides of a swath of targets."""

from collections.abc import Sequence

import numpy as np

from stap_core.analysis.requirement import Requirement
from stap_core.errors import InputError
from stap_core.physics.codes import Code
from stap_core.physics.processing import IDEAL_FILTER, USUAL_TRAINING_CELLS, Processing
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario
from stap_core.simulation.processor import Processor, independent_stride
from stap_core.simulation.recording import Recording, SimulatedRecording
from stap_core.simulation.scene import TEXTBOOK, Imperfections, Mover, Scene, target_amplitudes

SWATH_CELLS = 49
_BEYOND_THE_TRAINING = 24  # cells, so that the targets at the swath's ends have training on both sides
_CELLS_PER_WEIGHT, _CELLS_PER_WEIGHT_IF_MANY = 5, 2  # which lose about 1 and 3 dB
_MANY_WEIGHTS = 300


class Simulator:
    """Without bins, its processor adapts over all pulses at once. Its training cells are those of the verdict."""

    def __init__(
        self,
        scenario: Scenario,
        code: Code,
        processing: Processing = IDEAL_FILTER,
        imperfections: Imperfections = TEXTBOOK,
        seed: int = 0,
    ) -> None:
        self.code, self.seed = code, seed
        self.processor = Processor(scenario, code.burst(scenario), processing)
        self.weight_count, lags_of = self.processor.bank.size, scenario.clutter_model.training_lags
        usual_cells = usual_training_cells(self.weight_count) if processing.bins is None else USUAL_TRAINING_CELLS
        self.wanted_cells = processing.training_cells or usual_cells
        cells = lags_of(self.wanted_cells).size
        if cells <= self.weight_count:
            remedy = "No more hold ground" if cells < self.wanted_cells else "Give more"
            raise InputError(
                f"training: {cells:,} range cells cannot train a filter of {self.weight_count:,} weights. "
                f"{remedy}, or use fewer bins"
            )
        self.processing = processing.model_copy(update={"bins": self.processor.bins, "training_cells": cells})
        # High range sidelobes make neighbours alike, so such a code trains on cells farther apart if there are enough.
        strides = range(independent_stride(self.processor.shared_powers), 0, -1)
        self.stride = next(each for each in strides if lags_of(cells, each).size == cells)
        self.training_lags = lags_of(cells, self.stride)
        cells_each_side = max(int(np.abs(self.training_lags).max()) + _BEYOND_THE_TRAINING, SWATH_CELLS // 2)
        self.scene = Scene(scenario, code, 2 * cells_each_side + 1, imperfections, seed)

    def checked_cost(self) -> Cost:
        """The cost of drawing one scene and learning its filters, or `InputError` if it is too large."""
        cells, bank = self.training_lags.size, self.processor.bank
        learning = Cost.of(10 * cells * bank.size**2, 4 * cells * self.scene.size * bank.oversampling)
        cost = self.scene.cost().plus(learning.times(min(bank.window_count, bank.repeats)))
        require_affordable(cost, self.scene.scenario, "the training cells")
        return cost

    def record(self, movers: Sequence[Mover], requirement: Requirement) -> Recording:
        scenario, rng = self.scene.scenario, np.random.default_rng([self.seed, 0, 1])
        amplitudes = target_amplitudes(rng, len(movers), fluctuating=requirement.fluctuation == "swerling1")
        return SimulatedRecording(
            scenario,
            self.scene.interference([self.seed, 0]) + self.scene.targets(movers, amplitudes),
            self.code.burst(scenario),
            false_alarm_probability=requirement.false_alarm_probability,
            first_range_m=scenario.target.range_m - self.scene.cells // 2 * scenario.ring_spacing_m,
            **dict(self.processing),
        )


def usual_training_cells(weight_count: int) -> int:
    return max(weight_count * (_CELLS_PER_WEIGHT if weight_count < _MANY_WEIGHTS else _CELLS_PER_WEIGHT_IF_MANY), 20)
