"""Designing, cancelling, remedies, and the pages that compare codes."""

import json
import re

import numpy as np
import pytest

from stap_core import Monitor, Settings, design, evaluate, load_scenario
from stap_core.basics.numerics import phasors
from stap_ui.formats.documents import to_json
from stap_ui.formats.editing import edit, first_screen, of_a_preset
from stap_ui.formats.workspace import OwnCode, Workspace
from stap_ui.jobs.owners import Run
from stap_ui.jobs.pool import Job
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.widgets.doppler import FIXED
from tests.scenarios import FARMLAND, PAPER, QUICK, SLOW, SMALL, SMALL_GROUND
from tests.ui.app import (
    cards,
    charts,
    choose,
    choosing,
    enter,
    go_back,
    go_to,
    lines,
    open_app,
    open_link,
    press,
    select,
    session_of,
    texts,
    token_of,
    upload,
    wait,
    workspace_of,
)


@pytest.mark.slow
def test_a_full_design_is_shown_only_for_its_own_scenario():
    app = open_app("design", scenario=SMALL, stage="full")
    figures = cards(app)
    assert "quick preview again" in texts(enter(go_to(app, "scenario"), "scenario.radar.pulses", "7"))
    assert "at quick effort" in texts(go_to(app, "design"))
    enter(enter(go_to(app, "scenario"), "scenario.radar.pulses", "6"), "scenario.name", "Renamed")
    assert (cards(go_to(app, "design")), "at normal effort" in texts(app)) == (figures, True)


@pytest.mark.slow
def test_a_remedy_takes_one_click_reaches_the_link_and_is_undone_by_back():
    app = open_app(
        "design", scenario=SLOW, settings=Settings(alphabet=2), choices={"design-tab": "How far to trust it"}
    )
    before = token_of(app)
    again = open_link(token_of(press(app, "Limit sidelobes")), "design")
    assert re.search(r"helped\. The peak sidelobe went from -\d+\.\d to -1[5-9]", again.success[0].value)
    assert workspace_of(again).settings.max_sidelobe_db == -15
    assert (workspace_of(go_back(app, before)).settings.max_sidelobe_db, len(app.success)) == (None, 0)


@pytest.mark.slow
def test_a_setting_changes_nothing_until_it_is_run_and_then_reaches_every_page():
    settings = Settings(effort="quick", max_sidelobe_db=-9, band_mps=(3, 9))
    app = open_app(scenario=SMALL, settings=settings)
    before = texts(app)
    assert workspace_of(select(go_to(app, "design"), "method", "paper")).draft.band_mps is None
    assert texts(go_to(app, "overview")) == before
    app = open_link(token_of(app), "design")
    assert workspace_of(select(app, "method", "refined")).draft == settings
    press(select(app, "method", "paper"), "Design")
    go_to(choose(app, doppler_alphabets=[2, 4], doppler_reading="One fixed code at every Doppler"), "doppler")
    assert "Those named by D are a comparison of their own, by the paper's method" in texts(app)
    assert ("D = 2" in lines(app), "D = 4" in lines(app)) == (True, True)


def ending(app, result):
    job = Job(print, "owner", value=result)
    job.finished.set()
    app.session_state["owner"].runs["design"] = Run("Design", (), job)
    return wait(app.run())


@pytest.mark.slow
@pytest.mark.parametrize(("is_better", "alphabet", "is_taken"), [(False, 4, False), (True, 4, True), (True, 8, False)])
def test_a_cancelled_design_replaces_only_a_worse_code_for_the_same_goal(is_better, alphabet, is_taken):
    app = open_app(scenario=SMALL)
    partial = design(SMALL, Settings(alphabet=alphabet, effort="thorough"), monitor=Monitor(cancelled=lambda: True))
    ending(app, partial.replace({"sinr_db": session_of(app).preview.sinr_db + (1 if is_better else -1)}))
    assert ("The code in use stays" in texts(app), "cancelled early" in texts(app)) == (not is_taken, is_taken)
    assert "thorough" not in texts(app)


def test_a_search_that_is_cancelled_at_once_recommends_nothing_here_or_in_its_report():
    settings = Settings(goal="mdv", alphabet=16, effort="thorough")
    result = design(SMALL_GROUND, settings, monitor=Monitor(cancelled=lambda: True))
    assert json.loads(to_json(result))["recommendation"] is None
    app = upload(open_app("files", scenario=SMALL), "opened", "result.json", to_json(result))
    for text in (texts(app), texts(open_link(token_of(app))), OUTPUTS[".html"].write(result, Context()).decode()):
        assert ("before it found a code worth having" in text, "Keep plain" in text) == (True, False)


def test_a_reversed_band_is_explained_and_the_last_one_kept():
    app = enter(open_app("design", settings=Settings(band_mps=(3, 30))), "band-lowest", "40.0")
    assert ("reversed" in app.error[0].value, workspace_of(app).draft.band_mps) == (True, (3, 30))


def test_a_link_carries_the_pages_choices_and_shows_its_own_code_with_figures_computed_here():
    indices = np.random.default_rng(0).integers(4, size=(4, 13))  # no search would end here
    app = open_app("design", indices=indices.tolist(), stage="full")
    assert (cards(app)[0], session_of(app).has_edited) == (
        f"{evaluate(PAPER, phasors(indices, 4)).sinr_db:.2f} dB",
        False,
    )
    assert open_link(token_of(select(app, "inspected", "P4")), "design").subheader[0].value == "P4"


@pytest.mark.slow
def test_the_comparison_opens_with_this_radars_mdv_and_the_papers_example():
    app = open_app("compare", choosing(first_screen(), compare_alphabets=[2, 16]))
    assert f" {cards(open_link(token_of(app)))[0]}" in texts(app)
    table = press(app, "Add each method's SINR").table[0].value.set_index("D")
    by_method = ["Method 1 (dB)", "Method 2 (dB)", "Our search (dB)", "Bound (dB)"]
    assert list(table) == [*by_method, "Barker (dB)", "Slowest speed", "With Barker"]
    assert (np.diff(table[by_method].astype(float)) >= 0).all()
    assert app.code[0].value.splitlines()[4].startswith(f"2 & {table['Method 1 (dB)'][2]} & ")
    assert (lines(app, 1), "Method 1 picks" in lines(app, 2)) == (["Method 2", "Method 1", "Barker"], True)
    too_large = choosing(of_a_preset(load_scenario("x-band")), compare_own=True, compare_alphabets=[16])
    assert "use a pulse code" in open_app("compare", too_large).error[0].value


@pytest.mark.slow
def test_a_new_design_at_each_doppler_keeps_the_codes_own_alphabet_and_draws_ddma_and_the_gain():
    app = open_app(
        "doppler", choosing(Workspace(scenario=SMALL, settings=QUICK), doppler_alphabets=[2], doppler_rivals=True)
    )
    assert lines(app) == ["D = 2", "D = 4", "Any waveform of this energy", "Barker", "DDMA"]
    assert len({trace["line"]["color"] for trace in charts(app)[0]["data"]}) == 5
    assert "Gain over Barker" in charts(select(app, "doppler-figure", "gain"))[0]["layout"]["title"]["text"]


@pytest.mark.slow
def test_opening_a_tab_starts_a_study_only_if_that_takes_about_a_second():
    choices = {"design-tab": "What it costs"}
    assert "Limit met" in lines(open_app("design", scenario=SMALL, settings=QUICK, choices=choices))
    app = open_app("design", choosing(first_screen(), design_tab="What it costs"))
    assert ("losses" in app.session_state["owner"].runs, app.button("start-losses").label) == (
        False,
        "Trace the trade-off",
    )


def test_the_text_counts_the_draws_that_were_set():
    settings = Settings(method="paper", draws=10, rank=1)
    assert "draws 10 codes" in texts(
        open_app("compare", scenario=SMALL, settings=settings, choices={"compare-alphabets": [4]})
    )


@pytest.mark.slow
def test_added_alphabets_have_colours_of_their_own_and_hidden_lines_and_missing_codes_are_named():
    choices = {"doppler-alphabets": [2, 64], "doppler-rivals": True, "doppler-reading": FIXED}
    app = open_app("doppler", scenario=SMALL.replace({"radar.transmitters": 1}), settings=QUICK, choices=choices)
    colours = {trace["name"]: trace["line"]["color"] for trace in charts(app)[0]["data"]}
    assert (colours["D = 2"] != colours["D = 64"], "D = 4" in colours) == (True, False)
    assert ("overlap." in texts(app), "DDMA is left out" in texts(app)) == (True, True)


@pytest.mark.slow
def test_cancel_puts_no_half_finished_code_in_place_of_an_own_code_or_of_a_first_quick_design():
    settings = Settings(goal="mdv", alphabet=16)
    start = edit(of_a_preset(FARMLAND), {"scenario.target.range_m": 18_000})
    partial = design(start.scenario, settings, monitor=Monitor(cancelled=lambda: True))
    own = OwnCode.of(np.ones(13, complex), "chip", None)
    for workspace in (start, start.having(own=own, in_use="own")):
        app = ending(open_app("scenario", workspace), partial)  # on a page that needs no code
        assert cards(go_to(app, "overview")) == cards(open_app(workspace=workspace))
        assert (workspace_of(app).stage, workspace_of(app).in_use) == ("preview", workspace.in_use)


def test_a_finished_design_is_shown_even_while_another_code_was_looked_at():
    app = ending(open_app("design", scenario=SMALL, choices={"inspected": "P4"}), design(SMALL, QUICK))
    assert ("The design is done" in texts(app), len(app.subheader)) == (True, 0)
