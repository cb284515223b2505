"""From a table to rows of transmitters: by its headings where it has them, and otherwise in every way that fits."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stap_core.errors import InputError
from stap_core.evaluation import fits
from stap_ui.formats.codes.facts import Fact
from stap_ui.formats.codes.readings import Table, skipped_notes
from stap_ui.formats.codes.tables import counts

_ROLES = {
    "real": "re real i inphase",
    "imaginary": "im imag imaginary q quad quadrature",
    "amplitude": "amp ampl amplitude mag magnitude abs modulus gain",
    "transmitter": "tx transmitter transmitters antenna ant element channel ch",
    "step": "chip chips pulse pulses chirp chirps sample time t n k",
    "phase": "phase phases phi angle arg",
    "counter": "index idx no nr row unnamed",
}
_OTHER_AXIS: dict[str | None, str] = {"step": "transmitter", "transmitter": "step"}
_NUMBERED = re.compile(r"(\D*+)(\d{1,9})(\D*+)")
_SCALED_UNITS = re.compile(r"[(\[][^()\[\]]*(?:deg|rad|°|pi|π)[^()\[\]]*[)\]]")  # whose digits number nothing
_PART_OF_A_PHRASE = re.compile(r"[(\[](?:deg|rad|°)\w*[)\]]|=|in|of|for|the|alphabet\W*\d*")
_STEP = re.compile(r"chirp|chip|pulse", re.IGNORECASE)
_ENDS_IN_UNITS = re.compile(r"[(\[][^()\[\]]++[)\]]$|^\S++$")
_EVEN_MODULUS = 0.1  # the spread up to which two bare columns look like I and Q
_FEWEST_COUNTED = 5  # a shorter run of 0, 1, 2 … is likely part of the code


class _Heading(NamedTuple):
    role: str | None
    axis: str | None  # "transmitter" or "step", if it is one of several numbered ones
    number: int | None

    @classmethod
    def of(cls, text: str) -> "_Heading":
        text = re.sub(r"sequence\W++\w++", "", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
        words = set(re.findall(r"[a-z]++", re.sub(r"in[\s_-]*+phase", "inphase", text)))
        roles = [role for role, names in _ROLES.items() if words & set(names.split())]
        numbered = _NUMBERED.fullmatch(_SCALED_UNITS.sub("", text))
        if numbered is None or "unnamed" in words:
            is_value = "phase" in roles and roles[0] in ("transmitter", "step")  # as in "chip phase"
            return cls("phase" if is_value else roles[0] if roles else None if text.strip() else "counter", None, None)
        axis = next((role for role in roles if role in ("transmitter", "step")), None)
        role = next((role for role in roles if role not in ("transmitter", "step", "counter")), None)
        return cls(role, axis, int(numbered[2]))

    @property
    def says_what_it_holds(self) -> bool:
        return self.role not in (None, "counter") or self.number is not None


def layouts(table: Table, shape: tuple[int, int], chosen_columns: str | None) -> Iterator[Table]:
    """Tables of `shape`, or of one row. Raises `InputError` where the headings contradict the numbers."""
    if table.is_plain:
        yield from (each for each in _turned(table, shape, None) if each.is_usual)
        return
    if any(_Heading.of(label).role in ("real", "imaginary", "amplitude") for label in table.labels):
        table = replace(table, values=table.values.T, headings=table.labels, labels=table.headings)
    headings, labels = ([_Heading.of(text) for text in texts] for texts in (table.headings, table.labels))
    if _numbers(labels) is not None:
        table = replace(table, values=table.values[np.argsort(_numbers(labels) or [], kind="stable")])
    rows_are = next((label.axis for label in labels), None)
    if any(heading.role or heading.number is not None for heading in headings) and not _are_a_title(table.headings):
        headed, rows_are = _by_headings(table, headings, rows_are)
        if any(heading.role not in (None, "phase", "counter") or heading.axis for heading in headings):
            yield from _turned(headed, shape, rows_are)
            return
        # A stray word such as "phase" is too little to set a column aside on.
        if headed.values.shape != table.values.shape:
            yield from _turned(
                headed.assuming(columns="headed", usual=not fits(table.values.shape, shape)), shape, rows_are
            )
        if headed.values.shape == table.values.shape or (headings[0].role == "counter" and counts(table.values[:, 0])):
            table = headed
        else:
            table = _headed(table, table.headings)
    elif _are_a_title(table.headings):
        table = table.captioned(" ".join(table.headings))
    else:
        table = _headed(table, table.headings)
    for reading in _bare_readings(table, chosen_columns):
        is_paired = reading.assumes["columns"] in ("iq", "qi", "amplitude-phase")
        yield from _turned(reading, shape, "step" if is_paired else rows_are)


def headed_facts(table: Table) -> list[Fact]:
    """The family, where the headings or labels count chips or pulses."""
    found = []
    for text in [*table.headings, *table.labels] if len(table.headings) != 1 else table.labels:
        heading = _Heading.of(text)
        if "step" in (heading.role, heading.axis) and (step := _STEP.search(text)):
            found.append(Fact("family", "chip" if step[0].lower() == "chip" else "pulse"))
    return found


def _headed(table: Table, kept: Sequence[str]) -> Table:
    """One cell above one column may be a title. It is a heading if it ends in its units, as "Tx 1 (deg)" does."""
    if len(table.headings) == 1 and not _ENDS_IN_UNITS.search(kept[0]):
        return table.captioned(*kept)
    return table.named(*kept)


def _are_a_title(headings: Sequence[str]) -> bool:
    """One phrase that fell apart at its spaces or commas, such as "Phase (deg)"."""
    return len(headings) > 1 and any(_PART_OF_A_PHRASE.fullmatch(text.lower()) for text in headings[1:])


def code_size(table: Table) -> tuple[int, ...]:
    """Of its numbers, less the columns that its headings say are no part of the code."""
    headings = [_Heading.of(text) for text in table.headings]
    return (_by_headings(table, headings, None)[0] if any(each.role for each in headings) else table).values.shape


def _numbers(headings: list[_Heading]) -> list[int] | None:
    numbers = [heading.number for heading in headings if heading.number is not None]
    return numbers if numbers and len(set(numbers)) == len(headings) else None


def _by_headings(table: Table, headings: list[_Heading], rows_are: str | None) -> tuple[Table, str | None]:
    """The columns that hold the code, and what its rows are, if that is told."""
    values, texts = table.values, table.headings
    counters = [at for at, each in enumerate(headings) if _only_counts(each, values[:, at], len(headings) == 1)]
    others = [at for at in range(len(headings)) if at not in counters]
    if not others:
        raise InputError("every column is headed as a count or a time, and none as the code")
    # Beside columns that say what they are, one that does not is something else.
    kept = [at for at in others if headings[at].says_what_it_holds] or others
    table = table.noting(
        *skipped_notes("Skipped the columns", [texts[at] for at in others if at not in kept]),
        *skipped_notes("Columns used only for the order", [texts[at] or "the first" for at in counters]),
    )
    kept_texts = [texts[at] for at in kept]
    table = _combined(_headed(table, kept_texts), [headings[at] for at in kept], kept_texts, values[:, kept])
    # Of two columns that number the same axis, the first counts.
    numbers = {role: values[:, at].real for at in reversed(counters) if (role := headings[at].role) in _OTHER_AXIS}
    if numbers:
        return _in_the_order_of(numbers, table)
    return table, rows_are or _OTHER_AXIS.get(headings[kept[0]].axis)


def _only_counts(heading: _Heading, column: np.ndarray, is_alone: bool) -> bool:
    if is_alone:
        return heading.role == "step" and counts(column)
    return heading.role in _OTHER_AXIS or (heading.role == "counter" and counts(column))


def _in_the_order_of(numbers: dict[str | None, np.ndarray], table: Table) -> tuple[Table, str | None]:
    """`numbers` gives each row's transmitter, its step, or both. Also returns what the rows then are."""
    if len(numbers) == 2 and table.values.shape[1] == 1:
        return _pivoted(table, numbers["transmitter"], numbers["step"]), "transmitter"
    rows_are = max(numbers, key=lambda axis: np.unique(numbers[axis]).size)
    if np.unique(numbers[rows_are]).size < len(table.values):
        numbered = "chips" if rows_are == "step" else "transmitters"
        raise InputError(f"the column that numbers the {numbered} repeats itself")
    return _rearranged(table, lambda each: each[np.argsort(numbers[rows_are])]), rows_are


def _combined(table: Table, headings: list[_Heading], texts: list[str], values: np.ndarray) -> Table:
    """With the parts of each sample joined, and numbered columns in the order of their numbers."""
    order = sorted(range(len(headings)), key=lambda at: headings[at].number or 0)
    parts = {role: [at for at in order if headings[at].role == role] for role in ("real", "imaginary", "amplitude")}
    rest = [at for at in order if headings[at].role not in parts]

    def are_paired(left: list[int], right: list[int]) -> bool:
        return [headings[at].number for at in left] == [headings[at].number for at in right]

    if parts["real"] or parts["imaginary"]:
        if not are_paired(parts["real"], parts["imaginary"]):
            raise InputError("the headings name an in-phase or quadrature column without its partner")
        table = table.noting(*skipped_notes("Skipped the columns", [texts[at] for at in [*rest, *parts["amplitude"]]]))
        return replace(table, values=values[:, parts["real"]] + 1j * values[:, parts["imaginary"]])
    if not parts["amplitude"]:
        return replace(table, values=values[:, rest])
    amplitudes = values[:, parts["amplitude"]].real
    if re.search(r"(?<![a-z])db", texts[parts["amplitude"][0]].lower()):
        amplitudes = 10 ** (np.minimum(amplitudes, 300) / 20)
    if not rest:
        return replace(table, values=amplitudes + 0j)
    if not are_paired(parts["amplitude"], rest):
        raise InputError("the headings name an amplitude column without its phase")
    return replace(table, values=values[:, rest], amplitudes=amplitudes)


def _pivoted(table: Table, transmitters: np.ndarray, steps: np.ndarray) -> Table:
    """From one row per value."""
    shape = np.unique(transmitters).size, np.unique(steps).size
    if len(set(zip(transmitters, steps, strict=True))) != steps.size or steps.size != shape[0] * shape[1]:
        raise InputError("each pair of transmitter and chip or pulse must have exactly one row")
    return _rearranged(table, lambda each: each[np.lexsort((steps, transmitters))].reshape(shape))


def _bare_readings(table: Table, chosen_columns: str | None) -> Iterator[Table]:
    values = table.values
    yield table.assuming(columns="transmitters")
    for what, rest, is_counter in (
        ("row", values[1:], counts(values[0])),
        ("column", values[:, 1:], _rises_evenly(values[:, 0])),
        ("row and column", values[1:, 1:], counts(values[1:, 0]) and counts(values[0, 1:])),
    ):
        if is_counter and rest.size:
            counted = replace(table, values=rest).noting(f"The first {what} only counts, and was left out.")
            yield counted.assuming(columns="counter", usual=max(rest.shape) >= _FEWEST_COUNTED or min(rest.shape) > 1)
    pairs = values if values.shape[1] == 2 else values.T
    if pairs.shape[1] != 2 or np.iscomplexobj(pairs):
        return
    first, second = pairs[:, :1], pairs[:, 1:]
    moduli, are_signs = np.hypot(first, second), bool(np.all(np.abs(pairs) == 1))
    is_even = np.ptp(moduli) <= _EVEN_MODULUS * moduli.max()
    if chosen_columns or (is_even and not table.declared("units")):
        yield replace(table, values=first + 1j * second).assuming(columns="iq", usual=not are_signs)
        yield replace(table, values=second + 1j * first).assuming(columns="qi", usual=not are_signs)
    if chosen_columns or (first.min() > 0 and np.ptp(first) <= _EVEN_MODULUS * first.max()):
        yield replace(table, values=second, amplitudes=first).assuming(columns="amplitude-phase", usual=False)


def _rises_evenly(values: np.ndarray) -> bool:
    """As chip numbers or times do."""
    steps = np.diff(values.real)
    is_even = steps.size >= _FEWEST_COUNTED - 1 and steps.min() > 0 and np.ptp(steps) < 1e-3 * steps.max()
    return counts(values) or (bool(is_even) and not np.iscomplexobj(values))


def _turned(table: Table, shape: tuple[int, int], rows_are: str | None) -> Iterator[Table]:
    """Without a word on it, rows are transmitters where the shape allows."""
    found, turned = table.values.shape, _rearranged(table, np.transpose)
    fits_as_found, fits_turned = (each in (shape, (1, shape[1])) for each in (found, found[::-1]))
    if fits_as_found and rows_are != "step":
        yield table.assuming(rows="transmitters")
    if fits_turned and rows_are != "transmitter":
        if found[1] > 1:
            turned = turned.noting("The columns were taken as transmitters.")
        yield turned.assuming(rows="chips", usual=not fits_as_found or rows_are == "step")
    if 1 in found and 1 not in shape and table.values.size == shape[0] * shape[1]:
        yield _rearranged(table, lambda each: each.reshape(shape)).assuming(rows="transmitters", usual=False)
        yield _rearranged(table, lambda each: each.reshape(shape, order="F")).assuming(rows="chips", usual=False)


def _rearranged(table: Table, rearrange: Callable[[np.ndarray], np.ndarray]) -> Table:
    amplitudes = None if table.amplitudes is None else rearrange(table.amplitudes)
    return replace(table, values=rearrange(table.values), amplitudes=amplitudes)
