"""The limits on a parser that runs in a process of its own."""

import sys
import time

import pytest

from stap_core import InputError
from stap_ui.formats.codes import containers


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has only the limit by the clock")
def test_a_parser_is_limited_in_the_processors_time_and_not_called_damaged(monkeypatch):
    def waits(data, limits):
        time.sleep(1)
        return data

    def spins(data, limits):
        while True:
            pass

    monkeypatch.setattr(containers, "_CHILD_CPU_SECONDS", 0.3)
    with pytest.raises(InputError, match="took too long"), containers.reading(".mat"):
        containers.in_a_child(spins, b"")
    assert containers.in_a_child(waits, b"read") == b"read"
    monkeypatch.setattr(containers, "_CHILD_CLOCK_SECONDS", 0.1)
    with pytest.raises(InputError, match="took too long"), containers.reading(".mat"):
        containers.in_a_child(waits, b"")
