"""The errors that are meant for users: each message says what is wrong and what to do."""


class StapError(Exception):
    """Base of every error whose message can be shown as it is.

    Example:
        >>> from stap_core import InputError, SolverError, StapError
        >>> issubclass(InputError, StapError) and issubclass(SolverError, StapError)
        True
    """


class InputError(StapError, ValueError):
    """A value, file or link cannot be used, or a job is beyond the limits. The message names the field or the place.

    Example:
        >>> from stap_core import Scenario
        >>> Scenario().replace({"radar.pulses": 0})
        Traceback (most recent call last):
        stap_core.errors.InputError: radar.pulses: must be at least 1 (got 0)
    """


class SolverError(StapError, RuntimeError):
    """A numerical solver failed, so there is no result. The input was valid, so this is no `InputError`.

    Example:
        >>> from stap_core import InputError, SolverError
        >>> issubclass(SolverError, RuntimeError), issubclass(SolverError, InputError)
        (True, False)
    """


def excerpt(value: object, width: int = 40) -> str:
    """Quote a user's value briefly enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"
