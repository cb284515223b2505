"""A dashboard server on a free loopback port, and Chromium to drive it. The benchmarks use these too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

import psutil
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from stap_ui.formats.link import decode_link, encode_link
from stap_ui.formats.workspace import Workspace

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 60_000
_OFFLINE_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# No other host can be reached, by name or by number. Playwright's routes could do that too, but turn the cache off.
_OFFLINE_FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
_CHROMIUM_NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]  # the lightest first
_OUTSIDE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")
# First lets the browser draw what it has received, and send what that calls for.
_IS_DRAWN = """async () => {
  await new Promise(requestAnimationFrame);
  await new Promise(resolve => requestIdleCallback(resolve, {timeout: 1000}));
  const has = selector => document.querySelector(selector) !== null;
  return Boolean(window.isPageMended && window.stapStorage && window.stapClicks?.waiting.length === 0)
    && has('[data-test-script-state="notRunning"]') && !has('[data-testid="stSkeleton"], .stap-waiting');
}"""
_runs = WeakKeyDictionary()  # by page
outside_requests = []  # all were blocked
expect.set_options(timeout=PATIENCE_MS)


class Server(NamedTuple):
    url: str
    process: psutil.Process

    def family(self):
        return [self.process, *self.process.children(recursive=True)]


class _Runs:
    """Follows a page's socket, because the page says "notRunning" until the server starts the run it asked for."""

    def __init__(self, page):
        self.asked = self.started = self.finished = 0
        page.on("websocket", self._follow)

    def _follow(self, websocket):
        self.started = self.finished = self.asked  # an earlier socket's runs will never answer
        websocket.on("framesent", self._sent)
        websocket.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:  # a progress bar never rests
            self.asked += 1

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self.started = self.asked
        elif message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            self.finished = self.started


def wait_until(condition, complaint):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not condition():
        assert time.monotonic() < deadline, complaint
        time.sleep(0.02)


@contextmanager
def dashboard(command=(sys.executable, "-m", "stap_ui"), folder=ROOT, port=0, **environment):
    port = free_port(port)
    with serving(
        [*command, "serve", "--no-browser", "--port", str(port)], port, cwd=folder, env=os.environ | environment
    ) as server:
        yield server


def free_port(wanted=0):
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind(("127.0.0.1", wanted))
        return probe.getsockname()[1]


@contextmanager
def serving(command, port, **options):
    """Waits by opening the port alone, so that the caller makes the server's very first request."""
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        server = Server(f"http://127.0.0.1:{port}", psutil.Process(process.pid))
        try:
            wait_until(lambda: _is_open(port) or process.poll() is not None, "the server did not start")
            assert process.poll() is None, "the server did not start"
            yield server
        finally:
            with suppress(psutil.Error):
                for member in server.family():
                    with suppress(psutil.Error):
                        member.kill()
            process.wait()
            log.seek(0)
            output = log.read()
            assert "Traceback" not in output, output


def _is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def find_chromium(playwright):
    """From STAP_CHROMIUM, the PATH or Playwright's own download; None if there is none."""
    names = [os.environ.get("STAP_CHROMIUM", ""), *_CHROMIUM_NAMES, playwright.chromium.executable_path]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(
        executable_path=find_chromium(playwright), args=[*_OFFLINE_FLAGS, "--disable-gpu"]
    )


def link(server, route="", choices=(), start=None, **fields):
    workspace = (start or Workspace(**fields)).having(choices=dict(choices))
    return f"{server.url}/{route}?s={encode_link(workspace)}"


def workspace_at(url):
    return decode_link(url.partition("?s=")[2]).workspace


def _note_if_outside(request):
    if _OUTSIDE.match(request.url):
        outside_requests.append(request.url)


def open_page(browser, url, **context):
    # Animations take a quarter of a test's time where there is no graphics card.
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 900}, "reduced_motion": "reduce", **context})
    context.on("request", _note_if_outside)
    context.on("page", lambda page: _runs.update({page: _Runs(page)}))
    page = context.new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.goto(url)
    return page


def settle(page):
    """Wait until every run that the page has asked for is over and drawn, and our scripts have loaded."""
    expect(page.locator("h1")).to_be_visible()
    runs = _runs[page]

    def is_at_rest():
        finished = runs.finished  # the counts move only during a call to the browser
        return page.evaluate(_IS_DRAWN) and runs.asked == finished

    wait_until(is_at_rest, "the page did not come to rest")


def go_to(page, title):
    page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
    expect(page.locator("h1")).to_have_text("STAP Designer" if title == "Overview" else title)
    settle(page)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def unfold(page, title):
    """Until an expander has its full height, a click inside it can land beside its target."""
    expander = page.locator("details", has=page.get_by_text(title, exact=True))
    expander.locator("summary").click()
    is_open = "each => each.open && !each.getAnimations().length && !each.style.height"
    wait_until(lambda: expander.evaluate(is_open), f"{title} did not open")


def pick(page, scenario):
    page.get_by_role("combobox", name="Scenario").click()
    page.get_by_role("option", name=scenario).click()


def first_card(page):
    return page.get_by_test_id("stMetricValue").first


def field(page, label):
    return page.get_by_role("textbox", name=label)


def enter(page, label, value):
    field(page, label).fill(str(value))
    field(page, label).press("Enter")
    settle(page)


def click(page, label):
    page.get_by_test_id("stMain").get_by_role("button", name=re.compile(f"{re.escape(label)}$")).first.click()


def plotted(page, index=0):
    """The names of a chart's drawn traces."""
    chart = page.locator(".js-plotly-plot").nth(index)
    expect(chart.locator(".main-svg").first).to_be_attached()
    return chart.evaluate("chart => chart.data.map(trace => trace.name).filter(Boolean)")


def download(page, label):
    with page.expect_download() as started:
        click(page, label)
    return started.value.path()


def upload(page, position, name, data):
    page.locator("input[type=file]").nth(position).set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": data}
    )
