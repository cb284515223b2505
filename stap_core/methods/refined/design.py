"""The refined method: search on the exact SINR within a budget, then prove a bound."""

import math
from typing import NamedTuple

from stap_core.methods.method import CANCELLED, Method, Outcome
from stap_core.methods.refined.chips import bound, tabu
from stap_core.methods.refined.chips.search import Search
from stap_core.methods.refined.landscape import Exhausted, Landscape
from stap_core.methods.refined.options import RefinedOptions
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.codes import classical_code, classical_names, quantize
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import Monitor

_THOROUGH_SEARCH_FACTOR = 20
_THOROUGH_BOUND_FACTOR = 4


class Budget(NamedTuple):
    """Evaluations for the search, from `least` to `most` as the landscape demands, and for the bound."""

    least: int
    most: int
    bound: int


class Refined(Method[RefinedOptions]):
    title = "Refined"
    options = RefinedOptions
    savings = ("effort", "band_mps")

    def design(self, model: ChipModel, options: RefinedOptions, monitor: Monitor) -> Outcome:
        """The result is never worse than the baseline rounded to the alphabet."""
        budget = _budget(model, options)
        landscape = Landscape(model, options, budget.least, monitor.part(0, 0.9))
        names = classical_names(model.scenario)[: None if landscape.sidelobes else 1]
        for name in names:
            landscape.admit(quantize(classical_code(model.scenario, name), options.alphabet))

        search = Search(landscape, budget.least, budget.most)
        stop_reason = "One pass ended at a code that its search could not improve."
        try:
            # Every effort begins as quick does, so more effort never returns less than the preview.
            search.descend_once()
            if options.effort != "quick" or landscape.sidelobes is not None:
                search.restart_until_exhausted()
        except Exhausted:
            stop_reason = f"Used its budget of {landscape.budget:,.0f} evaluations."

        best, binary = landscape.best, options.alphabet == 2
        if budget.bound == 0 or monitor.cancelled():
            bound_db = bound.certificate_db(model, search.free_code(), binary=binary)
        else:
            bound_db = bound.tight_bound_db(model, best.code, budget.bound, monitor.part(0.9, 1), binary=binary)
        return Outcome(
            best.indices, landscape.history, CANCELLED if monitor.cancelled() else stop_reason, None, bound_db
        )

    def cost(self, model: ChipModel, options: RefinedOptions, *, worst_case: bool = False) -> Cost:
        """The search grows toward its worst case only on a rugged landscape."""
        budget, radar = _budget(model, options), model.scenario.radar
        speeds = options.velocities_mps(model.scenario).size
        echoes = Cost.of(0, 4 * speeds * radar.pulses * radar.receivers)
        search = tabu.step_cost(model, speeds).times(budget.most if worst_case else budget.least)
        return in_sequence([echoes, search, bound.cost(model, budget.bound)])


def _budget(model: ChipModel, options: RefinedOptions) -> Budget:
    """Fixed counts, cut back where one evaluation is so dear that a design would take many minutes."""
    step = tabu.step_cost(model, options.velocities_mps(model.scenario).size)

    def affordable(each: Cost, seconds: float, fewest: int, most: int) -> int:
        return min(max(math.floor(seconds / each.seconds), fewest), most)

    if options.effort == "quick":
        count = affordable(step, seconds=3, fewest=80, most=160 if options.max_sidelobe_db is None else 400)
        return Budget(count, count, 0)
    least = affordable(step, seconds=10, fewest=400, most=2500)
    most = affordable(step, seconds=20, fewest=least, most=25_000)
    proof = affordable(model.fit_cost(layers=model.most_layers), seconds=5, fewest=150, most=600)
    if options.effort == "normal":
        return Budget(least, most, proof)
    return Budget(_THOROUGH_SEARCH_FACTOR * least, _THOROUGH_SEARCH_FACTOR * most, _THOROUGH_BOUND_FACTOR * proof)
