import sys

import pytest


@pytest.fixture(autouse=True)
def _restore_main(monkeypatch):
    """AppTest leaves app.py as `__main__`, which processes spawned by later tests would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
