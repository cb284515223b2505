"""The errors that are meant for users: each message says what is wrong and what to do."""


class StapError(Exception):
    """Base of every error whose message can be shown as it is."""


class InputError(StapError, ValueError):
    """A value, file or link cannot be used. The message names the field or the place."""


class SolverError(StapError, RuntimeError):
    """A numerical solver failed, so there is no result."""


def excerpt(value: object, width: int = 40) -> str:
    """Quote a user's value briefly enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"
