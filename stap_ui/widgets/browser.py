"""What only the browser can do, as small scripts beside this file."""

from importlib import resources

import streamlit as st


def _source(name: str) -> str:
    return resources.files("stap_ui.widgets").joinpath(name).read_text(encoding="utf-8")


_phones = st.components.v2.component("phones", js=_source("phones.js"), css=_source("phones.css"), isolate_styles=False)


def fit_to_phones() -> None:
    _phones(key="phones")
