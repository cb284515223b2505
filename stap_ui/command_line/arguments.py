"""The commands and their flags."""

import argparse
from collections.abc import Callable, Collection
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn, get_args

from stap_core import Requirement
from stap_core.analysis import Fluctuation
from stap_core.basics import Record
from stap_core.judging import Payload
from stap_core.methods import MAX_ALPHABET, Effort, Goal
from stap_core.physics import Family, Processing
from stap_core.scenario import PRESETS
from stap_core.settings import METHODS
from stap_core.simulation import Imperfections
from stap_ui.command_line import commands, echo_commands, inputs
from stap_ui.formats.codes.readings import COLUMNS, ROWS, SPELLINGS, Units
from stap_ui.formats.echoes import writers
from stap_ui.outputs import OUTPUTS

_SCENARIO_HELP = f"a JSON file, or one of: {', '.join(PRESETS)}"
_CODE_HELP = "text, a workbook, .mat, NumPy, HDF5, SigMF, raw I/Q or JSON; or a name such as Barker, P4 or DDMA"
_PROCESSOR = "false_alarm_probability", *Processing.model_fields
_SPELLED = {"false_alarm_probability": "--false-alarms", "training_cells": "--training", "aligned": "--no-alignment"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(inputs.BAD_INPUT, f"stap-designer: {message} (see {self.prog} --help)\n")


def _add_fields(add: Callable[..., Any], record: type[Record], *names: str, says_defaults: bool = True) -> None:
    """A flag for each of these fields, or for all. It is stored under the field's name, and the record checks it."""
    for name in names or record.model_fields:
        field = record.model_fields[name]
        is_switch, about = field.annotation is bool, f"{field.title}. {field.description}"
        flag = _SPELLED.get(name, f"--{'no-' if field.default is True else ''}{name.replace('_', '-')}")
        if is_switch:
            turns = f"This flag turns it {'off' if field.default else 'on'}."
            add(flag, dest=name, action="store_const", const=not field.default, help=f"{about} {turns}")
        elif says_defaults:
            add(flag, dest=name, metavar="X", help=f"{about} Default {field.default:g}." if field.default else about)
        else:
            add(flag, dest=name, metavar="X", help=about.partition(" By default")[0])


def _add_detection(parser: argparse.ArgumentParser) -> None:
    about = "Any of these adds what the code detects, at every speed. `--training known` takes the clutter as known."
    add = parser.add_argument_group("detection", about).add_argument
    _add_fields(add, Requirement, "slowest_mps", "fastest_mps", "sector_deg", "detection_probability", *_PROCESSOR)
    add("--fluctuation", choices=get_args(Fluctuation), help="default steady")


def _add_processor(parser: argparse.ArgumentParser, defaults: str) -> None:
    _add_fields(
        parser.add_argument_group("processor", defaults).add_argument, Requirement, *_PROCESSOR, says_defaults=False
    )


def _add_kind_of_code(add: Callable[..., Any], default_family: str) -> None:
    add("--family", choices=get_args(Family), help=f"default: {default_family}")
    add("--sequence", metavar="NAME", help="of a pulse code: default Barker, or else P4")


def _add_how_to_read_a_code(add: Callable[..., Any]) -> None:
    _add_kind_of_code(add, "as the file says, else chip")
    add("--units", choices=get_args(Units), help="what the numbers are, if the file does not say")
    add("--alphabet", type=int, metavar="D", help="phases, for alphabet indices")
    add("--variable", metavar="NAME", help="which variable, sheet or sample type, if several fit")
    add("--rows", choices=ROWS, help="what a row is, if the shape and the headings do not tell")
    add("--columns", choices=COLUMNS, help="what columns without headings are")
    add("--spelling", choices=SPELLINGS, metavar="NAME", help="how text is to be split; a question names the options")


def _add_scenario(parser: argparse.ArgumentParser, *, with_a_code: bool = False) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=_SCENARIO_HELP)
    if with_a_code:
        parser.add_argument("code", type=Path, metavar="CODE", help=_CODE_HELP)
        _add_how_to_read_a_code(parser.add_argument)


def _add_out(add: Callable[..., Any], suffixes: Collection[str], what: str = "it") -> None:
    add("--out", type=Path, metavar="FILE", help=f"save {what} as {', '.join(suffixes)}")
    if ".html" in suffixes:
        add("--charts", action="store_true", help="add the code's charts after the report's two sheets")


def _serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--address", help="to listen on (default 127.0.0.1)")
    add("--port", type=int, help="default 8501")
    add("--no-browser", action="store_true", help="do not open a browser")


def _design(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser)
    _add_out(add := parser.add_argument, OUTPUTS)
    _add_kind_of_code(add, "pulse on real ground by the refined method, else chip")
    add("--goal", choices=get_args(Goal), help="refined: the highest SINR (default), or the lowest detectable velocity")
    add("--period", type=int, metavar="P", help="goal mdv: pulses after which the code repeats (default: the best)")
    add("--max-loss-db", type=float, metavar="X", help="goal mdv: the most that it may lose on the baseline (6)")
    add("--method", choices=METHODS, help="default refined")
    add("--alphabet", type=int, metavar="D", help=f"phases, 2 to {MAX_ALPHABET} (default 4)")
    add("--seed", type=int, metavar="N", help="default 0")
    add("--effort", choices=get_args(Effort), help="refined: default normal")
    add("--max-sidelobe-db", type=float, metavar="X", help="refined: the highest range sidelobe allowed")
    add("--band-mps", type=float, nargs=2, metavar=("LOW", "HIGH"), help="refined: one code for these speeds")
    add("--rank", type=int, metavar="R", help="paper, cycsdr: default as in the paper")
    add("--draws", type=int, metavar="N", help="paper, cycsdr: default 100")
    add("--selection", type=int, choices=(1, 2), help="paper, cycsdr: default 2")
    _add_detection(parser)


def _evaluate(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser, with_a_code=True)
    _add_out(parser.add_argument, OUTPUTS)
    _add_detection(parser)


def _cover(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser, with_a_code=True)
    _add_out(parser.add_argument, commands.COVERAGE_SUFFIXES)
    _add_area(parser)


def _add_area(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--swath-m", type=float, nargs=2, metavar=("NEAR", "FAR"), help="default: the target's range alone")
    add("--scan-deg", type=float, nargs=2, metavar=("LOW", "HIGH"), help="default: the target's azimuth alone")
    _add_fields(add, Requirement, "revisit_s")
    _add_detection(parser)


def _simulate(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser, with_a_code=True)
    _add_out(add := parser.add_argument, writers.SUFFIXES, "the raw echoes")
    add("--trials", type=int, metavar="N", help="default 200, or fewer where a scene is large")
    add("--seed", type=int, default=0, metavar="N", help="default 0")
    _add_fields(add, Imperfections)
    _add_processor(
        parser,
        "Without --bins it adapts over all pulses, and learns from 2 to 5 cells for each weight. The other defaults "
        "are those of design.",
    )


def _detect(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("echoes", type=Path, metavar="ECHOES", help="a .npz, .npy, .mat or HDF5 file")
    _add_out(add, writers.DETECTION_SUFFIXES, "the table, in arrays with the map,")
    add("--scenario", metavar="SCENARIO", help="the radar, in place of the file's scenario_json")
    add("--code", type=Path, metavar="CODE", help=f"what was sent, in place of the file's burst: {_CODE_HELP}")
    _add_how_to_read_a_code(add)
    add("--compressed", action="store_true", help="the echoes have passed a matched filter already")
    add("--loading-db", type=float, metavar="X", help="diagonal loading, over the noise (as the echoes need)")
    _add_processor(parser, "By default the file's. Where it is silent, 3 bins and the other defaults of design.")


def _advise(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser)
    _add_area(parser)


def _size(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser)
    _add_out(parser.add_argument, commands.SIZING_SUFFIXES)
    about = "All but the spare margin are the most allowed, and by default the scenario's present values."
    _add_fields(parser.add_argument_group("limits", about).add_argument, Payload)
    _add_area(parser)


def _reproduce(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--scenario", default="paper-published", metavar="SCENARIO", help="default paper-published")
    add("--full", action="store_true", help="as many starts and points as the paper, which takes far longer")


_COMMANDS = {
    "serve": (commands.serve, _serve, "start the dashboard (the default)"),
    "design": (commands.design_code, _design, "design a code"),
    "evaluate": (commands.evaluate, _evaluate, "score a code"),
    "cover": (commands.cover, _cover, "map the requirement's margin over an area"),
    "advise": (commands.advise, _advise, "rank changes to the radar by the margin that they give"),
    "size": (commands.size, _size, "find the radar with the least average power that meets a requirement"),
    "simulate": (echo_commands.simulate, _simulate, "measure a code on simulated echoes"),
    "detect": (echo_commands.detect, _detect, "find targets in raw echoes"),
    "reproduce": (commands.reproduce, _reproduce, "repeat the paper's experiments"),
}


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="stap-designer", description="Design polyphase transmit codes for airborne MIMO radar.")
    parser.add_argument("--version", action="version", version=f"STAP Designer {metadata.version('stap-designer')}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (run, add_flags, summary) in _COMMANDS.items():
        # Without abbreviations, a new flag cannot break a script.
        subparser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(run=run, assumed=[])
        add_flags(subparser)
        if name != "serve":
            subparser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    return parser
