"""What only the browser can do, as small scripts beside this file."""

import json
import time
from importlib import resources

import streamlit as st

from stap_core.running import describe_duration
from stap_ui.session import browser_storage
from stap_ui.text import plain_markdown


def _source(name: str) -> str:
    return resources.files("stap_ui.widgets").joinpath(name).read_text(encoding="utf-8")


_page = st.components.v2.component("page", js=_source("page.js"))
_storage = st.components.v2.component("storage", js=_source("storage.js"))
_clicks = st.components.v2.component("clicks", js=_source("clicks.js"))
_STYLE = f"<style>{_source('page.css')}</style>"


def mend_page() -> None:
    st.html(_STYLE)
    _page(key="page-script")


def release_clicks() -> None:
    """Tells `clicks.js` which of its questions this drawing answers."""
    question = st.session_state.get("clicks", {}).get("question") or 0
    _clicks(key="clicks", data=str(question).encode(), on_question_change=lambda: None)


def share_button() -> None:
    st.html(
        '<button class="stap-share" title="It holds all that you have entered, but no pins">Copy link</button>',
        width="content",
    )


def keep_work() -> None:
    browser_storage.record_changes()
    orders = browser_storage.orders()  # sent as bytes, or Streamlit would import pandas to look for tables in them
    _storage(
        key="storage",
        data=json.dumps(orders).encode(),
        on_answer_change=lambda: browser_storage.take_answer(st.session_state["storage"].get("answer")),
        on_problem_change=lambda: browser_storage.take_problem(st.session_state["storage"].get("problem")),
    )


def saved_work() -> None:
    with st.container():
        st.markdown("Your scenarios, codes, designs and pins are kept in this browser. They need no account.")
        for number, item in enumerate(browser_storage.ledger().visits):
            if item.visit is not None:
                age = describe_duration(max(time.time() - item.saved_at, 0))
                label = plain_markdown(
                    f"{item.visit.scenario.name}{', with your code' if item.visit.own else ''}, {age} ago"
                )
                st.button(
                    label,
                    f"visit-{number}",
                    type="tertiary",
                    icon=":material/open_in_new:",
                    on_click=browser_storage.open_visit,
                    args=(item,),
                )
        if st.checkbox("Remove all of it from this browser", key=f"sure-{browser_storage.ledger().wipe_count}"):
            st.button("Forget everything", icon=":material/delete:", on_click=browser_storage.forget)
