"""The command `stap-designer`. It imports the rest only once it can answer Ctrl+C, since that takes a second."""

import os
import shlex
import signal
import sys
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    previous = signal.signal(signal.SIGINT, _stop_at_once)
    try:
        from stap_core import InputError, StapError
        from stap_ui.command_line import terminal
        from stap_ui.command_line.arguments import make_parser
        from stap_ui.command_line.inputs import BAD_INPUT, FAILED, INTERRUPTED, say
    finally:
        signal.signal(signal.SIGINT, previous)
    try:
        terminal.spell_out_what_the_console_lacks()
        words = list(sys.argv[1:] if argv is None else argv)
        if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
            words.insert(0, "serve")
        arguments = make_parser().parse_args(words)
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
        say("interrupted")
        return INTERRUPTED


def _stop_at_once(number: int, _: object) -> None:
    """A library that is being imported may swallow a KeyboardInterrupt, or turn it into another error."""
    print("stap-designer: interrupted", file=sys.stderr, flush=True)
    os._exit(128 + number)


def _hint(error: Exception) -> str:
    """The flags that answer a question."""
    from stap_ui.formats.codes.readings import AmbiguousFile, ChoiceNeeded

    if isinstance(error, ChoiceNeeded):
        return f" ({error.flags})"
    if not isinstance(error, AmbiguousFile):
        return ""
    flags = [
        " ".join(f"--{name} {shlex.quote(value)}" for name, value in each.choices.items()) for each in error.readings
    ]
    answers = [f"{flag} ({each.description})" for flag, each in zip(flags, error.readings, strict=True)]
    return f". Say which with {'; or '.join(answers)}"
