"""The command in a process of its own, as a terminal runs it."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.scenarios import DATA

COMMAND = [sys.executable, "-m", "stap_ui"]
# As sitecustomize.py, it has the command and its workers each keep a file beside it while they are in the solver.
SHOW_SOLVING = """
import os, pathlib, scs

def solve(*arguments, real=scs.SCS.solve, **options):
    sign = pathlib.Path(__file__).with_name(f"{os.getpid()}.solving")
    sign.touch()
    try:
        return real(*arguments, **options)
    finally:
        sign.unlink()

scs.SCS.solve = solve
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="signals a process group as a Linux terminal does")
@pytest.mark.parametrize(
    ("words", "field"), [(["design", "paper-as-printed", "--method", "cycsdr"], "indices"), (["reproduce"], "rows")]
)
def test_ctrl_c_inside_the_sdp_solver_keeps_the_best_so_far(words, field, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(SHOW_SOLVING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([*COMMAND, *words, "--json"], cwd=DATA.parents[1], start_new_session=True, **pipes) as process:
        while not any(tmp_path.glob("*.solving")):
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 130, err
    assert field in json.loads(out)
    assert "Traceback" not in err


@pytest.mark.slow
def test_the_version_and_a_windows_console():
    def run(*words):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.check_output([*COMMAND, *words], cwd=DATA.parents[1], env=environment).decode("cp1252")

    assert run("--version").startswith("STAP Designer 1.")
    words = run("design", "paper-published", "--method", "paper")
    assert "less than epsilon1 = 0.001" in words
    assert "?" not in words
