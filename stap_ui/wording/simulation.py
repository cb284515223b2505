"""What a simulation assumed, and what it measured."""

from typing import Any

from stap_core import Detections, Requirement
from stap_core.simulation import Imperfections, Simulator, kelly_detection_probability
from stap_ui.text import capitalized, counted, listed
from stap_ui.wording.fields import describe
from stap_ui.wording.readings import probability

_TOO_LITTLE = "This scenario has too little ground to learn from"
# A difference counts if it is beyond two standard errors, and large enough to matter.
_BY_CHANCE, _NOTABLE_DB, _NOTABLE_RATE = 2, 0.5, 0.01


def method(simulator: Simulator) -> str:
    cells = simulator.training_lags.size
    text = f"The filter has {simulator.weight_count:,} weights, learned from {cells:,} range cells."
    if simulator.stride > 1:
        text += f" They lie {simulator.stride} apart, because the code's sidelobes make neighbours alike."
    if simulator.scene.scenario.physical:
        text += " Each cell has the ground of its own range."
    return text


def hardships(imperfections: Imperfections) -> str:
    named = [
        f"{describe(f'imperfections.{name}').title.lower()} ({value:g} {describe(f'imperfections.{name}').unit})"
        for name, value in imperfections
        if value
    ]
    return (
        f"Made harder by {listed(named)}.".replace(" count)", ")")
        if named
        else "On even ground, with perfect channels."
    )


def too_little_ground(simulator: Simulator) -> str | None:
    if not simulator.scene.is_filled:
        return (
            f"{_TOO_LITTLE}: its clutter fills only {counted(len(simulator.scene.scenario.ring_lags), 'range cell')}, "
            "and none of the training cells. The filter never sees that clutter and does not cancel it."
        )
    if (cells := simulator.training_lags.size) < simulator.wanted_cells:
        return f"{_TOO_LITTLE}: {cells:,} range cells, of the {simulator.wanted_cells:,} wanted."
    return None


def summary_of(found: Detections) -> str:
    bins = counted(found.bins, "Doppler bin")
    learning = f"{found.weights:,} weights in {bins}, learned from {found.training_cells:,} range cells"
    return " ".join([f"{capitalized(counted(len(found.table), 'detection'))}, with {learning}.", *found.notes])


def conclusion(row: Any, need: Requirement, imperfections: Imperfections) -> str:
    """Whether one row of the trials' table bears out the verdict, and what stands between its chance and the rate."""
    gap_db = row["measured_sinr_db"] - row["predicted_sinr_db"]
    doubt_db = _BY_CHANCE * row["sinr_error_db"]
    has_held = abs(gap_db) <= max(doubt_db, _NOTABLE_DB)
    outcome = "was exceeded" if gap_db > 0 else "did not hold"
    if has_held:
        outcome = "held" if abs(gap_db) <= _NOTABLE_DB else "held within the trials' error"
    measured = f"{row['measured_sinr_db']:z.1f} dB measured, {row['predicted_sinr_db']:z.1f} dB expected"
    text = f"The verdict's SINR {outcome}: {measured}."
    if need.training_cells is None:
        known = f"The verdict takes the clutter as known, which gives {row['known_sinr_db']:z.1f} dB here."
        text = f"{known} The figure for a filter that must learn it {outcome}: {measured}."
    if imperfections != Imperfections() and not has_held:
        text += " The verdict leaves out what makes this scene harder."
    chance, learned, rate = row["verdict_detection_rate"], row["predicted_detection_rate"], row["detection_rate"]
    text += f" The target was found in {rate:.1%} of the looks, against a chance of {probability(chance)}."
    doubt = max(_BY_CHANCE * row["detection_rate_error"], _NOTABLE_RATE)
    if chance - rate <= doubt:
        return text
    if chance - learned > _NOTABLE_RATE:
        text += f" That chance is for an exact threshold; learning the threshold lowers it to {probability(learned)}."
    even = kelly_detection_probability(row["measured_sinr_db"], row["training_cells"], row["weights"], need)
    if learned - even > doubt:
        text += f" The lower SINR leaves {probability(even)}."
    if min(even, learned) - rate > doubt:
        text += (
            f" Even ground would give {probability(even)} at the measured SINR, "
            "but stronger ground among the training cells can raise a learned threshold further."
        )
    return text


def channel_errors(row: Any) -> str | None:
    if not row["has_channel_errors"]:
        return None
    return (
        "The filter with the clutter known is made for perfect channels, so channel errors let clutter past its nulls. "
        "The learned filter finds its nulls in the echoes, errors included."
    )


def figures(row: Any) -> dict[str, str]:
    """One row of the trials' table."""
    known = f"{row['measured_known_sinr_db']:.2f} ± {row['known_sinr_error_db']:.2f} dB"
    hits = f"{100 * row['detection_rate']:.1f} ± {100 * row['detection_rate_error']:.1f}%"
    false_alarms = f"{row['false_alarm_rate']:.2g}" if row["false_alarm_rate"] else "none seen"
    unknown = " but not the channel errors" if row["has_channel_errors"] else ""
    return {
        "SINR, as the verdict expects": f"{row['predicted_sinr_db']:.2f} dB",
        "SINR, measured": f"{row['measured_sinr_db']:.2f} ± {row['sinr_error_db']:.2f} dB",
        "SINR with the clutter known, expected": f"{row['known_sinr_db']:.2f} dB",
        f"SINR with the clutter known{unknown}, measured": known,
        "Chance of detection in the look direction, as computed": probability(row["verdict_detection_rate"]),
        "The same if the threshold is learned too": probability(row["predicted_detection_rate"]),
        "Detections measured, with a learned threshold": hits,
        "False alarms measured, per cell and speed": false_alarms,
    }
