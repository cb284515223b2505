"""The simulated radar's controls, its maps and its trials."""

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import streamlit as st

from stap_core import Requirement
from stap_core.basics import single_threaded
from stap_core.simulation import MOST_TRIALS, SWATH_CELLS, Imperfections, Mover, trials, usual_movers, usual_trials
from stap_ui import computations
from stap_ui.charts.base import Chart
from stap_ui.charts.simulation import map_chart, trial_charts
from stap_ui.computations import Simulated
from stap_ui.formats.echoes.writers import SUFFIXES, echoes_file
from stap_ui.session import code, jobs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display, fields, verdict
from stap_ui.wording import readings, simulation
from stap_ui.wording.fields import SPEED_OVER_GROUND, Description, describe

if TYPE_CHECKING:
    import pandas as pd

_SCENE = Description("Scene", "number", "The same number gives the same scene.", True, 0, 2**32 - 2)
_TRIALS = Description("Trials", "scenes", "More give smaller error bars.", True, 2, MOST_TRIALS)
_STRENGTH = Description("Strength", "dB", "Over that of the scenario's target.", False, -60, 60)
_SCENES_PER_MAP = 6  # finding the targets takes about as long as drawing so many


class Setup(NamedTuple):
    simulated: list[Simulated]  # the baseline, and then the code if that is in use
    movers: tuple[Mover, ...]
    requirement: Requirement

    @property
    def basis(self) -> str:
        last = self.simulated[-1]
        return f"{simulation.hardships(last.imperfections)} {simulation.method(last.simulator())}"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(None, [simulation.too_little_ground(self.simulated[-1].simulator())]))


def setup_form() -> Setup:
    need = state.workspace().requirement.at_one_place()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        button = st.container(width="content")
        with st.container(width=130):
            seed = fields.page_number("simulate-scene", _SCENE, 0)
        training_cells = need.training_cells
        if training_cells is None:  # the clutter cannot be known here
            with st.container(width=200):
                training = describe("requirement.training_cells")
                training_cells = fields.page_number("simulate-training", training, None, "As the filter needs")
        with st.popover("Place the targets", icon=":material/location_on:"):
            movers = _movers_form()
        with st.popover("Make it harder", icon=":material/landscape:"):
            imperfections = _imperfections_form()
        button.button(
            "New scene",
            type="primary",
            icon=":material/casino:",
            on_click=state.choose,
            args=("simulate-scene", seed + 1),
        )
        verdict.code_choice(shown := code.compute_shown())
    if imperfections != Imperfections():
        st.info(simulation.hardships(imperfections))
    simulated = []
    for label in dict.fromkeys([shown.verdict.baseline, shown.in_use.label]):
        each = shown.assessments[label]
        processing = need.processing(each.detection.bins).replace({"training_cells": training_cells})
        waveform = computations.LabelledCode(label, each.code)
        simulated.append(Simulated(state.unnamed_scenario(), waveform, processing, imperfections, seed))
    return Setup(simulated, movers, need)


def scene(setup: Setup) -> None:
    scenario, unit = state.unnamed_scenario(), state.workspace().speed_unit
    for warning in setup.warnings:
        st.warning(warning)
    if not setup.simulated[-1].simulator().scene.is_filled:
        changes = {"scenario.clutter.rings_each_side": scenario.radar.code_length - 1}
        st.button(
            "Fill every range cell with ground", icon=":material/build:", on_click=state.try_change, args=(changes,)
        )
    columns, charts = iter(st.columns(1 + len(setup.simulated), gap="medium")), list[Chart]()
    for number, each in enumerate(setup.simulated):
        cost = each.simulator().checked_cost().times(_SCENES_PER_MAP)
        fixed, adaptive = jobs.compute(
            f"scene-{number}", "Simulate a scene", cost, computations.maps, each, setup.movers, setup.requirement
        )
        maps = {"No adaptive filter": fixed} if number == 0 else {}
        for title, found in (maps | {f"{each.waveform.label}, adaptive": adaptive}).items():
            charts.append(map_chart(title, scenario, found, setup.movers, unit))
            with next(columns):
                display.chart(charts[-1])
    display.keep_for_the_report("Simulated maps", charts, setup.basis, setup.warnings)
    st.caption(f"Colour is power over the noise. A cross in or beside a ring is a target found. {setup.basis}")
    with st.container(horizontal=True):
        for suffix in SUFFIXES:
            st.download_button(
                f"Raw echoes ({suffix})",
                partial(_echoes, setup, suffix),
                f"{readings.file_stem(state.scenario())}-echoes{suffix}",
                help=f"Of this scene, with “{setup.simulated[-1].waveform.label}”: samples × pulses × receivers.",
                on_click="ignore",
                icon=":material/download:",
            )


def repeated_trials(setup: Setup) -> None:
    simulators, seed = {each.waveform.label: each.simulator() for each in setup.simulated}, setup.simulated[0].seed
    with st.container(width=200):
        count = fields.page_number("simulate-trials", _TRIALS, min(map(usual_trials, simulators.values())))
    plan = trials(simulators, setup.requirement, count, seed)

    def show(table: "pd.DataFrame") -> None:
        longest = table.groupby("code", sort=False).tail(1).to_dict("records")
        imperfections = setup.simulated[0].imperfections
        conclusions = {row["code"]: simulation.conclusion(row, setup.requirement, imperfections) for row in longest}
        for label, conclusion in conclusions.items():
            st.markdown(f"**{plain_markdown(label)}.** {conclusion}")
        st.table({f"{row['code']}, {row['trials']} trials": _cells(row) for row in longest})
        if caution := simulation.channel_errors(longest[0]):
            st.caption(caution)
        said = " ".join(f"{label}: {conclusion}" for label, conclusion in conclusions.items())
        basis = f"{longest[0]['trials']} trials. {setup.basis} {said}"
        display.reported("Simulated trials", trial_charts(table), basis, setup.warnings)

    offer = jobs.Offer((*setup.simulated, setup.requirement, count), show)
    jobs.compute("trials", "Run the trials", plan.cost, plan.run, offer=offer)


def _cells(row: Any) -> dict[str, str]:
    """A table's cells are Markdown, in which "> 99.9%" would be a quotation."""
    return {name: plain_markdown(figure) for name, figure in simulation.figures(row).items()}


def _echoes(setup: Setup, suffix: str) -> bytes:
    with single_threaded():
        return echoes_file(
            setup.simulated[-1].simulator().record(setup.movers, setup.requirement), setup.movers, suffix
        )


def _imperfections_form() -> Imperfections:
    st.caption("The other pages assume even ground and perfect channels. Try the code where that fails.")
    names = Imperfections.model_fields
    return Imperfections.parse(
        {name: fields.page_number(f"simulate-{name}", describe(f"imperfections.{name}"), 0) for name in names}
    )


def _movers_form() -> tuple[Mover, ...]:
    st.caption("The scenario's own target is always there. Empty a speed to remove one of these.")
    scenario, (own, *others) = state.scenario(), usual_movers(state.scenario())
    cell_m, edge_m = scenario.ring_spacing_m, SWATH_CELLS // 2 * scenario.ring_spacing_m
    beyond = Description("Beyond it", "m", "From the scenario's target; negative is nearer.", False, -edge_m, edge_m)
    movers = [own]
    for number, usual in enumerate(others, start=2):
        speed, place, strength = st.columns(3)
        with speed:
            named = SPEED_OVER_GROUND._replace(title=f"Target {number}", meaning="Its speed over the ground.")
            speed_mps = fields.page_number(f"simulate-speed-{number}", named, usual.speed_mps, "None")
        with place:
            beyond_m = fields.page_number(
                f"simulate-place-{number}", beyond, float(f"{usual.cells_beyond * cell_m:.3g}")
            )
        with strength:
            strength_db = fields.page_number(f"simulate-strength-{number}", _STRENGTH, 0)
        if speed_mps is not None:
            movers.append(Mover(round(beyond_m / cell_m), speed_mps, strength_db))
    return tuple(movers)
