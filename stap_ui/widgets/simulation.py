"""The simulated radar's controls, its maps and its trials."""

from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from stap_core import Scenario
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import single_threaded
from stap_core.running.cost import in_sequence
from stap_core.simulation.detections import detection_cost
from stap_core.simulation.maps import usual_movers
from stap_core.simulation.scene import Imperfections, Mover
from stap_core.simulation.simulator import SWATH_CELLS, Simulator
from stap_core.simulation.trials import MOST_TRIALS, trials, usual_trials
from stap_ui import computations
from stap_ui.charts.simulation import map_charts, trial_charts
from stap_ui.computations import Simulated
from stap_ui.formats.echoes import SUFFIXES, echoes_file
from stap_ui.session import code, figures, jobs, state
from stap_ui.widgets import display, fields, verdict
from stap_ui.wording import readings, simulation
from stap_ui.wording.fields import SPEED_OVER_GROUND, Description, describe

_TRAINING = describe("requirement.training_cells")
_SCENE = Description("Scene", "number", "The same number gives the same scene.", True, 0, 2**32 - 2)
_TRIALS = Description("Trials", "scenes", "More give smaller error bars.", True, 2, MOST_TRIALS)
_STRENGTH = Description("Strength", "dB", "Over that of the scenario's target.", False, -60, 60)


class Setup(NamedTuple):
    scenario: Scenario
    pair: tuple[Simulated, Simulated]  # the baseline first
    movers: tuple[Mover, ...]
    requirement: Requirement
    seed: int

    def simulators(self) -> list[Simulator]:
        return [each.simulator(self.scenario, self.seed) for each in self.pair]


def setup_form() -> Setup:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        button = st.container(width="content")
        with st.container(width=130):
            seed = fields.page_number("simulate-scene", _SCENE, 0)
        need = state.workspace().requirement
        training_cells = need.training_cells
        if training_cells is None:  # the clutter cannot be known here
            with st.container(width=200):
                training_cells = fields.page_number("simulate-training", _TRAINING, None, "As the filter needs")
        label = verdict.code_choice("simulate-code")
        with st.popover("Place the targets", icon=":material/location_on:"):
            movers = _movers_form()
        with st.popover("Make it harder", icon=":material/landscape:"):
            imperfections = _imperfections_form()
    button.button(
        "New scene", type="primary", icon=":material/casino:", on_click=state.choose, args=("simulate-scene", seed + 1)
    )
    *ours, baseline = code.compute_waveforms()
    performances = figures.compute_performance([*ours, baseline])
    plain, coded = (
        Simulated(each, training_cells, performances[each.label].detection.processing(need).bins, imperfections)
        for each in (baseline, next(each for each in ours if each.label == label))
    )
    return Setup(state.unnamed_scenario(), (plain, coded), movers, need, seed)


def _imperfections_form() -> Imperfections:
    st.caption("The other pages assume even ground and perfect channels. Try the code where that fails.")
    names = Imperfections.model_fields
    return Imperfections.parse(
        {name: fields.page_number(f"simulate-{name}", describe(f"imperfections.{name}"), 0) for name in names}
    )


def _echoes(setup: Setup, suffix: str) -> bytes:
    with single_threaded():
        return echoes_file(setup.simulators()[1].record(setup.movers, setup.requirement), setup.movers, suffix)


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


def scene(setup: Setup) -> None:
    simulators = setup.simulators()
    if (warning := simulation.too_little_ground(simulators[1])) is not None:
        st.warning(warning)
    if not simulators[1].scene.is_filled:
        changes = {"scenario.clutter.rings_each_side": setup.scenario.radar.code_length - 1}
        st.button("Fill every range cell with ground", icon=":material/build:", on_click=state.change, args=(changes,))
    cost = in_sequence(
        each.checked_cost().plus(detection_cost(each.processor, each.scene.cells, each.training_cells))
        for each in simulators
    )
    maps = jobs.compute("scene", "Simulate a scene", cost, computations.scene_maps, *setup)
    display.reported("Simulated maps", map_charts(setup.scenario, maps, setup.movers), across=3)
    st.caption(f"A cross in or beside a ring is a target found. {simulation.method(simulators[1])}")
    with st.container(horizontal=True):
        for suffix in SUFFIXES:
            st.download_button(
                f"Raw echoes ({suffix})",
                partial(_echoes, setup, suffix),
                f"{readings.file_stem(state.scenario())}-echoes{suffix}",
                help=f"Of this scene, with “{setup.pair[1].waveform.label}”: samples × pulses × receivers.",
                on_click="ignore",
                icon=":material/download:",
            )


def repeated_trials(setup: Setup) -> None:
    with st.container(width=200):
        count = fields.page_number("simulate-trials", _TRIALS, min(map(usual_trials, setup.simulators())))
    inputs = setup.scenario, setup.pair, setup.requirement, count, setup.seed
    plan = trials({each.waveform.label: each.simulator(setup.scenario, setup.seed) for each in setup.pair}, *inputs[2:])

    def show(table: pd.DataFrame) -> None:
        longest = table.groupby("code", sort=False).tail(1).to_dict("records")
        st.table(pd.DataFrame({f"{row['code']}, {row['trials']} trials": simulation.figures(row) for row in longest}))
        display.reported("Simulated trials", trial_charts(table))

    jobs.offer("trials", "Run the trials", inputs, plan.run, plan.cost, show)
