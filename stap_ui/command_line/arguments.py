"""The commands and their flags."""

import argparse
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn, get_args

from stap_core.analysis.requirement import Fluctuation
from stap_core.methods.method import MAX_ALPHABET
from stap_core.methods.refined.options import Effort, Goal
from stap_core.physics.codes import Family
from stap_core.scenario.presets import PRESETS
from stap_core.settings import METHODS
from stap_ui.command_line import commands
from stap_ui.formats import echoes
from stap_ui.formats.codes.readings import COLUMNS, ROWS, SPELLINGS, Units
from stap_ui.outputs import OUTPUTS

_FAMILY_HELP = {
    "design": "default: pulse on real ground by the refined method, else chip",
    **dict.fromkeys(("evaluate", "simulate"), "default: as the file says, else chip"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(commands.BAD_INPUT, f"stap-designer: {message} (see {self.prog} --help)\n")


def _add_detection(parser: argparse.ArgumentParser) -> None:
    """Each flag is stored under its field of `Requirement`."""
    add = parser.add_argument_group("detection", "any of these adds what the code detects, at every speed").add_argument
    add("--training", dest="training_cells", metavar="T|known", help="range cells to learn from (200)")
    add("--bins", type=int, metavar="K", help="Doppler bins to adapt within (default: each code's best)")
    add("--sector-deg", type=float, metavar="S", help="to each side (default: the inner half of the beam)")
    add("--fastest-mps", type=float, metavar="V", help="the fastest target to see (default: half the blind speed)")
    add("--slowest-mps", type=float, metavar="V", help="the slowest target to see; says whether that is met")
    add("--detection-probability", type=float, metavar="P", help="default 0.9")
    add("--false-alarms", dest="false_alarm_probability", type=float, metavar="P", help="their probability (1e-6)")
    add("--fluctuation", choices=get_args(Fluctuation), help="default steady")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="stap-designer", description="Design polyphase transmit codes for airborne MIMO radar.")
    parser.add_argument("--version", action="version", version=f"STAP Designer {metadata.version('stap-designer')}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        # Without abbreviations, a new flag cannot break a script.
        subparser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(run=run)
        if name in ("design", "evaluate", "simulate", "advise"):
            subparser.add_argument("scenario", metavar="SCENARIO", help=f"a JSON file, or one of: {', '.join(PRESETS)}")
        if name in ("design", "evaluate", "simulate"):
            saved = (
                f"the raw echoes as {' or '.join(echoes.SUFFIXES)}"
                if name == "simulate"
                else f"as {', '.join(OUTPUTS)}"
            )
            subparser.add_argument("--out", type=Path, metavar="FILE", help=f"save {saved}")
            subparser.add_argument("--family", choices=get_args(Family), help=_FAMILY_HELP[name])
            subparser.add_argument("--sequence", metavar="NAME", help="of a pulse code: default Barker, or else P4")
        if name != "serve":
            subparser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        return subparser

    add = command("serve", commands.serve, "start the dashboard (the default)").add_argument
    add("--address", help="to listen on (default 127.0.0.1)")
    add("--port", type=int, help="default 8501")
    add("--no-browser", action="store_true", help="do not open a browser")

    design = command("design", commands.design_code, "design a code")
    add = design.add_argument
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

    evaluate = command("evaluate", commands.evaluate, "score a code")
    _add_detection(design)
    _add_detection(evaluate)
    simulate = command("simulate", commands.simulate, "measure a code on simulated echoes")
    for add in (evaluate.add_argument, simulate.add_argument):
        add("code", type=Path, metavar="CODE", help="text, a workbook, .mat, NumPy, HDF5, SigMF, raw I/Q or JSON")
        add("--units", choices=get_args(Units), help="what the numbers are, if the file does not say")
        add("--alphabet", type=int, metavar="D", help="phases, for alphabet indices")
        add("--variable", metavar="NAME", help="which variable, sheet or sample type, if several fit")
        add("--rows", choices=ROWS, help="what a row is, if the shape and the headings do not tell")
        add("--columns", choices=COLUMNS, help="what columns without headings are")
        add(
            "--spelling",
            choices=SPELLINGS,
            metavar="NAME",
            help="how text is to be split; a question names the options",
        )
    add("--bins", type=int, metavar="K", help="adapt within this many Doppler bins (default: over all pulses)")
    add("--training", type=int, metavar="T", help="range cells to learn from (200 with --bins, else 2 to 5 per weight)")
    add("--trials", type=int, metavar="N", help="default 200, or fewer where a scene is large")
    add("--seed", type=int, default=0, metavar="N", help="default 0")
    add("--false-alarms", type=float, default=1e-6, metavar="P", help="the probability to set the threshold for (1e-6)")

    add("--texture-db", type=float, metavar="X", help="the rms by which the ground varies from cell to cell")
    add("--discretes", type=int, metavar="N", help="strong fixed echoes, each 20 dB above a cell's ground")
    add("--gain-error-db", type=float, metavar="X", help="rms, fixed, of each transmitter and receiver")
    add("--phase-error-deg", type=float, metavar="X", help="likewise")

    add = command("detect", commands.detect, "find targets in raw echoes").add_argument
    add("echoes", type=Path, metavar="ECHOES", help="a .npz or .mat file, as simulate saves them")
    add(
        "--training",
        dest="training_cells",
        type=int,
        metavar="T",
        help="range cells to learn from (the file's, or 200)",
    )
    add("--bins", type=int, metavar="K", help="Doppler bins to adapt within (the file's, or 3)")
    add("--false-alarms", dest="false_alarm_probability", type=float, metavar="P", help="the file's, or 1e-6")
    add("--loading-db", type=float, metavar="X", help="diagonal loading, over the noise (none)")
    add("--out", type=Path, metavar="FILE", help="save the table as .json or .csv, or with the map as .npz or .mat")

    _add_detection(command("advise", commands.advise, "rank changes to the radar by the slowest speed that they see"))

    add = command("reproduce", commands.reproduce, "repeat the paper's experiments").add_argument
    add("--scenario", default="paper-published", metavar="SCENARIO", help="default paper-published")
    add("--full", action="store_true", help="as many starts and points as the paper, which takes far longer")
    return parser
