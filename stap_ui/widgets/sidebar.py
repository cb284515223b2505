"""Beside every page: what is in use, and the ways to take it away."""

import streamlit as st

from stap_ui.formats.link import Link
from stap_ui.formats.naming import titled
from stap_ui.session import address_bar, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import display
from stap_ui.wording import readings


def in_use() -> None:
    workspace, verdict = state.workspace(), state.known_verdict()
    st.caption(f"**Scenario:** {plain_markdown(titled(workspace.scenario, None, workspace.speed_unit).name)}")
    if verdict is not None:
        st.caption(f"**In use:** {readings.waveform_in_use(workspace, verdict.uses_the_code)}")
    else:  # a page that needs no verdict leaves the search for later
        st.caption(f"**Code:** {readings.waveform_in_use(workspace)}")


def take_away(link: Link) -> None:
    for omission in address_bar.omissions(link):
        st.caption(omission)
    if state.session().run.page != "files":  # which has the same
        report = st.popover("Report", icon=":material/description:", width="stretch", key="report", on_change="rerun")
        if report.open:
            from stap_ui.widgets import files  # with every reader of files, which the first screen does without

            with report, display.section():
                files.report_download()
    st.page_link("pages/files.py", label="Open / save", icon=":material/folder_open:")
