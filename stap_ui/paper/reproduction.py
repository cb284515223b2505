"""The paper's six experiments, as studies of any scenario."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from stap_core import studies
from stap_core.designer import checked_cost
from stap_core.errors import InputError
from stap_core.methods import ENERGY_ONLY_EVALUATIONS, MAX_ALPHABET, Proposed, energy_constrained, randomize
from stap_core.physics import chip_model_for
from stap_core.running import Monitor, Plan, Rows, Task
from stap_core.scenario import OVER_GROUND, Scenario
from stap_core.settings import Settings

LONG_CASES = {"N_T = 16, L = 32": (16, 32), "N_T = 4, L = 128": (4, 128)}
DOPPLER_ALPHABETS = (2, 4, 8, 16)
GAIN_DOPPLER = 0.02
_PAPER, _CYCSDR = Settings(method="paper"), Settings(method="cycsdr")
_LONG_PAPER = _PAPER.replace({"rank": 3})  # as in the short run
_REFINED = Settings(family="chip")
_BINARY = {"alphabet": 2}


class Size(NamedTuple):
    starts: int
    cycsdr_starts: int
    starts_per_rank: int
    long_case_rank: int | None
    doppler_steps: tuple[float, float]  # over ±0.5, and within ±0.1
    gain_starts: int


SHORT, FULL = Size(15, 3, 5, 3, (0.1, 0.02), 9), Size(50, 50, 100, None, (0.02, 0.005), 25)


class Experiment(NamedTuple):
    """Every row of its table has a `part` column, which tells the pieces of one experiment apart."""

    figures: str
    title: str
    plan: Callable[[Scenario, Size], Plan]
    extent: Callable[[Size], str]


def in_words(text: str) -> str:
    """Tables keep their released names, and pages say them plainly."""
    for name, (transmitters, chips) in LONG_CASES.items():
        text = text.replace(name, f"{transmitters} transmitters × {chips} chips")
    return text.replace(", selection ", ", randomization method ")


def omissions(scenario: Scenario, keys: Collection[str]) -> list[str]:
    """The parts of these experiments that cannot run on this scenario, and why."""
    obstacles = {"CycSDR": _obstacle(scenario, _CYCSDR)} if "starts" in keys else {}
    if "long" in keys:
        obstacles |= {
            f"The case of {in_words(name)}": _obstacle(scenario, _LONG_PAPER, _long_case(name)) for name in LONG_CASES
        }
    return [f"{part} is left out. {obstacle}" for part, obstacle in obstacles.items() if obstacle]


def _obstacle(scenario: Scenario, settings: Settings, changes: Mapping[str, int] | None = None) -> str | None:
    try:
        checked_cost(scenario.replace(changes or {}), settings)
    except InputError as error:
        return str(error)
    return None


def _long_case(name: str) -> dict[str, int]:
    return dict(zip(("radar.transmitters", "radar.code_length"), LONG_CASES[name], strict=True))


def _joined(parts: Mapping[str, Plan], column: str = "part") -> Plan:
    """Several studies as one, told apart by a column, and each finished in its own way."""

    tasks = [
        Task(partial(_tagged, {column: part}, task.work), task.cost)
        for part, plan in parts.items()
        for task in plan.tasks
    ]
    return Plan(tasks, partial(_finish_each, parts, column))


def _finish_each(parts: Mapping[str, Plan], column: str, rows: Rows) -> Rows:
    return [row for part, plan in parts.items() for row in plan.finish([row for row in rows if row[column] == part])]


def _tagged(tag: dict[str, str], work: Callable[[Monitor], Rows], monitor: Monitor) -> Rows:
    return [{**tag, **row} for row in work(monitor)]


def _energy_level(scenario: Scenario) -> Plan:
    return Plan(
        [Task(partial(_energy_point, scenario), chip_model_for(scenario).evaluation_cost(ENERGY_ONLY_EVALUATIONS))]
    )


def _energy_point(scenario: Scenario, monitor: Monitor) -> Rows:
    model = chip_model_for(scenario)
    return [{"sinr_db": model.sinr_db(energy_constrained(model, monitor))}]


def _starts(scenario: Scenario, size: Size) -> Plan:
    solver_seeds = range(0 if _obstacle(scenario, _CYCSDR) else size.cycsdr_starts)
    return _joined(
        {
            "cycsdr": studies.random_starts(scenario, _CYCSDR, solver_seeds) if solver_seeds else Plan([]),
            "paper": studies.random_starts(scenario, _PAPER, range(size.starts)),
            "refined": studies.random_starts(scenario, _REFINED.replace({"alphabet": MAX_ALPHABET}), range(3)),
            "energy": _energy_level(scenario),
        }
    )


def _selections(scenario: Scenario, size: Size) -> Plan:
    return _joined({"compare": studies.compare_alphabets(scenario, _PAPER)})


def _ranks(scenario: Scenario, size: Size) -> Plan:
    usual = _PAPER.rank_for(scenario)
    ranks = np.unique(np.linspace(1, usual, min(usual, 8)).round().astype(int)).tolist()
    variants = [
        _PAPER.replace({**_BINARY, "rank": rank, "seed": seed})
        for rank in ranks
        for seed in range(size.starts_per_rank)
    ]
    tasks = [Task(partial(_rank_point, scenario, each), checked_cost(scenario, each)) for each in variants]
    return _joined(
        {"paper": Plan(tasks), "refined": studies.random_starts(scenario, _REFINED.replace(_BINARY), range(1))}
    )


def _rank_point(scenario: Scenario, settings: Settings, monitor: Monitor) -> Rows:
    started, model = time.perf_counter(), chip_model_for(scenario)
    relaxation = Proposed().relax(model, settings, monitor)
    code = model.polyphase(randomize(model, relaxation, settings, monitor), settings.alphabet)
    return [
        {
            "rank": settings.rank,
            "seed": settings.seed,
            "sinr_db": model.sinr_db(code),
            "seconds": time.perf_counter() - started,
            "singular_values": tuple(np.linalg.svd(relaxation.factor, compute_uv=False).tolist()),
        }
    ]


def _long_codes(scenario: Scenario, size: Size) -> Plan:
    parts = {}
    for name in LONG_CASES:
        if _obstacle(scenario, _LONG_PAPER, _long_case(name)):
            continue
        case = scenario.replace(_long_case(name))
        parts[f"{name}: paper"] = studies.random_starts(case, _PAPER.replace({"rank": size.long_case_rank}), range(3))
        parts[f"{name}: refined"] = studies.random_starts(case, _REFINED, range(1))
        parts[f"{name}: energy"] = _energy_level(case)
    return _joined(parts)


def doppler_points(steps: tuple[float, float], scenario: Scenario | None = None) -> Sequence[float]:
    """Cycles per pulse, coarse over ±0.5 and fine within ±0.1 of the clutter notch; nearest to it first."""
    wide, zoom = (
        np.linspace(-edge, edge, round(2 * edge / step) + 1) for edge, step in zip((0.5, 0.1), steps, strict=True)
    )
    notch = 0 if scenario is None else scenario.notch_velocity_mps / scenario.blind_speed_mps
    return [notch + offset for offset in sorted(np.unique(np.append(wide, zoom).round(9)).tolist(), key=abs)]


def _doppler(scenario: Scenario, size: Size) -> Plan:
    slow = scenario.replace_over_ground({OVER_GROUND: GAIN_DOPPLER * scenario.blind_speed_mps})
    return _joined(
        {
            "curve": studies.doppler_redesign(
                scenario, _PAPER, DOPPLER_ALPHABETS, doppler_points(size.doppler_steps, scenario)
            ),
            "paper": studies.random_starts(slow, _PAPER.replace(_BINARY), range(size.gain_starts)),
            "refined": studies.random_starts(slow, _REFINED.replace(_BINARY), range(3)),
        }
    )


EXPERIMENTS = {
    "starts": Experiment(
        "1 and 2",
        "Convergence and random starts",
        _starts,
        lambda size: f"{size.starts} starts of the proposed algorithm, {size.cycsdr_starts} of CycSDR",
    ),
    "selections": Experiment(
        "3", "The two randomization methods", _selections, lambda size: "one relaxed solution, 100 draws"
    ),
    "ranks": Experiment("4", "The rank r", _ranks, lambda size: f"{size.starts_per_rank} starts per rank"),
    "long": Experiment(
        "5",
        "Long codes",
        _long_codes,
        lambda size: f"3 starts each, at rank {size.long_case_rank or '21, the default'}",
    ),
    "doppler": Experiment(
        "6",
        "SINR against Doppler",
        _doppler,
        lambda size: f"{len(doppler_points(size.doppler_steps))} Dopplers; the gain from {size.gain_starts} starts",
    ),
}


def reproduction_plan(scenario: Scenario, size: Size, keys: Sequence[str] = tuple(EXPERIMENTS)) -> Plan:
    """The chosen experiments as one study, whose rows also say their `experiment`."""
    plans = {key: EXPERIMENTS[key].plan(scenario, size) for key in keys}
    return _joined(plans, column="experiment")
