"""Simulate a radar's raw echoes."""

from collections.abc import Mapping, Sequence

from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import checked_detection
from stap_core.basics.numerics import single_threaded
from stap_core.errors import InputError
from stap_core.evaluation import CodeLike, code_for
from stap_core.scenario import Scenario
from stap_core.simulation.recording import Recording
from stap_core.simulation.scene import Imperfections, Mover
from stap_core.simulation.simulator import SWATH_CELLS, Simulator


def simulate(
    scenario: Scenario,
    code: CodeLike | None = None,
    requirement: Requirement | None = None,
    *,
    targets: Sequence[tuple[int, float]] | None = None,
    imperfections: Mapping[str, float] | None = None,
    seed: int = 0,
) -> Recording:
    """Draw one burst of raw echoes from random ground, jammers, noise and targets, ready for `detect`.

    Args:
        scenario: The radar and its scene. Its target lies in the middle range cell.
        code: A result or its code. By default the plain sequence.
        requirement: Gives the processor, the false-alarm probability and the target's fluctuation.
        targets: For each, its range cells beyond the middle, up to ±24, and its speed over the ground in m/s. By
            default the scenario's own.
        imperfections: Any of `texture_db`, `discretes`, `gain_error_db` and `phase_error_deg`.
        seed: The same seed gives the same echoes.

    Example:
        >>> from stap_core import load_scenario, simulate
        >>> simulate(load_scenario("farmland"), targets=[(0, 8), (9, -20)]).echoes.shape[1:]
        (16, 4)
    """
    need, sent = requirement or Requirement(), code_for(scenario, code)
    movers = [Mover(0, scenario.speed_over_ground_mps)] if targets is None else [Mover(*each) for each in targets]
    if any(abs(each.cells_beyond) > SWATH_CELLS // 2 for each in movers):
        raise InputError(f"targets: each must lie within {SWATH_CELLS // 2} range cells of the middle")
    with single_threaded():
        processing = need.processing(checked_detection(scenario, sent, need).bins)
        simulator = Simulator(scenario, sent, processing, Imperfections.parse(imperfections or {}), seed)
        simulator.checked_cost()
        return simulator.record(movers, need)
