"""Ready-made scenarios, each with the one thing it teaches."""

from typing import Any, NamedTuple

from stap_core.scenario import Scenario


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
