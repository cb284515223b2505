"""What keeps the usual run of the tests under ten minutes."""

import os

import pytest


def before_a_release(value):
    """A further variant of a slow test, of which the usual run has another."""
    skip = pytest.mark.skipif("STAP_RANDOM_CASES" not in os.environ, reason="set STAP_RANDOM_CASES to run it")
    return pytest.param(value, marks=skip)
