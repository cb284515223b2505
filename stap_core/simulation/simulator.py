"""A scene that is just large enough for a processor, whose training lies on both sides of a swath of targets."""

from collections.abc import Sequence

import numpy as np

from stap_core.analysis.requirement import MOST_TRAINING_CELLS, USUAL_TRAINING_CELLS, Requirement
from stap_core.errors import InputError
from stap_core.physics.codes import Code
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario
from stap_core.simulation.processor import Processor
from stap_core.simulation.recording import Recording
from stap_core.simulation.scene import TEXTBOOK, Imperfections, Mover, Scene, target_amplitudes

SWATH_CELLS = 49
_LONGEST_GUARD = 32  # a long pulse's sidelobes are very low by then
_CELLS_PER_WEIGHT, _CELLS_PER_WEIGHT_IF_MANY = 5, 2  # which lose about 1 and 3 dB
_MANY_WEIGHTS = 300


class Simulator:
    """Its processor adapts over all pulses at once, or with `bins` as post-Doppler STAP."""

    def __init__(
        self,
        scenario: Scenario,
        code: Code,
        training_cells: int | None = None,
        bins: int | None = None,
        imperfections: Imperfections = TEXTBOOK,
        seed: int = 0,
    ) -> None:
        self.code, self.seed, self.processor = code, seed, Processor(scenario, code.burst(scenario), bins)
        self.bins, self.weight_count = self.processor.bins, self.processor.bank.size
        self.stride = self.processor.independent_stride
        usual_cells = usual_training_cells(self.weight_count) if bins is None else USUAL_TRAINING_CELLS
        self.training_cells = usual_cells if training_cells is None else training_cells
        if not self.weight_count < self.training_cells <= MOST_TRAINING_CELLS:
            raise InputError(
                f"training: {self.training_cells:,} range cells cannot train a filter of {self.weight_count:,} "
                f"weights. Give more than that, and at most {MOST_TRAINING_CELLS:,}, or use fewer bins"
            )
        first = SWATH_CELLS // 2 + min(scenario.radar.code_length, _LONGEST_GUARD)
        distances = first + self.stride * (np.arange(self.training_cells) // 2)
        self.scene = Scene(scenario, code, 2 * int(distances[-1]) + 1, imperfections, seed)
        self.swath = self.scene.cells // 2 + np.arange(SWATH_CELLS) - SWATH_CELLS // 2
        self.training = self.scene.cells // 2 + distances * (-1) ** np.arange(distances.size)  # the nearest first

    def checked_cost(self) -> Cost:
        """Of drawing one scene and learning its filters, or `InputError` if it is too large."""
        scenario, size, repeats = self.scene.scenario, self.weight_count, self.processor.bank.repeats
        learning = Cost.of(10 * self.training_cells * size**2, 4 * self.training_cells * self.scene.size)
        cost = self.scene.setup_cost().plus(learning.times(1 if repeats == 1 else 4 * repeats))
        require_affordable(cost, scenario, "the training cells")
        cost = cost.plus(self.scene.draw_cost())
        require_affordable(cost, scenario, "the training cells")
        return cost

    def record(self, movers: Sequence[Mover], requirement: Requirement) -> Recording:
        scenario, rng = self.scene.scenario, np.random.default_rng([self.seed, 0, 1])
        amplitudes = target_amplitudes(rng, len(movers), fluctuating=requirement.fluctuation == "swerling1")
        echoes = self.scene.interference([self.seed, 0]) + self.scene.targets(movers, amplitudes)
        defaults = self.training_cells, self.bins, requirement.false_alarm_probability
        return Recording(scenario, echoes, self.code.burst(scenario), *defaults)


def usual_training_cells(weight_count: int) -> int:
    return max(weight_count * (_CELLS_PER_WEIGHT if weight_count < _MANY_WEIGHTS else _CELLS_PER_WEIGHT_IF_MANY), 20)
