"""Change anything, and see before, after and why."""

from functools import partial
from typing import Any

import streamlit as st

from stap_ui.charts.base import Part
from stap_ui.charts.comparison import comparison_chart, curve_chart
from stap_ui.charts.doppler import verdict_chart
from stap_ui.computations import Comparison, Shown
from stap_ui.formats.trial import SIZED
from stap_ui.formats.workspace import Trial
from stap_ui.session import code, inputs, state, what_if
from stap_ui.session.what_if import TABS
from stap_ui.text import plain_markdown
from stap_ui.widgets import advice, display, fields, pins, sizing
from stap_ui.wording import comparison as words
from stap_ui.wording import levers
from stap_ui.wording.fields import describe

TAB = "Before and after"
_STARTERS = 6  # questions that stand as buttons until one is asked


def workbench() -> None:
    _picker()
    controls, answers = st.columns([3, 5], gap="medium")
    with controls, st.container(key="levers", gap="xsmall"):
        _levers()
    sides, sentence = answers.empty(), st.empty()
    left, right = (column.empty() for column in st.columns(2, gap="medium"))
    with st.container(), display.section():
        for after in code.compute_shown_early():
            if after.verdict.has_area and not after.is_final:
                continue
            after = code.compute_whole(code.compute_workspace(), "after") if after.verdict.has_area else after
            comparison = what_if.compute_comparison(after)
            with sides.container(horizontal=True, wrap=False, gap="xsmall"):
                _sides(comparison, after)
            with left.container():
                display.chart(
                    comparison_chart(comparison) if comparison else verdict_chart(after, {}), is_final=after.is_final
                )
            if comparison is not None:
                sentence.markdown(_explanation(comparison))
        _curve(right, after)
        if after.verdict.is_met is False and state.scenario().physical and SIZED not in what_if.trial().moves:
            display.link_to("what_if", "Find a radar that meets it", "straighten", {TABS: sizing.TAB})
    advice.fold()


def _picker() -> None:
    workspace = state.workspace()
    asked, paths = levers.questions(workspace), levers.field_paths(workspace)
    names = {question: f"…{question}" for question in asked} | {path: describe(path).title for path in paths}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.selectbox(
            "What if",
            list(names),
            index=None,
            format_func=names.__getitem__,
            placeholder="What if… (add another change)"
            if workspace.trial
            else "What if… (pick a change, or any field)",
            label_visibility="collapsed",
            help="The questions that people ask come first, and then every field. Type to search.",
            **inputs.bind("question", None, _ask, list(names)),
        )
        is_unchanged = workspace.trial is None
        inputs.button(
            "Keep", what_if.keep, type="primary", disabled=is_unchanged, help="Makes “after” the new “before”."
        )
        inputs.button("Undo", what_if.undo, disabled=is_unchanged, help="Takes all these changes back.")
        with display.section():
            pins.pin_button()
        pins.before_choice()


def _ask(question: str | None) -> None:
    workspace = state.workspace()
    if moves := levers.questions(workspace).get(question or ""):
        what_if.move(moves, at_the_end=True)
    elif question in levers.field_paths(workspace):
        what_if.move({question: workspace.get(question)}, at_the_end=True)


def _trial_on_show() -> Trial:
    """A link to the sweep of an earlier release opens with the lever that it swept."""
    trial, workspace = what_if.trial(), state.workspace()
    if trial.moves or state.choice(TABS) != "Sweep":
        return trial
    path = f"scenario.{state.choice('sweep-field', workspace.scenario.clutter_model.power_field)}"
    is_a_field = path in ("scenario.target.velocity_mps", *levers.field_paths(workspace))
    return trial.model_copy(update={"moves": {path: workspace.get(path)}, "touched": path}) if is_a_field else trial


def _levers() -> None:
    trial = _trial_on_show()
    for name, value in trial.moves.items():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
            _control(name, levers.lever(name, trial), value)
            take_back = partial(what_if.take_back, name)
            inputs.button(
                ":material/close:", take_back, key=f"back-{name}", type="tertiary", help="Take this change back"
            )
    if not trial.moves:
        with st.container(horizontal=True, gap="xsmall"):
            for question in list(levers.questions(state.workspace()))[:_STARTERS]:
                inputs.button(f"…{question}", partial(_ask, question))


def _control(name: str, lever: levers.Lever, value: Any) -> None:
    about, label = lever.description, plain_markdown(f"{lever.description.title}, was {lever.show(lever.before)}")

    def take(new: Any) -> None:
        what_if.move({name: new})

    if not lever.steps:
        changed = levers.differences(what_if.trial().start, state.workspace()) if name == SIZED else ""
        st.markdown(f"**{plain_markdown(about.title)}**  \n:small[{plain_markdown(changed)} ]", width="stretch")
    elif not lever.is_numeric:
        st.selectbox(label, lever.steps, help=about.meaning, **inputs.bind(f"lever-{name}", value, take))
    else:
        steps = sorted({*lever.steps, value})
        if len(steps) > 1:
            bound = inputs.bind(f"lever-{name}", value, take, steps)
            st.select_slider(label, steps, format_func=lambda each: lever.show(each, 5), help=about.meaning, **bound)
        with st.container(width=90):
            fields.typed(f"typed-{name}", about, value, take, label_visibility="collapsed")


def _sides(comparison: Comparison | None, after: Shown) -> None:
    named = [(comparison.before_name, comparison.before), ("After", after)] if comparison else [("As it is", after)]
    for number, (name, shown) in enumerate(named):
        tone, outcome, figures = words.side(shown)
        icon = "" if tone == "open" else f":material/{display.ICONS[tone]}: "
        with st.container(key=f"verdict-{tone}-side-{number}-{after.is_final}", gap=None, height="stretch"):
            st.markdown(f":small[**{plain_markdown(name)}**]")
            st.markdown(f"#### {icon}{outcome}", anchors=False)
            st.markdown(f"{figures}  \n:small[{words.scope(shown)}]")


def _explanation(comparison: Comparison) -> str:
    if not comparison.after.is_final:
        return "That is with the waveform in use. A quick search is trying to do better…"
    why = words.why(what_if.compute_parts(comparison), comparison.after.is_by_sinr)
    return f"**{why}** {words.fate_of_the_code(comparison)}"


def _curve(place: Any, after: Shown) -> None:
    trial = _trial_on_show()
    if trial.touched not in trial.moves or not (lever := levers.lever(trial.touched, trial)).is_numeric:
        return
    present = trial.moves[trial.touched]
    assert isinstance(present, int | float)
    for count, (points, is_complete) in enumerate(what_if.compute_curve(trial.touched, lever, present, after)):
        with place.container():
            display.chart(curve_chart(lever, points, present, after, is_complete), is_final=is_complete, drawing=count)


def for_the_report() -> dict[str, Part]:
    workspace = code.compute_workspace()
    if (comparison := what_if.compute_comparison(code.compute_whole(workspace, "after"))) is None:
        return {}
    changes = f"Changed: {levers.titles(workspace.trial)}." if workspace.trial and not workspace.rival else ""
    if workspace.trial and SIZED in workspace.trial.moves:
        changes += f" It is one within this model. {levers.differences(workspace.trial.start, workspace)}"
    sides = [
        "{}: {}. {} ({}).".format(name, *words.side(each)[1:], words.scope(each))
        for name, each in ((comparison.before_name, comparison.before), ("After", comparison.after))
    ]
    basis = " ".join([changes, *sides, _explanation(comparison)]).replace("**", "")
    return {TAB: Part([comparison_chart(comparison)], basis)}
