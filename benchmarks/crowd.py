"""A cold start, and fifty visitors at once, on a hosted server on loopback, beside an older release in the same run.

The visitors speak Streamlit's WebSocket protocol themselves, since fifty browsers would measure only the browsers.
The older release is taken from this checkout's git history.
"""

import asyncio
import json
import statistics
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

from benchmarks.measuring import OLDER_RELEASE, older_release
from stap_core import Scenario, Settings, load_scenario
from stap_core.judging.choice import Brief, choose_code
from stap_ui.formats.link import _packed
from stap_ui.wording.speeds import slowest
from tests.browser.driver import ROOT, Server, dashboard

VISITORS = 50
SETTINGS = Settings(goal="mdv", alphabet=16)
_PATIENCE_SECONDS = 120


class Visit(NamedTuple):
    first_figure_seconds: float
    complete_seconds: float
    slowest: str  # as its first card shows it
    errors: int


async def visit(server: Server, token: str) -> Visit:
    """It is complete when its page has its code, and says what that costs."""
    started, first_seconds, cards, errors = time.perf_counter(), 0.0, {}, 0
    address = f"{server.url.replace('http', 'ws')}/_stcore/stream"
    async with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None, open_timeout=60) as socket:
        request = BackMsg()
        request.rerun_script.query_string = f"s={token}"
        await socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(socket.recv(), _PATIENCE_SECONDS))
            element, seconds = message.delta.new_element, time.perf_counter() - started
            kind = element.WhichOneof("type")
            if kind == "plotly_chart" and not first_seconds:
                first_seconds = seconds
            elif kind == "metric":
                cards[element.metric.label] = element.metric.body
            errors += kind == "exception" or (kind == "alert" and element.alert.format == element.alert.ERROR)
            if message.WhichOneof("type") == "script_finished":
                is_checked = cards.get("What it costs", "…") != "…" or "Speeds that it loses" in cards
                return Visit(first_seconds, seconds, cards.get("Slowest speed seen", ""), errors + (not is_checked))


async def crowd(server: Server, tokens: list[str]) -> tuple[list[Visit], float]:
    """Every visit, and the most memory that the server and its workers held."""
    visits, peak_mb = asyncio.gather(*(visit(server, token) for token in tokens)), 0.0
    while not visits.done():
        peak_mb = max(peak_mb, memory_mb(server))
        await asyncio.sleep(0.25)
    return visits.result(), peak_mb


def memory_mb(server: Server) -> float:
    return sum(process.memory_info().rss for process in server.family()) / 1e6


def measure(name: str, folder: Path, tokens: list[str], expected: list[str] | None) -> list[float]:
    """The first token wakes the server. What that starts has time to come to rest, and counts toward the cold start."""
    with dashboard(folder=folder, STAP_HOSTED="1", PYTHONPATH=str(folder)) as server:
        asyncio.run(crowd(server, tokens[:1]))
        time.sleep(4)
        cold_seconds, cold_mb = sum(sum(each.cpu_times()[:4]) for each in server.family()), memory_mb(server)
        visits, peak_mb = asyncio.run(crowd(server, tokens[1:]))
    first = statistics.median(each.first_figure_seconds for each in visits)
    last = max(each.complete_seconds for each in visits)
    wrong = (
        sum(each.slowest != words for each, words in zip(visits, expected, strict=True)) if expected else "unchecked"
    )
    print(
        f"{name}: cold start {cold_seconds:.1f} processor seconds and {cold_mb:.0f} MB; median first figure "
        f"{first:.1f} s, last page {last:.1f} s, {peak_mb:.0f} MB; errors {sum(each.errors for each in visits)}, "
        f"other MDVs than expected {wrong}"
    )
    return [cold_seconds, first, last]


def token_of(scenario: Scenario) -> str:
    """In format 3, which both releases read."""
    fields = {
        "scenario": scenario.model_dump(),
        "settings": SETTINGS.model_dump(include={"goal", "alphabet"}),
        "requirement": {"training_cells": 200},
    }
    return f"3.{_packed(json.dumps(fields))}"


def expected_slowest(scenario: Scenario) -> str:
    verdict = choose_code(Brief(scenario, SETTINGS.replace({"effort": "quick"}))).verdict
    return slowest(verdict.in_use.detection.mdv_mps, "m/s")


def main() -> None:
    farms = [load_scenario("farmland").replace({"target.range_m": 15_000 + 200 * n}) for n in range(VISITORS + 1)]
    tokens, expected = list(map(token_of, farms)), list(map(expected_slowest, farms[1:]))
    with older_release() as older:
        releases = [(OLDER_RELEASE, older, tokens, None), ("Now", ROOT, tokens, expected)]
        # Older, ours, ours, older: a machine whose speed drifts then favours neither.
        times = np.array([measure(*each) for each in releases + releases[::-1]])
    cold, first, last = times[[1, 2]].mean(axis=0) / times[[0, 3]].mean(axis=0)
    print(f"Against {OLDER_RELEASE}: cold start {cold:.2f}, first figure {first:.2f}, last page {last:.2f}")


if __name__ == "__main__":
    main()
