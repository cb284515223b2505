"""Read someone's code right, or ask.

Nothing is picked for being likely. Every way to read the file is followed: each table in it (`sources`), each
layout of that table (`layouts`), and its units (`units`). Those that fit the scenario and the user's choices are
kept, and if they differ the user is asked. What a reading leaves unused is named in its notes.
"""

import re
from dataclasses import replace
from typing import get_args

import numpy as np

from stap_core import Evaluation, InputError, Scenario, evaluate
from stap_core.analysis import Requirement
from stap_core.errors import excerpt
from stap_core.evaluation import misfit_message
from stap_core.physics import Code, Family, model_of, shape_of, spelled
from stap_core.running import current_limits
from stap_ui.formats.codes import waveforms
from stap_ui.formats.codes.layouts import code_size, headed_facts, layouts
from stap_ui.formats.codes.readings import AmbiguousFile, ChoiceNeeded, Choices, ReadCode, Reading, Table
from stap_ui.formats.codes.sources import tables_in
from stap_ui.formats.codes.units import interpret

Found = list[tuple[Table, ReadCode | InputError]]  # each reading, and its code or its fault
_PREFERRED_NAMES = ("code", "indices", "S")
_NUMBERED = re.compile(r"(.*?)(\d{1,4})(\D*)")
_OF_A_TRANSMITTER = re.compile(
    r"(?:(?<![a-z])(?:tx|transmitter|ant|antenna|element|ch|channel)[ _]?|\{|\._)$", re.IGNORECASE
)
BY_CONVENTION = "Read by convention"
_MOST_READINGS = 8
_FAR_BETTER_DB, _LONGEST_TRY_SECONDS = 3, 2
_SAME = 1e-6  # between samples of unit size, which may have been saved in single precision


def read_code(
    data: bytes, scenario: Scenario, name: str = "", choices: Choices = Choices(), *, by_convention: bool = False
) -> ReadCode:
    """The one code that the file holds for this scenario. Raises `AmbiguousFile` if it could hold several.

    `by_convention` lets a documented convention answer instead, with a note, since scripts rely on those.
    """
    current_limits().require_file(len(data))
    outcomes = tables_in(data, name, [shape_of(scenario, family) for family in get_args(Family)])
    tables = [each for each in outcomes if isinstance(each, Table)]
    faults = [each for each in outcomes if isinstance(each, InputError)]
    found: Found = []
    for table in tables:
        try:
            found += [(each, _code(each, scenario, choices)) for each in _fitting(table, scenario, choices)]
        except InputError as error:
            faults.insert(0, error)  # it got further than those of the text
    found = _with_transmitters_joined(found, scenario.radar.transmitters, choices)
    if choices.variable is not None:
        names = list(
            dict.fromkeys(table.assumes.get("variable", "") for table in [*tables, *(each for each, _ in found)])
        )
        if choices.variable not in names:
            listed = ", ".join(map(excerpt, names[:8]))
            raise InputError(f"variable: there is no {excerpt(choices.variable)}; the file has {listed}")
        found = [each for each in found if each[0].assumes.get("variable") == choices.variable]
    if not found:
        raise _best_explanation(tables, faults, scenario, choices)
    return _settled(_most_telling(found), by_convention)


def evaluate_read(scenario: Scenario, read: ReadCode, requirement: Requirement | None = None) -> Evaluation:
    """Score a code that was read, keeping the notes on how it was understood."""
    evaluation = evaluate(scenario, read.samples, family=read.family, sequence=read.sequence, requirement=requirement)
    notes = [" ".join(note.split())[:200] for note in read.notes]
    return evaluation.model_copy(update={"notes": (*notes, *evaluation.notes, *convention_notes(evaluation))})


def convention_notes(evaluation: Evaluation) -> list[str]:
    """Where a code would do far better under another tool's signs or order of antennas."""
    scenario, code = evaluation.scenario, evaluation.waveform
    if model_of(scenario, code)[0].evaluation_cost().seconds > _LONGEST_TRY_SECONDS:
        return []
    others = {"conjugated": code.samples.conj(), "with its transmitters reversed": code.samples[::-1]}
    others["conjugated and reversed"] = code.samples[::-1].conj()
    gains_db = {
        name: evaluate(scenario, Code.of(each, code.sequence)).sinr_db - evaluation.sinr_db
        for name, each in others.items()
    }
    if not (
        better := [
            name for name, gain_db in gains_db.items() if gain_db > max(_FAR_BETTER_DB, max(gains_db.values()) - 0.5)
        ]
    ):
        return []
    advice = "Check the signs, and that antenna 0 is the rearmost."
    return [f"It would gain {gains_db[better[0]]:.1f} dB {' or '.join(better)}. {advice}"]


def _fitting(table: Table, scenario: Scenario, choices: Choices) -> list[Table]:
    table = table.declaring(*headed_facts(table))
    declared, fitting = _declared_family(table, choices), []
    for family in get_args(Family):
        # Without a word on it, a code is a chip code.
        is_usual = family == (declared or "chip")
        fitting += [
            each.assuming(family=family, usual=is_usual)
            for each in layouts(table, shape_of(scenario, family), choices.columns)
        ]
    if finer := list(waveforms.oversampled(table, scenario)):
        fitting = [*finer, *(each for each in fitting if each.is_usual or not any(one.is_usual for one in finer))]
    fitting += waveforms.weights_of_a_burst(table, scenario)
    if choices.sequence is not None or any(each.assumes["family"] == declared for each in fitting):
        fitting = [each for each in fitting if each.assumes["family"] == declared]
    chosen = {name: value for name, value in choices._asdict().items() if value is not None and name != "variable"}
    return [
        replace(each, departures=()) if _is_chosen(each, choices) else each
        for each in fitting
        if all(each.assumes.get(name, value) == value for name, value in chosen.items())
    ]


def _is_chosen(table: Table, choices: Choices) -> bool:
    return any(getattr(choices, name) == value for name, value in table.assumes.items() if name != "family")


def _declared_family(table: Table, choices: Choices) -> Family | None:
    if choices.family or choices.sequence:
        return choices.family or "pulse"
    families = [each for each in table.declared("family") if each in get_args(Family)]
    return families[0] if len(families) == 1 else None


def _code(table: Table, scenario: Scenario, choices: Choices) -> ReadCode | InputError:
    try:
        samples, notes = interpret(table, choices.units, choices.alphabet)
        notes = (*notes, *waveforms.rate_notes(table, scenario))
        if table.assumes["family"] == "chip":
            return ReadCode(samples, (*notes, *table.notes))
        sequence = spelled(choices.sequence) if choices.sequence else waveforms.sequence_of(table, scenario)
    except InputError as error:
        return error
    return ReadCode(
        samples, (*notes, f"A pulse code on {sequence or 'the default sequence'}.", *table.notes), "pulse", sequence
    )


def _with_transmitters_joined(found: Found, transmitters: int, choices: Choices) -> Found:
    """Numbered variables, cells or sheets of one row each. Unless their names say so, they may also be rival codes."""
    groups: dict[tuple[str, ...], dict[int, tuple[Table, ReadCode | InputError]]] = {}
    for table, code in found:
        if len(table.values) == 1 and (name := _NUMBERED.fullmatch(table.assumes.get("variable", ""))):
            others = [value for key, value in table.assumes.items() if key != "variable"]
            groups.setdefault((name[1], name[3], *others), {})[int(name[2])] = table, code
    for (stem, *_), by_number in groups.items():
        members, is_said = [by_number[number] for number in sorted(by_number)], _OF_A_TRANSMITTER.search(stem)
        if len(members) != transmitters or transmitters == 1:
            continue
        names = [table.assumes["variable"] for table, _ in members]
        rows = [code.samples for _, code in members if isinstance(code, ReadCode)]
        first = next((code for _, code in members if isinstance(code, InputError)), members[0][1])
        if isinstance(first, ReadCode):
            notes = (
                first.notes[0].replace("1 ×", f"{transmitters} ×"),
                f"Joined {excerpt(names[0])} to {excerpt(names[-1])} as the transmitters.",
            )
            first = first._replace(samples=np.vstack(rows), notes=notes)
        if is_said and choices.variable not in names:
            found = [each for each in found if not any(each[0] is table for table, _ in members)]
        found = [*found, (members[0][0].assuming(variable=f"{names[0]} to {names[-1]}"), first)]
    return found


def _most_telling(found: Found) -> Found:
    """Less the readings that the file itself speaks against."""
    for name in _PREFERRED_NAMES:
        if named := [each for each in found if each[0].assumes.get("variable", "").rpartition(".")[2] == name]:
            found = named
            break
    # A heading for each column shows how the line was meant to be split.
    if headed := [each for each in found if len(each[0].headings) > 1]:
        variables = {table.assumes.get("variable") for table, _ in headed}
        found = headed + [each for each in found if each[0].assumes.get("variable") not in variables]
    possible = [each for each in found if not isinstance(each[1], InputError) or isinstance(each[1], ChoiceNeeded)]
    # A fault in the usual reading is reported, and not evaded by a far-fetched one.
    return (
        possible
        if any(table.is_usual for table, _ in possible)
        else [each for each in found if each[0].is_usual] or possible or found
    )


def _settled(found: Found, by_convention: bool) -> ReadCode:
    distinct: Found = []
    for table, code in sorted(found, key=lambda each: not each[0].is_usual):
        if not any(_are_same(code, other) for _, other in distinct):
            distinct.append((table, code))
    # A far-fetched reading that also lacks its units is no rival.
    distinct = [each for each in distinct if each[0].is_usual or isinstance(each[1], ReadCode)] or distinct
    usual = [code for table, code in distinct if table.is_usual]
    if len(usual) == 1 and isinstance(usual[0], InputError):
        raise usual[0]
    differing = [name for name in Choices._fields if len({table.assumes.get(name) for table, _ in distinct}) > 1]
    readings = [
        Reading(
            {name: table.assumes[name] for name in differing or table.departures if table.assumes.get(name)},
            code if isinstance(code, ReadCode) else None,
            table.is_usual,
        )
        for table, code in distinct[:_MOST_READINGS]
    ]
    if len(usual) == 1 and isinstance(usual[0], ReadCode):
        if len(distinct) == 1:
            return usual[0]
        if by_convention:
            note = f"{BY_CONVENTION}: {readings[0].description}. It could also be that {readings[1].description}."
            return usual[0]._replace(notes=(*usual[0].notes, note))
    if len(readings) == 1:
        raise AmbiguousFile(f"this fits only if {readings[0].description}", readings)
    raise AmbiguousFile(f"this can be read in {len(distinct)} ways that give different codes", readings)


def _are_same(one: ReadCode | InputError, other: ReadCode | InputError) -> bool:
    if not isinstance(one, ReadCode) or not isinstance(other, ReadCode):
        return False
    is_alike = one.family == other.family and one.samples.shape == other.samples.shape
    return is_alike and np.allclose(one.samples, other.samples, rtol=_SAME, atol=0)


def _best_explanation(
    tables: list[Table], faults: list[InputError], scenario: Scenario, choices: Choices
) -> InputError:
    if faults and (not tables or len({table.assumes.get("variable") for table in tables}) == 1):
        return faults[0]
    if not tables:
        return InputError("no numbers were found. Give one row of phases or complex values per transmitter")
    largest = max(
        (each for each in tables if choices.variable in (None, each.assumes.get("variable"))),
        key=lambda each: each.values.size,
    )
    family = _declared_family(largest.declaring(*headed_facts(largest)), choices) or "chip"
    if any(True for _ in layouts(largest, shape_of(scenario, family), None)):
        return InputError("the file cannot be read as you chose. Leave out the choice of rows, columns or spelling")
    return InputError(misfit_message(code_size(largest), shape_of(scenario, family), family))
