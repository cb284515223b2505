"""What only a real browser can show. tests/ui/pages has the pages' content."""

import re
import urllib.request
from operator import attrgetter

import pandas as pd
import pytest
from playwright.sync_api import expect

from stap_core import Settings, design
from stap_ui import link_preview
from stap_ui.formats.documents import read_document, to_json
from stap_ui.formats.editing import edit, first_screen, of_a_preset
from stap_ui.outputs import OUTPUTS, Context
from tests.browser.driver import (
    click,
    dashboard,
    download,
    enter,
    field,
    first_card,
    go_to,
    link,
    open_page,
    open_tab,
    plotted,
    settle,
    upload,
    workspace_at,
)
from tests.scenarios import QUICK, SLOW, SMALL, SMALL_GROUND

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148 Safari/604.1"
HOSTILE_NAME = (
    "=A1 <img src=x onerror=alert(1)> **b** ![](x) a->b -- c :smile: www.example.com http://a.example/b me@example.com"
)
AN_AREA = {"requirement.swath_m": (10e3, 25e3), "requirement.scan_deg": (-30, 30), "requirement.revisit_s": 1}


def shown_db(scenario, settings):
    return f"{design(scenario, settings).sinr_db:.2f} dB"


def test_the_first_screen_fits_a_laptop_and_a_phone_whatever_its_verdict(server, visit):
    page = visit("about:blank", wait=False)
    for verdict, changes in {
        "stops at 5.08": {},
        "No phase code found": {"scenario.radar.tx_spacing_wavelengths": 0.25},
        "The hardest target moves": {"scenario.target.range_m": 40_000},
    }.items():
        page.set_viewport_size(LAPTOP)
        page.goto(link(server, start=edit(first_screen(), changes)))
        settle(page)
        expect(page.get_by_text(verdict)).to_be_visible()
        expect(page.locator("h3")).to_contain_text("Missed by" if changes else "Met by")
        chart, always = page.locator(".js-plotly-plot"), [page.locator("h3"), *page.get_by_test_id("stMetric").all()]
        assert (len(always), plotted(page)) == (4, ["Designed code", "Barker"])
        for each in [*always, chart]:
            expect(each).to_be_in_viewport(ratio=1)
        page.set_viewport_size(PHONE)
        for each in always:
            expect(each).to_be_in_viewport(ratio=1)
        page.wait_for_function("document.querySelector('.js-plotly-plot')._fullLayout.width < innerWidth")
        assert chart.evaluate("chart => chart._fullLayout._size.w") > 0.7 * PHONE["width"]
        assert chart.bounding_box()["y"] > page.get_by_role("combobox").first.bounding_box()["y"]


def test_the_maps_are_one_click_away_and_reach_the_report(server, visit):
    page = visit(server.url)
    page.get_by_role("link", name="See it on simulated echoes").click()
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    settle(page)
    first = download(page, "Raw echoes (.npz)").read_bytes()
    click(page, "New scene")
    expect(field(page, "Scene (number)")).to_have_value("1")
    settle(page)
    assert download(page, "Raw echoes (.npz)").read_bytes() != first

    page.get_by_role("button", name="Report").click()
    page.get_by_role("combobox", name="After the report's two sheets").click()
    page.get_by_role("option", name="Simulated maps").click()
    page.keyboard.press("Tab")
    settle(page)
    with page.expect_download() as started:
        page.get_by_role("button", name="Report (HTML)").click()
    report = started.value.path().read_text(encoding="utf-8")
    assert started.value.suggested_filename == "farmland-report.html"
    for words in ("stops at 5.08", "Simulated maps", f"{server.url}/?s="):
        assert words in report


@pytest.mark.parametrize("user_agent", [None, IPHONE], ids=["narrow window", "known to Streamlit"])
def test_on_a_phone_the_menu_closes_and_no_toolbar_shows(server, visit, user_agent):
    page = visit(f"{server.url}/scenario", viewport=PHONE, user_agent=user_agent)
    page.get_by_test_id("stExpandSidebarButton").click()
    go_to(page, "SINR vs Doppler")
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")
    expect(page.locator(".modebar-container").first).to_have_css("display", "none")


def test_the_menu_closes_after_a_choice_made_before_the_pages_script_arrives(server, visit):
    page, held = visit("about:blank", wait=False, viewport=PHONE), []
    page.route("**/BidiComponent.*.js", lambda route: held.append(route))  # Streamlit's loader of our scripts
    page.goto(f"{server.url}/files")
    page.get_by_test_id("stExpandSidebarButton").click()
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Design").click()
    expect(page.locator("h1")).to_have_text("Design")
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "false")
    (loader,) = held
    loader.continue_()
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")


def test_from_the_first_page_to_a_design_its_files_and_its_copied_link(server, visit):
    page = visit(link(server, scenario=SMALL), permissions=["clipboard-read", "clipboard-write"])
    expected = shown_db(SMALL.replace({"target.velocity_mps": 25}), Settings(method="paper"))
    go_to(page, "Scenario")
    enter(page, "Target speed", 25)
    go_to(page, "Design")
    page.get_by_role("radio", name="The paper's", exact=True).click()
    settle(page)
    click(page, "Design")
    expect(first_card(page)).to_have_text(expected)
    settle(page)
    assert f"{read_document(download(page, 'Result (JSON)').read_bytes()).result.sinr_db:.2f} dB" == expected
    go_to(page, "Overview")
    assert set(pd.read_csv(download(page, "CSV")).Series) == {"Designed code", "Barker"}
    click(page, "Copy link")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    page.goto(page.evaluate("navigator.clipboard.readText()"))
    expect(first_card(page)).to_have_text(expected)


def test_a_deep_link_as_the_first_request_of_a_server_whose_base_path_ends_like_a_route(visit):
    with dashboard(STREAMLIT_SERVER_BASE_URL_PATH="radar-design") as cold:
        cold = cold._replace(url=f"{cold.url}/radar-design")
        page = visit(link(cold, "inspect", scenario=SLOW))
        expect(page.locator("h1")).to_have_text("Design")
        expect(first_card(page)).to_have_text(shown_db(SLOW, QUICK))
        expect(page.get_by_test_id("stSidebarNav").get_by_role("link").first).to_contain_text("Overview")
        listening = [each.laddr.ip for each in cold.process.net_connections() if each.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
        page.get_by_role("button", name="Report").click()
        with page.expect_download() as started:
            page.get_by_role("button", name="Report (HTML)").click()
        assert f"{cold.url}/?s=" in started.value.path().read_text(encoding="utf-8")
        page.goto("about:blank")


@pytest.mark.parametrize("route", ["", "design?s=anything"])
def test_a_link_unfolds_with_the_products_name(server, route):
    request = urllib.request.Request(f"{server.url}/{route}", headers={"Accept-Encoding": "gzip"})
    with urllib.request.urlopen(request) as answer:
        head = answer.read().decode()
    assert ("<title>STAP Designer</title>" in head, link_preview.LINE in head, "<title>Streamlit" in head) == (
        True,
        True,
        False,
    )


def test_the_map_fills_unasked_and_a_click_on_it_moves_the_target_until_back(server, visit):
    page = visit(link(server, "range", start=edit(of_a_preset(SMALL_GROUND), AN_AREA)))
    expect(page.get_by_role("button", name="Move the target")).to_be_visible()
    settle(page)
    place = page.locator(".js-plotly-plot").first.locator(".scatterlayer .point").first.bounding_box()
    page.mouse.move(*(middle := (place["x"] + place["width"] / 2, place["y"] + place["height"] / 2)))
    expect(page.locator(".hovertext").first).to_contain_text("10 km, -30°")
    page.mouse.click(*middle)

    def wait_for_the_target_at(place):
        page.wait_for_url(lambda url: place == attrgetter("range_m", "azimuth_deg")(workspace_at(url).scenario.target))

    wait_for_the_target_at((10e3, -30))
    page.go_back()
    wait_for_the_target_at((20e3, 0))


def test_names_stay_text_in_opened_results_and_pins(server, visit, quick_result):
    page = visit(f"{server.url}/files")
    upload(page, 0, "result.json", to_json(quick_result.replace({"scenario.name": HOSTILE_NAME})))
    expect(page.get_by_test_id("stSidebar")).to_contain_text(HOSTILE_NAME)
    expect(page.get_by_test_id("stAlert").filter(has_text="Opened")).to_contain_text(HOSTILE_NAME)
    assert page.get_by_test_id("stMain").locator("a[href*=example]").count() == 0
    upload(page, 0, "cut.json", b'{"radar": {')
    expect(page.get_by_text("Your work is unchanged")).to_be_visible()

    go_to(page, "What if")
    open_tab(page, "Pinned results")
    page.get_by_role("textbox", name="Name").fill(HOSTILE_NAME)
    click(page, "Pin")
    expect(page.locator(".legendtext")).to_have_text(HOSTILE_NAME)
    other = visit(link(server, "files", {"what-if-tab": "Pinned results"}))
    upload(other, 0, "pins.json", download(page, "Save pins").read_bytes())
    expect(other.get_by_text("Opened 1 pinned")).to_be_visible()
    go_to(other, "What if")
    expect(other.locator(".legendtext")).to_have_text(HOSTILE_NAME)
    assert other.locator("img[src=x]").count() == 0


def test_the_report_of_an_area_opens_offline_and_prints_on_two_sheets(browser, tmp_path):
    workspace = edit(first_screen(), AN_AREA)
    result = design(workspace.scenario, workspace.search_settings)
    path = tmp_path / "report.html"
    path.write_bytes(OUTPUTS[".html"].write(result, Context(workspace.having(indices=result.indices))))
    page = open_page(browser, path.as_uri(), offline=True)
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_attached()
    for words in ("D = 16 phases", "The worst place is", "Revisit time"):
        expect(page.locator("body")).to_contain_text(words)
    assert page.evaluate("performance.getEntriesByType('resource').length") == 0
    assert [len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter")] == [2, 2]
    page.context.close()


def test_a_question_is_answered_in_three_actions_on_one_screen_of_a_laptop_and_a_phone(server, visit):
    for viewport, question in ((LAPTOP, "we have half the power"), (PHONE, "a transmitter fails")):
        page = visit(f"{server.url}/what_if", viewport=viewport)  # the first action, from the menu
        page.get_by_role("combobox", name="What if").fill(question)
        page.get_by_role("option", name=question).click()
        expect(page.get_by_text(re.compile("The code (changed|stays)"))).to_be_visible()
        settle(page)
        on_screen = [page.get_by_test_id("stSlider").first, *page.locator("h4").all(), page.get_by_text("Most of all")]
        assert len(on_screen) == 4
        for each in on_screen + ([page.get_by_text("It holds")] if viewport == LAPTOP else []):
            expect(each).to_be_in_viewport(ratio=1)


def test_a_chart_on_a_dark_page_is_saved_as_svg_on_white_with_both_axes_named(server, visit):
    page = visit(link(server, start=of_a_preset(SMALL_GROUND)), color_scheme="dark")
    with page.expect_download() as saved:
        page.get_by_role("button", name="SVG").first.click()
    svg = saved.value.path().read_text("utf-8")
    assert re.search(r"<rect[^>]*fill: rgb\(255, 255, 255\); fill-opacity: 1", svg)
    assert re.findall(r'class="[xy]title"[^>]*>([^<]*)<', svg) == ["Target speed (m/s, + is closing)", "SINR (dB)"]
