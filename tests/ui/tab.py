"""A session without its pages, which is much faster than `AppTest`."""

import math
from contextlib import contextmanager
from unittest import mock

import streamlit

from stap_ui.formats.link import LINK_PARAMETER
from stap_ui.jobs.owners import Owner
from stap_ui.session import address_bar, browser_storage, code, jobs, state
from stap_ui.wording import verdict


class Tab:
    """A browser's tab and its session on the server, around a page that shows the verdict."""

    def __init__(self, token=None, storage=None):
        self.address, self.storage = {LINK_PARAMETER: token} if token else {}, dict(storage or {})
        self.session_state = {"owner": Owner("a test")}
        with self.run():
            browser_storage.take_answer({"items": self.storage})

    @contextmanager
    def run(self):
        """What happens inside is the user's action. The steps around it are those of `shell.run`."""
        without_workers = mock.patch.object(jobs, "INLINE_SECONDS", math.inf)
        with (
            without_workers,
            mock.patch.multiple(streamlit, session_state=self.session_state, query_params=self.address),
        ):
            if (arrival := address_bar.read_address_bar()) is not None:
                browser_storage.ledger().arrival = arrival
            yield
            shown = code.compute_shown()
            state.collect_search()
            address_bar.write_address_bar(address_bar.present_link())
            browser_storage.record_changes()
            self.storage = {
                key: text for key, text in (self.storage | browser_storage.ledger().changes).items() if text
            }
            self.workspace = state.workspace()
        said = verdict.headline(shown), verdict.cards(shown), verdict.warnings(shown)
        self.view = self.workspace, shown.verdict.in_use.code, said

    @property
    def token(self):
        return self.address[LINK_PARAMETER]
