"""The workspace's code and its verdict. Each `compute_` works at once or as a job, and then may raise `Pending`."""

from collections.abc import Iterator
from contextlib import suppress

from stap_core import InputError, Result, Settings, design
from stap_core.designer import checked_cost, restore
from stap_core.judging import Verdict, choose_code, judge, verdict_cost, whole_cost
from stap_core.physics import Code
from stap_core.result import Scored, with_detection
from stap_core.running import Cost
from stap_core.scenario import PRESETS
from stap_core.settings import METHODS
from stap_ui import computations
from stap_ui.computations import DESIGNED, OWN, LabelledCode, Question, Shown
from stap_ui.formats.editing import usual_settings
from stap_ui.formats.workspace import Key, Workspace
from stap_ui.session import jobs, state

DESIGN_JOB = "design"
_ASKED_JOB = "linked"  # the full design that a link or a remedy asks for
_LONGEST_SHARED_SECONDS = 3
_HARD_SEARCH = 4  # times the usual: where the plain sequence has no MDV, codes fail often and are tried again
_ASKED_FOR = {"goal", "alphabet", "band_mps", "max_sidelobe_db", "max_loss_db", "period", "sequence", "family"}


def cost_of_judging(*codes: Code | None, question: Question | None = None) -> Cost:
    return verdict_cost(*(question or Question.of(state.workspace()))[:3], *codes)


def compute_judged(question: Question, name: str = "verdict", *, can_wait: bool = False) -> Verdict:
    if (known := state.session().verdicts.get(question)) is not None:
        return known
    cost = cost_of_judging(question.code, question=question)
    return jobs.compute(name, "The verdict", cost, judge, *question, can_wait=can_wait)


def compute_whole(workspace: Workspace, name: str, *, can_wait: bool = False) -> Shown:
    """The verdict on any workspace with the code that it has, and with its area mapped."""
    question, need = Question.of(workspace), workspace.requirement
    if not (need.has_area and workspace.scenario.physical):
        return Shown.of(workspace, compute_judged(question, name, can_wait=can_wait))
    cost = whole_cost(workspace.scenario, need, question.baseline, question.code)
    verdict = jobs.compute(name, "Map the area", cost, computations.whole_verdict, question, need, can_wait=can_wait)
    return Shown.of(workspace, verdict)


def compute_workspace() -> Workspace:
    """The user's workspace with the code that is to be in use."""
    return state.searched() if state.workspace().uses_own_code else _compute_searched()


def compute_shown() -> Shown:
    """The verdict on the workspace."""
    workspace = compute_workspace()
    verdict = compute_judged(Question.of(workspace))
    state.keep_verdict(workspace, verdict)
    return Shown.of(workspace, verdict)


def compute_shown_early() -> Iterator[Shown]:
    """Where a search that takes a while is still to run, the verdict on the waveform at hand comes first."""
    workspace = state.searched()
    is_slow = workspace.settings.goal == "mdv" or workspace.settings.method != "refined" or workspace.indices
    if is_slow and not workspace.uses_own_code and (workspace.indices is None or not workspace.is_settled):
        early = Shown.of(workspace, compute_judged(Question.of(workspace), "preview-at-hand"))
        if _needs_a_search(workspace, early.verdict):
            yield early
    yield compute_shown()


def uses_the_code() -> bool:
    """As far as is known without any work."""
    return (known := state.known_verdict()) is None or known.uses_the_code


def compute_designed() -> LabelledCode:
    designed = _compute_searched().designed_code
    assert designed
    return LabelledCode(DESIGNED, designed)


def _compute_searched() -> Workspace:
    """The user's workspace with its designed code, which is searched for if that is still to do."""
    workspace = state.searched()
    if workspace.indices is None and (workspace.stage != "preview" or workspace.settings.goal == "sinr"):
        workspace = _designed(workspace)
        state.session().search = state.Search(state.workspace(), workspace)
    workspace, verdict = compute_settled(workspace)
    state.session().search = state.Search(state.workspace(), workspace)
    if verdict is not None and workspace.origin == verdict.origin and not workspace.uses_own_code:
        state.keep_verdict(workspace, verdict)
    return workspace


def _designed(workspace: Workspace) -> Workspace:
    """With the code of its own settings, whose result the session keeps."""
    scenario, settings = workspace.key.scenario, workspace.search_settings
    cost = checked_cost(scenario, settings)
    if workspace.stage != "preview":
        state.keep_design(jobs.compute(_ASKED_JOB, "Design", cost, design, scenario, settings))
        return state.with_its_design(workspace)
    is_an_example = workspace.scenario in PRESETS.values() and settings == usual_settings(scenario).essential()
    cost = jobs.SHARED_COST if is_an_example and cost.seconds < _LONGEST_SHARED_SECONDS else cost
    preview = state.session().preview = jobs.compute("preview", "Quick design", cost, design, scenario, settings)
    return workspace.with_code(preview.indices, "preview")


def compute_settled(workspace: Workspace, name: str = "preview") -> tuple[Workspace, Verdict | None]:
    """Any workspace with the code that is to be in use, and its verdict if that came of the choice."""
    if workspace.indices is not None and workspace.is_settled:
        return workspace, None
    searching = workspace.having(in_use="recommended")
    at_hand = Shown.of(searching, compute_judged(Question.of(searching), f"{name}-at-hand")).verdict
    if not _needs_a_search(workspace, at_hand):
        return workspace.having(is_settled=True), None
    brief = searching.brief
    cost = checked_cost(brief.scenario, brief.settings.replace({"effort": "quick"}).essential())
    cost = cost.times(_HARD_SEARCH if at_hand.plain.detection.mdv_mps is None else 1)
    choice = jobs.compute(name, "Quick design", cost, choose_code, brief)
    if choice.found_by == "kept" or choice.indices == brief.found:
        return workspace.having(is_settled=True, found_by=choice.found_by), choice.verdict
    return workspace.with_code(choice.indices, "preview", choice.found_by), choice.verdict


def _needs_a_search(workspace: Workspace, at_hand: Verdict) -> bool:
    if workspace.indices is None or workspace.found_by == "kept":
        return True
    return not at_hand.is_met and workspace.stage != "cancelled"


def compute_result() -> Result:
    """The designed code with its bounds, and with its history if its search ran here."""
    workspace, scenario = _compute_searched(), state.unnamed_scenario()
    known = _known_result(workspace)
    if known is None or known.scenario != scenario or known.is_for_retuned_filters:
        inputs = scenario, workspace.search_settings, workspace.indices, workspace.stage == "cancelled"
        cost = cost_of_judging(workspace.designed_code).times(3)
        scored = jobs.compute("score", "Score the code", cost, restore, *inputs)
        of_the_search = (
            {"seconds", "stop_reason", "mdv_bound_mps"} if known and not known.is_for_retuned_filters else ()
        )
        known = scored.model_copy(update={name: getattr(known, name) for name in of_the_search})
    return known.model_copy(update={"scenario": state.scenario()})


def _known_result(workspace: Workspace) -> Result | None:
    session = state.session()
    known = session.preview if workspace.stage == "preview" else session.designs.get(workspace.key)
    is_this = known and Key.of(known.scenario, known.settings) == (workspace.key.scenario, workspace.search_settings)
    return known if known and is_this and known.indices == workspace.indices else None


def compute_scored() -> Scored:
    """The waveform in use as a result to save, with the figures of its verdict."""
    shown = compute_shown()
    waveform, verdict = shown.in_use, shown.verdict
    if (
        waveform.label == DESIGNED and not compute_workspace().turn_cycles
    ):  # a turned code has phases beyond its alphabet
        scored: Scored = compute_result()
    else:
        inputs = state.unnamed_scenario(), waveform.code
        scored = jobs.compute(
            "score", "Score the code", cost_of_judging(waveform.code), computations.evaluated, *inputs
        )
    scored = scored.model_copy(update={"scenario": state.scenario()})
    detection = verdict.in_use.detection
    return with_detection(scored, verdict.requirement, detection) if detection.is_trainable else scored


def other_waveforms() -> list[LabelledCode]:
    """Of the designed code and the user's own, the one that the verdict is not about."""
    workspace = state.workspace()
    if workspace.uses_own_code:
        return [compute_designed()]
    return [LabelledCode(OWN, workspace.own_code)] if workspace.own_code else []


def study_settings(page: str) -> Settings:
    """For a page's many designs: those of the designed code, but quick. A link of format 2 may have chosen others."""
    settings = state.workspace().key.settings.replace({"effort": "quick"})
    with suppress(InputError):
        if (method := state.choice(f"{page}-method")) in list(METHODS):
            settings = settings.with_method(method)
        settings = settings.replace({"effort": state.choice(f"{page}-effort", "quick")})
    return settings


def collect_designs() -> bool:
    """Take in every design that has ended, on whichever page the user is. True if there was one."""
    runs, count = jobs.runs(), len(jobs.runs())
    for name in (DESIGN_JOB, _ASKED_JOB):
        if (run := runs.get(name)) is None or run.active or not run.job.value:
            continue
        workspace = state.workspace()
        if run.job.value.cancelled and workspace.indices is None and not workspace.uses_own_code:
            state.session().workspace = workspace.having(stage="preview")  # which it must beat, so that comes first
            continue
        del runs[name]
        if run.job.error:  # stopped by the server, with its best so far
            state.notify("warning", f"{run.title}: {run.job.error}")
        adopt(run.job.value)
    return len(runs) < count


def adopt(result: Result) -> None:
    """A finished design was asked for. A cancelled one must be better than the code that it would replace."""
    workspace, settings = state.workspace(), result.settings.replace({"requirement": None})
    is_for_this_scenario = workspace.key_for(settings) == Key.of(result.scenario, result.settings)
    if result.cancelled and not (is_for_this_scenario and _is_better(result)):
        state.notify("info", "Cancelled. The code in use stays")
        return
    state.keep_design(result)
    if is_for_this_scenario:
        outdated = ("-method", "-effort", "inspected")
        choices = {name: each for name, each in workspace.choices.items() if not name.endswith(outdated)}
        adopted = workspace.having(settings=settings, in_use="recommended", choices=choices)
        state.update(adopted.with_code(None, "preview"), "settings")
        state.notify(
            "toast", "The search had found a better code already" if result.cancelled else "The design is done"
        )


def _is_better(new: Result) -> bool:
    workspace, verdict = state.workspace(), state.known_verdict()
    if workspace.indices is None or workspace.uses_own_code:
        return False
    if new.settings.model_dump(include=_ASKED_FOR) != workspace.settings.model_dump(include=_ASKED_FOR):
        return False
    if new.detection is not None:
        is_allowed = new.detection.max_loss_db <= new.settings.max_loss_db
        return verdict is not None and is_allowed and new.detection.beats(verdict.in_use.detection)
    if (known := _known_result(workspace)) is None:
        return False
    new_merit, old_merit = ((each.sidelobe_limit_met, each.band_mean_db or each.sinr_db) for each in (new, known))
    return new_merit > old_merit
