"""A sizing in words."""

from stap_core.basics import plain_number, show_quantity
from stap_core.judging import Sizing
from stap_ui.text import counted
from stap_ui.wording.readings import distance
from stap_ui.wording.standing import CAUSES, by_margin

_LIMITS = {
    "length_m": "the antenna's length",
    "height_m": "the antenna's height",
    "peak_power_w": "the peak power",
    "duty": "the duty",
    "channels": "the number of channels",
}
_OTHER_CAUSES = {
    "revisit time": "even one pulse for each beam takes longer than the revisit time",
    "range walk": "the fastest target crosses a range cell between two pulses",
}
_LITTLE_DB = 0.1


def outcome(sizing: Sizing, spare_db: float) -> str:
    power = f"{show_quantity(sizing.average_power_w, 'W', 3)} of average power"
    if not sizing.is_finished:
        return f"The best so far has {power} and a margin of {sizing.margin_db:+.1f} dB. Its whole map is not checked."
    if sizing.is_met:
        to_spare = f"{sizing.margin_db:.1f} dB to spare"
        return f"A first sizing within this model: {power} meets the whole requirement, with {to_spare}."
    spare = f" with {spare_db:g} dB to spare" if spare_db else ""
    cause = _OTHER_CAUSES.get(sizing.cause) or CAUSES[sizing.cause][0]
    nearest = f"With the nearest, of {power}, it is {by_margin(sizing.margin_db, sizing.margin_db < 0)}"
    nearest = f"The nearest has {power}" if sizing.cause in _OTHER_CAUSES else nearest
    buys = f"about {sizing.limit_gain_db:.1f} dB" if sizing.limit_gain_db >= _LITTLE_DB else "next to nothing"
    return (
        f"No radar found within these limits meets it{spare}. {nearest}. It falls short because {cause}. "
        f"The limit most worth raising is {_LIMITS[sizing.limit]}: half as much again buys {buys}."
    )


def radar(sizing: Sizing) -> str:
    scenario, sent = sizing.scenario, sizing.scenario.radar
    peak = show_quantity(scenario.get("physical.peak_power_w"), "W", 3)
    return (
        f"An antenna of {plain_number(sizing.length_m)} by {plain_number(sizing.height_m)} m in "
        f"{counted(sent.receivers, 'steered channel')}, tilted to {distance(scenario.target.range_m)}. Bursts of "
        f"{counted(sent.pulses, 'pulse')} of {plain_number(1e6 * scenario.pulse_seconds)} µs and {peak}, at "
        f"{show_quantity(sent.prf_hz, 'Hz')}. One scan takes {plain_number(sizing.revisit_s)} s."
    )
