"""The command `stap-designer`."""

import os
import shlex
import sys
from collections.abc import Sequence

from stap_core import (
    InputError,
    StapError,
)
from stap_ui.command_line import terminal
from stap_ui.command_line.arguments import make_parser
from stap_ui.command_line.inputs import BAD_INPUT, FAILED, INTERRUPTED, say
from stap_ui.formats.codes.readings import ChoiceNeeded, Question


def main(argv: Sequence[str] | None = None) -> int:
    terminal.spell_out_what_the_console_lacks()
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    arguments = make_parser().parse_args(words)
    try:
        status = arguments.run(arguments) or 0
        sys.stdout.flush()
        for note in arguments.assumed:  # only now, so that bad input gets one line
            say(note)
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except StapError as error:
        say(f"{error}{_hint(error)}")
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED


def _hint(error: StapError) -> str:
    """The flags that answer a question."""
    if isinstance(error, ChoiceNeeded):
        return f" ({error.flags})"
    if not isinstance(error, Question):
        return ""
    flags = [
        " ".join(f"--{name} {shlex.quote(value)}" for name, value in each.choices.items()) for each in error.readings
    ]
    answers = [f"{flag} ({each.description})" for flag, each in zip(flags, error.readings, strict=True)]
    return f". Say which with {'; or '.join(answers)}"
