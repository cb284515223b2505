"""The goal mdv: its speed and memory as ratios within one run, on one core with the set-up included.

Add `quality` for the MDVs of five seeds. The older release is taken from this checkout's git history.
"""

import statistics
import sys
from functools import partial
from unittest import mock

from benchmarks.measuring import OLDER_RELEASE, alone, fastest, in_turns, older_release
from stap_core import Scenario, Settings, advise, assess, design, load_scenario, studies
from stap_core.basics.numerics import single_threaded
from stap_core.running import parallel
from tests.scenarios import DRONE

FARMLAND, X_BAND = load_scenario("farmland"), load_scenario("x-band")
QUICK = Settings(goal="mdv", alphabet=16, effort="quick")
_QUICK_DESIGNS = """
import statistics, sys
from stap_core import Settings, design, load_scenario
scenario, settings = load_scenario(sys.argv[1]), Settings(goal=sys.argv[2], alphabet=16, effort="quick")
print(statistics.median(design(scenario, settings.replace({"seed": seed})).seconds for seed in range(7)))
"""


def design_with_verdict(scenario: Scenario) -> None:
    design(scenario, QUICK)


def beside_the_older_release() -> None:
    cases = [(name, QUICK) for name in ("farmland", "x-band", "drone")]
    cases += [(name, QUICK.with_goal("sinr")) for name in ("farmland", "x-band", "paper-published")]
    with older_release() as older:
        for name, settings in cases:
            before, now = in_turns(older, _QUICK_DESIGNS, name, settings.goal)
            print(
                f"A quick design on {name} for the {settings.goal}: {now:.2f} s, {now / before:.2f}x {OLDER_RELEASE}'s"
            )


def long_bursts() -> None:
    short, long = (DRONE.replace({"radar.pulses": pulses}) for pulses in (48, 480))
    ratio = fastest(lambda: design_with_verdict(long), 3) / fastest(lambda: design_with_verdict(short), 3)
    seconds, peak_mb = alone(design_with_verdict, DRONE.replace({"radar.pulses": 512}))
    print(f"The drone: ten times the pulses {ratio:.1f}x; 512 pulses {seconds:.1f} s, {peak_mb:.0f} MB")


def rank_on_one_core(scenario: Scenario) -> None:
    with mock.patch.object(parallel, "core_count", return_value=1):
        advise(scenario)


def ranking() -> None:
    for scenario in (FARMLAND, DRONE):
        ratio = fastest(partial(rank_on_one_core, scenario), 3) / fastest(partial(design, scenario, QUICK), 3)
        print(f"The ranking on {scenario.name}: {ratio:.1f} quick designs")


def quality() -> None:
    scenarios = {
        "farmland": FARMLAND,
        "farmland with a crab of 5°": FARMLAND.replace_over_ground({"physical.crab_deg": 5}),
        "forward-looking": load_scenario("forward-looking"),
        "farmland at 1 kW": FARMLAND.replace({"physical.peak_power_w": 1000}),
        "x-band": X_BAND,
    }
    for name, scenario in scenarios.items():
        print(f"{name}, the plain sequence: {assess(scenario, {'': None})[''].detection.mdv_mps:.3f} m/s")
        for effort in ("quick", "normal"):
            runs = studies.random_starts(scenario, QUICK.replace({"effort": effort}), range(5)).run()
            print(
                f"{name}, {effort}: {runs.mdv_mps.min():.3f} to {runs.mdv_mps.max():.3f} m/s "
                f"in {statistics.median(runs.seconds):.1f} s; bound {runs.mdv_bound_mps.max()}"
            )


if __name__ == "__main__":
    with single_threaded():
        for benchmark in [quality] if "quality" in sys.argv else (beside_the_older_release, long_bursts, ranking):
            benchmark()
