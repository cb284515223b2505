"""A sizing on one core, in maps of its result."""

import time
from functools import partial

from benchmarks.coverage import on_one_core
from benchmarks.measuring import fastest
from stap_core import Requirement, load_scenario, size_radar
from stap_core.basics.numerics import single_threaded
from stap_core.judging.coverage import coverage_plan
from stap_core.judging.verdict import judge

SMALL_AIRCRAFT = {"platform.height_m": 3000, "platform.speed_mps": 45}
ROUGH_GROUND = {"physical.target_rcs_m2": 5, "physical.gamma_db": -14, "physical.wind_mps": 5}
CASES = {
    "drone": (
        load_scenario("drone").replace(SMALL_AIRCRAFT | ROUGH_GROUND),
        Requirement(slowest_mps=1.5, fastest_mps=30, swath_m=(8e3, 25e3), scan_deg=(-40, 40), revisit_s=8),
        {"length_m": 1.2, "height_m": 0.3, "peak_power_w": 1000, "duty": 0.1, "channels": 4},
    ),
    "farmland": (
        load_scenario("farmland").replace({"jammers": []}),
        Requirement(slowest_mps=4, fastest_mps=40, swath_m=(15e3, 50e3), scan_deg=(-30, 30), revisit_s=1),
        {"length_m": 3, "height_m": 0.8, "peak_power_w": 10_000, "duty": 0.1, "channels": 8},
    ),
}

if __name__ == "__main__":
    with single_threaded():
        for name, (scenario, need, limits) in CASES.items():
            started = time.perf_counter()
            found = size_radar(scenario, need, **limits, spare_db=0)
            seconds = time.perf_counter() - started
            one_map = fastest(partial(on_one_core, coverage_plan(judge(found.scenario, need))), 2)
            print(f"{name}: met is {found.is_met}, with {found.average_power_w:.3g} W in {seconds / one_map:.1f} maps")
