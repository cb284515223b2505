"""What a simulation assumed, and what it measured."""

from typing import Any

from stap_core import Detections
from stap_core.simulation.scene import Imperfections
from stap_core.simulation.simulator import Simulator
from stap_ui.text import capitalized, counted, listed
from stap_ui.wording.fields import describe
from stap_ui.wording.readings import probability

_TOO_LITTLE = "This scenario has too little ground to learn from"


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


def figures(row: Any) -> dict[str, str]:
    """One row of the trials' table."""
    known = f"{row['measured_known_sinr_db']:.2f} ± {row['known_sinr_error_db']:.2f} dB"
    hits = f"{100 * row['detection_rate']:.1f} ± {100 * row['detection_rate_error']:.1f}%"
    false_alarms = f"{row['false_alarm_rate']:.2g}" if row["false_alarm_rate"] else "none seen"
    return {
        "SINR, as the verdict expects": f"{row['predicted_sinr_db']:.2f} dB",
        "SINR, measured": f"{row['measured_sinr_db']:.2f} ± {row['sinr_error_db']:.2f} dB",
        "SINR with the clutter known, expected": f"{row['known_sinr_db']:.2f} dB",
        "SINR with the clutter known, measured": known,
        "Chance of detection in the look direction, as computed": probability(row["verdict_detection_rate"]),
        "The same if the threshold is learned too": probability(row["predicted_detection_rate"]),
        "Detections measured, with a learned threshold": hits,
        "False alarms measured, per cell and speed": false_alarms,
    }
