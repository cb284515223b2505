"""Reloads, dropped connections, restarts, second tabs and links, in a real browser."""

import json
import re
import sys

from playwright.sync_api import expect

from stap_core import Settings
from stap_ui.formats.editing import of_a_preset
from stap_ui.formats.link import Link, encode_link
from stap_ui.formats.workspace import Workspace
from tests.browser import driver
from tests.browser.driver import (
    click,
    dashboard,
    enter,
    field,
    first_card,
    go_to,
    link,
    open_tab,
    settle,
    unfold,
    wait_until,
    workspace_at,
)
from tests.scenarios import DATA, PAPER, QUICK, SMALL, SMALL_GROUND

PINS = {"what-if-tab": "Pinned results"}
LONG = {"scenario": PAPER.replace({"radar.code_length": 400}), "settings": Settings(effort="thorough")}
# Lets a test cut the page off from its server, by sending its sockets to a path that the server refuses.
CUTTABLE = """
const Real = WebSocket;
window.sockets = [];
window.WebSocket = class extends Real {
  constructor(url, ...rest) { super(window.isCut ? url + "-cut" : url, ...rest); sockets.push(this); }
};
"""
# A server on which any absence has lasted an hour. It touches a file whenever it decides about an absent user's job.
LONG_ABSENCES = """
import os, pathlib
from stap_ui import cli, streamlit_internals
from stap_ui.jobs.owners import Owner

def is_around(owner, decide=Owner.is_around):
    if not streamlit_internals.is_connected(owner.session):
        owner.last_seen -= 3600
        pathlib.Path(os.environ["MISSED"]).touch()
    return decide(owner)

Owner.is_around = is_around
cli.main()
"""
FILL_STORAGE = """() => {
  for (let size = 1e7, n = 0; size >= 1; ) try { localStorage.setItem(n++, "x".repeat(size)) } catch { size /= 10 }
}"""


def stored(page, kind=""):
    return page.evaluate(
        "kind => Object.keys(localStorage).filter(key => key.startsWith('stap-designer/' + kind))", kind
    )


def holding(server, items):
    """A browser's state with these in its storage, which saves loading a page to put them there."""
    entries = [{"name": name, "value": value} for name, value in items.items()]
    return {"cookies": [], "origins": [{"origin": server.url, "localStorage": entries}]}


def pin(page, name):
    open_tab(page, "Pinned results")
    page.get_by_role("textbox", name="Name").fill(name)
    click(page, "Pin")
    expect(page.locator(".legendtext", has_text=name)).to_be_visible()
    settle(page)


def tab(page, url):
    other = page.context.new_page()
    other.goto(url)
    settle(other)
    return other


def test_work_and_an_open_link_survive_a_server_restart_and_work_can_be_forgotten(visit):
    with dashboard() as first:
        left_open = visit(link(first, "files", scenario=SMALL.replace({"radar.pulses": 11})))
        page = visit(
            link(first, "design", {"design-table": True, **PINS}, scenario=SMALL, settings=Settings(alphabet=2))
        )
        click(page, "Design")
        expect(page.get_by_text("Tried all")).to_be_visible()
        before = first_card(page).inner_text()
        go_to(page, "What if")
        pin(page, "Mine")
        page.goto("about:blank")
    with dashboard(port=int(first.url.rpartition(":")[2])) as second:
        page.goto(f"{second.url}/design")
        expect(page.get_by_text("Tried all")).to_be_visible()
        expect(first_card(page)).to_have_text(before)
        go_to(page, "What if")
        expect(page.locator(".legendtext")).to_have_text("Mine")
        go_to(page, "Open / save")
        unfold(page, "Saved work")
        page.get_by_text("Remove all of it").click()
        page.get_by_role("button", name="Forget everything").click()
        expect(page.get_by_text("has forgotten all")).to_be_visible()
        settle(page)
        assert stored(page) == []

        expect(left_open.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", "CONNECTED")
        go_to(left_open, "Scenario")
        expect(field(left_open, "Pulses")).to_have_value("11")
        for each in (page, left_open):
            each.goto("about:blank")


def test_two_tabs_and_a_link_leave_each_others_work_alone_and_a_pin_is_restored(server, visit):
    first = visit(link(server, "scenario", PINS, scenario=SMALL))
    enter(first, "Pulses", 11)
    go_to(first, "What if")
    second = tab(first, link(server, "what_if", PINS, scenario=SMALL_GROUND))
    expect(second.get_by_test_id("stSidebar")).to_contain_text("Scenario: Farmland")
    pin(first, "One")
    pin(second, "Two")
    third = tab(first, f"{server.url}/what_if")
    expect(third.locator(".legendtext")).to_have_text(["One", "Two"])
    settle(third)
    assert workspace_at(third.url).scenario.radar.pulses == 11
    third.get_by_role("button", name="Open", exact=True).nth(1).click()
    expect(third.get_by_test_id("stSidebar")).to_contain_text("Scenario: Farmland")
    settle(third)
    assert workspace_at(third.url).indices == workspace_at(second.url).indices


def test_a_running_job_does_not_stack_and_outlives_a_page_switch_a_reload_and_a_dropped_connection(visit, tmp_path):
    missed = tmp_path / "missed"
    with dashboard([sys.executable, "-c", LONG_ABSENCES], MISSED=str(missed)) as server:
        page = visit("about:blank", wait=False)
        page.add_init_script(CUTTABLE)
        page.goto(link(server, "design", **LONG))
        expect(page.get_by_text("A long run").first).to_be_visible()
        for _ in range(3):
            click(page, "Design")
        expect(page.get_by_text("Searching")).to_be_visible()
        page.get_by_test_id("stSidebarNav").get_by_role("link", name="Scenario").click()
        expect(page).to_have_url(re.compile(r"scenario\?s="))
        expect(page.get_by_role("button", name="Cancel")).to_have_count(1)
        page.reload()
        expect(page.get_by_test_id("stSidebar").get_by_text("Searching")).to_be_visible()
        page.evaluate("() => { window.isCut = true; sockets.forEach(each => each.close()) }")
        expect(page.get_by_test_id("stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")
        missed.unlink(missing_ok=True)  # the reload was an absence too
        wait_until(missed.exists, "the server did not miss its user")
        page.wait_for_function("sockets.some(each => each.url.endsWith('-cut') && each.readyState === each.CLOSED)")
        page.evaluate("window.isCut = false")
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", "CONNECTED")
        settle(page)
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
        settle(page)
        assert len(stored(page, "result/")) + page.get_by_text("The code in use stays").count() == 1
        page.goto("about:blank")


def test_full_blocked_and_damaged_storage_get_a_message(server, visit):
    damaged = holding(server, {"stap-designer/pin/x": '{"saved_at": 1, "pin'})
    page = visit(link(server, "what_if", PINS), storage_state=damaged)
    expect(page.get_by_text("1 item of your saved work could not be read")).to_be_visible()
    page.evaluate(FILL_STORAGE)
    pin(page, "Too much")
    expect(page.get_by_text("storage is full")).to_be_visible()
    page.add_init_script(
        "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('', 'SecurityError') }})"
    )
    page.reload()
    expect(page.get_by_text("blocks storage")).to_be_visible()


def test_what_an_earlier_release_stored_opens(server, visit):
    """tests/ui/test_workspace.py has the other formats."""
    items = json.loads((DATA / "format-3" / "browser-storage.txt").read_text(encoding="utf-8"))
    page = visit(f"{server.url}/files", wait=False, storage_state=holding(server, items))
    expect(page.get_by_test_id("stSidebar")).to_contain_text("Scenario: Scanned")
    settle(page)
    assert [len(stored(page, kind)) for kind in ("pin/", "result/", "visit/")] == [1, 1, 1]
    expect(page.get_by_test_id("stAlertContentWarning").filter(has_text="saved work")).to_have_count(0)


def test_one_back_press_undoes_one_step(server, visit):
    page = visit(link(server, settings=QUICK))
    go_to(page, "Scenario")
    enter(page, "Pulses", 12)
    enter(page, "Pulses", 10)
    go_to(page, "Overview")
    for pulses in ("10", "12", "16"):
        page.go_back()
        expect(field(page, "Pulses")).to_have_value(pulses)
        settle(page)
    page.go_back()
    expect(page.locator("h1")).to_have_text("STAP Designer")
    settle(page)
    page.go_forward()
    expect(field(page, "Pulses")).to_have_value("16")

    # A page that gets its link while the user types adds no step.
    go_to(page, "Open / save")
    page.evaluate("history.replaceState(null, '', '/')")
    steps = page.evaluate("history.length")
    page.keyboard.press("Shift")
    page.evaluate("history.pushState(null, '', '/?s=first')")
    assert page.evaluate("history.length") == steps
    page.evaluate("history.pushState(null, '', '/?s=second')")
    assert page.evaluate("history.length") == steps + 1


def test_no_page_asks_another_host_and_a_hosted_server_refuses_a_large_upload(visit):
    with dashboard(STAP_HOSTED="1") as hosted:
        page = visit(link(hosted, choices={**PINS, "compare-alphabets": [16]}, start=of_a_preset(SMALL_GROUND)))
        for title in page.get_by_test_id("stSidebarNavLink").locator("p").all_inner_texts():
            go_to(page, title)
        go_to(page, "Open / save")
        assert driver.outside_requests == []
        assert page.locator("link[rel*=icon]").get_attribute("href").startswith("data:")
        with page.expect_request(re.compile("upload_file")) as small:
            driver.upload(page, 0, "small.json", b"{}")
        headers = {
            name: value for name, value in small.value.all_headers().items() if name in ("x-xsrftoken", "cookie")
        }
        large = {"file": {"name": "large.json", "mimeType": "text/plain", "buffer": b" " * 5_500_000}}
        assert page.request.put(small.value.url, headers=headers, multipart=large).status == 413
        page.goto("about:blank")


def test_a_job_that_a_restart_interrupted_is_said_to_start_again(server, visit):
    running = holding(server, {"stap-designer/running/gone": json.dumps({"saved_at": 1, "running": ["Design"]})})
    token = encode_link(Link(Workspace(**LONG), ("design",)))
    page = visit(f"{server.url}/design?s={token}", wait=False, storage_state=running)
    expect(page.get_by_text("It starts again by itself")).to_be_visible()
    click(page, "Cancel")
