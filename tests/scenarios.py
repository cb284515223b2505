"""Scenarios and codes that several tests share."""

from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from stap_core import Scenario, Settings, load_scenario
from stap_core.physics.codes import Code, at_energy, baseline_name

DATA = Path(__file__).parent / "data"
PAPER = Scenario()
QUICK = Settings(effort="quick")
SLOW = PAPER.replace({"target.velocity_mps": 3})
SMALL = SLOW.replace({"radar.transmitters": 2, "radar.code_length": 5, "radar.pulses": 6, "clutter.patches": 41})
EDGE_CASES = {
    "one transmitter": {"radar.transmitters": 1},
    "one receiver": {"radar.receivers": 1},
    "one pulse": {"radar.pulses": 1},
    "two chips": {"radar.code_length": 2},
    "one of everything": {"radar.transmitters": 1, "radar.receivers": 1, "radar.pulses": 1, "radar.code_length": 2},
    "no jammer": {"jammers": []},
    "stationary platform": {"platform.speed_mps": 0},
    "target in the notch": {"target.velocity_mps": 0},
    "jammer on the target": {"jammers.0.doa_deg": 0},
    "straight down": {"target.range_m": 9000},
    "on the ground": {"platform.height_m": 0},
    "no clutter to speak of": {"clutter.patch_power_db": -200},
    "along the axis": {"target.azimuth_deg": 90},
    "radar units": {"radar.energy": 1e-3, "radar.noise_power": 1e-21, "clutter.patch_power_db": -170},
}


def between(low, high):
    return st.integers(0, 1000).map(lambda step: low + (high - low) * step / 1000)


# Changes to farmland that leave a wide transmit array and signal to spare, so that most of these radars get a code.
wide_radars = st.fixed_dictionaries(
    {
        "radar.transmitters": st.integers(3, 5),
        "radar.receivers": st.sampled_from([4, 3]),
        "radar.pulses": st.sampled_from([16, 12, 13]),
        "radar.tx_spacing_wavelengths": between(2, 3),
        "platform.speed_mps": between(60, 90),
        "target.range_m": between(17_000, 23_000),
        "target.azimuth_deg": between(-4, 4),
        "physical.peak_power_w": between(8000, 20_000),
        "physical.crab_deg": between(-10, 10),
        "physical.wind_mps": between(1, 5),
    }
)


def _group(**fields):
    return st.fixed_dictionaries(fields)


small_scenarios = _group(
    radar=_group(
        transmitters=st.integers(1, 4),
        receivers=st.integers(1, 4),
        pulses=st.integers(1, 8),
        code_length=st.integers(2, 6),
        tx_spacing_wavelengths=between(0.3, 6),
        rx_spacing_wavelengths=between(0.3, 1),
        bandwidth_hz=st.sampled_from([1e5, 1e6]),
        energy=between(0.1, 5),
        noise_power=between(0.1, 5),
    ),
    platform=_group(speed_mps=between(0, 300)),
    target=_group(
        range_m=st.sampled_from([12728, 9000, 9100, 40000]),
        azimuth_deg=between(-90, 90),
        velocity_mps=between(-80, 80),
        power_db=between(-10, 10),
    ),
    clutter=_group(
        rings_each_side=st.integers(0, 6), patches=st.sampled_from([61, 2, 7]), patch_power_db=between(-20, 40)
    ),
    jammers=st.lists(_group(doa_deg=between(-90, 90), jnr_db=between(0, 60)), max_size=3),
).map(Scenario.parse)
seeds = st.integers(0, 2**16)


def random_code(scenario, seed=0):
    """Of constant modulus, with free phases."""
    return at_energy(scenario, np.exp(2j * np.pi * np.random.default_rng(seed).random(scenario.code_shape)))


def of_length(length):
    return PAPER.replace({"radar.code_length": length, "target.azimuth_deg": 20})


FARMLAND = load_scenario("farmland")
SMALL_GROUND = FARMLAND.replace(
    {"radar.transmitters": 2, "radar.code_length": 5, "radar.pulses": 6, "radar.receivers": 3}
)
GROUND_EDGE_CASES = {
    **{
        name: changes
        for name, changes in EDGE_CASES.items()
        if all(path.startswith(("radar.t", "radar.r", "radar.p", "radar.c", "jam")) for path in changes)
    },
    "stationary platform": {"platform.speed_mps": 0},
    "straight down": {"target.range_m": 3000},
    "at the horizon": {"target.range_m": 225_780},
    "looking backward": {"physical.crab_deg": -90, "target.azimuth_deg": 90},
    "the strongest jammer": {"jammers.0.jnr_db": 150},
    "many ambiguous rings": {"radar.prf_hz": 20_000, "physical.gamma_db": -30},
}
_elements = _group(
    gain_dbi=between(0, 15),
    azimuth_beamwidth_deg=between(3, 170),
    elevation_beamwidth_deg=between(3, 120),
    floor_db=between(-60, -5),
)
ground_scenarios = _group(
    radar=_group(
        transmitters=st.integers(1, 4),
        receivers=st.integers(1, 3),
        pulses=st.integers(1, 6),
        code_length=st.integers(2, 5),
        tx_spacing_wavelengths=between(0.3, 6),
        rx_spacing_wavelengths=between(0.3, 1),
        carrier_hz=st.sampled_from([1e9, 4e8, 1e10]),
        prf_hz=st.sampled_from([4000, 500, 7000]),
    ),
    platform=_group(height_m=between(300, 5000), speed_mps=between(0, 250)),
    target=_group(range_m=between(5000, 70_000), azimuth_deg=between(-90, 90), velocity_mps=between(-80, 80)),
    jammers=st.lists(_group(doa_deg=between(-90, 90), jnr_db=between(0, 60)), max_size=2),
    physical=_group(
        peak_power_w=between(100, 3000),
        gamma_db=between(-50, -15),
        wind_mps=st.sampled_from([3, 0, 0.5, 25]),
        spread_mps=st.sampled_from([0, 0.3, 2]),
        crab_deg=between(-180, 180),
        tx_element=_elements,
        rx_element=_elements,
    ),
).map(Scenario.parse)


def random_weights(scenario, seed=0):
    """A pulse code with free phases."""
    phases = np.random.default_rng(seed).random((scenario.radar.transmitters, scenario.radar.pulses))
    return at_energy(scenario, np.exp(2j * np.pi * phases), "pulse")


def periodic_code(scenario, period, seed=0):
    weights = np.tile(random_weights(scenario, seed)[:, :period], scenario.radar.pulses // period)
    return Code.of(weights, baseline_name(scenario))


DRONE = load_scenario("drone")
