"""Whatever a user has done, a saved result, a link, a reload and Back each bring back just that work."""

import json
import os
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from stap_core import InputError, Monitor, design
from stap_core.scenario.ground import TERRAINS_DB, terrain_gamma_db
from stap_ui.formats import editing
from stap_ui.formats.documents import read_document
from stap_ui.formats.link import LINK_PARAMETER, encode_link
from stap_ui.formats.workspace import OwnCode
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.session import browser_storage, code, state
from stap_ui.widgets import opening
from tests.scenarios import DATA, FARMLAND, SMALL_GROUND
from tests.ui.tab import Tab

SEQUENCES = int(os.environ.get("STAP_RANDOM_CASES", 8))
GAMMA = "scenario.physical.gamma_db"
ENTRIES = {
    "scenario.radar.carrier_hz": [1e9, 2e9, 4e8],
    "scenario.radar.bandwidth_hz": [1e6, 5e5],
    "scenario.radar.pulses": [4, 6],
    "scenario.radar.tx_spacing_wavelengths": ["60 cm", 1.5],
    "scenario.radar.code_length": ["10 us", 5],
    GAMMA: [-15, -22],  # the first is also a terrain's
    "scenario.physical.peak_power_w": [500, 8000],
    "scenario.physical.crab_deg": [0, 4],
    "scenario.terrain": ["Cities and mountains", "Farmland and woods"],
    "scenario.clutter.patch_power_db": [-3, 10],
    "scenario.speed_over_ground_mps": [3, -12],
    "requirement.training_cells": [77, 150],
    "requirement.oversampling": [1, 2],
    "requirement.slowest_mps": [2, 30],
    "requirement.fluctuation": ["swerling1", "steady"],
    "speed_unit": ["kt", "km/h"],
}
entries = st.sampled_from([(path, value) for path, values in ENTRIES.items() for value in values])


class User(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.tab = Tab(encode_link(editing.of_a_preset(SMALL_GROUND)))
        self.typed, self.history = {}, []

    @contextmanager
    def step(self):
        before = self.tab.token, self.tab.view, dict(self.typed)
        with self.tab.run():
            yield
        self.history.append(before)

    @rule(entry=entries)
    def type_a_value(self, entry):
        path, value = entry
        if self.is_on_the_page(path):
            with self.step():
                state.enter(path, value)
                assert state.session().entries.rejected == {}
            self.typed[GAMMA if path == "scenario.terrain" else path] = value

    def is_on_the_page(self, path):
        others = ("clutter",) if self.tab.workspace.scenario.physical else ("physical", "terrain")
        return not path.removeprefix("scenario.").startswith(others)

    @rule()
    def switch_the_model(self):
        with self.step():
            state.update(editing.with_other_model(state.workspace()), "scenario", is_wholesale=True)

    @rule(goal=st.sampled_from(["mdv", "sinr", "paper"]), is_cancelled=st.booleans())
    def run_a_design(self, goal, is_cancelled):
        with self.step(), suppress(InputError):
            drafted = editing.with_method(state.workspace(), "paper" if goal == "paper" else "refined")
            drafted = drafted if goal == "paper" else editing.with_goal(drafted, goal)
            state.update(editing.edit(drafted, {"draft.effort": "quick"}), "draft")
            inputs = state.workspace().key_for(state.workspace().draft)
            code.adopt(design(*inputs, monitor=Monitor(cancelled=lambda: is_cancelled)))

    @rule(seed=st.integers(0, 3))
    def bring_a_code(self, seed):
        signs = np.random.default_rng(seed).choice([1, 1j, -1], self.tab.workspace.scenario.code_shape)
        with self.step():
            state.update(state.workspace().having(own=OwnCode.of(signs, "chip", None), in_use="own"))

    @rule(in_use=st.sampled_from(["recommended", "designed"]))
    def choose_the_waveform(self, in_use):
        with self.step():
            state.change({"in_use": in_use})

    @precondition(lambda self: self.history)
    @rule()
    def go_back(self):
        self.tab.address[LINK_PARAMETER], view, self.typed = self.history.pop()
        with self.tab.run():
            pass
        assert self.tab.view == view

    @rule()
    def reload(self):
        before, self.tab = self.tab, Tab(self.tab.token, self.tab.storage)
        assert self.tab.view == before.view

    @invariant()
    def a_link_and_a_saved_result_open_as_the_same_work(self):
        assert Tab(self.tab.token).view == self.tab.view
        with self.tab.run():
            saved = OUTPUTS[".json"].write(code.compute_scored(), Context(state.workspace()))
        elsewhere = Tab(encode_link(editing.of_a_preset(SMALL_GROUND)))
        with elsewhere.run():
            opening.open_saved(read_document(saved))
        assert elsewhere.view == self.tab.view

    @invariant()
    def a_visit_without_a_link_goes_on_from_the_last_edit(self):
        if self.tab.session_state["session"].has_edited:
            assert Tab(storage=self.tab.storage).view == self.tab.view

    @invariant()
    def every_typed_value_is_as_typed(self):
        workspace = self.tab.workspace
        scenario = workspace.scenario
        for path, typed in self.typed.items():
            if not self.is_on_the_page(path):
                continue
            if typed == "60 cm":
                assert scenario.radar.tx_spacing_wavelengths * scenario.wavelength_m == pytest.approx(0.6)
            elif typed == "10 us":
                assert scenario.radar.code_length / scenario.radar.bandwidth_hz == pytest.approx(10e-6)
            elif typed in TERRAINS_DB:
                expected_db = terrain_gamma_db(typed, scenario.radar.carrier_hz)
                assert scenario.physical.gamma_db == pytest.approx(expected_db, abs=0.005)
            else:
                assert workspace.get(path) == pytest.approx(typed), path


@pytest.mark.slow
def test_any_sequence_of_actions_is_kept_whole():
    run_state_machine_as_test(User, settings=settings(max_examples=SEQUENCES, stateful_step_count=14))


def test_a_scenario_that_a_preset_replaced_is_still_there_after_a_reload():
    tab = Tab(encode_link(editing.of_a_preset(SMALL_GROUND)))
    with tab.run():
        state.enter("scenario.radar.pulses", 4)
    mine = tab.view
    with tab.run():
        state.update(editing.with_preset(state.workspace(), FARMLAND), "scenario", is_wholesale=True)
    reloaded = Tab(tab.token, tab.storage)
    with reloaded.run():
        latest, replaced = browser_storage.ledger().visits
        browser_storage.open_visit(replaced)
    assert (latest.visit.scenario, reloaded.view) == (FARMLAND, mine)


@pytest.mark.parametrize(
    ("folder", "scenario", "pinned"),
    [
        ("format-2", "Coast", "Crabbing"),
        ("format-3", "Scanned", "Steered"),
        ("format-4", "Survey", "Swath"),
        ("format-5", "Trial", "Windy"),
    ],
)
def test_what_a_browser_stored_opens(folder, scenario, pinned):
    items = json.loads((DATA / folder / "browser-storage.txt").read_text(encoding="utf-8"))
    tab = Tab(storage={key.removeprefix("stap-designer/"): text for key, text in items.items()})
    session = tab.session_state["session"]
    assert (tab.workspace.scenario.name, list(session.pins), len(session.designs)) == (scenario, [pinned], 1)
    assert [text for kind, text in session.notices if kind != "info"] == []
    assert (
        Tab(encode_link(session.pins[pinned].saved.opened())).workspace.scenario == session.pins[pinned].result.scenario
    )
