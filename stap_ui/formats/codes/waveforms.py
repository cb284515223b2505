"""Files that hold a waveform as it is sent, and not as a table of chips or weights."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stap_core import InputError, Scenario
from stap_core.basics import show_quantity
from stap_core.errors import excerpt
from stap_core.physics import classical_sequence, sequence_names, shape_of, spelled
from stap_ui.formats.codes.facts import Fact
from stap_ui.formats.codes.layouts import layouts
from stap_ui.formats.codes.readings import ChoiceNeeded, Table

_CLOSE = 1e-3
_SEQUENCE_VARIABLE = re.compile(r"seq|chips", re.IGNORECASE)
_SEQUENCE_WORDS = re.compile(r"\b(?:frank|p[1-4]|zadoff\W?chu|n?lfm|barker|gold|costas|kasami)\b", re.IGNORECASE)


def sequence_of(table: Table, scenario: Scenario) -> str | None:
    """That a pulse code weights, by name or by samples. None only if the file gives no sign of one."""
    names = sequence_names(scenario)
    found = {spelled(re.sub(r"(?i)(?<=barker)\W?\d+$", "", name)) for name in table.declared("sequence")}
    for variable, values in table.beside.items():
        is_a_pulse = values.size == scenario.radar.code_length and (values.dtype.kind == "c" or _are_signs(values))
        if _SEQUENCE_VARIABLE.search(variable) or (is_a_pulse and not found and values.size != table.values.size):
            if values.size == 1 or (found and not is_a_pulse):
                continue  # such as a count of chips
            same = [
                name for name in names if is_a_pulse and _weights(values.reshape(1, 1, -1), scenario, name) is not None
            ]
            if not same:
                raise ChoiceNeeded(
                    f"sequence: {excerpt(variable)} is none of {', '.join(names)}. Choose the one to use"
                )
            found |= set() if found & set(same) else {same[0]}
    mentioned = {word for word in _SEQUENCE_WORDS.findall(table.prose) if word.lower() != names[0].lower()}
    if len(found) > 1 or (mentioned and not found):
        listed = " and ".join(sorted(found or mentioned)[:3])
        raise ChoiceNeeded(f"sequence: the file mentions {listed}, but does not settle which is sent. Choose one")
    return next(iter(found), None)


def weights_of_a_burst(table: Table, scenario: Scenario) -> Iterator[Table]:
    """A recording of all pulses, one after another, is a pulse code if each is a multiple of one sequence."""
    transmitters, pulses = shape_of(scenario, "pulse")
    if table.values.shape != (transmitters, pulses * scenario.radar.code_length) or not np.iscomplexobj(table.values):
        return
    burst, names = table.values.reshape(transmitters, pulses, -1), sequence_names(scenario)
    # Short sequences can be alike.
    for name in sorted(names, key=lambda name: f"sequence {name}" not in table.prose):
        if (weights := _weights(burst, scenario, name)) is not None:
            yield replace(table, values=weights, facts=(Fact("sequence", name),)).assuming(family="pulse")
            return


def samples_per_chip(table: Table, scenario: Scenario) -> float | None:
    """By the file's own sample rate."""
    rates_hz = table.declared("sample_rate_hz")
    return rates_hz[0] / scenario.radar.bandwidth_hz if rates_hz else None


def rate_notes(table: Table, scenario: Scenario) -> list[str]:
    ratio = samples_per_chip(table, scenario)
    if ratio is None or abs(ratio - 1) < _CLOSE or table.assumes.get("columns") == "oversampled":
        return []
    rate, bandwidth = (show_quantity(each * scenario.radar.bandwidth_hz, "Hz") for each in (ratio, 1))
    return [f"The file's sample rate is {rate}, but its samples were taken as chips at the scenario's {bandwidth}."]


def oversampled(table: Table, scenario: Scenario) -> Iterator[Table]:
    """One sample of each chip, where the file holds several. That is usual only if its sample rate says so."""
    (transmitters, length), ratio = scenario.code_shape, samples_per_chip(table, scenario)
    sizes = {*table.values.shape, table.values.size / transmitters}
    for factor in sorted(int(size // length) for size in sizes if size % length == 0 and size > length):
        is_declared = ratio is not None and abs(ratio / factor - 1) < _CLOSE
        for each in layouts(table, (transmitters, factor * length), None):
            chips = each.values.reshape(len(each.values), length, factor)
            if each.amplitudes is None and np.abs(chips - chips[..., :1]).max() <= _CLOSE * np.abs(chips).max():
                each = replace(each, values=chips[..., 0]).noting(f"Oversampled: {factor} samples to a chip.")
                yield each.assuming(family="chip").assuming(columns="oversampled", usual=is_declared)
            elif is_declared and each.is_usual:
                raise InputError(
                    f"the pulse is oversampled {factor} times and changes within a chip. Save one sample per chip, or "
                    f"multiply the scenario's bandwidth and code length by {factor}"
                )


def _weights(burst: np.ndarray, scenario: Scenario, name: str) -> np.ndarray | None:
    """None unless every pulse, along the last axis, is a multiple of this sequence."""
    sequence = classical_sequence(scenario, name)
    weights = burst @ sequence.conj()
    return weights if np.linalg.norm(burst - weights[..., None] * sequence) < _CLOSE * np.linalg.norm(burst) else None


def _are_signs(values: np.ndarray) -> bool:
    return values.dtype.kind in "if" and bool(values.size) and np.ptp(np.abs(values)) == 0 and values.min() < 0
