"""Every page and tab, in a few cases. tests/ui/wording/test_any_radar.py has many more, without the pages."""

import re

import pytest

from stap_ui import shell
from stap_ui.formats.editing import of_a_preset
from stap_ui.formats.link import _packed, encode_link
from stap_ui.formats.workspace import Workspace
from stap_ui.session import state
from stap_ui.streamlit_internals import StreamlitPage
from stap_ui.widgets import display
from tests.scenarios import DATA, EDGE_CASES, PAPER, QUICK, SLOW, SMALL, SMALL_GROUND
from tests.ui.app import charts, choose, choosing, downloads, go_to, lines, open_app, open_link, texts

# The last thing that each page draws, which it reaches only after all its computations.
RESULTS = {
    "compare": lambda app: len(charts(app)) >= 2 and app.table,
    "design": lambda app: app.metric and app.dataframe,
    "doppler": lambda app: len(lines(app)) >= 2,
    "files": lambda app: "Report (HTML)" in downloads(app),
    "overview": lambda app: app.table and re.search("material/(check|warning):", texts(app)),
    "scenario": lambda app: len(charts(app)) == 3,
    "simulate": lambda app: len(charts(app)) >= 2,
    "what_if": lambda app: "CSV" in downloads(app),
}
TABS = {
    ("design", "design-tab"): {"How far to trust it": 2, "Patterns": 5, "What it costs": 0},
    ("what_if", "what-if-tab"): {"Coverage map": 0, "Sweep": 1, "Size a radar": 0, "Pinned results": 0},
}
FOLDS = "scenario_budget", "overview_requirement", "overview_check", "design_table", "design_patterns", "compare_kinds"
ONE_OF_EVERYTHING = EDGE_CASES["one of everything"]
CASES = {
    "as visitors get it": of_a_preset(SMALL_GROUND),
    "plain in use, one of everything": of_a_preset(SMALL_GROUND.replace(ONE_OF_EVERYTHING)),
    "the paper's view": of_a_preset(SMALL.replace({"radar.code_length": 3})),
    "a full design for the SINR": Workspace(scenario=SMALL.replace(ONE_OF_EVERYTHING), settings=QUICK, stage="full"),
}


@pytest.mark.slow
@pytest.mark.parametrize("workspace", CASES.values(), ids=CASES)
def test_every_page_shows_its_result_changes_nothing_and_every_input_has_help(workspace, monkeypatch):
    draw = StreamlitPage.run

    def draw_and_compare(page):
        if not shell._is_inside_shell.get():  # The outer script opens links and collects searches, and then draws.
            return draw(page)
        before = state.workspace()
        with display.section():
            draw(page)
        assert state.workspace() is before
        return None

    monkeypatch.setattr(StreamlitPage, "run", draw_and_compare)
    app = open_app(workspace=choosing(workspace, compare_alphabets=[2], sweep_points=2, **dict.fromkeys(FOLDS, True)))

    def assert_sound(place):
        inputs = [*app.slider, *app.select_slider, *app.selectbox, *app.multiselect, *app.text_input, *app.toggle]
        assert (place, [each.value for each in app.error], [each.label for each in inputs if not each.help]) == (
            place,
            [],
            [],
        )
        assert "Testing it outside" not in texts(app), place

    for page, is_complete in RESULTS.items():
        go_to(app, page)
        assert_sound(page)
        assert is_complete(app), page
    for (page, key), tabs in TABS.items():
        for tab, fewest_charts in tabs.items():
            go_to(choose(app, **{key: tab}), page)
            assert_sound(tab)
            assert len(charts(app)) >= fewest_charts, tab


def test_a_scenario_beyond_the_limits_leaves_the_app_working():
    app = open_app(scenario=PAPER.replace({"radar.code_length": 4096, "clutter.rings_each_side": 4000}))
    assert "Reduce Clutter rings" in app.error[0].value
    assert all(go_to(app, page).title for page in RESULTS)


def test_a_damaged_link_gets_a_message_and_a_working_app():
    app = open_link(encode_link(Workspace(scenario=SLOW))[:-20])
    assert ("This link could not be opened" in app.error[0].value, "A code helps" in texts(app)) == (True, True)


@pytest.mark.slow
def test_released_routes_and_links_show_what_they_showed():
    token = (DATA / "format-2" / "link.txt").read_text()
    app = open_link(token, "inspect")
    assert (app.title[0].value, app.subheader[0].value, len(charts(app))) == ("Design", "P4", 2)
    assert "where it is met" in texts(open_link(token, "range"))
    small = f"2.{_packed(Workspace(scenario=SMALL).model_dump_json(include={'scenario'}))}"
    assert set(lines(open_link(small, "doppler"))) >= {"Designed code", "DDMA", "Best pulse code", "D = 2", "D = 16"}
    assert "oversampled 4 times" in texts(open_link((DATA / "format-3" / "link.txt").read_text(), "scenario"))
