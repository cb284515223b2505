"""Opening, own codes, echoes, and what the report is offered."""

import re

import numpy as np
import pytest

from stap_core import InputError, Requirement, design, evaluate, load_scenario
from stap_ui.formats import exports
from stap_ui.formats.codes.sources import EMBEDDED
from stap_ui.formats.documents import read_document, scenario_to_json, to_json
from stap_ui.formats.editing import antenna_changes, edit, first_screen, of_a_preset
from stap_ui.formats.link import encode_link
from stap_ui.formats.workspace import Workspace
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.session import code, state
from stap_ui.widgets import opening
from tests.scenarios import DATA, FARMLAND, PAPER, QUICK, SMALL, SMALL_GROUND
from tests.ui.app import (
    cards,
    charts,
    choose,
    choosing,
    downloads,
    enter,
    go_to,
    lines,
    open_app,
    press,
    select,
    session_of,
    texts,
    upload,
    wait,
    workspace_of,
)
from tests.ui.formats.codes.forms import saved
from tests.ui.tab import Tab


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_a_saved_result_reopens_with_its_own_verdict(suffix):
    app = open_app(scenario=SMALL_GROUND, settings=QUICK, requirement=Requirement(training_cells=300))
    result, figures = design(SMALL_GROUND, QUICK), cards(app)
    data = OUTPUTS[suffix].write(result, Context(workspace_of(app)))
    fresh = upload(open_app("files", scenario=SMALL), "opened", f"result{suffix}", data)
    assert (cards(go_to(fresh, "overview")), workspace_of(fresh)) == (figures, workspace_of(app))


def test_a_file_that_names_no_processor_or_no_jammer_says_what_was_assumed():
    app = upload(open_app("files", scenario=SMALL), "opened", "result.json", to_json(design(SMALL_GROUND, QUICK)))
    assert (workspace_of(app).requirement.training_cells, "names no requirement" in texts(app)) == (200, True)
    assert "has the paper's: one of 35 dB" in texts(upload(app, "opened", "bare.json", b'{"radar": {"pulses": 4}}'))
    before = workspace_of(app)
    assert "Your work is unchanged" in upload(app, "opened", "cut.json", b'{"radar": {').error[0].value
    assert workspace_of(app) == before


def test_arrays_as_earlier_releases_saved_them_open_with_their_code():
    result = design(SMALL, QUICK)
    earlier = {name: value for name, value in exports._variables(result, None).items() if name != "result_json"}
    app = upload(open_app("files", scenario=SMALL_GROUND), "opened", "code.npz", exports.save_arrays(earlier, ".npz"))
    assert cards(go_to(app, "overview"))[0] == f"{result.sinr_db:.2f} dB"


def test_an_edited_result_keeps_none_of_its_figures():
    result = design(SMALL, QUICK.replace({"band_mps": (3, 9)}))
    edited = result.replace({"indices": [[0] * 5] * 2})
    app = upload(open_app("files", scenario=SMALL), "opened", "result.json", edited.model_dump_json().encode())
    assert f"{result.band_mean_db:.2f}" not in texts(go_to(app, "design"))
    assert cards(app)[0] == f"{evaluate(SMALL, edited.code).sinr_db:.2f} dB"


@pytest.mark.slow
def test_a_designs_own_csv_has_the_designs_verdict_and_leaves_it_alone():
    app = open_app(workspace=first_screen())
    designed, figures = workspace_of(app), cards(app)
    table = exports.to_csv(design(FARMLAND, designed.search_settings))
    press(upload(go_to(app, "files"), None, "code.csv", table), "Use this code")
    assert (cards(go_to(app, "overview")), lines(app)) == (figures, ["Your code", "Barker", "Designed code"])
    assert workspace_of(app).indices == designed.indices


def test_a_code_for_another_scenario_and_one_without_units_are_said_to_be_so():
    app = open_app("files", scenario=SMALL)
    assert "Choose the units" in wait(app.text_area[0].set_value("0 90 0 90 0").run()).error[0].value
    other = to_json(design(SMALL.replace({"platform.speed_mps": 90}), QUICK))
    assert "another scenario, which differs in Platform speed" in texts(upload(app, None, "code.json", other))


def test_the_page_shows_both_readings_of_a_square_table_and_uses_the_chosen_one():
    square, degrees = PAPER.replace({"radar.code_length": 4}), np.array([[0, 0, 0, 180]] * 3 + [[0, 90, 0, 180]])
    table = "deg\n" + "\n".join(",".join(map(str, row)) for row in degrees.T)
    app = upload(open_app("files", scenario=square), None, "square.csv", table.encode())
    assert ("Reading 2: each row is a chip or pulse" in texts(app), len(charts(app))) == (True, 2)
    expected_db = evaluate(square, np.exp(1j * np.radians(degrees))).sinr_db
    assert cards(go_to(press(app, "Use reading 2"), "overview"))[0] == f"{expected_db:.2f} dB"


@pytest.mark.slow
def test_the_report_is_offered_only_what_was_drawn_for_this_very_workspace_with_its_warning():
    app = press(open_app("simulate", scenario=SMALL, settings=QUICK, choices={"simulate-trials": 2}), "Run the trials")
    assert go_to(app, "files").multiselect[0].options[1:] == ["Simulated maps", "Simulated trials"]
    assert (
        "Made harder by patchy ground (6 dB rms)"
        in enter(go_to(app, "simulate"), "simulate-texture_db", "6").info[0].value
    )
    assert go_to(app, "files").multiselect[0].options[1:] == ["Simulated maps"]
    parts = {"Simulated maps": session_of(app).parts["Simulated maps"].part}
    report = OUTPUTS[".html"].write(design(SMALL, QUICK), Context(workspace_of(app), parts=parts)).decode()
    assert all(
        words in report for words in ("with Designed code in use", "patchy ground (6 dB rms)", "too little ground")
    )
    press(enter(go_to(app, "design"), "draft.alphabet", "8"), "Design")
    assert go_to(app, "files").multiselect[0].options[1:] == []


@pytest.mark.slow
def test_the_maps_show_what_the_code_finds_and_the_trials_repeat_the_verdicts_chance():
    app = open_app(workspace=choosing(first_screen(), simulate_trials=2, overview_requirement=True))
    chance = app.table[0].value.loc["Chance to see it, in the look direction"].iloc[0]
    found = re.findall(r"Finds (\d) of 4", texts(go_to(app, "simulate")))
    assert int(found[0]) == 0 < int(found[1]) < int(found[2])
    tops_db = [each["data"][0]["zmax"] for each in charts(app)]
    assert tops_db[0] > tops_db[1] == tops_db[2]
    first = charts(app)
    assert charts(press(app, "New scene")) != first
    assert (
        press(app, "Run the trials")
        .table[0]
        .value.loc["Chance of detection in the look direction, as computed"]
        .iloc[1]
        == chance
    )


@pytest.mark.slow
def test_uploaded_echoes_give_a_map_or_a_cause_survive_a_change_of_tab_and_may_be_a_bare_cube():
    app = open_app("simulate", scenario=SMALL, settings=QUICK, choices={"simulate-tab": "Your own echoes"})
    assert "cut.npz: this zipped file is damaged" in upload(app, "echoes", "cut.npz", b"PK\x03\x04").error[
        0
    ].value.replace(":gray[]", "")
    upload(app, "echoes", "echoes.npz", (DATA / "format-3" / "echoes.npz").read_bytes())
    go_to(
        choose(go_to(choose(app, simulate_tab="Simulated echoes"), "simulate"), simulate_tab="Your own echoes"),
        "simulate",
    )
    assert ("1 detection, with 6 weights" in texts(app), len(app.dataframe)) == (True, 1)
    cube = np.random.default_rng(0).normal(size=(4, 6, 120, 2))
    assert "The radar is the one on Scenario" in texts(upload(app, "echoes", "cube.npy", saved(np.save, cube)))


EVERY_PRESET = {
    "farmland": {"requirement.slowest_mps": 4, "requirement.training_cells": 150},
    "aesa": {"scenario.radar.pulses": 16},
    "slow-vehicle": {"settings.method": "refined"},
}


@pytest.mark.slow
@pytest.mark.parametrize("preset", EVERY_PRESET)
def test_every_saved_file_opens_in_a_fresh_workspace_with_the_same_figures_or_a_true_message(preset):
    first = Tab(encode_link(edit(of_a_preset(load_scenario(preset)), EVERY_PRESET[preset])))
    with first.run():
        scored, context = code.compute_scored(), Context(code.compute_workspace())
    files = {suffix: output.write(scored, context) for suffix, output in OUTPUTS.items()}
    for suffix, data in (files | {"-scenario.json": scenario_to_json(first.workspace)}).items():
        fresh = Tab(encode_link(of_a_preset(SMALL_GROUND)))
        with fresh.run():
            if suffix == ".csv":
                with pytest.raises(InputError, match="it names no scenario"):
                    opening.open_file(state.Upload(f"saved{suffix}", data, ""))
                continue
            if suffix == "-scenario.json":  # which keeps no code
                state.load(state.workspace().having(settings=first.workspace.settings))
            opening.open_file(state.Upload(f"saved{suffix}", data, ""))
        assert fresh.view[1:] == first.view[1:], suffix


def test_a_csv_that_fits_opens_as_a_code_alone_and_an_older_snippet_brings_its_scenario():
    result = design(SMALL, QUICK)
    app = upload(open_app("files", scenario=SMALL), "opened", "code.csv", exports.to_csv(result))
    assert ("holds a code alone, without its scenario" in texts(app), workspace_of(app).in_use) == (True, "own")
    program = exports.to_snippet(result).decode().rpartition(EMBEDDED)[0]
    older = f"{program}{EMBEDDED}{result.model_dump_json(include={'family', 'alphabet', 'indices'})}\n"
    app = upload(open_app("files", scenario=SMALL_GROUND), "opened", "code.py", older.encode())
    assert (workspace_of(app).scenario, cards(go_to(app, "overview"))[0]) == (SMALL, f"{result.sinr_db:.2f} dB")


def test_open_knows_raw_echoes_and_tables_of_figures():
    echoes = (DATA / "format-4" / "echoes.npz").read_bytes()
    app = upload(open_app("files", scenario=SMALL, choices={"echoes-bins": 2}), "opened", "echoes.npz", echoes)
    assert (session_of(app).echoes.name, workspace_of(app).choices) == (
        "echoes.npz",
        {"simulate-tab": "Your own echoes"},
    )
    table = "Series,Target speed (m/s),SINR (dB)\nBarker,1,2\n".encode("utf-8-sig")
    assert "a table of figures" in upload(app, "opened", "chart.csv", table).error[0].value


def test_opening_a_result_keeps_the_users_own_code_and_units_do_not_stay_for_the_next_code():
    app = open_app("files", scenario=SMALL)
    press(select(wait(app.text_area[0].set_value("0 90 0 90 0").run()), "own-units-of-the-values", "deg"), "Use this")
    mine = workspace_of(app).own
    assert "Choose the units" in wait(app.text_area[0].set_value("0 1 0 1 2").run()).error[0].value
    saved = OUTPUTS[".json"].write(
        result := design(SMALL, QUICK), Context(Workspace(scenario=SMALL, indices=result.indices))
    )
    assert workspace_of(upload(app, "opened", "result.json", saved)).own == mine


def test_a_saved_scenario_keeps_its_requirement_its_processor_and_its_antennas_size():
    changes = {"requirement.swath_m": (9e3, 2e4), "requirement.oversampling": 2, **antenna_changes(["rx"], 1, 0.4, 4)}
    mine = edit(first_screen(), changes)
    opened = read_document(scenario_to_json(mine)).opened(of_a_preset(SMALL))
    assert [getattr(opened, name) for name in ("scenario", "requirement", "following", "antenna_heights_m")] == [
        mine.scenario,
        mine.requirement,
        ("slowest_mps",),
        {"rx": 0.4},
    ]
    by_hand = read_document(scenario_to_json(mine).replace(b'"slowest_mps": 3.0', b'"slowest_mps": 8')).opened(mine)
    assert (by_hand.requirement.slowest_mps, by_hand.following) == (8, ())


@pytest.mark.slow
def test_after_a_cancelled_map_the_report_says_what_it_waits_for_and_offers_it():
    app = open_app("files", edit(of_a_preset(SMALL_GROUND), {"requirement.swath_m": (15e3, 20e3)}))
    job = app.session_state["owner"].runs["coverage"].job
    job.value, job.error = job.value[:1], "Stopped"
    assert ("waits for the map" in texts(wait(app.run())), "Report (HTML)" in downloads(app)) == (True, False)
    assert "Report (HTML)" in downloads(press(app, "Finish the map"))
