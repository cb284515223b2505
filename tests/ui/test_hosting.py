import os
import sys
import tomllib
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

import run
from stap_core.running.limits import HOSTED, current_limits
from stap_ui import freshness
from tests.scenarios import DATA

ROOT = DATA.parents[1]


def test_requirements_repeat_the_projects_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()[1:]
    assert lines == [*project["dependencies"], *project["optional-dependencies"]["sdp"], ".[sdp]"]


def test_a_source_file_that_changes_under_the_server_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(freshness, "_PACKAGES", [tmp_path])
    monkeypatch.setattr(freshness, "_STARTED", 1000)
    (module := tmp_path / "module.py").touch()
    assert freshness.has_changed_since_start()
    os.utime(module, (999, 999))
    assert not freshness.has_changed_since_start()


@pytest.mark.parametrize("minor", [10, 15])
def test_run_says_what_to_do_on_a_python_that_the_project_does_not_allow(monkeypatch, minor):
    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
    assert allowed == f">=3.{run.OLDEST[1]},<3.{run.NEWEST[1] + 1}"
    monkeypatch.setattr(run, "sys", SimpleNamespace(version_info=(3, minor, 0), exit=sys.exit))
    with pytest.raises(SystemExit, match=rf"3\.11 to 3\.14.* this is 3\.{minor}\..*python3\.13 run\.py"):
        run.main([])


@pytest.mark.parametrize(("secret", "is_hosted"), [(True, True), (False, False)])
def test_a_secret_without_quotes_turns_the_limits_on(monkeypatch, secret, is_hosted):
    monkeypatch.setenv("STAP_HOSTED", "")
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.secrets["STAP_HOSTED"] = secret
    assert not app.switch_page("pages/scenario.py").run().exception
    assert (current_limits() == HOSTED) == is_hosted


def test_run_links_to_its_python_except_on_windows(monkeypatch, tmp_path):
    made = {}
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(run.venv, "create", lambda _, **options: made.update(options))
    monkeypatch.setattr(run.subprocess, "run", lambda *_, **__: None)
    run.install("sdp")
    assert made["symlinks"] == (os.name != "nt")
