"""Real ground and pulse codes: speed and memory as ratios within one run, on one core with the set-up included.

Add `quality` for the SINRs of five seeds, or `hard` for normal against thorough effort where the search is hard.
"""

import statistics
import sys

import numpy as np

from benchmarks.measuring import alone, cholesky_seconds, fastest
from stap_core import Scenario, Settings, design, load_scenario, studies
from stap_core.analysis.patterns import speed_grid_mps
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import single_threaded
from stap_core.physics.codes import classical_code
from stap_core.physics.models import optimal_filter_of, pulse_model_for
from stap_core.running.parallel import Plan
from stap_core.simulation.maps import scene_maps, usual_movers
from stap_core.simulation.simulator import Simulator
from stap_ui.charts.simulation import map_chart

FARMLAND, X_BAND = load_scenario("farmland"), load_scenario("x-band")
QUICK = Settings(alphabet=16, effort="quick")
# Transmitters, receivers, pulses, PRF, range, γ, crab, azimuth and speed over the ground.
HARD = [
    (4, 4, 16, 8000, 61_000, 0, 10, 0, 17),
    (6, 3, 12, 3000, 20_000, -5, 0, 7, 8),
    (3, 5, 10, 12_000, 30_000, -10, 0, 0, 30),
    (5, 2, 14, 1000, 15_000, 0, 5, -4, 4),
]
_HARD_FIELDS = (
    *(f"radar.{name}" for name in ("transmitters", "receivers", "pulses", "prf_hz")),
    *("target.range_m", "physical.gamma_db", "physical.crab_deg", "target.azimuth_deg", "speed_over_ground_mps"),
)


def baseline_curve(scenario: Scenario) -> None:
    optimal_filter_of(scenario, classical_code(scenario)).curve_db(speed_grid_mps(scenario))


def curves() -> None:
    for name in ("x-band", "ward"):
        seconds, peak_mb = alone(baseline_curve, load_scenario(name))
        print(f"P4's Doppler curve on {name}: {seconds:.2f} s, {peak_mb:.0f} MB for the whole process")
    base, many = fastest(lambda: baseline_curve(X_BAND)), X_BAND.replace({"radar.prf_hz": 19_000})
    for change, scenario in {
        "the code length": X_BAND.replace({"radar.code_length": 640}),
        f"the rings ({len(X_BAND.ambiguities)} to {len(many.ambiguities)})": many,
    }.items():
        print(f"  Ten times {change}: {fastest(lambda: baseline_curve(scenario)) / base:.1f}x")  # noqa: B023


def against_a_factorization() -> None:
    model = pulse_model_for(X_BAND, "P4")
    result, echoes = design(X_BAND, QUICK), model.echoes(1)
    code = result.code
    # In turns, so that both meet the same load.
    turns = [
        [cholesky_seconds(model.dimensions), fastest(lambda: model.value_and_gradient(code, echoes))] for _ in range(9)
    ]
    unit, evaluation = np.min(turns, axis=0)
    print(f"x-band: one factorization {1e3 * unit:.1f} ms; an evaluation with its gradient {evaluation / unit:.2f}")
    whole, peak_mb = fastest(lambda: design(X_BAND, QUICK)), alone(design, X_BAND, QUICK)[1]
    print(f"  A quick design: {result.sinr_db:.2f} dB in the time of {whole / unit:.0f}, {peak_mb:.0f} MB")


def sliders() -> None:
    def median_seconds(scenario: Scenario, settings: Settings) -> float:
        return statistics.median(design(scenario, settings.replace({"seed": seed})).seconds for seed in range(15))

    chip = median_seconds(Scenario(), Settings(effort="quick"))
    for name, changes in {"D = 4": {"alphabet": 4}, "D = 16": {}, "D = 16, ±10 m/s": {"band_mps": (-10, 10)}}.items():
        seconds = median_seconds(FARMLAND, QUICK.replace(changes))
        print(f"farmland, quick, {name}: {1e3 * seconds:.0f} ms, {seconds / chip:.1f}x a quick chip design")


def growth() -> None:
    base = fastest(lambda: design(FARMLAND, QUICK))
    for path in ("radar.pulses", "radar.transmitters", "radar.code_length"):
        larger = FARMLAND.replace({path: 10 * FARMLAND.get(path)})
        print(f"Ten times {path}: {fastest(lambda: design(larger, QUICK), 3) / base:.1f}x")  # noqa: B023


def first_picture(scenario: Scenario) -> None:
    result, need, movers = design(scenario, QUICK.with_goal("mdv")), Requirement(), usual_movers(scenario)
    codes = {classical_code(scenario): result.detection.baseline.bins, result.waveform: result.detection.bins}
    simulators = [Simulator(scenario, code, need.processing(bins)) for code, bins in codes.items()]
    for each in scene_maps(simulators, movers, need):
        map_chart("", scenario, each, movers, "m/s")


def simulation() -> None:
    for scenario in (FARMLAND, X_BAND):
        seconds, peak_mb = alone(first_picture, scenario)
        print(f"Simulate's first picture on {scenario.name}, design included: {seconds:.2f} s, {peak_mb:.0f} MB")


def quality() -> None:
    scenarios = {
        "slow-vehicle, all rings": load_scenario("slow-vehicle").replace({"clutter.rings_each_side": 12}),
        "farmland": FARMLAND,
        "farmland, no wind": FARMLAND.replace({"physical.wind_mps": 0}),
    }
    for name, scenario in scenarios.items():
        for alphabet in (2, 4, 16):
            settings = Settings(family="pulse", alphabet=alphabet)
            runs, quick = (
                studies.random_starts(scenario, settings, range(5)).run(),
                settings.replace({"effort": "quick"}),
            )
            print(
                f"{name}, D = {alphabet}: quick {design(scenario, quick).sinr_db:.2f}, normal {runs.sinr_db.min():.2f} "
                f"to {runs.sinr_db.max():.2f} in {runs.seconds.median():.0f} s"
            )
        print(f"  Bound on any waveform: {design(scenario, settings).any_waveform_bound_db:.3f}")
    speeds = [*range(-10, -1), *range(2, 11)]
    bands = [design(FARMLAND, Settings(alphabet=16, band_mps=(-10, 10), seed=seed)) for seed in range(5)]
    print(
        "±2 … ±10 m/s:",
        *(f"{optimal_filter_of(FARMLAND, each.waveform).curve_db(speeds).mean():.2f}" for each in bands),
    )


def hard() -> None:
    for values in HARD:
        scenario = FARMLAND.replace_over_ground(dict(zip(_HARD_FIELDS, values, strict=True)))
        for alphabet in (2, 16):
            tasks = [*studies.random_starts(scenario, Settings(alphabet=alphabet, effort="thorough"), [9]).tasks]
            tasks += studies.random_starts(scenario, Settings(alphabet=alphabet), range(5)).tasks
            longest_db, *normal_db = Plan(tasks).run().sinr_db
            print(
                f"{values}, {len(scenario.ambiguities)} rings, D = {alphabet}: thorough {longest_db:.2f}, "
                f"normal {statistics.median(normal_db):.2f} (worst {min(normal_db):.2f})"
            )


if __name__ == "__main__":
    chosen = [each for each in (quality, hard) if each.__name__ in sys.argv]
    with single_threaded():
        for benchmark in chosen or (curves, against_a_factorization, sliders, growth, simulation):
            benchmark()
