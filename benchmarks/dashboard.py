"""The dashboard in real Chromium, on loopback: first charts, a control, Cancel, and a hosted server under load."""

import statistics
import sys
import time

from playwright.sync_api import Browser, Page, expect, sync_playwright

from benchmarks.measuring import OLDER_RELEASE, older_release
from stap_core import Scenario, Settings, design, load_scenario
from stap_core.designer import checked_cost
from stap_core.running.limits import HOSTED
from stap_ui.formats.editing import edit, first_screen, of_a_preset
from tests.browser.driver import Server, click, dashboard, enter, go_to, launch, link, open_page, settle

PAPER = Scenario()
DESIGNS = 60
PAGES = "Scenario", "Design", "Alphabets", "SINR vs Doppler", "What if", "Simulate", "The paper", "Overview"
_VISITS = 4  # of which the first only warms up the server and the browser
# Resolves with the milliseconds from the next click to the first chart under another page's title.
_ARM_ARRIVAL = """() => {
    const title = () => document.querySelector('h1')?.textContent, before = title();
    const marks = () => [...document.querySelectorAll('.js-plotly-plot .main-svg')];
    const old = new Set(marks());
    window.arrived = new Promise(resolve => document.addEventListener('click', () => {
        const started = performance.now();
        const look = () => title() !== before && marks().some(each => !old.has(each))
            ? resolve(performance.now() - started) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""
# Resolves when Plotly has drawn other data than it holds now, with the milliseconds since the key went down.
_ARM_STOPWATCH = """() => {
    const chart = () => document.querySelector('.js-plotly-plot');
    const shown = () => chart()?.data && JSON.stringify([chart().data[0].y, chart().layout.shapes]);
    const before = shown();
    window.redrawn = new Promise(resolve => document.addEventListener('keydown', () => {
        const started = performance.now();
        const look = () => shown() && shown() !== before
            ? requestAnimationFrame(() => resolve(performance.now() - started)) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


# Resolves with the milliseconds from the next release of the pointer until this text differs and has these words.
_ARM_RELEASE = """([selector, words]) => {
    const text = () => [...document.querySelectorAll(selector)].map(each => each.textContent).join(), before = text();
    window.answered = new Promise(resolve => document.addEventListener('pointerup', () => {
        const started = performance.now();
        const look = () => text() !== before && new RegExp(words).test(text())
            ? resolve(performance.now() - started) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


def what_if(browser: Browser, server: Server) -> None:
    """Each visit has a radar that the server has not seen, and moves the power to a value that its curve lacks."""
    for preset in ("farmland", "drone"):
        page, rows = open_page(browser, server.url), []
        for visit in range(2 * _VISITS):
            start = of_a_preset(load_scenario(preset))
            start = edit(start, {"scenario.target.range_m": start.scenario.target.range_m + visit + 1})
            page.goto(link(server, "what_if", start=start))
            settle(page)
            page.evaluate(_ARM_RELEASE, ["p strong", "It holds|It is missed at"])
            click(page, "half the power")
            curve_seconds = page.evaluate("window.answered") / 1e3
            settle(page)
            track = page.get_by_test_id("stSlider").bounding_box()
            page.evaluate(_ARM_RELEASE, ["h4", "M"])
            page.mouse.click(track["x"] + 0.55 * track["width"], track["y"] + 0.7 * track["height"])
            verdict_seconds = page.evaluate("window.answered") / 1e3
            settle(page)
            rows.append((verdict_seconds, curve_seconds, design(start.scenario, start.search_settings).seconds))
        verdict, curve, unit = map(statistics.median, zip(*rows[1:], strict=True))
        print(
            f"What if on {preset}, in quick designs of {unit:.2f} s: the verdict {verdict / unit:.2f}, and from a "
            f"question to its whole curve {curve / unit:.1f}"
        )
        page.context.close()


def redraw_seconds(page: Page, key: str, control: str = "Target speed") -> float:
    page.evaluate(_ARM_STOPWATCH)
    page.get_by_role("slider", name=control).press(key)
    seconds = page.evaluate("window.redrawn") / 1e3
    settle(page)
    return seconds


def median_redraw(page: Page, key: str) -> float:
    """Two runs of this must not reach the slider's end, where nothing is redrawn."""
    return statistics.median(redraw_seconds(page, key) for _ in range(9))


def first_charts(browser: Browser, server: Server) -> None:
    """Each visit has a radar that the server has not seen. The first screen's is new again when its turn comes."""
    page, seconds, units = open_page(browser, server.url), {title: [] for title in PAGES}, []
    for visit in range(_VISITS):
        page.goto(link(server, start=edit(first_screen(), {"scenario.target.range_m": 20_001 + visit})))
        for title in PAGES:
            settle(page)
            expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
            if title == "Overview":
                go_to(page, "Scenario")
                enter(page, "Target range", 19_999 - visit)
            page.evaluate(_ARM_ARRIVAL)
            page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
            seconds[title].append(page.evaluate("window.arrived") / 1e3)
        settle(page)
        units.append(design(first_screen().scenario, first_screen().search_settings).seconds)
    unit = statistics.median(units[1:])
    print(f"From a click to the page's first chart, in quick designs of {unit:.2f} s:")
    for title, (_, *warm) in seconds.items():
        print(f"  {title}: {statistics.median(warm):.2f} s, {statistics.median(warm) / unit:.1f}")
    page.context.close()


def response(browser: Browser, server: Server) -> None:
    page = open_page(browser, link(server))
    settle(page)
    fresh, cached = median_redraw(page, "ArrowLeft"), median_redraw(page, "ArrowRight")
    print(f"Control to redrawn chart: {fresh:.2f} s, {fresh / cached:.2f}x the {cached:.2f} s of a cached result")
    page.context.close()


def beside_the_older_release(browser: Browser, server: Server) -> None:
    """Each on its own first screen."""
    with older_release() as older, dashboard(folder=older, PYTHONPATH=str(older), STAP_HOSTED="1") as old:
        pages = [open_page(browser, each.url) for each in (old, server)]
        for page in pages:
            settle(page)
        turns = [[redraw_seconds(page, "ArrowRight") for page in pages] for _ in range(11)]
        for page in pages:
            page.context.close()
    before, now = map(statistics.median, zip(*turns, strict=True))
    print(f"The speed slider on farmland: {now:.2f} s, {now / before:.2f}x its time at {OLDER_RELEASE}")


def longest_permitted() -> Scenario:
    """The code length at which a thorough design comes closest to the hosted limit."""
    scenarios = (PAPER.replace({"radar.code_length": length}) for length in range(256, 16384, 256))
    costs = {scenario: checked_cost(scenario, Settings(effort="thorough")) for scenario in scenarios}
    permitted = (
        scenario
        for scenario, cost in costs.items()
        if cost.seconds <= HOSTED.estimated_seconds and cost.memory_bytes <= HOSTED.memory_bytes
    )
    return max(permitted, key=costs.__getitem__)


def beside_a_long_job(browser: Browser, server: Server) -> None:
    quick = open_page(browser, link(server, scenario=PAPER.replace({"radar.pulses": 17})))
    settle(quick)
    alone = median_redraw(quick, "ArrowLeft")
    busy = open_page(
        browser, link(server, "design", scenario=longest_permitted(), settings=Settings(effort="thorough"))
    )
    click(busy, "Design")
    expect(busy.get_by_text("Searching")).to_be_visible()
    beside = median_redraw(quick, "ArrowLeft")
    print(f"A quick design beside the longest permitted job: {beside:.2f} s, {beside / alone:.2f}x its time alone")
    click(busy, "Cancel")
    started = time.perf_counter()
    busy.wait_for_function("document.body.innerText.includes('Cancelled')")
    print(f"Cancel to confirmation: {time.perf_counter() - started:.2f} s")
    for page in (quick, busy):
        page.context.close()


def memory(browser: Browser, server: Server) -> None:
    page = open_page(browser, link(server, scenario=PAPER.replace({"radar.pulses": 15, "clutter.patch_power_db": -30})))
    settle(page)
    sizes_mb = {}
    for count in range(1, DESIGNS + 1):
        redraw_seconds(page, "ArrowRight", "Clutter strength")
        if count % 20 == 0:
            sizes_mb[count] = round(sum(process.memory_info().rss for process in server.family()) / 1e6)
    print(f"Server and workers, MB after so many distinct designs: {sizes_mb}")
    page.context.close()


if __name__ == "__main__":
    with sync_playwright() as playwright, dashboard(STAP_HOSTED="1") as running:
        chromium = launch(playwright)
        every = first_charts, what_if, response, beside_the_older_release, beside_a_long_job, memory
        for benchmark in [each for each in every if each.__name__ in sys.argv] or every:
            benchmark(chromium, running)
