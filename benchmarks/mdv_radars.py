"""The search for the MDV on 25 varied radars, by which each of its heuristics is judged.

A heuristic stays only if without it the median MDV rises by over 1%, a radar loses its code, or the search takes over
10% longer. To try one, run this with `--save before.json`, take it out, and run this with `--against before.json`.
"""

import argparse
import json
import math
import statistics
import time
from pathlib import Path
from typing import Any

from stap_core import Scenario, Settings, design, load_scenario

_WIDE = {"radar.transmitters": 8, "radar.tx_spacing_wavelengths": 1.5}
_STRONG = {
    "radar": {"transmitters": 8, "receivers": 6, "tx_spacing_wavelengths": 1.5, "carrier_hz": 1.3e9, "pulses": 48}
    | {"bandwidth_hz": 1e7, "prf_hz": 2630, "code_length": 64},
    "platform": {"height_m": 5000, "speed_mps": 134},
    "target.range_m": 42_900,
    "jammers": [],
    "physical": {"peak_power_w": 5300, "gamma_db": -12, "wind_mps": 1}
    | {"tx_element": {"gain_dbi": 18.7, "azimuth_beamwidth_deg": 34, "elevation_beamwidth_deg": 12}}
    | {"rx_element": {"gain_dbi": 14.4, "elevation_beamwidth_deg": 12}},
}
# A preset, the changes to it, and the changes to the settings.
RADARS: dict[str, tuple[str, dict[str, Any], dict[str, Any]]] = {
    "farmland": ("farmland", {}, {}),
    "crab of 5°": ("farmland", {"physical.crab_deg": 5}, {}),
    "forward-looking": ("forward-looking", {}, {}),
    "1 kW": ("farmland", {"physical.peak_power_w": 1000}, {}),
    "x-band": ("x-band", {}, {}),
    "40 km": ("farmland", {"target.range_m": 40_000}, {}),
    "two phases": ("farmland", {}, {"alphabet": 2}),
    "four phases": ("farmland", {}, {"alphabet": 4}),
    "short period": ("farmland", {}, {"alphabet": 2, "period": 4}),
    "64 phases, 20 kW": ("farmland", {"physical.peak_power_w": 2e4}, {"alphabet": 64}),
    "4 dB of loss": ("farmland", {}, {"max_loss_db": 4}),
    "strong, any loss": ("farmland", _STRONG, {"max_loss_db": 100}),
    "ideal filter": ("farmland", {}, {"requirement": {"training_cells": None}}),
    "short training": ("farmland", {}, {"requirement": {"training_cells": 100}}),
    "oversampled": ("farmland", {"radar.pulses": 24}, {"alphabet": 8, "requirement": {"oversampling": 2}}),
    "not aligned": ("farmland", {"physical.crab_deg": 1}, {"requirement": {"aligned": False}}),
    "13 pulses": ("farmland", {"radar.pulses": 13}, {"alphabet": 8}),
    "26 pulses": ("farmland", {"radar.pulses": 26}, {}),
    "29 pulses": ("farmland", {"radar.pulses": 29}, {}),
    "ambiguous ranges": ("farmland", {"radar.prf_hz": 10_000, "radar.pulses": 96}, {}),
    "fast aircraft": ("farmland", {"platform.speed_mps": 140, "physical.crab_deg": -10}, {}),
    "strong wind": ("farmland", {"physical.wind_mps": 10, "target.azimuth_deg": 6}, {"alphabet": 8}),
    "eight transmitters": ("farmland", _WIDE | {"radar.pulses": 32, "radar.receivers": 3}, {"alphabet": 4}),
    "two transmitters": ("farmland", {"radar.transmitters": 2, "radar.tx_spacing_wavelengths": 3}, {}),
    "sea": ("sea", {"physical.gamma_db": -25}, {}),
}


def case(name: str, effort: str) -> tuple[Scenario, Settings]:
    preset, changes, settings = RADARS[name]
    usual = Settings(goal="mdv", alphabet=16).replace({"effort": effort})
    return load_scenario(preset).replace_over_ground(changes), usual.replace(settings)


def measured(name: str, effort: str, seeds: int) -> dict[str, float]:
    """Medians over the seeds, and the share of them that gave a code worth having."""
    scenario, settings = case(name, effort)
    started = time.process_time()
    results = [design(scenario, settings.replace({"seed": seed})) for seed in range(seeds)]
    return {
        "mdv_mps": statistics.median(each.detection.mdv_mps or math.inf for each in results),
        "coded": statistics.fmean(each.recommendation == "code" for each in results),
        "seconds": (time.process_time() - started) / seeds,
    }


def compared(now: dict[str, dict[str, float]], before: dict[str, dict[str, float]]) -> str:
    ratios = {name: now[name]["mdv_mps"] / before[name]["mdv_mps"] for name in now}
    worst = max(ratios, key=ratios.__getitem__)
    lost = [name for name in now if now[name]["coded"] < before[name]["coded"]]
    slower = statistics.geometric_mean(now[name]["seconds"] / before[name]["seconds"] for name in now)
    return (
        f"Median MDV {statistics.median(ratios.values()) - 1:+.1%}, at worst {ratios[worst] - 1:+.1%} ({worst}). "
        f"Time {slower:.2f}x. Lost their code for some seed: {', '.join(lost) or 'none'}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", default="quick")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--save", type=Path)
    parser.add_argument("--against", type=Path)
    arguments, figures = parser.parse_args(), {}
    for radar in RADARS:
        figures[radar] = row = measured(radar, arguments.effort, arguments.seeds)
        print(f"{radar}: {row['mdv_mps']:.3f} m/s in {row['seconds']:.2f} s; a code for {row['coded']:.0%} of seeds")
    if arguments.save:
        arguments.save.write_text(json.dumps(figures))
    if arguments.against:
        print(compared(figures, json.loads(arguments.against.read_text())))
