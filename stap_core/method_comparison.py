"""A researcher's own methods beside the paper's and ours."""

import math
import pickle
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from stap_core.basics.numerics import Complex
from stap_core.designer import checked_cost, design
from stap_core.errors import InputError
from stap_core.evaluation import CodeLike, evaluate
from stap_core.physics.codes import baseline_name
from stap_core.running.monitor import Monitor
from stap_core.running.parallel import Plan, Rows, Task
from stap_core.scenario import Scenario
from stap_core.settings import Settings

OwnMethod = Callable[[Scenario, int, np.random.Generator], CodeLike]
_FIGURES = "sinr_db", "peak_sidelobe_db", "integrated_sidelobe_db", "peak_to_average_db"
_ROUNDING = 1e-5  # of a sample, which single precision keeps within


def compare_methods(
    scenario: Scenario, methods: Mapping[str, OwnMethod], alphabet: int = 4, seeds: Iterable[int] = (0,)
) -> Plan:
    """Your own methods for chip codes beside `paper`, `refined` and the plain sequence, with a row per method and seed.

    Columns: method, seed, sinr_db, peak_sidelobe_db, integrated_sidelobe_db, peak_to_average_db, seconds,
    keeps_alphabet, error and bound_db. No chip code that keeps to the alphabet has a higher SINR than the bound. A
    method that fails has no figures, and `error` says why.

    Args:
        scenario: The radar, the target and the interference.
        methods: By name, functions of (scenario, alphabet, rng) that return a code as `evaluate` takes it. If one
            cannot be pickled, such as a lambda, the study runs on one core.
        alphabet: The number of phases.
        seeds: One for each run of each method.

    Example:
        >>> from stap_core import Scenario, studies
        >>> methods = {"coin": lambda scenario, alphabet, rng: rng.choice([-1, 1], scenario.code_shape)}
        >>> small = Scenario().replace({"radar.transmitters": 2, "radar.code_length": 5})
        >>> studies.compare_methods(small, methods, 2, [0]).run().method.tolist()
        ['coin', 'paper', 'refined', 'Barker']
    """
    baseline = baseline_name(scenario)
    for name in methods.keys() & {"paper", "refined", baseline}:
        raise InputError(f"methods: {name} is always in the table, so yours needs another name")
    runs = [Settings.parse({"family": "chip", "alphabet": alphabet, "seed": seed}) for seed in seeds]
    tasks = []
    for name, method in {**methods, "paper": None, "refined": None, baseline: _plain}.items():
        for run in runs:
            # What another's method costs is not known, so it counts as the paper's.
            settings = run.with_method("refined" if name == "refined" else "paper")
            work = partial(_tried, name, method, scenario, settings)
            tasks.append(Task(work, checked_cost(scenario, settings)))
    return Plan(tasks, _with_the_least_bound, is_portable=_can_be_pickled(methods))


def _plain(scenario: Scenario, alphabet: int, rng: np.random.Generator) -> str:
    return baseline_name(scenario)


def _tried(name: str, method: OwnMethod | None, scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    row = {"method": name, "seed": settings.seed, **dict.fromkeys((*_FIGURES, "seconds"), math.nan)}
    started, rng = time.perf_counter(), np.random.default_rng(settings.seed)
    try:
        code = method(scenario, settings.alphabet, rng) if method else design(scenario, settings, monitor=monitor)
        row["seconds"] = time.perf_counter() - started
        scored = evaluate(scenario, code, family="chip")
    except Exception as error:  # of whatever kind, since the other methods must still run
        return [row | {"keeps_alphabet": False, "error": f"{type(error).__name__}: {error}"}]
    row |= {figure: getattr(scored, figure) for figure in _FIGURES}
    row |= {"keeps_alphabet": _keeps_to(scored.code, settings.alphabet), "error": ""}
    return [row | {"bound_db": None if method else getattr(code, "bound_db", None)}]


def _keeps_to(code: Complex, alphabet: int) -> bool:
    """Whatever phase all samples share, since that changes nothing."""
    relative = code / code.flat[np.abs(code).argmax()]
    nearest = np.round(np.angle(relative) * alphabet / (2 * np.pi))
    return bool(np.abs(relative - np.exp(2j * np.pi * nearest / alphabet)).max() < _ROUNDING)


def _with_the_least_bound(rows: Rows) -> Rows:
    bound_db = min((row["bound_db"] for row in rows if row.get("bound_db") is not None), default=math.nan)
    return [row | {"bound_db": bound_db} for row in rows]


def _can_be_pickled(methods: Mapping[str, OwnMethod]) -> bool:
    try:
        pickle.dumps(dict(methods))
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True
