"""Processing echoes, as ratios within one run.

Add `expected` for the measured SINR beside the verdict's, or `harder` for the code's lead on harder ground.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import alone, fastest
from stap_core import Recording, Requirement, Result, Settings, design, detect, load_scenario, simulate
from stap_core.basics.numerics import single_threaded
from stap_core.physics.codes import classical_code
from stap_core.simulation.monte_carlo import trials
from stap_core.simulation.scene import TEXTBOOK, Imperfections
from stap_core.simulation.simulator import Simulator
from stap_ui.formats.echoes.reader import read_echoes

FARMLAND = load_scenario("farmland")
QUICK, OFTEN = Settings(goal="mdv", alphabet=16, effort="quick"), Requirement(false_alarm_probability=1e-3)
LARGE = FARMLAND.replace({"radar.pulses": 128, "radar.receivers": 16})
HARDER = {
    "even ground": {},
    "texture of 6 dB": {"texture_db": 6},
    "10 discretes": {"discretes": 10},
    "errors of 0.5 dB and 5°": {"gain_error_db": 0.5, "phase_error_deg": 5},
    "errors of 2 dB and 20°": {"gain_error_db": 2, "phase_error_deg": 20},
    "the first three together": {"texture_db": 6, "discretes": 10, "gain_error_db": 0.5, "phase_error_deg": 5},
}


def noise(samples: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((samples, 128, 16, 2), np.float32).view(np.complex64)[..., 0]


def growth() -> None:
    scene = simulate(FARMLAND, targets=[(0, 20)])
    echoes = [simulate(FARMLAND, seed=seed, targets=[(0, 20)]).echoes for seed in range(20)]
    short, long = (Recording(FARMLAND, np.vstack(echoes[:count]), scene.burst) for count in (2, 20))
    print(f"Ten times the range cells: {fastest(partial(detect, long), 3) / fastest(partial(detect, short), 3):.1f}x")


def from_a_file(path: Path) -> None:
    detect(read_echoes(path.read_bytes(), path.name, LARGE))


def large_burst() -> None:
    """With nothing to find, which is the longest case, since the other readings are then tried too."""
    with tempfile.TemporaryDirectory() as folder:
        found = []
        for samples in (410, 4096):
            np.save(path := Path(folder, "burst.npy"), noise(samples))
            found.append(alone(from_a_file, path))
    (short_seconds, _), (seconds, peak_mb) = found
    print(f"A burst of 67 MB: {seconds:.0f} s, {seconds / short_seconds:.1f}x a tenth of its cells, {peak_mb:.0f} MB")


def simulators(result: Result, need: Requirement, imperfections: Imperfections = TEXTBOOK) -> dict[str, Simulator]:
    scenario, ours = result.scenario, result.detection
    codes = {"code": (result.waveform, ours.bins), "plain": (classical_code(scenario), ours.baseline.bins)}
    return {
        label: Simulator(scenario, code, need.processing(bins), imperfections) for label, (code, bins) in codes.items()
    }


def expected() -> None:
    scenarios = {
        "farmland": FARMLAND,
        "farmland with a crab of 5°": FARMLAND.replace_over_ground({"physical.crab_deg": 5}),
        "forward-looking": load_scenario("forward-looking"),
        "x-band": load_scenario("x-band"),
    }
    for name, scenario in scenarios.items():
        result = design(scenario, QUICK)
        for need in [OFTEN, OFTEN.replace({"aligned": False})] if scenario.crab_rad else [OFTEN]:
            row = trials({"code": simulators(result, need)["code"]}, need, 200, 0).run().iloc[-1]
            print(
                f"{name}, {'' if need.aligned else 'not '}aligned: expected {row.predicted_sinr_db:.2f} dB, measured "
                f"{row.measured_sinr_db:.2f} ± {row.sinr_error_db:.2f}, false alarms {row.false_alarm_rate:.1e}"
            )


def harder() -> None:
    """Each of five seeds is another radar, with its own channel errors."""
    result = design(FARMLAND, QUICK)
    for name, fields in HARDER.items():
        both = simulators(result, OFTEN, Imperfections(**fields))
        tables = [trials(both, OFTEN, 24, seed).run().groupby("code").last() for seed in range(5)]
        means = sum(each[["measured_sinr_db", "false_alarm_rate"]] for each in tables) / len(tables)
        print(f"{name}:", *(f"{row.Index} {row[1]:.1f} dB, false alarms {row[2]:.1e};" for row in means.itertuples()))


if __name__ == "__main__":
    chosen = [each for each in (expected, harder) if each.__name__ in sys.argv]
    with single_threaded():
        for benchmark in chosen or (growth, large_burst):
            benchmark()
