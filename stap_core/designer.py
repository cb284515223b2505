"""Design a code by any method."""

import time
from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from stap_core.analysis.cautions import cautions_for
from stap_core.analysis.patterns import band_figures_db
from stap_core.analysis.survey import Surveyor, checked_detection
from stap_core.basics.numerics import single_threaded
from stap_core.methods.method import CANCELLED, Outcome
from stap_core.physics.codes import Code, peak_sidelobe_db
from stap_core.physics.model import Model, OptimalFilter
from stap_core.physics.models import optimal_filter_of
from stap_core.physics.pulse_model import PulseModel
from stap_core.result import Result
from stap_core.running.cost import Cost
from stap_core.running.limits import require_affordable
from stap_core.running.monitor import UNWATCHED, Monitor
from stap_core.scenario import Scenario
from stap_core.settings import Settings, method_for

Indices = tuple[tuple[int, ...], ...]
_ROUNDING_DB = 1e-8


def checked_cost(scenario: Scenario, settings: Settings, *, worst_case: bool = False) -> Cost:
    """The estimated cost of a design, or `InputError` if it cannot or may not run."""
    method = method_for(settings)
    model = settings.model_for(scenario)
    cost = model.setup_cost().plus(method.cost(model, settings))
    require_affordable(cost, scenario, *method.savings)
    if settings.goal == "sinr" and settings.requirement is not None:
        # Such a code is not made to repeat, and a refusal is more use before the search than after it.
        is_pulse = model.family == "pulse"
        Surveyor(scenario, settings.requirement).bin_choices(scenario.radar.pulses if is_pulse else 1)
    return model.setup_cost().plus(method.cost(model, settings, worst_case=True)) if worst_case else cost


def design(scenario: Scenario, settings: Settings | None = None, *, monitor: Monitor = UNWATCHED) -> Result:
    """Design a polyphase code. Raises `InputError` beyond the limits, and `SolverError` if CycSDR's solver fails.

    Args:
        scenario: The radar, the target and the interference.
        settings: The goal, the alphabet and the method. By default `Settings()`.
        monitor: Follows the progress. A cancelled run returns the best code so far.

    Example:
        >>> from stap_core import Settings, design, load_scenario
        >>> result = design(load_scenario("farmland"), Settings(goal="mdv", alphabet=16, effort="quick"))
        >>> result.detection.mdv_mps < 0.6 * result.detection.baseline.mdv_mps
        True
    """
    settings = settings or Settings()
    checked_cost(scenario, settings)
    return _result(
        scenario, settings, lambda model: method_for(settings).design(model, settings, monitor), monitor.cancelled
    )


def find_code(surveyor: Surveyor, settings: Settings, monitor: Monitor) -> Indices:
    """The code that `design` gives, without the bounds and figures that a verdict has no use for."""
    scenario, settings = surveyor.scenario, settings.essential()
    checked_cost(scenario, settings)
    found = method_for(settings).find_code(settings.model_for(scenario), settings, surveyor, monitor)
    return tuple(map(tuple, found.tolist()))


def restore(
    scenario: Scenario, settings: Settings, indices: ArrayLike, cancelled: bool = False, *, monitor: Monitor = UNWATCHED
) -> Result:
    """The result of a code that is said to come from these settings. Nothing is searched for or taken on trust."""
    method = method_for(settings)
    find = partial(method.score_given_code, options=settings, indices=np.array(indices), monitor=monitor)
    return _result(scenario, settings, find, lambda: cancelled)


def _result(
    scenario: Scenario, settings: Settings, find: Callable[[Model], Outcome], was_cancelled: Callable[[], bool]
) -> Result:
    with single_threaded():
        started, sequence = time.perf_counter(), settings.sequence_for(scenario)
        model = settings.model_for(scenario)
        outcome, cancelled = find(model), was_cancelled()
        code = model.polyphase(outcome.indices, settings.alphabet)
        sidelobe_db = peak_sidelobe_db(scenario, Code.of(code, sequence))
        limit_db = settings.max_sidelobe_db
        optimal, band = _optimal_filter(model, Code.of(code, sequence)), settings.band_mps
        band_mean_db, band_worst_db = (None, None) if band is None else band_figures_db(optimal, band)
        detection = outcome.detection
        if detection is None and settings.requirement is not None:
            detection = checked_detection(scenario, Code.of(code, sequence), settings.requirement)
        return Result(
            scenario=scenario,
            family=model.family,
            sequence=sequence,
            settings=settings,
            alphabet=settings.alphabet,
            indices=outcome.indices.tolist(),
            sinr_db=optimal.sinr_db(),
            peak_sidelobe_db=sidelobe_db,
            stop_reason=CANCELLED if cancelled else outcome.stop_reason,
            cancelled=cancelled,
            history_db=tuple(outcome.history.values_db),
            history_seconds=tuple(clock - started for clock in outcome.history.clock_seconds),
            relaxed_sinr_db=outcome.relaxed_sinr_db,
            bound_db=outcome.bound_db,
            any_waveform_bound_db=outcome.any_waveform_bound_db,
            best_possible=outcome.best_possible,
            sidelobe_limit_met=None if limit_db is None else sidelobe_db <= limit_db + _ROUNDING_DB,
            band_mean_db=band_mean_db,
            band_worst_db=band_worst_db,
            detection=detection,
            notes=tuple(cautions_for(scenario, detection, settings.detection_goal)) or None,
            mdv_bound_mps=outcome.mdv_bound_mps,
            seconds=time.perf_counter() - started,
        )


def _optimal_filter(model: Model, code: Code) -> OptimalFilter:
    """A pulse code that repeats may have a cheaper model than the one that it was found in."""
    if model.family == "pulse" and model.scenario.physical:
        return optimal_filter_of(model.scenario, code, cast(PulseModel, model).kernels)
    return model.optimal_filter(code.samples)
