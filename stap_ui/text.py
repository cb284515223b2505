"""Keep what users type as text, wherever it is shown or saved."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")
_IN_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "×": r"$\times$", "−": "$-$", "…": r"\dots{}"}
    | {"<": "$<$", ">": "$>$", "\u00a0": "~"}
)


# Streamlit makes links of addresses, and symbols of arrows and of :names:, even when their punctuation is escaped.
# It looks within one run of text at a time, so an empty directive before these places stops it.
_WOULD_CHANGE = re.compile(r"(?<=\S)(?:@|\.(?=[^\W\d])|:(?=/))|(?<=www)\.|(?<=:)\S|(?<=[-<>~])[->=]", re.IGNORECASE)
_MARKUP = re.compile(r"[\\`*_\[\]<>#$~|&]|:(?! )")


def plain_markdown(text: str) -> str:
    """Markdown that shows exactly this text."""
    pieces = _WOULD_CHANGE.sub(lambda found: f"\0{found[0]}", text.replace("\0", "")).split("\0")
    return ":gray[]".join(_MARKUP.sub(r"\\\g<0>", piece) for piece in pieces)


def sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _plain_cell(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value


def table_csv(table: "pd.DataFrame") -> bytes:
    """CSV in which no text can start a formula, marked as UTF-8 so that Excel reads the units."""
    return table.map(_plain_cell).rename(columns=_plain_cell).to_csv(index=False).encode("utf-8-sig")


def table_latex(table: "pd.DataFrame") -> str:
    """A tabular that needs no package."""
    head, *rows = (
        " & ".join(str(cell).translate(_IN_LATEX) for cell in row) + r" \\"
        for row in [table.columns, *table.itertuples(index=False)]
    )
    begin = rf"\begin{{tabular}}{{{'l' * table.shape[1]}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *rows, r"\hline", r"\end{tabular}"])


def slug(title: str) -> str:
    return "-".join("".join(letter if letter.isalnum() else " " for letter in title.lower()).split())


def counted(count: int, noun: str) -> str:
    """Such as "no jammers", "1 jammer" and "2,000 jammers"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s" if count else f"no {noun}s"


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
