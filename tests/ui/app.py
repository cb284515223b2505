"""The dashboard without a browser."""

import json

from streamlit.testing.v1 import AppTest

from stap_ui.formats.link import encode_link
from stap_ui.formats.workspace import Workspace
from tests.scenarios import DATA

ROOT = DATA.parents[1]
PAGES = sorted({path.stem for path in (ROOT / "pages").glob("*.py")} - {"inspect", "range"})  # which lead to others


def open_app(page="overview", workspace=None, **fields):
    return open_link(encode_link(workspace or Workspace(**fields)), page)


def open_link(token, page="overview"):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params["s"] = token
    return wait(app.run()) if page == "overview" else go_to(app, page)


def go_to(app, page):
    return wait(app.switch_page(f"pages/{page}.py").run())


def wait(app):
    """Until every job that the page starts has ended, and it has been drawn again."""
    while jobs := [run.job for run in app.session_state["owner"].runs.values() if run.active or app.get("progress")]:
        assert all(job.finished.wait(120) for job in jobs)
        app.run()
    assert not app.exception
    return app


def session_of(app):
    return app.session_state["session"]


def workspace_of(app):
    return session_of(app).workspace


def token_of(app):
    token = app.query_params["s"]
    return token if isinstance(token, str) else token[0]


def go_back(app, token):
    app.query_params["s"] = token
    return wait(app.run())


def choosing(workspace, **choices):
    """With these choices of the pages, whose names have dashes where these have underscores."""
    named = {name.replace("_", "-"): value for name, value in choices.items()}
    return workspace.having(choices=workspace.choices | named)


def choose(app, **choices):
    session_of(app).workspace = choosing(workspace_of(app), **choices)
    return app


def charts(app):
    return [json.loads(each.proto.spec) for each in app.get("plotly_chart")]


def lines(app, chart=0):
    return [trace["name"] for trace in charts(app)[chart]["data"] if "name" in trace]


def texts(app):
    kinds = "markdown", "caption", "warning", "info", "success", "toast"
    return " ".join(each.value for kind in kinds for each in app.get(kind)).replace(":gray[]", "").replace("\\", "")


def cards(app):
    return [each.value for each in app.metric]


def _keyed(widgets, name):
    return next(each for each in widgets if (each.key or "").partition("@")[0] == name)


def entry(app, name):
    return _keyed(app.text_input, name)


def enter(app, name, text):
    return wait(entry(app, name).set_value(text).run())


def select(app, name, value):
    return wait(
        _keyed([*app.button_group, *app.selectbox, *app.select_slider, *app.toggle], name).set_value(value).run()
    )


def press(app, label):
    """By the start of its label, or by its key."""
    return wait(next(each for each in app.button if each.label.startswith(label) or each.key == label).click().run())


def upload(app, key, name, data):
    return wait(next(each for each in app.file_uploader if each.key == key).upload(name, data).run())


def downloads(app):
    return [each.proto.label for each in app.get("download_button")]
