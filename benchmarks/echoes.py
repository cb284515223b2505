"""Simulating and processing echoes, as ratios within one run. Add `harder` for the code's lead on harder ground."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import fastest, older_release
from stap_core import Recording, Requirement, Settings, design, detect, load_scenario, simulate
from stap_core.basics.numerics import single_threaded
from stap_core.physics.codes import classical_code
from stap_core.simulation.scene import Imperfections
from stap_core.simulation.simulator import Simulator
from stap_core.simulation.trials import trials

FARMLAND, OLDER_RELEASE = load_scenario("farmland"), "f6adad6"
# One scene of the plain sequence, from nothing to its two maps, with the processor of each release's page.
_START = """
import sys, time
from stap_core import load_scenario
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import single_threaded
from stap_core.physics.codes import classical_code
from stap_core.simulation import maps
scenario = load_scenario(sys.argv[1])
code, movers, started = classical_code(scenario), maps.usual_movers(scenario), time.perf_counter()
with single_threaded():
    {}
print(time.perf_counter() - started)
"""
_BEFORE = (
    "from stap_core.simulation.processor import Processor; "
    "maps.maps(Processor(scenario, code), movers, Requirement(), 0)"
)
_NOW = (
    "from stap_core import detect; from stap_core.simulation.simulator import Simulator; "
    "echoes = Simulator(scenario, code, 200, 4).record(movers, Requirement()); "
    "maps.fixed_map(echoes, movers, detect(echoes).velocities_mps)"
)
HARDER = {
    "even ground": {},
    "texture of 6 dB": {"texture_db": 6},
    "10 discretes": {"discretes": 10},
    "errors of 0.5 dB and 5°": {"gain_error_db": 0.5, "phase_error_deg": 5},
    "errors of 2 dB and 20°": {"gain_error_db": 2, "phase_error_deg": 20},
    "the first three together": {"texture_db": 6, "discretes": 10, "gain_error_db": 0.5, "phase_error_deg": 5},
}


def growth() -> None:
    echoes = [simulate(FARMLAND, seed=seed, targets=[(0, 20)]) for seed in range(20)]
    short, long = (
        Recording(FARMLAND, np.vstack([each.echoes for each in echoes[:count]]), echoes[0].burst) for count in (2, 20)
    )
    print(f"Ten times the range cells: {fastest(partial(detect, long), 3) / fastest(partial(detect, short), 3):.1f}x")


def drone() -> None:
    with older_release(OLDER_RELEASE) as older, tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "drone.json")).write_text(load_scenario("drone").model_dump_json())
        before, now = (
            float(subprocess.check_output([sys.executable, "-c", _START.format(work), path], cwd=place))
            for work, place in ((_BEFORE, older), (_NOW, Path.cwd()))
        )
    print(f"The drone's scene: {now:.1f} s, {before / now:.1f}x faster than at {OLDER_RELEASE}")


def harder() -> None:
    """Each of five seeds is another radar, with its own channel errors."""
    result, often = (
        design(FARMLAND, Settings(goal="mdv", alphabet=16, effort="quick")),
        Requirement(false_alarm_probability=1e-3),
    )
    codes = {
        "ours": (result.waveform, result.detection.bins),
        "Barker": (classical_code(FARMLAND), result.detection.baseline.bins),
    }
    for name, fields in HARDER.items():
        simulators = {
            label: Simulator(FARMLAND, code, 200, bins, Imperfections(**fields))
            for label, (code, bins) in codes.items()
        }
        tables = [trials(simulators, often, 24, seed).run().groupby("code").last() for seed in range(5)]
        means = sum(each[["measured_sinr_db", "false_alarm_rate"]] for each in tables) / len(tables)
        print(f"{name}:", *(f"{row.Index} {row[1]:.1f} dB, false alarms {row[2]:.1e};" for row in means.itertuples()))


if __name__ == "__main__":
    with single_threaded():
        for benchmark in [harder] if "harder" in sys.argv else (growth, drone):
            benchmark()
