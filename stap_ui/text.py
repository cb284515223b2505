"""Keep what users type as text, wherever it is shown or saved."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def plain_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>#$~|&]|:(?=\w)", r"\\\g<0>", text)


def sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _plain_cell(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value


def table_csv(table: "pd.DataFrame") -> bytes:
    """CSV in which no text can start a formula, marked as UTF-8 so that Excel reads the units."""
    return table.map(_plain_cell).rename(columns=_plain_cell).to_csv(index=False).encode("utf-8-sig")


def slug(title: str) -> str:
    return "-".join("".join(letter if letter.isalnum() else " " for letter in title.lower()).split())
