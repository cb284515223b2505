"""Bringing a code of one's own, and choosing among the ways to read it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from stap_core import InputError, Monitor, Scenario, evaluate
from stap_core.loading import naming
from stap_core.methods import MAX_ALPHABET
from stap_core.physics import Code, sequence_names
from stap_ui.charts.code import phase_chart
from stap_ui.computations import OWN, LabelledCode
from stap_ui.formats.codes.reader import convention_notes, read_code
from stap_ui.formats.codes.readings import AmbiguousFile, Choices, ReadCode
from stap_ui.formats.codes.units import UNIT_NAMES
from stap_ui.formats.documents import saved_for_another
from stap_ui.formats.workspace import OwnCode
from stap_ui.session import code, inputs, jobs, state
from stap_ui.text import plain_markdown, sentence, slug
from stap_ui.widgets import display, fields, opening
from stap_ui.widgets.files import upload_limit_mb
from stap_ui.wording.fields import Description, in_page_words

_AS_IT_SAYS = "As the file says"
_ALPHABET = Description(
    "Alphabet of indices", "phases", "Index k stands for the phase 360° × k / alphabet.", True, 2, MAX_ALPHABET
)


def own_code_form() -> None:
    scenario = state.scenario()
    left, right = st.columns(2)
    afresh = partial(state.forget_choices, "own-")  # what was chosen for one code does not stay for the next
    meaning = "Text or CSV, a workbook, .mat, NumPy, HDF5, SigMF, raw I/Q, or any file that this app saves."
    upload = left.file_uploader("Upload a code", help=meaning, max_upload_size=upload_limit_mb(), on_change=afresh)
    pasted = right.text_area(
        "Or paste it",
        placeholder="1 1 1 1 1 -1 -1 1 1 -1 1 -1 1",
        help="As MATLAB, Octave, NumPy or a spreadsheet gives it. Press Ctrl+Enter, or click elsewhere, when done.",
        disabled=upload is not None,
        on_change=afresh,
    )
    if upload is None and not pasted.strip():
        radar = scenario.radar
        st.caption(
            f"This scenario takes {radar.transmitters} transmitters × {radar.code_length} chips, or one sequence of "
            f"{radar.code_length}; for a pulse code, {radar.transmitters} × {radar.pulses} pulses."
        )
        return

    name, data = (upload.name, upload.getvalue()) if upload else ("Pasted text", pasted.encode(errors="replace"))
    choices = _choices()
    if note := saved_for_another(data, scenario):
        st.warning(plain_markdown(f"{in_page_words(note)} Here it is scored in this one."))
        inputs.button("Open it with its own scenario", partial(opening.open_file, state.Upload(name, data, "")))
    else:
        st.caption(
            plain_markdown(f"It is scored on “{scenario.name}”. A code that was made for another may gain nothing.")
        )
    try:
        with naming(name):
            _preview(read_code(data, scenario, name, choices), "Phases", "Use this code")
    except AmbiguousFile as question:
        _ask(question)


def _choices() -> Choices:
    def optional(place: Any, label: str, names: Mapping[Any, str], meaning: str) -> Any:
        shown = {"format_func": lambda each: names.get(each, _AS_IT_SAYS), "help": meaning, "placeholder": _AS_IT_SAYS}
        return fields.page_choice(place.selectbox, label, [None, *names], f"own-{slug(label)}", **shown)

    units, alphabet, family, sequence = st.columns(4)
    with alphabet:
        size = fields.page_number("own-alphabet", _ALPHABET, None, _AS_IT_SAYS)
    return Choices(
        optional(
            units,
            "Units of the values",
            {key: name.capitalize() for key, name in UNIT_NAMES.items()},
            "Nothing is guessed.",
        ),
        size,
        optional(
            family,
            "Kind of code",
            {"chip": "Chip code", "pulse": "Pulse code"},
            "Whether it runs over chips or pulses.",
        ),
        optional(
            sequence,
            "Sequence",
            {name: name for name in sequence_names(state.scenario())},
            "That a pulse code weights.",
        ),
    )


def _ask(question: AmbiguousFile) -> None:
    request = "Choose the one you mean." if len(question.readings) > 1 else "Use it only if that is so."
    st.markdown(f"**{plain_markdown(sentence(str(question)))} {request}**")
    for start in range(0, len(question.readings), 2):
        for number, (column, reading) in enumerate(
            zip(st.columns(2), question.readings[start:], strict=False), start + 1
        ):
            with column, display.section():
                title = f"Reading {number}: {reading.description}"
                if reading.code is None:
                    st.info(plain_markdown(f"{title}. For this one, choose the units above."))
                else:
                    _preview(reading.code, title, f"Use reading {number}")


def _preview(read: ReadCode, title: str, action: str) -> None:
    fitted, notes = read.fitted(state.scenario())
    display.chart(replace(phase_chart(LabelledCode(OWN, fitted)), title=title))
    st.info(plain_markdown(" ".join([*read.notes, *notes, "Scaled to the scenario's energy."])))
    st.button(action, type="primary", on_click=_use, args=(read,))


def _use(read: ReadCode | None) -> None:
    own = read and OwnCode.of(read.samples, read.family, read.sequence)
    state.update(state.workspace().having(own=own, in_use="own" if own else "recommended"))


def own_code_status() -> None:
    if (own := state.workspace().own) is None:
        return
    st.button("Remove your code", icon=":material/delete:", on_click=_use, args=(None,))
    try:
        fitted = own.fitted(state.scenario())
    except InputError as error:
        st.warning(plain_markdown(f"Your code is kept but not shown: {error}."))
        return
    for note in jobs.compute(
        "conventions", "Your code", code.cost_of_judging(fitted).times(2), _doubts, state.unnamed_scenario(), fitted
    ):
        st.warning(plain_markdown(note))


def _doubts(scenario: Scenario, fitted: Code, monitor: Monitor) -> list[str]:
    return convention_notes(evaluate(scenario, fitted))
