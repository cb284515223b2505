"""The coverage map on one core, in quick designs of the same radar. Name further scenario files to try them too."""

import sys
import tracemalloc
from functools import partial

import numpy as np

from benchmarks.measuring import fastest
from stap_core import Monitor, Requirement, Scenario, Settings, design, load_scenario
from stap_core.basics.numerics import single_threaded
from stap_core.judging.coverage import coverage_plan
from stap_core.judging.verdict import judge
from stap_core.running.parallel import Plan

QUICK = Settings(goal="mdv", alphabet=16, effort="quick")
AREA = Requirement(swath_m=(10e3, 40e3), scan_deg=(-45, 45))
PLACES = 35


def on_one_core(plan: Plan) -> None:
    for task in plan.tasks:
        task.work(Monitor())


def peak_mb(plan: Plan) -> float:
    tracemalloc.start()
    on_one_core(plan)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak_bytes / 1e6


def measure(scenario: Scenario) -> None:
    """Eclipses and the altitude line add ranges to a grid, so times are scaled to the stated number of places."""
    verdict = judge(scenario, AREA, code=design(scenario, QUICK).waveform, origin="chosen")
    few, many = (coverage_plan(verdict, grid) for grid in ((7, 5), (23, 15)))
    # The large map runs in ten parts, in turns with the small one and the design, so that all meet the same load.
    parts = [Plan(many.tasks[start::10]) for start in range(10)]
    turns = [
        [
            fastest(each, 1)
            for each in (partial(design, scenario, QUICK), partial(on_one_core, few), partial(on_one_core, part))
        ]
        for part in parts
    ]
    one_design, small, large = np.mean(turns, axis=0) * [1, PLACES / len(few.tasks), 100 * PLACES / len(many.tasks)]
    print(
        f"{scenario.name}: {PLACES} places for both codes take {small:.1f} s, as long as {small / one_design:.1f} "
        f"quick designs. Ten times the places take {large / small:.1f}x; allocated {peak_mb(few):.0f} MB for "
        f"{len(few.tasks)} and {peak_mb(many):.0f} MB for {len(many.tasks)}"
    )


if __name__ == "__main__":
    with single_threaded():
        for source in ["farmland", *sys.argv[1:]]:
            measure(load_scenario(source))
