"""The changes being tried: making them, and working out before, after, why and how far. Work may raise `Pending`."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, cast

from stap_core import InputError
from stap_core.basics import plain_number
from stap_core.judging import Parts, parts_of_the_change, standing_alone, whole_cost
from stap_core.physics import classical_code
from stap_ui.computations import Comparison, CurvePoint, Question, Shown
from stap_ui.formats import trial as trials
from stap_ui.formats.workspace import Trial, Workspace, unnamed
from stap_ui.session import code, jobs, state
from stap_ui.wording import sizing
from stap_ui.wording.fields import in_page_words
from stap_ui.wording.levers import Lever

TABS, SIZING_JOB = "what-if-tab", "sizing"
_FIRST_POINTS = 4
_MOST_REFINEMENTS = 4  # of the values at which the requirement starts or stops being met
_VERDICTS_PER_EXPLANATION = 2


def trial() -> Trial:
    return trials.trial_of(state.searched(), code.uses_the_code())


def move(moves: Mapping[str, Any], *, at_the_end: bool = False, afresh: bool = False) -> None:
    """`afresh` keeps the earlier changes, so that the "before" is what was just on screen."""
    if afresh:
        state.put(state.workspace().having(trial=None, rival=None))
    try:
        _play(trials.moved(trial(), moves, at_the_end=at_the_end))
    except InputError as error:
        state.notify("error", f"Nothing was changed. {in_page_words(str(error))}")


def take_back(lever: str) -> None:
    try:
        _play(trials.without(trial(), lever))
    except InputError as error:
        state.notify("error", f"The other changes need this one. {in_page_words(str(error))}")


def undo() -> None:
    _play(trial().model_copy(update={"moves": {}}))


def keep() -> None:
    state.put(state.workspace().having(trial=None))


def collect_sizing() -> bool:
    """A sizing that has ended becomes a change on the workbench, if it is still for this radar. True if one did."""
    run = jobs.runs().get(SIZING_JOB)
    if run is None or run.active or run.job.value is None or not run.job.value.is_finished:
        return False
    scenario, requirement, payload = cast(tuple, run.inputs)
    if (scenario, requirement) != (state.unnamed_scenario(), state.workspace().requirement):
        return False
    del jobs.runs()[SIZING_JOB]
    move({trials.SIZED: trials.changes_to(run.job.value)}, at_the_end=True)
    state.choose(TABS, "")
    state.notify("success" if run.job.value.is_met else "warning", sizing.outcome(run.job.value, payload.spare_db))
    return True


def _play(new: Trial) -> None:
    state.put(state.with_its_design(trials.replayed(state.searched(), new, code.uses_the_code())))


def compute_comparison(after: Shown) -> Comparison | None:
    """None while there is nothing to compare with."""
    workspace = state.searched()
    if workspace.rival is None and workspace.trial is None:
        return None
    earlier = workspace.rival.workspace if workspace.rival else trial().start
    if not earlier.uses_own_code:
        earlier = code.compute_settled(earlier, "before-search")[0]
    before = code.compute_whole(earlier.having(speed_unit=workspace.speed_unit), "before")
    carried = trials.with_the_code_of(earlier, workspace, uses_the_code=True)
    old_code = carried.own_code if earlier.uses_own_code else carried.designed_code
    is_one_code = before.verdict.uses_the_code and after.verdict.uses_the_code and old_code == after.in_use.code
    name = workspace.rival.name if workspace.rival else "Before"
    return Comparison(before, after, name, workspace.rival is not None, is_one_code, old_code is not None)


def compute_parts(comparison: Comparison) -> Parts:
    before, after = comparison.before.verdict, comparison.after.verdict
    cost = code.cost_of_judging(after.in_use.code).times(_VERDICTS_PER_EXPLANATION)
    inputs = before, after, comparison.is_one_code, comparison.after.is_by_sinr
    return jobs.compute("why", "Why it differs", cost, parts_of_the_change, *inputs)


def compute_curve(name: str, lever: Lever, value: float, after: Shown) -> Iterator[tuple[list[CurvePoint], bool]]:
    """The points so far, and whether they are all. The last ones close in on where the requirement stops being met."""
    present = code.compute_workspace()
    points, tried = list[CurvePoint](), set[float]()

    def add(value: float) -> None:
        tried.add(value)
        with suppress(InputError):  # a value that the radar cannot have
            points.append(_compute_point(present, name, value, after, f"curve-{len(tried)}"))
            points.sort(key=lambda each: each.value)

    for count, each in enumerate(sorted({value, *lever.curve_values}, key=lambda each: abs(each - value)), start=1):
        add(each)
        if count == _FIRST_POINTS and points:
            yield points, False
    for _ in range(0 if after.is_by_sinr else _MOST_REFINEMENTS):
        edges = [pair for pair in itertools.pairwise(points) if pair[0].standing.is_met != pair[1].standing.is_met]
        guesses = [guess for pair in edges if (guess := _crossing(*pair, lever)) is not None and guess not in tried]
        if guesses:
            add(min(guesses, key=lambda each: abs(each - value)))
    if points:
        yield points, True


def _compute_point(present: Workspace, name: str, value: float, after: Shown, job: str) -> CurvePoint:
    """With the waveform in use, so that no search is needed wherever that fits."""
    there = trials.replayed(present, trials.moved(trial(), {name: value}))
    there = trials.with_the_code_of(present, there, uses_the_code=True)
    waveform = there.own_code if present.uses_own_code else there.designed_code
    has_a_new_code = after.verdict.uses_the_code and waveform is None
    if has_a_new_code:
        settled = code.compute_settled(there, f"{job}-search")[0]
        waveform = code.compute_judged(Question.of(settled), f"{job}-verdict").in_use.code
    if waveform is None or not after.verdict.uses_the_code:
        waveform = classical_code(there.scenario, there.baseline_name)
    inputs = unnamed(there.scenario), there.requirement, waveform
    cost = whole_cost(there.scenario, there.requirement, there.baseline_name, waveform)
    return CurvePoint(
        value, jobs.compute(job, "How far it can go", cost, standing_alone, *inputs, can_wait=True), has_a_new_code
    )


def _crossing(low: CurvePoint, high: CurvePoint, lever: Lever) -> float | None:
    """A round value between two points, near which a straight line through their margins crosses zero."""
    low_db, high_db = low.margin_db, high.margin_db
    # The revisit time or an eclipse gives no margin that a line could run through.
    is_by_margin = low_db * high_db < 0 and max(abs(low_db), abs(high_db)) < 100
    share = low_db / (low_db - high_db) if is_by_margin else 0.5
    if low.value > 0:  # A margin is in dB, so it runs straighter against the logarithm of a value that has one.
        exact = low.value * (high.value / low.value) ** share
    else:
        exact = low.value + share * (high.value - low.value)
    step = 1 if lever.description.is_whole else 10 ** (math.floor(math.log10(abs(exact) or 1)) - 1)
    # Where the nearest round value is one of the two points, its neighbour settles the matter.
    near = [exact, exact - step, exact + step]
    rounded = [round(each) if lever.description.is_whole else float(plain_number(each, 2)) for each in near]
    return next((each for each in rounded if low.value < each < high.value), None)
