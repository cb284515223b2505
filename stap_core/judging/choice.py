"""Which code to put in use: the one that was, a new search's, or one with no limit on its loss."""

from typing import Literal, NamedTuple

import numpy as np

from stap_core.analysis.performance import Performance, is_better_by
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import single_threaded, to_db
from stap_core.designer import Indices, find_code
from stap_core.judging.coverage import is_met_at_the_corners
from stap_core.judging.verdict import Verdict, designed_code, origin_of, verdict_of
from stap_core.physics.codes import Code, period_of, shape_of
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.scenario import Scenario
from stap_core.settings import Settings

USUAL_LOSS_DB, NO_LIMIT_DB = Settings().max_loss_db, 100
WORTH_A_NEW_CODE = 0.03  # about the spread between quick searches, so that their luck never shows as a gain
FoundBy = Literal["settings", "no limit", "kept", "outdone"]  # the last by the plain sequence, over the area


class Brief(NamedTuple):
    """All that the choice depends on."""

    scenario: Scenario
    settings: Settings  # with the whole requirement
    baseline: str | None = None
    found: Indices | None = None  # by these settings, if their search has run already
    kept: Code | None = None  # that was in use before a change
    own: Code | None = None  # that the user has put in use, so that nothing is searched for


class Choice(NamedTuple):
    indices: Indices  # of the best search, even where the kept code stays
    verdict: Verdict
    found_by: FoundBy
    first: Verdict  # on the code that the settings themselves give


@single_threaded()
def choose_code(brief: Brief, *, monitor: Monitor = UNWATCHED) -> Choice:
    surveyor = Surveyor(brief.scenario, brief.settings.requirement or Requirement(), brief.baseline)
    require_affordable(surveyor.cost(*filter(None, [brief.own, brief.kept])), brief.scenario)
    if brief.own is not None:
        verdict = verdict_of(surveyor, brief.own, "chosen")
        return Choice((), verdict, "kept", verdict)
    best = _for_the_requirement(surveyor, brief, monitor)
    if brief.kept is None:
        return best
    kept = verdict_of(surveyor, brief.kept, "chosen")
    is_beaten = _is_clearly_better(best.verdict.in_use.detection, kept.in_use.detection, brief.settings)
    if kept.has_area and not is_beaten:  # whose far places a code pays for its gain with
        is_beaten = not is_met_at_the_corners(kept) and is_met_at_the_corners(best.verdict)
    return best if is_beaten else best._replace(verdict=kept, found_by="kept")


def _for_the_requirement(surveyor: Surveyor, brief: Brief, monitor: Monitor) -> Choice:
    """A code with no limit on its loss is the second choice, since it leaves less to spare at longer ranges."""
    first, settings = search(surveyor, brief.settings, monitor.part(0, 0.5), brief.found), brief.settings
    has_the_usual_limit = settings.goal == "mdv" and settings.max_loss_db == USUAL_LOSS_DB
    could_help = has_the_usual_limit and first.verdict.revisits_in_time and not monitor.cancelled()
    if not could_help or is_met_at_the_corners(first.verdict):
        return first
    if first.verdict.has_area and first.verdict.uses_the_code:
        plain = verdict_of(surveyor, first.verdict.in_use.code, "outdone")
        if is_met_at_the_corners(plain):
            return first._replace(verdict=plain, found_by="outdone")
    second = search(surveyor, without_a_limit(settings), monitor.part(0.5, 1))
    is_a_remedy = second.verdict.uses_the_code and is_met_at_the_corners(second.verdict)
    return second._replace(found_by="no limit", first=first.verdict) if is_a_remedy else first


def without_a_limit(settings: Settings) -> Settings:
    return settings.model_copy(update={"effort": "quick", "max_loss_db": NO_LIMIT_DB})


def search(
    surveyor: Surveyor, settings: Settings, monitor: Monitor = UNWATCHED, found: Indices | None = None
) -> Choice:
    """The way from a scenario to a verdict, by any method. A code that was `found` already is only judged."""
    indices = found or find_code(surveyor, settings, monitor)
    code = designed_code(surveyor.scenario, settings, indices)
    verdict = verdict_of(surveyor, code, origin_of(settings, monitor.cancelled()))
    return Choice(indices, verdict, "settings", verdict)


def _is_clearly_better(new: Performance, old: Performance, settings: Settings) -> bool:
    if settings.goal == "sinr":
        return new.sinr_db >= old.sinr_db + to_db(1 + WORTH_A_NEW_CODE)
    return is_better_by(WORTH_A_NEW_CODE, new, old)


def carried(indices: Indices, before: Settings, scenario: Scenario, settings: Settings) -> Indices | None:
    """The same code for another scenario and alphabet, or None if it no longer fits."""
    table, family = np.array(indices), settings.family_for(scenario)
    rows, columns = shape_of(scenario, family)
    if family == "pulse":
        table = table[:, : period_of(table.T)]
        table = np.tile(table, columns // table.shape[1] or 1)
    if table.shape != (rows, columns) or (table * settings.alphabet % before.alphabet).any():
        return None
    return tuple(map(tuple, (table * settings.alphabet // before.alphabet).tolist()))


def turn_cycles(before: Scenario, after: Scenario) -> float:
    """The step of phase between transmitters that turns a beam from one scenario's target to the other's."""
    old, new = (each.radar.tx_spacing_wavelengths * each.target_sine for each in (before, after))
    return old - new
