"""Which code to put in use for a requirement: the search's, or else one with no limit on its loss."""

from typing import Literal, NamedTuple

from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import single_threaded
from stap_core.coverage import is_met_at_the_corners
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.scenario import Scenario
from stap_core.settings import Settings
from stap_core.verdict import Verdict, designed_code, judge, search_and_judge

USUAL_LOSS_DB, NO_LIMIT_DB = Settings().max_loss_db, 100
Indices = tuple[tuple[int, ...], ...]
FoundBy = Literal["settings", "no limit"]


class Brief(NamedTuple):
    """All that the choice depends on."""

    scenario: Scenario
    settings: Settings  # with the goal mdv and the whole requirement
    baseline: str | None = None
    found: Indices | None = None  # by these settings, if their search has run already


class Choice(NamedTuple):
    indices: Indices
    verdict: Verdict
    found_by: FoundBy = "settings"


@single_threaded()
def choose_code(brief: Brief, *, monitor: Monitor = UNWATCHED) -> Choice:
    """A code with no limit on its loss is the second choice, since it leaves less to spare at longer ranges."""
    first = _searched(brief, monitor.part(0, 0.5))
    if brief.settings.max_loss_db != USUAL_LOSS_DB or monitor.cancelled() or is_met_at_the_corners(first.verdict):
        return first
    if not first.verdict.revisits_in_time:  # which no code can change
        return first
    unlimited = brief._replace(settings=without_a_limit(brief.settings), found=None)
    second = _searched(unlimited, monitor.part(0.5, 1))
    is_a_remedy = second.verdict.uses_the_code and is_met_at_the_corners(second.verdict)
    return second._replace(found_by="no limit") if is_a_remedy else first


def without_a_limit(settings: Settings) -> Settings:
    return settings.model_copy(update={"effort": "quick", "max_loss_db": NO_LIMIT_DB})


def _searched(brief: Brief, monitor: Monitor) -> Choice:
    scenario, settings, baseline, indices = brief
    if indices is None:
        found, verdict = search_and_judge(scenario, settings, baseline, monitor=monitor)
        return Choice(tuple(map(tuple, found.tolist())), verdict)
    need = settings.requirement or Requirement()
    return Choice(indices, judge(scenario, need, baseline, designed_code(scenario, settings, indices)))
