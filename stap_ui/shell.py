"""Navigation, and what happens around every page."""

import os
from contextvars import ContextVar
from functools import partial
from typing import Any

import streamlit as st

from stap_core.running import MEGABYTE, current_limits, reading_echoes
from stap_ui import freshness, streamlit_internals
from stap_ui.session import address_bar, browser_storage, code, inputs, jobs, state, what_if
from stap_ui.streamlit_internals import StreamlitPage
from stap_ui.widgets import browser, display, sidebar
from stap_ui.wording import readings

# A page's route is its file's stem, and is part of every share link.
_MENU = {
    "overview": ("Overview", "radar"),
    "scenario": ("Scenario", "flight"),
    "design": ("Design", "tune"),
    "compare": ("Alphabets and randomization", "bar_chart"),
    "doppler": ("SINR vs Doppler", "speed"),
    "what_if": ("What if", "science"),
    "simulate": ("Simulate", "visibility"),
    "paper": ("The paper", "menu_book"),
}
_OUTSIDE_THE_MENU = {"files": "Open / save", "inspect": "Design", "range": "What if"}  # the last two lead to a tab
_is_inside_shell = ContextVar("is_inside_shell", default=False)


def _navigation() -> StreamlitPage:
    def page(stem: str, title: str, **options: Any) -> StreamlitPage:
        return st.Page(f"pages/{stem}.py", title=title, url_path=stem, default=stem == "overview", **options)

    pages = [page(stem, title, icon=f":material/{icon}:") for stem, (title, icon) in _MENU.items()]
    pages += [page(stem, title, visibility="hidden") for stem, title in _OUTSIDE_THE_MENU.items()]
    return st.navigation(pages, expanded=True)


@st.cache_resource(ttl=30, show_spinner=False)
def _is_stale() -> bool:
    return freshness.has_changed_since_start()


def _enter_shell() -> None:
    """Every page starts with this, because a deep link that is the server's first request skips `app.py`."""
    if not _is_inside_shell.get():
        run()
        st.stop()


def begin_page(title: str, question: str) -> None:
    _enter_shell()
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.title(title, anchor=False)
            browser.share_button()
        st.markdown(question)
    if _is_stale():
        state.notify("warning", "This app was updated while it ran. Restart its server before you trust a result")
    # Always one element, so that what follows keeps its place on the page.
    with st.container(key="messages"):
        display.notices()
        _warn_of_coarse_patches()


def lead_to(stem: str, tabs: str, tab: str) -> None:
    """For a released route whose content is now a tab of another page."""
    _enter_shell()
    state.choose(tabs, tab)
    st.switch_page(f"pages/{stem}.py")


def _warn_of_coarse_patches() -> None:
    if (warning := readings.coarse_patches(state.scenario())) is not None:
        changes = {f"scenario.{path}": value for path, value in readings.enough_patches(state.scenario()).items()}
        st.warning(warning)
        label = f"Use {changes['scenario.clutter.patches']:,} patches at the same total power"
        inputs.button(label, partial(state.try_change, changes), icon=":material/build:")


def _take_the_hosts_word() -> None:
    """Streamlit passes a secret on to the environment only if it is text or a number, and `true` is neither."""
    if st.secrets.load_if_toml_exists() and st.secrets.get("STAP_HOSTED") is True:
        os.environ["STAP_HOSTED"] = "1"


def _collect_jobs() -> bool:
    """Takes in what has ended, on whichever page the user is. True if anything had."""
    state.collect_search()
    return code.collect_designs() | what_if.collect_sizing()


def run() -> None:
    _take_the_hosts_word()
    streamlit_internals.never_look_up_own_address()
    with reading_echoes():  # the largest files of all
        streamlit_internals.limit_uploads(max(current_limits().file_bytes // MEGABYTE, 1))
    st.set_page_config(page_icon="📡", layout="wide")
    page = _navigation()
    inputs.begin_run(page.url_path)
    state.begin_run(page.url_path)
    if (arrival := address_bar.read_address_bar()) is not None:
        browser_storage.ledger().arrival = arrival
    jobs.begin_run()
    _collect_jobs()
    with (scripts := st.container(key="scripts")):
        browser.mend_page()

    entered = _is_inside_shell.set(True)
    try:
        with display.section():
            page.run()
    finally:
        _is_inside_shell.reset(entered)

    state.collect_search()
    inputs.end_run()
    link = address_bar.present_link()
    address_bar.write_address_bar(link)
    with scripts:
        browser.keep_work()
    with st.sidebar:
        sidebar.in_use()
        sidebar.take_away(link)
    with scripts:
        browser.release_clicks()
    for step in state.session().run.afterwards:
        step()
    with st.sidebar:
        jobs.show_other_jobs()
    if _collect_jobs():  # one ended while the page was drawn
        st.rerun()
