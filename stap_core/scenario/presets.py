"""Ready-made scenarios, each with the one thing it teaches."""

from typing import Any, NamedTuple

from stap_core.scenario.whole import Scenario


class Preset(NamedTuple):
    scenario: Scenario
    lesson: str


def _preset(name: str, lesson: str, changes: dict[str, Any]) -> Preset:
    return Preset(Scenario().replace({"name": name, **changes}), lesson)


PRESETS = {
    "paper-published": Preset(
        Scenario(), "The paper's example, as published. Slow the target to 3 m/s and watch the gain grow."
    ),
    "paper-as-printed": _preset(
        "Paper, as printed",
        "The paper's example at the 150 m/s in its text: the clutter spreads twice as wide.",
        {"platform.speed_mps": 150},
    ),
    "slow-vehicle": _preset(
        "Slow vehicle",
        "At 3 m/s the target sits at the edge of the ground's echo, where the code matters most.",
        {"target.velocity_mps": 3},
    ),
    "heavy-jamming": _preset(
        "Heavy jamming",
        "Three jammers use up the four receivers, so the transmit code must fight the clutter alone.",
        {
            "target.velocity_mps": 10,
            "jammers": [{"doa_deg": -40, "jnr_db": 50}, {"doa_deg": 12, "jnr_db": 60}, {"doa_deg": 45, "jnr_db": 50}],
        },
    ),
    "long-code": _preset(
        "Long code",
        "Ten times the chips at the same energy add almost no SINR, but allow lower sidelobes.",
        {"radar.code_length": 128},
    ),
    "large-array": _preset(
        "Large array",
        "Sixteen transmitters make a narrow beam, which narrows the clutter notch for slow targets.",
        {"radar.transmitters": 16, "radar.code_length": 32, "target.velocity_mps": 3},
    ),
}


_FARMLAND = Scenario.parse(
    {
        "name": "Farmland",
        "platform": {"height_m": 3000},
        "target": {"range_m": 20_000, "velocity_mps": 3},
        "physical": {},
    }
)


def _real(name: str, lesson: str, jammers: list[dict[str, float]] | None = None, **parts: dict[str, Any]) -> Preset:
    changes = {f"{part}.{field}": value for part, fields in parts.items() for field, value in fields.items()}
    if jammers is not None:
        changes["jammers"] = jammers
    return Preset(_FARMLAND.replace({"name": name, **changes}), lesson)


PRESETS |= {
    "farmland": _real("Farmland", "An L-band radar looks for a car at jogging pace, 20 km away in wind-blown fields."),
    "forward-looking": _real(
        "Forward-looking",
        "The arrays face forward, so the ground closes at nearly the aircraft's speed and its ridge is an ellipse.",
        target={"velocity_mps": 77.1},
        physical={"crab_deg": 90},
    ),
    "sea": _real(
        "Sea",
        "The sea echoes far less than land, but its own motion widens the notch.",
        physical={"gamma_db": -45, "wind_mps": 0, "spread_mps": 0.7},
    ),
    "x-band": _real(
        "X-band",
        "A surveillance radar of real size, with 64 pulses and four ambiguous ranges, looks for a target at 1 m/s.",
        radar={
            "transmitters": 8,
            "receivers": 8,
            "tx_spacing_wavelengths": 4,
            "carrier_hz": 10e9,
            "bandwidth_hz": 20e6,
            "prf_hz": 2000,
            "pulses": 64,
            "code_length": 64,
        },
        platform={"height_m": 6000, "speed_mps": 120},
        target={"range_m": 40_000, "velocity_mps": 1},
        physical={
            "peak_power_w": 20_000,
            "gamma_db": -15,
            "tx_element": {"gain_dbi": 24, "azimuth_beamwidth_deg": 13, "elevation_beamwidth_deg": 10},
            "rx_element": {"gain_dbi": 15, "elevation_beamwidth_deg": 10},
        },
        jammers=[],
    ),
    "ward": _real(
        "Ward",
        "The textbook case of space-time processing. Its two arrays are equally wide, so a code gains little.",
        radar={
            "transmitters": 18,
            "receivers": 18,
            "tx_spacing_wavelengths": 0.5,
            "carrier_hz": 450e6,
            "bandwidth_hz": 4e6,
            "prf_hz": 300,
            "pulses": 18,
            "code_length": 800,
        },
        platform={"height_m": 9000, "speed_mps": 50},
        target={"range_m": 130_000, "velocity_mps": 33.3},
        physical={
            "peak_power_w": 200_000,
            "target_rcs_m2": 5,
            "gamma_db": -3,
            "wind_mps": 0,
            "tx_element": {"gain_dbi": 9.45, "azimuth_beamwidth_deg": 90, "elevation_beamwidth_deg": 25},
            "rx_element": {"gain_dbi": 10, "elevation_beamwidth_deg": 25},
        },
        jammers=[{"doa_deg": -40}, {"doa_deg": 25}],
    ),
}
