"""The console: its encoding, its progress bar and Ctrl+C."""

import codecs
import io
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from tqdm import tqdm

from stap_core import Monitor, Progress

_PLAIN = {
    "−": "-",
    "–": "-",
    "×": "x",
    "≥": ">=",
    "≤": "<=",
    "±": "+/-",
    "·": "*",
    "°": " deg",
    "“": '"',
    "”": '"',
    "µ": "u",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower(), error.start + 1
    plain = _PLAIN.get(character) or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return plain or "?", error.start + 1


def spell_out_what_the_console_lacks() -> None:
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


@contextmanager
def monitored() -> Iterator[Monitor]:
    """A progress bar if there is a terminal. The first Ctrl+C cancels gently, and the second stops at once."""
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def show(progress: Progress) -> None:
        bar.set_description_str(progress.stage, refresh=False)
        bar.update(max(progress.fraction - bar.n, 0))

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        # Whatever a solver prints is not the result.
        with (
            redirect_stdout(sys.stderr),
            tqdm(
                total=1,
                disable=None,
                leave=False,
                miniters=0,
                bar_format="{percentage:3.0f}% |{bar:25}| {elapsed} {desc}",
            ) as bar,
        ):
            yield Monitor(show, interrupted.is_set)
    finally:
        signal.signal(signal.SIGINT, previous)
