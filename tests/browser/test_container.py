"""The Dockerfile's steps without a container engine: as an ordinary user, with only the declared dependencies."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT, first_card, free_port, link, serving

pytestmark = pytest.mark.skipif(not os.environ.get("CI"), reason="installs from the network; set CI=true to run it")
NOBODY = 65534
IMPORT_EVERYTHING = """
import importlib, pkgutil, stap_core, stap_ui
names = [each.name for top in (stap_core, stap_ui) for each in pkgutil.walk_packages(top.__path__, f"{top.__name__}.")]
print(len([importlib.import_module(name) for name in names if not name.endswith("__main__")]))
"""


def steps_of_the_user():
    """What follows USER, by instruction. What precedes it makes the base image and the user, and is not tried."""
    lines = (ROOT / "Dockerfile").read_text("utf-8").partition("\nUSER stap\n")[2].splitlines()
    steps = dict(line.split(maxsplit=1) for line in lines)
    assert len(steps) == len(lines)
    return steps


@pytest.fixture
def home():
    """With what COPY would put there, which is what .dockerignore lets through, and a `python` that anyone may run."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, steps_of_the_user()["COPY"].split()[-1])
        for name in (ROOT / ".dockerignore").read_text("utf-8").replace("!", "").split()[1:]:
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
        is_root = os.getuid() == 0
        Path(folder, "python").symlink_to("/usr/bin/python3" if is_root else Path(sys.executable).resolve())
        if is_root:
            subprocess.run(["chown", "-hR", f"{NOBODY}:{NOBODY}", folder], check=True)
        yield Path(folder)


def test_the_dockerfiles_steps_give_a_healthy_themed_dashboard_and_a_working_command(visit, home):
    steps, port = steps_of_the_user(), free_port()
    for_pip = {name: value for name, value in os.environ.items() if name.startswith(("PIP_", "SSL_"))}
    environment = dict(each.split("=") for each in steps["ENV"].split()) | for_pip
    environment |= {"HOME": str(home), "PATH": f"{home}:/usr/bin:/bin", "PORT": str(port), "LANG": "C.UTF-8"}
    as_the_user = {"cwd": home, "env": environment, "shell": True}
    if os.getuid() == 0:
        as_the_user |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}

    def run(command):
        return subprocess.run(command, capture_output=True, text=True, **as_the_user)

    def succeed(command):
        finished = run(command)
        assert finished.returncode == 0, finished.stderr
        return finished.stdout

    succeed(steps["RUN"])
    shutil.rmtree(home / "source")
    result = json.loads(
        succeed("venv/bin/stap-designer design paper-published --effort quick --json --out report.html")
    )
    health_check = steps["HEALTHCHECK"].partition(" CMD ")[2]
    assert run(health_check).returncode == 1
    with serving(steps["CMD"], port, **as_the_user) as server:
        page = visit(link(server, "design"))
        succeed(health_check)
        assert server.process.uids().real != 0
        # The theme's primary colour, from the config file inside the wheel.
        expect(page.get_by_test_id("stBaseButton-primary")).to_have_css("background-color", "rgb(0, 114, 178)")
        expect(first_card(page)).to_have_text(f"{result['sinr_db']:.2f} dB")
        page.goto("about:blank")

    succeed("venv/bin/pip uninstall --yes cvxpy")
    without_extra = run("venv/bin/stap-designer design paper-published --method cycsdr")
    assert (without_extra.returncode, "pip install" in without_extra.stderr) == (2, True)
    (home / "imports.py").write_text(IMPORT_EVERYTHING, "utf-8")
    assert int(succeed("venv/bin/python -I imports.py")) > 200
