"""Algorithm 3: filter step, code step, repeat; then randomize."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.methods.method import CANCELLED, History, Method, Outcome
from stap_core.methods.paper import algorithm1_code_step
from stap_core.methods.paper.algorithm2_randomization import randomize
from stap_core.methods.paper.options import CycleOptions, PaperOptions
from stap_core.methods.paper.relaxation import FixedFilter, Relaxation, filter_step, unit_columns
from stap_core.physics.chip_model import ChipModel
from stap_core.running.cost import Cost
from stap_core.running.monitor import Monitor

_MAX_CYCLES = 2000
_CYCLES_AT_HALF_BAR = 12.5  # the end is not known beforehand, so the progress bar only slows down
_BUDGETED_CYCLES = 60  # for the cost, at the default tolerance

CycleOptionsT = TypeVar("CycleOptionsT", bound=CycleOptions)


class Cycle(Method[ChipModel, CycleOptionsT]):
    """Algorithm 3, with the code step left open."""

    families = ("chip",)
    savings = ("rank", "draws")

    @abstractmethod
    def code_step(
        self, fixed: FixedFilter, factor: Complex, amplitude: float, options: CycleOptionsT, monitor: Monitor
    ) -> Complex:
        """A factor U that does better than this one for (27)."""

    @abstractmethod
    def code_step_cost(self, model: ChipModel, rank: int) -> tuple[float, int]:
        """Its seconds, and the rank of what it returns."""

    def design(self, model: ChipModel, options: CycleOptionsT, monitor: Monitor) -> Outcome:
        return self.design_each(model, options, [options.alphabet], monitor)[0]

    def design_each(
        self, model: ChipModel, options: CycleOptionsT, alphabets: Sequence[int], monitor: Monitor
    ) -> list[Outcome]:
        relaxation, outcomes = self.relax(model, options, monitor.part(0, 0.9)), []
        for alphabet in alphabets:
            indices = randomize(model, relaxation, options.replace({"alphabet": alphabet}), monitor.part(0.9, 1))
            stop_reason = CANCELLED if monitor.cancelled() else relaxation.stop_reason
            outcomes.append(Outcome(indices, relaxation.history, stop_reason, relaxation.history.values_db[-1]))
        return outcomes

    def relax(self, model: ChipModel, options: CycleOptionsT, monitor: Monitor) -> Relaxation:
        """Alternate the two steps from a random U until a cycle gains less than ε₁."""
        rng = np.random.default_rng(options.seed)
        shape = (options.rank_for(model.scenario), math.prod(model.shape))
        factor = unit_columns(rng.normal(size=shape) + 1j * rng.normal(size=shape), model.amplitude)
        history, previous = History(), 0.0
        stop_reason = f"Reached the limit of {_MAX_CYCLES} cycles."
        for cycle in range(1, _MAX_CYCLES + 1):
            refitted = FixedFilter.of(model, filter_step(model, factor))
            # Only rounding, in the very strongest clutter, can make the new filter worse than the last.
            if cycle == 1 or refitted.sinr(factor) >= previous:
                fixed = refitted
            factor = self.code_step(fixed, factor, model.amplitude, options, monitor)
            sinr = fixed.sinr(factor)
            history.add(sinr)
            monitor.report(cycle / (cycle + _CYCLES_AT_HALF_BAR), f"Cycle {cycle}: {history.values_db[-1]:.2f} dB")
            if monitor.cancelled():
                stop_reason = CANCELLED
                break
            if sinr - previous <= options.outer_tolerance * sinr:
                stop_reason = f"Converged: cycle {cycle} gained less than ε₁ = {options.outer_tolerance:g}."
                break
            previous = sinr
        return Relaxation(factor, fixed, history, stop_reason)

    def cost(self, model: ChipModel, options: CycleOptionsT, *, worst_case: bool = False) -> Cost:
        code_step_seconds, rank = self.code_step_cost(model, options.rank_for(model.scenario))
        cycles = min(_BUDGETED_CYCLES * max(1, math.sqrt(1e-3 / options.outer_tolerance) / 2), _MAX_CYCLES)
        elements = math.prod(model.shape) * (5 * model.clutter_rank + 8 * rank) + options.draws * rank
        cycle = model.shared_filters_cost(rank).plus(Cost.of(0, elements, code_step_seconds))
        return cycle.times(cycles).plus(Cost(options.draws * model.fit_cost().seconds, 0))

    def cost_of_each(self, model: ChipModel, options: CycleOptionsT, alphabets: Sequence[int]) -> Cost:
        return self.cost(model, options.model_copy(update={"draws": options.draws * len(alphabets)}))


class Proposed(Cycle[PaperOptions]):
    title = "Paper"
    options = PaperOptions

    def code_step(
        self, fixed: FixedFilter, factor: Complex, amplitude: float, options: PaperOptions, monitor: Monitor
    ) -> Complex:
        return algorithm1_code_step.code_step(fixed, factor, amplitude, options.inner_tolerance, monitor)

    def code_step_cost(self, model: ChipModel, rank: int) -> tuple[float, int]:
        chips = math.prod(model.shape)
        return Cost.of(1500 * rank * chips * min(chips, 2 * model.clutter_rank), 0, 4e-3).seconds, rank
