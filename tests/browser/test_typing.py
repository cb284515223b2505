"""People type a value and then click, without Enter. On a slow server too, the click acts on what the page shows."""

import json
import sys

import pytest
from playwright.sync_api import expect

from stap_ui.formats.editing import edit, first_screen
from tests.browser.driver import click, dashboard, download, field, link, settle, wait_until, workspace_at
from tests.budget import before_a_release

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
# Every edit and every drawing takes a while, so that the next click overtakes them.
SLOW_SERVER = """
import time
from stap_ui import cli, shell
from stap_ui.formats import editing

def slowed(function, seconds):
    return lambda *arguments: time.sleep(seconds) or function(*arguments)

editing.edit, shell._navigation = slowed(editing.edit, 0.1), slowed(shell._navigation, 0.25)
cli.main()
"""
# What a browser's translation does to a page.
TRANSLATE = """() => {
  const sidebar = document.querySelector('[data-testid="stSidebar"]');
  const texts = document.createTreeWalker(sidebar, NodeFilter.SHOW_TEXT), all = [];
  while (texts.nextNode()) all.push(texts.currentNode);
  for (const text of all) text.replaceWith(Object.assign(document.createElement("font"), {textContent: text.data}));
}"""


@pytest.fixture(scope="module")
def slow():
    with dashboard([sys.executable, "-c", SLOW_SERVER]) as server:
        yield server


def scenario_becomes(page, path, value):
    wait_until(lambda: settle(page) or workspace_at(page.url).scenario.get(path) == value, f"{path} is not {value}")


@pytest.mark.parametrize("device", [before_a_release({}), PHONE], ids=["mouse", "touch"])
def test_a_click_on_each_kind_of_control_takes_the_value_just_typed(slow, visit, device):
    page = visit(f"{slow.url}/scenario", **device, **CLIPBOARD)

    def type_and_press(label, text, control):
        field(page, label).fill(text)
        control.tap() if device else control.click()

    with page.expect_download() as started:
        type_and_press("Pulses", "12", page.get_by_role("button", name="Scenario (JSON)"))
    assert json.loads(started.value.path().read_text())["radar"]["pulses"] == 12

    type_and_press("Pulses", "10", page.get_by_role("button", name="Copy link"))
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert workspace_at(page.evaluate("navigator.clipboard.readText()")).scenario.radar.pulses == 10

    type_and_press("Jammer 1 strength", "41", page.get_by_role("button", name="Add a jammer"))
    expect(field(page, "Jammer 2 strength")).to_be_visible()
    scenario_becomes(page, "jammers.0.jnr_db", 41)

    type_and_press("Target range", "30km", page.get_by_role("radio", name="The paper's model"))
    scenario_becomes(page, "physical", None)
    assert workspace_at(page.url).scenario.target.range_m == 30_000

    field(page, "Pulses").fill("8")
    if device:
        page.get_by_test_id("stExpandSidebarButton").tap()
    menu = page.get_by_test_id("stSidebarNav").get_by_role("link", name="Design")
    menu.tap() if device else menu.click()
    expect(page.locator("h1")).to_have_text("Design")
    scenario_becomes(page, "radar.pulses", 8)


def test_no_value_is_lost_in_tabbing_quickly_and_a_translated_page_keeps_up(slow, visit):
    page = visit(f"{slow.url}/scenario")
    page.evaluate(TRANSLATE)
    typed = {"Carrier frequency": "2 GHz", "Peak power": "5 kW", "Bandwidth": "2 MHz", "Pulses": "12", "Receivers": "3"}
    for label, text in typed.items():
        field(page, label).first.fill(text)
        page.keyboard.press("Tab")
    scenario_becomes(page, "radar.receivers", 3)
    assert {label: field(page, label).first.input_value() for label in typed} == typed
    radar = json.loads(download(page, "Scenario (JSON)").read_text())["radar"]
    assert (radar["carrier_hz"], radar["bandwidth_hz"], radar["pulses"]) == (2e9, 2e6, 12)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("Scenario: Farmland, ")


def test_the_first_change_after_a_restart_is_kept(visit):
    with dashboard() as first:
        page = visit(link(first, "scenario", start=edit(first_screen(), {"scenario.radar.pulses": 11})))
    expect(page.get_by_test_id("stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with dashboard([sys.executable, "-c", SLOW_SERVER], port=int(first.url.rpartition(":")[2])):
        field(page, "Receivers").first.fill("3")
        page.keyboard.press("Enter")
        scenario_becomes(page, "radar.receivers", 3)
        assert workspace_at(page.url).scenario.radar.pulses == 11
        page.goto("about:blank")


def test_in_a_frame_the_copied_link_is_the_outer_pages(slow, visit):
    page = visit(f"{slow.url}/_stcore/health", wait=False, **CLIPBOARD)
    page.set_content(f'<iframe src="{slow.url}/files" allow="clipboard-write" width="1200" height="800"></iframe>')
    frame = page.frame_locator("iframe")
    expect(frame.get_by_role("button", name="Result (JSON)")).to_be_visible()
    wait_until(lambda: page.frames[1].evaluate("Boolean(window.stapClicks)"), "the scripts did not load")
    frame.get_by_role("button", name="Copy link").click()
    expect(frame.get_by_role("button", name="Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").startswith(f"{slow.url}/_stcore/health?s=5.")


def test_a_link_that_is_copied_during_a_search_has_the_new_value(slow, visit):
    page = visit(slow.url, **CLIPBOARD)
    page.get_by_role("combobox", name="Terrain").click()
    page.get_by_role("option", name="Flat land").click()
    click(page, "Copy link")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert workspace_at(page.evaluate("navigator.clipboard.readText()")).terrain == "Flat land"
