"""The address bar, which always holds a link to what is on the page."""

import streamlit as st

from stap_core import InputError
from stap_ui import streamlit_internals
from stap_ui.formats import earlier
from stap_ui.formats.link import LINK_PARAMETER, MAX_STARTED, Link, decode_link, encode_link, fitted
from stap_ui.session import state

_KEPT_STEPS = 20
_LEFT_OUT_FOR_SENDER = {
    "indices": "The designed code is too large for a link. Whoever opens it repeats the search, and may get another.",
    "own": "Your own code is too large for a link. Send it as a file.",
    "rival": "The pin that stands as the “before” does not fit in this link.",
    "trial": "The “before” of What if does not fit in this link, which shows the “after” alone.",
    "choices": "The pages' choices do not fit in this link.",
}
_LEFT_OUT_FOR_RECIPIENT = {
    "indices": "The designed code was too large for this link, so it is searched for again and may differ",
    "own": "The sender's own code was too large for this link. Ask for it as a file",
}


def read_address_bar() -> Link | None:
    """A token other than the last one written is the Back button, or a link being opened, which is returned."""
    session, token = state.session(), st.query_params.get(LINK_PARAMETER)
    if token is None or token == session.written_token or session.is_ahead_of_link:
        return None
    is_arrival, session.written_token = session.written_token is None, token
    if token in session.steps:
        state.load(session.steps[token], is_edit=False)
        return None
    link = open_token(token)
    return link if is_arrival else None


def open_token(token: str) -> Link | None:
    try:
        link = decode_link(token)
    except InputError as error:
        instead = f"The app shows “{state.scenario().name}” instead"
        state.notify("error", f"This link could not be opened: {error}. {instead}")
        return None
    state.load(link.workspace, is_edit=False)
    if link.is_for_retuned_filters:
        state.notify("info", earlier.RETUNED)
    for field in _LEFT_OUT_FOR_RECIPIENT.keys() & link.left_out:
        state.notify("warning", _LEFT_OUT_FOR_RECIPIENT[field])
    return link


def present_link() -> Link:
    return fitted(Link(state.searched(), tuple(sorted(state.session().run.shown_jobs))[:MAX_STARTED]))


def write_address_bar(link: Link) -> None:
    session, token = state.session(), encode_link(link)
    session.written_token, session.is_ahead_of_link = token, False
    if link.left_out:
        session.steps = dict([*session.steps.items(), (token, session.workspace)][-_KEPT_STEPS:])
    if st.query_params.get(LINK_PARAMETER) != token:
        st.query_params[LINK_PARAMETER] = token


def address(link: Link) -> str:
    """Of the first page."""
    return f"{streamlit_internals.home_url()}/?{LINK_PARAMETER}={encode_link(link)}"


def omissions(link: Link) -> list[str]:
    return [_LEFT_OUT_FOR_SENDER[field] for field in link.left_out]
