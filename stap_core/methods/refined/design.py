"""The refined method for the SINR: search within a budget, or try every code if there are few; then prove a bound."""

import math

from stap_core.basics.numerics import Integers, to_db
from stap_core.methods.method import GIVEN, History, Method, Outcome
from stap_core.methods.refined.ascent import ascend_phases
from stap_core.methods.refined.chips.chip_search import ChipSearch
from stap_core.methods.refined.options import RefinedOptions
from stap_core.methods.refined.pulses.pulse_search import PulseSearch
from stap_core.methods.refined.search import Search
from stap_core.methods.refined.search_state import Exhausted
from stap_core.physics.model import Model
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import UNWATCHED, Monitor

_SEARCHES: dict[str, type[Search]] = {"chip": ChipSearch, "pulse": PulseSearch}
_MOST_CODES_TO_TRY = 20_000
_LONGEST_TRIAL_SECONDS = 1800
_LONGEST_GIVEN_BOUND_SECONDS = 0.7  # beyond which a given code gets the quick bound
_GIVEN_CODE_ASCENT = 6  # evaluations, toward the free phases at which a bound is tighter
_ROUNDING_DB = 2e-4


class Refined(Method[Model, RefinedOptions]):
    title = "Refined"
    options = RefinedOptions
    families = ("chip", "pulse")
    savings = ("effort", "band_mps")

    def design(self, model: Model, options: RefinedOptions, monitor: Monitor) -> Outcome:
        search = _SEARCHES[model.family](model, options, monitor.part(0, 0.9))
        count, is_settled = _codes_to_try(search), False
        search.begin(exact=count is not None)
        try:
            if count is None:
                search.run()
                stop_reason = "One pass ended at a code that its search could not improve."
            else:
                search.try_every_code()
                stop_reason, is_settled = f"Tried all {count:,} distinct codes.", True
        except Exhausted:
            stop_reason = f"Used its budget of {search.state.budget:,.0f} evaluations."

        indices = search.state.best.indices if is_settled else search.winner()
        history = search.state.history
        proven_db = bound_db = search.bound_db(0 if monitor.cancelled() else search.budget.bound, monitor.part(0.9, 1))
        if is_settled and options.band_mps is None and options.max_sidelobe_db is None:
            bound_db = min(proven_db, float(to_db(math.exp(search.state.best.value))) + _ROUNDING_DB)
        return Outcome(
            indices,
            history,
            stop_reason,
            bound_db=bound_db,
            any_waveform_bound_db=proven_db if search.bounds_any_waveform else None,
            best_possible=is_settled or None,
        )

    def score_given_code(self, model: Model, options: RefinedOptions, indices: Integers, monitor: Monitor) -> Outcome:
        search = _SEARCHES[model.family](model, options, UNWATCHED)
        if search.bound_cost().seconds > _LONGEST_GIVEN_BOUND_SECONDS:
            search = _SEARCHES[model.family](model, options.replace({"effort": "quick"}), UNWATCHED)
        search.begin(exact=False)
        search.free_code = ascend_phases(
            search.state.smooth, search.state.admit(indices).code, _GIVEN_CODE_ASCENT, 1e-7
        )
        bound_db = search.bound_db(search.budget.bound, monitor)
        return Outcome(indices, History(), GIVEN, None, bound_db, bound_db if search.bounds_any_waveform else None)

    def cost(self, model: Model, options: RefinedOptions, *, worst_case: bool = False) -> Cost:
        """The search grows toward its worst case only where good codes are hard to find."""
        search = _SEARCHES[model.family](model, options, UNWATCHED)
        if (count := _codes_to_try(search)) is None:
            work = search.search_cost(search.budget.most if worst_case else search.budget.least)
        else:
            work = search.exact_cost().times(count)
        echoes = Cost.of(0, 4 * search.speeds * model.dimensions)
        return in_sequence([echoes, work, search.bound_cost(), model.filter_cost()])


def _codes_to_try(search: Search) -> int | None:
    """How many distinct codes there are, if all are to be tried."""
    alphabet, entries = search.options.alphabet, int(search.free_entries().sum())
    if search.options.effort == "quick" or entries * math.log(alphabet) > math.log(_MOST_CODES_TO_TRY):
        return None
    count = alphabet**entries
    return count if search.exact_cost().times(count).seconds < _LONGEST_TRIAL_SECONDS else None
