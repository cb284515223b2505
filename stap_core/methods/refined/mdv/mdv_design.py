"""The refined method with the goal mdv: search, then prove a bound."""

from dataclasses import replace

from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import Integers, to_db
from stap_core.methods.method import GIVEN, History, Method, Outcome
from stap_core.methods.refined.mdv import mdv_bound
from stap_core.methods.refined.mdv.mdv_search import MdvSearch
from stap_core.methods.refined.options import Effort, RefinedOptions
from stap_core.methods.refined.pulses import pulse_bound
from stap_core.physics.codes import baseline_name
from stap_core.physics.pulse_model import PulseModel
from stap_core.running.cost import Cost
from stap_core.running.monitor import UNWATCHED, Monitor

_KEEP_PLAIN = "No code within the loss allowed beat the baseline: keep the plain sequence."
_LOSS_NOT_KEPT = "No code found keeps within the loss allowed, not even the steered beam. Allow more phases or loss."
_SEARCHED = "Searched to the end of its effort."
# The most evaluations for the bound, and the nominal seconds that they may take.
_PROOFS: dict[Effort, tuple[int, float]] = {"quick": (24, 0.1), "normal": (120, 6), "thorough": (300, 60)}
_FEWEST_EVALUATIONS = 18


class LowestMdv(Method[PulseModel, RefinedOptions]):
    title = "Refined"
    options = RefinedOptions
    families = ("pulse",)
    savings = ("effort",)

    def design(self, model: PulseModel, options: RefinedOptions, monitor: Monitor) -> Outcome:
        search = _search(model, options, monitor.part(0, 0.85))
        outcome = _proven(model, search, search.run(), options.effort, monitor.part(0.85, 1))
        assert outcome.detection
        if outcome.detection.max_loss_db > options.max_loss_db:
            return replace(outcome, stop_reason=_LOSS_NOT_KEPT)
        is_a_gain = outcome.detection.beats(search.surveyor.baseline.detection)
        return replace(outcome, stop_reason=_SEARCHED if is_a_gain else _KEEP_PLAIN)

    def find_code(self, model: PulseModel, options: RefinedOptions, surveyor: Surveyor, monitor: Monitor) -> Integers:
        # A search counts its loss against the usual baseline, whatever the user compares with.
        if surveyor.baseline_name != baseline_name(model.scenario):
            surveyor = Surveyor(model.scenario, surveyor.requirement)
        return MdvSearch(surveyor, options, monitor).run()

    def score_given_code(
        self, model: PulseModel, options: RefinedOptions, indices: Integers, monitor: Monitor
    ) -> Outcome:
        return _proven(model, _search(model, options, UNWATCHED), indices, "quick", monitor)

    def cost(self, model: PulseModel, options: RefinedOptions, *, worst_case: bool = False) -> Cost:
        search, evaluations = _search(model, options, UNWATCHED).cost(), _proof_evaluations(model, options.effort)
        return search.plus(pulse_bound.cost(model, evaluations)) if evaluations else search


def _search(model: PulseModel, options: RefinedOptions, monitor: Monitor) -> MdvSearch:
    surveyor = Surveyor(model.scenario, options.requirement or Requirement())
    model.kernels = surveyor.ground.own
    return MdvSearch(surveyor, options, monitor)


def _proven(model: PulseModel, search: MdvSearch, indices: Integers, effort: Effort, monitor: Monitor) -> Outcome:
    code, evaluations = search.code_of(indices), 0 if monitor.cancelled() else _proof_evaluations(model, effort)
    detection = search.surveyor.detection(code)
    required_db = search.surveyor.required_db - to_db(model.scenario.clutter_model.heard_share)
    sinr_db, mdv_mps = mdv_bound.bounds(model, code.samples, detection.mdv_mps, required_db, evaluations, monitor)
    return Outcome(
        indices,
        History(),
        GIVEN,
        bound_db=sinr_db,
        any_waveform_bound_db=sinr_db,
        detection=detection,
        mdv_bound_mps=mdv_mps,
    )


def _proof_evaluations(model: PulseModel, effort: Effort) -> int:
    """0 where the burst is so long that too few would fit to prove anything."""
    most, seconds = _PROOFS[effort]
    count = min(most, int(seconds * most / pulse_bound.cost(model, most).seconds))
    return count if count >= _FEWEST_EVALUATIONS else 0
