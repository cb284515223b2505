"""How good the refined method's codes are: on the paper's scenario, and where the landscape is rugged.

`python run.py bench quality` takes a minute; add `rugged` for the second table, which takes half an hour.
"""

import sys

import pandas as pd

from stap_core import Scenario, Settings, design, studies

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


def median_db(scenario: Scenario, settings: Settings, seeds: range = range(5)) -> float:
    return float(studies.random_starts(scenario, settings, seeds).run().sinr_db.median())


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
    for values in RUGGED:
        scenario = PAPER.replace({"clutter.patch_power_db": 15, **dict(zip(_RUGGED_FIELDS, values, strict=True))})
        for alphabet in (2, 4, 8):
            normal = median_db(scenario, Settings(alphabet=alphabet))
            thorough = median_db(scenario, Settings(alphabet=alphabet, effort="thorough"), range(5, 6))
            print(f"{values}, D = {alphabet}: normal {normal:.2f}, thorough {thorough:.2f} dB", flush=True)


if __name__ == "__main__":
    rugged() if "rugged" in sys.argv else paper_scenario()
