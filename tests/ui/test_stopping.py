"""Starting and stopping the command as a user does, in a process of its own."""

import os
import re
import signal
import subprocess
import sys
import urllib.request

import pytest

from tests.browser.driver import free_port, wait_until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")]
# Ctrl+C arrives inside a library that turns it into another error, as compiled ones do.
INTERRUPTED_IMPORT = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("initialization failed")

sys.meta_path.insert(0, Interrupter())
runpy.run_module("stap_ui", run_name="__main__")
"""
KILLED_WORKER = """
import os, signal, sys
from stap_core.running import parallel
from stap_ui.cli import main

parallel._WORTH_A_POOL_SECONDS, parallel.core_count = 0, lambda: 2
parallel._perform = lambda work: os.kill(os.getpid(), signal.SIGKILL)
sys.exit(main("cover farmland Barker --swath-m 15000 25000".split()))
"""


@pytest.mark.parametrize("flags", [[], ["--no-browser"]])
def test_serve_gives_its_address_asks_for_a_browser_and_ends_quietly(tmp_path, flags):
    browser, asked, port = tmp_path / "browser", tmp_path / "asked", free_port()
    browser.write_text(f'#!/bin/sh\necho "$1" > "{asked}"\n')
    browser.chmod(0o755)
    url, command = f"http://127.0.0.1:{port}", [sys.executable, "-m", "stap_ui", "serve", "--port", str(port), *flags]
    environment = os.environ | {"BROWSER": str(browser)}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stdout.readline() == f"STAP Designer is at {url}\n"
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            direct.open(f"{url}/_stcore/health", timeout=60).close()
            wait_until(lambda: flags or (asked.exists() and asked.read_text()), "no browser was asked for")
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
        finally:
            server.kill()
        assert server.stdout.read() == "Press Ctrl+C to stop it.\n"
        assert not re.search("Aborted|Traceback", server.stderr.read())
    assert not asked.exists() if flags else asked.read_text() == f"{url}\n"


@pytest.mark.parametrize(
    ("script", "status", "line"),
    [(INTERRUPTED_IMPORT, 130, "interrupted"), (KILLED_WORKER, 1, "A worker process stopped unexpectedly")],
    ids=["Ctrl+C during the imports", "a killed worker"],
)
def test_a_sudden_end_gets_one_line(script, status, line):
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=False)
    assert (ended.returncode, ended.stderr.count("\n")) == (status, 1), ended.stderr
    assert ended.stderr.startswith(f"stap-designer: {line}")
