"""How good the refined method's codes are: on the paper's scenario, and where the landscape is rugged.

`python run.py bench quality` takes a few minutes; add `rugged` for the second table, which takes longer.
"""

import itertools
import sys

import numpy as np
import pandas as pd

from stap_core import Scenario, Settings, design, studies
from stap_core.running.parallel import Plan

PAPER = Scenario()
SLOW = PAPER.replace({"target.velocity_mps": 3})
CASES = [
    *((f"30 m/s, D = {alphabet}", PAPER, alphabet) for alphabet in (2, 4, 8, 16)),
    *((f"3 m/s, D = {alphabet}", SLOW, alphabet) for alphabet in (2, 4, 8, 16)),
    ("N_T = 4, L = 128, D = 4", PAPER.replace({"radar.code_length": 128}), 4),
    ("N_T = 16, L = 32, D = 4", PAPER.replace({"radar.transmitters": 16, "radar.code_length": 32}), 4),
]
# Transmitters, receivers, pulses, chips, rings each side, target speed and azimuth; all in +15 dB of clutter.
RUGGED = [(4, 3, 16, 13, 2, 3, 0), (2, 6, 16, 16, 2, 25, 20), (3, 5, 12, 10, 3, 6, 0), (6, 3, 10, 16, 2, 10, -10)]
_RUGGED_FIELDS = (
    *(f"radar.{name}" for name in ("transmitters", "receivers", "pulses", "code_length")),
    *("clutter.rings_each_side", "target.velocity_mps", "target.azimuth_deg"),
)


def median_db(scenario: Scenario, settings: Settings) -> float:
    return float(studies.random_starts(scenario, settings, range(5)).run().sinr_db.median())


def paper_scenario() -> None:
    rows = {}
    for name, scenario, alphabet in CASES:
        settings = Settings(alphabet=alphabet)
        rows[name] = {
            "paper": median_db(scenario, settings.with_method("paper")),
            "quick": median_db(scenario, settings.replace({"effort": "quick"})),
            "normal": median_db(scenario, settings),
            "bound": design(scenario, settings).bound_db,
        }
    print(pd.DataFrame(rows).T.round(3).to_string())
    limited = median_db(SLOW, Settings(alphabet=2, max_sidelobe_db=-15))
    print(f"3 m/s, binary, sidelobes at most -15 dB: {limited:.2f} dB")
    code = design(PAPER, Settings(band_mps=(3, 30))).code
    curve = studies.sweep(PAPER, Settings(effort="quick"), "target.velocity_mps", range(3, 31, 3), {"Band": code})
    print("Mean over 3, 6, … 30 m/s:", curve.run().groupby("code").sinr_db.mean().round(2).to_dict())


def rugged() -> None:
    """Five seeds at normal effort, beside one search twenty times as long."""
    tasks, names = [], []
    for values, alphabet in itertools.product(RUGGED, (2, 4)):
        scenario = PAPER.replace({"clutter.patch_power_db": 15, **dict(zip(_RUGGED_FIELDS, values, strict=True))})
        tasks += studies.random_starts(scenario, Settings(alphabet=alphabet, effort="thorough"), [5]).tasks
        tasks += studies.random_starts(scenario, Settings(alphabet=alphabet), range(5)).tasks
        names.append(f"{values}, D = {alphabet}")
    figures = Plan(tasks).run()[["sinr_db", "seconds"]].to_numpy().reshape(len(names), -1, 2)
    for name, case in zip(names, figures, strict=True):
        (longest_db, _), (median, seconds) = case[0], np.median(case[1:], axis=0)
        print(
            f"{name}: thorough {longest_db:.3f}, normal {median:.3f} (worst {case[1:, 0].min():.2f}), {seconds:.0f} s"
        )


if __name__ == "__main__":
    rugged() if "rugged" in sys.argv else paper_scenario()
