import re
from pathlib import Path

import streamlit
from streamlit import config, net_util
from streamlit.web.server import server_util

from stap_ui import streamlit_internals

ROOT = Path(__file__).parents[2]


def test_no_other_module_reaches_into_streamlit():
    sources = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("stap_ui/**/*.py")]
    reaching = [
        path.name for path in sources if re.search(r"from streamlit\b|import streamlit\.", path.read_text("utf-8"))
    ]
    assert reaching == ["streamlit_internals.py"]


def test_the_installed_version_still_has_what_is_used(monkeypatch):
    monkeypatch.setattr(net_util, "get_external_ip", lambda: 1 / 0)
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    streamlit_internals.never_look_up_own_address()
    assert not server_util.is_url_from_allowed_origins("http://elsewhere.invalid")
    before = config.get_option("server.maxUploadSize")
    streamlit_internals.limit_uploads(7)
    assert streamlit.get_option("server.maxUploadSize") == 7
    streamlit_internals.limit_uploads(before)
    assert streamlit_internals.session_id() == ""
