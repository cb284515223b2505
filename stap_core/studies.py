"""Many designs at once. Each function returns a plan; `plan.run(executor=…, monitor=…)` returns its table."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from operator import itemgetter
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor, TooFewCells
from stap_core.basics.numerics import Reals, single_threaded, to_db
from stap_core.designer import checked_cost, design
from stap_core.errors import InputError
from stap_core.evaluation import evaluate, fit_to, fits
from stap_core.judging.choice import search
from stap_core.method_comparison import compare_methods
from stap_core.methods.method import Outcome
from stap_core.methods.paper.algorithm2_randomization import draws, randomize, score
from stap_core.methods.paper.algorithm3_cycle import Proposed
from stap_core.methods.refined.chips.energy_only import ENERGY_ONLY_EVALUATIONS, energy_constrained
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.codes import Code, baseline_name, classical_code, peak_sidelobe_db
from stap_core.physics.model import Model
from stap_core.physics.models import chip_model_for
from stap_core.result import Scored
from stap_core.running.cost import Cost, in_sequence
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario
from stap_core.settings import Settings, method_for

__all__ = ["compare_alphabets", "compare_methods", "doppler_redesign", "random_starts", "sidelobe_tradeoff", "sweep"]

Row = dict[str, Any]
ALPHABETS = (2, 4, 8, 16, 32, 64, 128, 256, 512)
LOSSES_DB = (1, 2, 3, 4.5, 6, 9, 12)
ENERGY_ONLY = "Energy constraint only"
REDESIGNED = "Redesigned code"
REFINED, REFINED_PULSE = "Refined", "Refined, pulse code"
SELECTIONS = {1: "Paper, selection 1", 2: "Paper, selection 2"}


def alphabet_label(alphabet: int) -> str:
    return f"D = {alphabet}"


def random_starts(scenario: Scenario, settings: Settings, seeds: Iterable[int]) -> Plan:
    """One design per seed. Columns: method, seed, sinr_db, relaxed_sinr_db, seconds and the history.

    Args:
        scenario: The radar, the target and the interference.
        settings: Of each design. A requirement or the goal mdv adds the columns mdv_mps and mdv_bound_mps.
        seeds: One for each design.

    Example:
        >>> from stap_core import Scenario, Settings, studies
        >>> plan = studies.random_starts(Scenario(), Settings(effort="quick"), range(2))
        >>> plan.run().seed.tolist()
        [0, 1]
    """
    cost = checked_cost(scenario, settings)
    return Plan([Task(partial(_start, scenario, settings.replace({"seed": seed})), cost) for seed in seeds])


def compare_alphabets(scenario: Scenario, settings: Settings, alphabets: Sequence[int] = ALPHABETS) -> Plan:
    """The paper's two randomization methods, from one relaxed solution and the same draws, beside our search.

    Columns: code, alphabet, sinr_db, seconds, relaxation_seconds (shared by the paper's rows) and bound_db. A code also
    serves every alphabet that contains its own, so our curve never falls as D doubles.

    Args:
        scenario: The radar, the target and the interference.
        settings: Of each design. A pulse code adds its curve, which stands alone where chip codes are too large.
        alphabets: The numbers of phases.

    Example:
        >>> from stap_core import Scenario, Settings, studies
        >>> plan = studies.compare_alphabets(Scenario(), Settings(effort="quick", rank=1), [2])
        >>> plan.run().code.tolist()
        ['Paper, selection 1', 'Paper, selection 2', 'Refined']
    """
    paper, tasks = settings.with_method("paper").replace({"requirement": None}), []
    families = {REFINED: "chip", REFINED_PULSE: "pulse"}
    if settings.family_for(scenario) == "chip":
        del families[REFINED_PULSE]
    paper.rank_for(scenario)  # a wrong rank is the user's to mend, and no reason to leave curves out
    try:
        tasks.append(_selections_task(scenario, paper, alphabets))
    except InputError:
        del families[REFINED]
        if not families:
            raise
    for (label, family), alphabet in itertools.product(families.items(), alphabets):
        each = paper.replace({"method": "refined", "family": family, "alphabet": alphabet})
        tasks.append(Task(partial(_refined_point, label, scenario, each), checked_cost(scenario, each)))
    return Plan(tasks, _inherit_from_smaller_alphabets)


def doppler_redesign(
    scenario: Scenario,
    settings: Settings,
    alphabets: Sequence[int],
    dopplers: Iterable[float],
    baseline: str | None = None,
) -> Plan:
    """A new design at each Doppler. Columns: code, doppler, velocity_mps, sinr_db.

    Args:
        scenario: The radar, the target and the interference.
        settings: Of each design.
        alphabets: One curve for each.
        dopplers: In cycles per pulse.
        baseline: The classical code beside them. By default Barker, or P4.

    Example:
        >>> from stap_core import Scenario, Settings, studies
        >>> plan = studies.doppler_redesign(Scenario(), Settings(effort="quick"), [2], [0.02])
        >>> plan.run().code.tolist()
        ['D = 2', 'Energy constraint only', 'Barker']
    """
    settings = settings.with_goal("sinr").replace({"band_mps": None}).essential()
    cost = alphabet_codes_cost(scenario, settings, alphabets)
    points = [scenario.replace({"target.velocity_mps": doppler * scenario.blind_speed_mps}) for doppler in dopplers]
    return Plan([Task(partial(_doppler_point, point, settings, alphabets, baseline), cost) for point in points])


def sweep(
    scenario: Scenario,
    settings: Settings,
    field: str,
    values: Iterable[float],
    fixed_codes: Mapping[str, ArrayLike | Scored | Code] | None = None,
    baseline: str | None = None,
    *,
    over_ground: bool = False,
    redesign: bool = True,
) -> Plan:
    """Vary one field. Each value gets a new design and the baseline. Columns: code, value, sinr_db.

    Args:
        scenario: The radar, the target and the interference.
        settings: Of each design. A requirement or the goal mdv adds the columns expected_sinr_db, mdv_mps,
            detected_share and detection_probability.
        field: A dotted path, such as `target.velocity_mps`.
        values: Of that field.
        fixed_codes: By label, results or arrays of chips. Each is scored wherever it still fits.
        baseline: The classical code. By default Barker, or P4.
        over_ground: The target and the band keep their speeds over the ground, and the field may be
            `speed_over_ground_mps`.
        redesign: False leaves out the new designs, which take most of the time.

    Example:
        >>> from stap_core import Scenario, Settings, studies
        >>> plan = studies.sweep(Scenario(), Settings(effort="quick"), "radar.pulses", [8, 16])
        >>> plan.run().value.tolist()
        [8, 8, 16, 16]
    """
    tasks = []
    for value in values:
        point = scenario.replace_over_ground({field: value}) if over_ground else scenario.replace({field: value})
        each = settings.following_notch(scenario, point) if over_ground else settings
        codes = {label: _as_code(point, given) for label, given in (fixed_codes or {}).items()}
        cost = checked_cost(point, each.essential()) if redesign else Surveyor(point, each.detection_goal).cost()
        tasks.append(Task(partial(_sweep_point, each, field, codes, baseline, point, redesign), cost))
    return Plan(tasks)


def sidelobe_tradeoff(scenario: Scenario, settings: Settings, limits_db: Iterable[float]) -> Plan:
    """A refined design under each sidelobe limit. Columns: limit_db, met, peak_sidelobe_db, sinr_db, objective_db.

    `objective_db` is the band's mean if there is a band. Each limit takes the best code of all that meet it.

    Args:
        scenario: The radar, the target and the interference.
        settings: Of each design.
        limits_db: The highest range sidelobes allowed.

    Example:
        >>> from stap_core import Scenario, Settings, studies
        >>> plan = studies.sidelobe_tradeoff(Scenario(), Settings(effort="quick"), [-10])
        >>> plan.run().met.tolist()
        [True]
    """
    variants = [settings.replace({"method": "refined", "max_sidelobe_db": limit}) for limit in limits_db]
    tasks = [Task(partial(_limited_point, scenario, each), checked_cost(scenario, each)) for each in variants]
    return Plan(tasks, _inherit_from_tighter_limits)


def loss_tradeoff(scenario: Scenario, settings: Settings, losses_db: Iterable[float] = LOSSES_DB) -> Plan:
    """The best MDV within each loss. Columns: allowed_db, max_loss_db, mdv_mps, detected_share and more."""
    variants = [settings.with_goal("mdv").replace({"max_loss_db": loss_db}) for loss_db in losses_db]
    tasks = [Task(partial(_loss_point, scenario, each), checked_cost(scenario, each)) for each in variants]
    return Plan(tasks, _inherit_from_smaller_losses)


def alphabet_gains(scenario: Scenario, settings: Settings, alphabets: Sequence[int]) -> Plan:
    """What a design with each alphabet detects, for the settings' requirement. Columns: alphabet and detection."""
    variants = [settings.replace({"alphabet": alphabet}) for alphabet in alphabets]
    tasks = [
        Task(partial(_alphabet_point, scenario, each), checked_cost(scenario, each.essential())) for each in variants
    ]
    return Plan(tasks, partial(_inherit_from_fewer_phases, settings.goal))


def alphabets_by_method(scenario: Scenario, settings: Settings, alphabets: Sequence[int]) -> Plan:
    """`compare_alphabets` with our search for the settings' family alone. The paper's rows stay out if too costly."""
    variants = [settings.with_goal("sinr").essential().replace({"alphabet": alphabet}) for alphabet in alphabets]
    tasks = [Task(partial(_refined_point, REFINED, scenario, each), checked_cost(scenario, each)) for each in variants]
    with suppress(InputError):
        tasks.append(_selections_task(scenario, settings.with_method("paper").essential(), alphabets))
    return Plan(tasks, _inherit_from_smaller_alphabets)


@single_threaded()
def randomization_draws(
    scenario: Scenario, settings: Settings, alphabets: Sequence[int], *, monitor: Monitor = UNWATCHED
) -> dict[int, Reals]:
    """By alphabet, each draw's SINR in dB as the paper's first and second method score it, as 2 × draws."""
    model, scores = chip_model_for(scenario), {}
    relaxation = Proposed().relax(model, settings, monitor)
    for alphabet in alphabets:
        codes = [
            model.polyphase(each, alphabet) for each in draws(relaxation, settings.replace({"alphabet": alphabet}))
        ]
        scores[alphabet] = to_db([[score(model, relaxation, code, method) for code in codes] for method in SELECTIONS])
    return scores


def usual_sidelobe_limits_db(scenario: Scenario) -> list[int]:
    """Sidelobe limits from loose to a little past the baseline's own level."""
    baseline_db = max(peak_sidelobe_db(scenario, classical_code(scenario)), -60)
    return sorted({round(share * baseline_db) for share in (0.25, 0.45, 0.6, 0.7, 0.8, 0.9, 0.98, 1.15)}, reverse=True)


def alphabet_codes(
    scenario: Scenario, settings: Settings, alphabets: Sequence[int], monitor: Monitor
) -> dict[str, Code]:
    """For each alphabet the best design that keeps to it and, beside chip codes, the energy-constrained waveform."""
    model = settings.model_for(scenario)
    outcomes = method_for(settings).design_each(model, settings, alphabets, monitor) if alphabets else []
    rows = [_alphabet_row(model, settings, *each) for each in zip(alphabets, outcomes, strict=True)]
    # The paper's draws stay as they fall.
    best = _best_so_far(rows, _keeps_to_the_alphabet, itemgetter("rank")) if settings.method == "refined" else rows
    codes = {alphabet_label(alphabet): row["code"] for alphabet, row in zip(alphabets, best, strict=True)}
    if model.family == "chip":
        codes[ENERGY_ONLY] = Code.of(energy_constrained(cast(ChipModel, model), monitor))
    return codes


def alphabet_codes_cost(scenario: Scenario, settings: Settings, alphabets: Sequence[int]) -> Cost:
    model = settings.model_for(scenario)
    costs = [model.evaluation_cost(ENERGY_ONLY_EVALUATIONS if model.family == "chip" else 1)]
    if alphabets:
        checked_cost(scenario, settings)
        costs.append(model.setup_cost().plus(method_for(settings).cost_of_each(model, settings, alphabets)))
    return in_sequence(costs)


def _best_so_far(rows: Rows, serves: Callable[[Row, Row], bool], rank: Callable[[Row], Any]) -> Rows:
    """For each row, the one of lowest rank whose code `serves` it. So no curve worsens by the luck of a search."""
    return [min((other for other in rows if serves(other, row)), key=rank, default=row) for row in rows]


def _keeps_to_the_alphabet(found: Row, wanted: Row) -> bool:
    return wanted["alphabet"] % found["alphabet"] == 0


def _alphabet_row(model: Model, settings: Settings, alphabet: int, outcome: Outcome) -> Row:
    """With its rank by the settings' own goal."""
    scenario, limit_db = model.scenario, settings.max_sidelobe_db
    code = Code.of(model.polyphase(outcome.indices, alphabet), settings.sequence_for(scenario))
    if outcome.detection is not None:
        return {"alphabet": alphabet, "code": code, "rank": outcome.detection.rank}
    excess_db = 0 if limit_db is None else max(peak_sidelobe_db(scenario, code) - limit_db, 0)
    mean_db = model.optimal_filter(code.samples).curve_db(settings.velocities_mps(scenario)).mean()
    return {"alphabet": alphabet, "code": code, "rank": (excess_db, -mean_db)}


def _start(scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    result = design(scenario, settings, monitor=monitor)
    figures = result.model_dump(include={"sinr_db", "relaxed_sinr_db", "seconds", "history_db", "history_seconds"})
    if result.detection is not None:
        figures |= {"mdv_mps": result.detection.mdv_mps, "mdv_bound_mps": result.mdv_bound_mps}
    return [{"method": settings.method, "seed": settings.seed, **figures}]


def _selections_task(scenario: Scenario, paper: Settings, alphabets: Sequence[int]) -> Task:
    cost = checked_cost(scenario, paper.replace({"draws": min(2 * len(alphabets) * paper.draws, 100_000)}))
    return Task(partial(_selections, scenario, paper, alphabets), cost)


def _selections(scenario: Scenario, settings: Settings, alphabets: Sequence[int], monitor: Monitor) -> Rows:
    started = time.perf_counter()
    model = chip_model_for(scenario)
    relaxation = Proposed().relax(model, settings, monitor)
    shared, rows = {"relaxation_seconds": time.perf_counter() - started}, []
    for alphabet in alphabets:
        for selection, label in SELECTIONS.items():
            each = settings.replace({"alphabet": alphabet, "selection": selection})
            started = time.perf_counter()
            indices = randomize(model, relaxation, each, monitor)
            seconds = time.perf_counter() - started
            sinr_db = model.sinr_db(model.polyphase(indices, alphabet))
            rows.append({"code": label, "alphabet": alphabet, "sinr_db": sinr_db, "seconds": seconds, **shared})
    return rows


def _refined_point(label: str, scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    result = design(scenario, settings, monitor=monitor)
    # A binary code, and one that is known to be the best, have a tighter bound that holds for their alphabet alone.
    is_for_any_phases = settings.alphabet > 2 and not result.best_possible
    free_bound_db = result.any_waveform_bound_db or (result.bound_db if is_for_any_phases else math.inf)
    figures = result.model_dump(include={"alphabet", "sinr_db", "seconds", "bound_db"})
    return [{"code": label, **figures, "free_bound_db": free_bound_db}]


def _inherit_from_smaller_alphabets(rows: Rows) -> Rows:
    """Only our search's rows inherit. They also share the least of their bounds that hold for any phases."""

    def serves(found: Row, wanted: Row) -> bool:
        return "bound_db" in wanted and found["code"] == wanted["code"] and _keeps_to_the_alphabet(found, wanted)

    merged = []
    for row, best in zip(rows, _best_so_far(rows, serves, lambda each: -each["sinr_db"]), strict=True):
        merged.append(row | {"sinr_db": best["sinr_db"]})
        if merged[-1].pop("free_bound_db", None) is not None:
            for_any_phases = [each["free_bound_db"] for each in rows if each["code"] == row["code"]]
            merged[-1]["bound_db"] = min(row["bound_db"], *for_any_phases)
    return merged


def _doppler_point(
    scenario: Scenario, settings: Settings, alphabets: Sequence[int], baseline: str | None, monitor: Monitor
) -> Rows:
    codes = alphabet_codes(scenario, settings, alphabets, monitor) | _baseline(scenario, baseline)
    place = {"doppler": round(scenario.target_doppler, 12), "velocity_mps": scenario.target.velocity_mps}
    return [{"code": label, **place, "sinr_db": evaluate(scenario, code).sinr_db} for label, code in codes.items()]


def _sweep_point(
    settings: Settings,
    field: str,
    fixed_codes: dict[str, Code],
    baseline: str | None,
    scenario: Scenario,
    redesign: bool,
    monitor: Monitor,
) -> Rows:
    codes = {label: code for label, code in fixed_codes.items() if code.fits(scenario)} | _baseline(scenario, baseline)
    requirement = settings.requirement or (settings.detection_goal if settings.goal == "mdv" else None)
    if redesign:
        codes = {REDESIGNED: design(scenario, settings.essential(), monitor=monitor).waveform, **codes}
    rows = []
    surveyor = requirement and Surveyor(scenario, requirement, baseline)
    for label, code in codes.items():
        rows.append({"code": label, "value": scenario.get(field), "sinr_db": evaluate(scenario, code).sinr_db})
        if surveyor:
            with suppress(TooFewCells):
                rows[-1] |= _detection_figures(surveyor.detection(code), surveyor.requirement)
    return rows


def _detection_figures(detection: Performance, requirement: Requirement) -> dict[str, float]:
    return {
        "expected_sinr_db": detection.sinr_db,
        "mdv_mps": math.nan if detection.mdv_mps is None else detection.mdv_mps,
        "detected_share": detection.detected_share,
        "detection_probability": detection.probability(requirement),
    }


def _alphabet_point(scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    coded = search(Surveyor(scenario, settings.detection_goal), settings, monitor).verdict.coded
    assert coded
    return [{"alphabet": settings.alphabet, "detection": coded.detection}]


def _inherit_from_fewer_phases(goal: str, rows: Rows) -> Rows:
    def rank(row: Row) -> object:
        return row["detection"].rank if goal == "mdv" else -row["detection"].sinr_db

    best = _best_so_far(rows, _keeps_to_the_alphabet, rank)
    return [found | {"alphabet": row["alphabet"]} for row, found in zip(rows, best, strict=True)]


def _loss_point(scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    detection = design(scenario, settings, monitor=monitor).detection
    assert detection
    figures = detection.model_dump(include={"max_loss_db", "mdv_mps", "detected_share", "period", "bins"})
    return [{"allowed_db": settings.max_loss_db, **figures, "rank": detection.rank}]


def _inherit_from_smaller_losses(rows: Rows) -> Rows:
    best = _best_so_far(rows, lambda found, wanted: found["max_loss_db"] <= wanted["allowed_db"], itemgetter("rank"))
    return [found | {"allowed_db": row["allowed_db"]} for row, found in zip(rows, best, strict=True)]


def _baseline(scenario: Scenario, wanted: str | None) -> dict[str, Code]:
    name = baseline_name(scenario, wanted)
    return {name: classical_code(scenario, name)}


def _as_code(scenario: Scenario, given: ArrayLike | Scored | Code) -> Code:
    if isinstance(given, Scored):
        return given.waveform
    if isinstance(given, Code):
        return given
    # An array of another size may be meant for another of the swept values.
    return fit_to(scenario, given)[0] if fits(np.shape(given), scenario.code_shape) else Code.of(np.asarray(given))


def _limited_point(scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    result = design(scenario, settings, monitor=monitor)
    return [
        {
            "limit_db": settings.max_sidelobe_db,
            "met": result.sidelobe_limit_met,
            "peak_sidelobe_db": result.peak_sidelobe_db,
            "sinr_db": result.sinr_db,
            "objective_db": result.sinr_db if result.band_mean_db is None else result.band_mean_db,
        }
    ]


def _inherit_from_tighter_limits(rows: Rows) -> Rows:
    def serves(found: Row, wanted: Row) -> bool:
        return found["peak_sidelobe_db"] <= wanted["limit_db"]

    best = _best_so_far(rows, serves, lambda each: -each["objective_db"])
    return [
        found | {"limit_db": row["limit_db"], "met": row["met"] or serves(found, row)}
        for row, found in zip(rows, best, strict=True)
    ]
