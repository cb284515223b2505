"""Speed and memory, as ratios within one run. Every time is on one core and includes the model's set-up."""

import statistics
import time
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pymanopt

from benchmarks.dense_paper import DensePaper
from benchmarks.measuring import alone
from stap_core import Scenario, Settings, design, studies
from stap_core.basics.numerics import Complex, single_threaded, to_db
from stap_core.methods.refined.ascent import Stop, ascend_phases
from stap_core.physics.models import chip_model_for
from stap_core.running import parallel

PAPER = Scenario()
SEEDS = range(9)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    value = work()
    return time.perf_counter() - started, value


def against_dense() -> None:
    papers = [design(PAPER, Settings(method="paper", seed=seed)) for seed in SEEDS]
    paper_db = statistics.median(result.sinr_db for result in papers)
    # The dense run repeats the start with the median number of cycles.
    typical = sorted(papers, key=lambda result: len(result.history_db))[len(papers) // 2]
    dense_seconds, dense_db = timed(lambda: DensePaper(PAPER).design_sinr_db(typical.settings))
    print(f"Dense paper baseline: {dense_seconds:.1f} s, {dense_db:.4f} dB (structured: {typical.sinr_db:.4f} dB)")

    slow, fast = (
        min(timeit.repeat(lambda model=model: model.sinr_db(typical.code), number=1, repeat=30))
        for model in (DensePaper(PAPER), chip_model_for(PAPER))
    )
    print(f"One SINR, model ready: {1e3 * fast:.2f} ms against {1e3 * slow:.0f} ms, {slow / fast:.0f}x")

    def show(name: str, seconds: float, sinr_db: float) -> None:
        print(f"{name}: {1e3 * seconds:.0f} ms, {sinr_db:.2f} dB, {dense_seconds / seconds:.0f}x")

    show("Paper method", typical.seconds, paper_db)
    for effort in ("normal", "quick"):
        results = [design(PAPER, Settings(effort=effort, seed=seed)) for seed in SEEDS]
        show(f"Refined, {effort}", *np.median([(result.seconds, result.sinr_db) for result in results], axis=0))
    passing = [
        next((at for at, db in zip(each.history_seconds, each.history_db, strict=True) if db >= paper_db), np.inf)
        for each in results
    ]
    show("Quick, until it first passes the paper's median", statistics.median(passing), paper_db)


def against_pymanopt(goal_db: float = 21.10) -> None:
    """Time until each optimizer first sees `goal_db`, 0.02 dB under the optimum, from the same starts."""
    model = chip_model_for(PAPER)

    def smooth(code: Complex) -> tuple[float, Complex]:
        majorizer = model.majorizer(code)
        if to_db(majorizer.fit.sinr[0]) >= goal_db:
            reached.append(time.perf_counter())
            raise Stop
        return majorizer.value, majorizer.gradient()[0]

    def by_pymanopt(start: Complex) -> None:
        manifold, latest = pymanopt.manifolds.ComplexCircle(start.size), {}

        def evaluated(point: Complex) -> tuple[float, Complex]:  # one factorization for cost and gradient
            if (key := point.tobytes()) not in latest:
                latest[key] = smooth(model.amplitude * point.reshape(start.shape))
            return latest[key]

        wrap = pymanopt.function.numpy(manifold)
        gradient = wrap(lambda point: -model.amplitude * evaluated(point)[1].ravel())
        problem = pymanopt.Problem(manifold, wrap(lambda point: -evaluated(point)[0]), euclidean_gradient=gradient)
        with suppress(Stop):
            optimizer = pymanopt.optimizers.ConjugateGradient(verbosity=0)
            optimizer.run(problem, initial_point=start.ravel() / model.amplitude)

    medians = []
    for optimize in (lambda start: ascend_phases(smooth, start, 1000, 1e-12), by_pymanopt):
        seconds = []
        for seed in SEEDS:
            start = model.amplitude * np.exp(2j * np.pi * np.random.default_rng(seed).random(model.shape))
            reached: list[float] = []
            started = time.perf_counter()
            optimize(start)
            seconds.append(min(reached, default=np.inf) - started)
        medians.append(statistics.median(seconds))
    ours, theirs = medians
    print(f"To {goal_db} dB on free phases: {1e3 * ours:.0f} ms, pymanopt {1e3 * theirs:.0f} ms, {theirs / ours:.1f}x")


def scaling() -> None:
    def measure(scenario: Scenario) -> np.ndarray:
        seconds = statistics.median(design(scenario, Settings(seed=seed)).seconds for seed in range(3))
        tracemalloc.start()
        design(scenario)
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([seconds, peak_bytes])

    for path, small, large in (("radar.code_length", 128, 1280), ("clutter.patches", 361, 3601)):
        time_ratio, memory_ratio = measure(PAPER.replace({path: large})) / measure(PAPER.replace({path: small}))
        print(f"{path} {small} to {large}: {time_ratio:.1f}x the time, {memory_ratio:.1f}x the memory")


def large_cases() -> None:
    huge = {"transmitters": 8, "receivers": 16, "pulses": 64, "code_length": 64}
    cases = [
        ("paper", {"radar.code_length": 128}),
        ("paper", {"radar.transmitters": 16, "radar.code_length": 32}),
        ("refined", {"clutter.rings_each_side": 2, **{f"radar.{name}": size for name, size in huge.items()}}),
    ]
    for method, changes in cases:
        seconds, peak_mb = alone(design, PAPER.replace(changes), Settings(method=method))
        print(f"{method} with {changes}: {seconds:.1f} s, {peak_mb:.0f} MB for the whole process")
    every_ring = design(PAPER.replace({"clutter.rings_each_side": 12}), Settings(effort="quick"))
    print(f"All 25 rings, quick: {every_ring.seconds:.1f} s")


def cores() -> None:
    together, table = timed(studies.random_starts(PAPER, Settings(), range(16)).run)
    in_turn, sinrs_db = timed(lambda: [design(PAPER, Settings(seed=seed)).sinr_db for seed in range(16)])
    same = table.sinr_db.tolist() == sinrs_db
    print(f"16 seeds on {parallel.core_count()} cores: {in_turn / together:.1f}x one core; identical results: {same}")


if __name__ == "__main__":
    with single_threaded():
        for benchmark in (large_cases, against_dense, against_pymanopt, scaling, cores):
            benchmark()
