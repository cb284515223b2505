"""What is kept in the user's own browser: one JSON item per pin, result and visit, so that tabs need not agree."""

from stap_core import Result
from stap_core.basics.records import Document, Name, Real, Record
from stap_ui.formats.link import OwnCode, PageState
from stap_ui.formats.workspace import Pin, Workspace


class Visit(Record):
    """What one tab was last working on."""

    workspace: Workspace
    page: PageState = PageState()
    own_code: OwnCode | None = None


class Kept(Document):
    """Holds one of the four."""

    saved_at: Real  # seconds since 1970
    pin: Pin | None = None
    result: Result | None = None
    visit: Visit | None = None
    running: tuple[Name, ...] | None = None  # the titles of a tab's jobs, which the server holds under the item's key
