"""Print a result and save it."""

import argparse
import errno
import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from stap_core import InputError
from stap_core.analysis import SURVEYS, cautions_for
from stap_core.basics import single_threaded
from stap_core.judging import Coverage, affordable_check, verdict_cost
from stap_core.loading import naming
from stap_core.physics import baseline_name, classical_code, optimal_filter_of
from stap_core.result import Scored
from stap_core.running import describe_duration, require_affordable
from stap_ui.command_line.inputs import say
from stap_ui.computations import Question, Shown
from stap_ui.formats.documents import to_json
from stap_ui.formats.link import LINK_PARAMETER, Link, encode_link, fitted
from stap_ui.formats.saved import Saved
from stap_ui.outputs import CODE_ALONE, OUTPUTS, Context
from stap_ui.wording import readings, verdict
from stap_ui.wording.sensitivity import summary

_LONGEST_CHECK_SECONDS = 15  # nobody asked for it, so it may not hold up the prompt


def deliver(arguments: argparse.Namespace, scored: Scored, remarks: Sequence[str | None]) -> None:
    """Each part is printed as soon as it exists, so that a later one that is slow or too large costs nothing."""
    shown = None
    try:
        if arguments.json:
            print(to_json(scored).decode(), end="", flush=True)
        else:
            shown = shown_of(scored) if scored.detection else None
            lines = _verdict_lines(shown, scored) if shown else [_gain(scored)]
            print(
                *filter(None, [*lines, readings.missing_baseline(scored.scenario, None), *remarks]),
                sep="\n",
                flush=True,
            )
    finally:  # also if the reader, such as `head`, has left
        if arguments.out is not None:
            save(scored, arguments.out, has_charts=arguments.charts)
    if not arguments.json:
        if arguments.out is not None:
            print(f"Saved {arguments.out}", flush=True)
        print(f"Sensitivity check: {_check(scored, shown)}")


def shown_of(scored: Scored) -> Shown:
    return Shown.of(Saved(scored).as_computed())


def save(scored: Scored, path: Path, *, has_charts: bool, coverage: Coverage | None = None) -> None:
    token = encode_link(fitted(Link(Saved(scored).as_computed())))
    link = f"http://127.0.0.1:8501/?{LINK_PARAMETER}={token}"  # opens while the dashboard runs on this machine
    output = OUTPUTS[path.suffix.lower()]
    with naming("--out"):
        output.require_affordable(scored)
        data = output.write(scored, Context(None, link, coverage, has_charts))
    write_atomically(path, data)
    if path.suffix.lower() == ".csv":
        say(CODE_ALONE)


def _check(scored: Scored, shown: Shown | None) -> str:
    try:
        workspace = Saved(scored).as_computed()
        require_affordable(cost := verdict_cost(*Question.of(workspace)[:4]).times(SURVEYS), scored.scenario)
        if cost.seconds > _LONGEST_CHECK_SECONDS:
            return f"left out, as it would take about {describe_duration(cost.seconds)}. A report has it."
        return summary(affordable_check((shown or Shown.of(workspace)).verdict))
    except InputError as error:
        return f"left out. {error}."


@single_threaded()
def _gain(scored: Scored) -> str:
    """Prints the SINR at once, and returns the rest of its sentence."""
    print(f"SINR {scored.sinr_db:.2f} dB", end="", flush=True)
    try:
        gain_db = scored.sinr_db - optimal_filter_of(scored.scenario, classical_code(scored.scenario)).sinr_db()
    except InputError as error:
        return f". The baseline is left out. {error}."
    return f", {readings.gain(gain_db, baseline_name(scored.scenario))}, behind the ideal filter."


def _verdict_lines(shown: Shown, scored: Scored) -> list[str | None]:
    shown = shown._replace(is_by_sinr=False)  # a flag has asked what it detects
    need, baseline = shown.verdict.requirement, shown.verdict.baseline
    ours, plain = (verdict.table_column(each.detection, need, shown.unit) for each in shown.assessments.values())
    return [
        str(verdict.headline(shown)),
        *(each for each in verdict.warnings(shown) if each not in cautions_for(scored.scenario, None, need)),
        *(f"  {name}: {value} ({baseline}: {plain[name]})" for name, value in ours.items()),
        f"Behind the ideal filter: SINR {scored.sinr_db:.2f} dB.",
    ]


def write_atomically(path: Path, data: bytes) -> None:
    """The file appears whole or not at all. An older one stays until then, and passes on its permissions."""
    try:
        real = path.resolve()  # so that a symbolic link is followed, not replaced
        if real.exists() and not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        draft = real.with_name(f".{secrets.token_hex(6)}.part")
        try:
            draft.touch()
            if real.exists():
                shutil.copymode(real, draft)
            draft.write_bytes(data)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, RuntimeError) as error:  # the second is a loop of links
        raise InputError(f"{path}: cannot be written ({getattr(error, 'strerror', error)})") from None
