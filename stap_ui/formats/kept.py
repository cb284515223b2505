"""What is kept in the user's own browser: one JSON item per pin, result and visit, so that tabs need not agree."""

from typing import Any

from pydantic import model_validator

from stap_core import InputError, Result
from stap_core.basics import Document, Name, Real
from stap_ui.formats import earlier
from stap_ui.formats.saved import Pin
from stap_ui.formats.workspace import Workspace


class Kept(Document):
    """Holds one of the four."""

    saved_at: Real  # seconds since 1970
    pin: Pin | None = None
    result: Result | None = None
    visit: Workspace | None = None  # what one tab was last working on
    running: tuple[Name, ...] | None = None  # the titles of a tab's jobs, which the server holds under the item's key

    @model_validator(mode="before")
    @classmethod
    def _from_before_format_4(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("format") not in (2, 3) or not isinstance(data.get("visit"), dict):
            return data
        visit = data["visit"]
        try:
            page = earlier.PageState.parse(visit.get("page", {}))
            codes = earlier.Codes.parse({"own": visit.get("own_code")})
            return data | {"visit": earlier.migrated(visit.get("workspace"), 3, page, codes)}
        except InputError as error:
            raise ValueError(f"visit: {error}") from None
