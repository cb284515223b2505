"""The command `stap-designer`."""

import argparse
import json
import os
import shlex
import sys
from collections.abc import Collection, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn, get_args

from stap_core import (
    Evaluation,
    InputError,
    Result,
    Scenario,
    Settings,
    StapError,
    design,
    load_scenario,
)
from stap_core.analysis.detection import Requirement
from stap_core.analysis.reality import reality_check
from stap_core.loading import naming
from stap_core.methods.method import MAX_ALPHABET
from stap_core.methods.refined.options import Effort
from stap_core.physics.codes import Family, baseline_name
from stap_core.result import Scored
from stap_core.running.limits import require_affordable
from stap_core.scenario.presets import PRESETS
from stap_core.settings import METHODS, fields_read_by
from stap_core.simulation.maps import usual_movers
from stap_core.simulation.processor import Processor
from stap_core.simulation.trials import trials, usual_trials
from stap_ui import launcher, terminal
from stap_ui.formats import echoes
from stap_ui.formats.codes.reader import BY_CONVENTION, evaluate_read, read_code
from stap_ui.formats.codes.readings import COLUMNS, ROWS, SPELLINGS, Choices, Question, ReadCode, Units, UnitsNeeded
from stap_ui.formats.codes.recordings import with_its_partners
from stap_ui.formats.documents import to_json
from stap_ui.formats.exports import Context
from stap_ui.formats.files import write_atomically
from stap_ui.formats.link import LINK_PARAMETER, Codes, Link, OwnCode, encode_link, fitted
from stap_ui.formats.workspace import Workspace
from stap_ui.outputs import OUTPUTS
from stap_ui.paper import published, reproduction
from stap_ui.wording import readings, simulation
from stap_ui.wording.reality import summary

_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130
_FAMILY_HELP = {
    "design": "default: pulse on real ground by the refined method, else chip",
    **dict.fromkeys(("evaluate", "simulate"), "default: as the file says, else chip"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"stap-designer: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="stap-designer", description="Design polyphase transmit codes for airborne MIMO radar.")
    parser.add_argument("--version", action="version", version=f"STAP Designer {metadata.version('stap-designer')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        # Without abbreviations, a new flag cannot break a script.
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(run=run)
        if name in ("design", "evaluate", "simulate"):
            subparser.add_argument("scenario", metavar="SCENARIO", help=f"a JSON file, or one of: {', '.join(PRESETS)}")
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

    add = command("serve", _serve, "start the dashboard (the default)").add_argument
    add("--address", help="to listen on (default 127.0.0.1)")
    add("--port", type=int, help="default 8501")
    add("--no-browser", action="store_true", help="do not open a browser")

    add = command("design", _design, "design a code").add_argument
    add("--method", choices=METHODS, help="default refined")
    add("--alphabet", type=int, metavar="D", help=f"phases, 2 to {MAX_ALPHABET} (default 4)")
    add("--seed", type=int, metavar="N", help="default 0")
    add("--effort", choices=get_args(Effort), help="refined: default normal")
    add("--max-sidelobe-db", type=float, metavar="X", help="refined: the highest range sidelobe allowed")
    add("--band-mps", type=float, nargs=2, metavar=("LOW", "HIGH"), help="refined: one code for these speeds")
    add("--rank", type=int, metavar="R", help="paper, cycsdr: default as in the paper")
    add("--draws", type=int, metavar="N", help="paper, cycsdr: default 100")
    add("--selection", type=int, choices=(1, 2), help="paper, cycsdr: default 2")

    evaluate = command("evaluate", _evaluate, "score a code")
    simulate = command("simulate", _simulate, "measure a code on simulated echoes")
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
    add("--training", type=int, metavar="K", help="range cells to learn from (default: 5 per weight, or 2 if many)")
    add("--trials", type=int, metavar="N", help="default 200, or fewer where a scene is large")
    add("--seed", type=int, default=0, metavar="N", help="default 0")
    add("--false-alarms", type=float, default=1e-6, metavar="P", help="the probability to set the threshold for (1e-6)")

    add = command("reproduce", _reproduce, "repeat the paper's experiments").add_argument
    add("--scenario", default="paper-published", metavar="SCENARIO", help="default paper-published")
    add("--full", action="store_true", help="as many starts and points as the paper, which takes far longer")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    terminal.spell_out_what_the_console_lacks()
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    arguments = _parser().parse_args(words)
    try:
        status = arguments.run(arguments) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except StapError as error:
        print(f"stap-designer: {error}{_hint(error)}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED


def _hint(error: StapError) -> str:
    """The flags that answer a question."""
    if isinstance(error, UnitsNeeded):
        return f" (--units {'|'.join(get_args(Units))}, --alphabet D)"
    if not isinstance(error, Question):
        return ""
    flags = [
        " ".join(f"--{name} {shlex.quote(value)}" for name, value in each.choices.items()) for each in error.readings
    ]
    answers = [f"{flag} ({each.description})" for flag, each in zip(flags, error.readings, strict=True)]
    return f". Say which with {'; or '.join(answers)}"


def _scenario(source: str) -> Scenario:
    scenario = load_scenario(source)
    if (warning := readings.coarse_patches(scenario)) is not None:
        remedy = " and ".join(f"{path} to {value:g}" for path, value in readings.enough_patches(scenario).items())
        print(f"stap-designer: {warning} For the same total power, set {remedy}.", file=sys.stderr)
    return scenario


def _serve(arguments: argparse.Namespace) -> None:
    if arguments.port is not None and not 0 < arguments.port < 2**16:
        raise InputError(f"--port: must be from 1 to 65535 (got {arguments.port})")
    launcher.serve(arguments.address, arguments.port, open_browser=not arguments.no_browser)


def _design(arguments: argparse.Namespace) -> int:
    scenario = _scenario(arguments.scenario)
    given = {
        name: value for name, value in vars(arguments).items() if name in Settings.model_fields and value is not None
    }
    method = given.get("method", Settings().method)
    for name in sorted(given.keys() - fields_read_by(method)):
        takers = " or ".join(other for other in METHODS if name in fields_read_by(other))
        raise InputError(f"--{name.replace('_', '-')}: applies to --method {takers}, not {method}")
    settings = Settings.parse(given)
    if settings.sequence is not None and settings.family_for(scenario) == "chip":
        raise InputError("--sequence: applies to --family pulse")
    _check_destination(arguments.out)
    with terminal.monitored() as monitor:
        result = design(scenario, settings, monitor=monitor)

    limit = readings.sidelobe_limit(result)
    if result.sidelobe_limit_met is False:
        print(f"stap-designer: {limit}", file=sys.stderr)
    remarks = [
        f"{readings.origin(result)}, in {result.seconds:.2f} s. {result.stop_reason}",
        readings.bound(result),
        readings.band(result),
    ]
    if result.relaxed_sinr_db is not None:
        remarks.append(f"Before randomization: {result.relaxed_sinr_db:.2f} dB.")
    if result.sidelobe_limit_met:
        remarks.append(limit)
    if arguments.out is None:
        remarks += ["Indices, one row per transmitter:", *(" ".join(map(str, row)) for row in result.indices)]
    _deliver(arguments, result, remarks)
    return _INTERRUPTED if result.cancelled else 0


def _evaluate(arguments: argparse.Namespace) -> None:
    _check_destination(arguments.out)
    evaluation = _evaluation(arguments)
    _deliver(arguments, evaluation, evaluation.notes)


def _evaluation(arguments: argparse.Namespace) -> Evaluation:
    scenario = _scenario(arguments.scenario)
    with naming(arguments.code):
        choices = Choices(*(getattr(arguments, name) for name in Choices._fields))
        read = read_code(with_its_partners(arguments.code), scenario, arguments.code.name, choices, by_convention=True)
    for note in read.notes:
        if note.startswith(BY_CONVENTION):
            print(f"stap-designer: {note} See --rows, --columns and --family.", file=sys.stderr)
    return evaluate_read(scenario, read)


def _simulate(arguments: argparse.Namespace) -> int:
    _check_destination(arguments.out, echoes.SUFFIXES)
    seed = Settings.parse({"seed": arguments.seed}).seed
    requirement = Requirement.parse({"false_alarm_probability": arguments.false_alarms})
    evaluation = _evaluation(arguments)
    scenario, processor = evaluation.scenario, Processor(evaluation.scenario, evaluation.waveform, arguments.training)
    count = usual_trials(processor) if arguments.trials is None else arguments.trials
    plan = trials(scenario, {"code": evaluation.waveform}, requirement, arguments.training, count, seed)
    require_affordable(plan.cost, scenario, "--trials", "--training")
    if (warning := simulation.too_little_ground(processor)) is not None:
        print(f"stap-designer: {warning}", file=sys.stderr)
    if arguments.out is not None:
        data = echoes.echoes_file(processor, usual_movers(scenario), requirement, seed, arguments.out.suffix.lower())
        write_atomically(arguments.out, data)
    with terminal.monitored() as monitor:
        rows = plan.run(monitor=monitor).drop(columns="code", errors="ignore").to_dict("records")
    if arguments.json:
        figures = {"ideal_sinr_db": evaluation.sinr_db, "seed": seed, **(rows[-1] if rows else {"trials": 0})}
        print(json.dumps({**figures, "has_enough_ground": warning is None, "by_training": rows}, indent=2))
    elif rows:
        print(f"The model's optimal filter reaches {evaluation.sinr_db:.2f} dB. {simulation.method(processor)}")
        print(f"Over {rows[-1]['trials']} trials, with one standard error:")
        print(*(f"  {name}: {value}" for name, value in simulation.figures(rows[-1]).items()), sep="\n")
    return _INTERRUPTED if monitor.cancelled() else 0


def _local_link(scored: Scored) -> str:
    """Opens while the dashboard runs on this machine."""
    if isinstance(scored, Result):
        link = Link(
            Workspace(scenario=scored.scenario, settings=scored.settings),
            codes=Codes(indices=scored.indices, is_full_design=True),
        )
    else:
        own = OwnCode.of(ReadCode(scored.code, (), scored.family, scored.sequence))
        link = Link(Workspace(scenario=scored.scenario), codes=Codes(own=own))
    token = encode_link(fitted(link))
    return f"http://127.0.0.1:8501/?{LINK_PARAMETER}={token}"


def _check_destination(path: Path | None, suffixes: Collection[str] = tuple(OUTPUTS)) -> None:
    """Before the work, so that a typing slip does not cost a long run."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out: {path.name} must end in one of {', '.join(suffixes)}")
    if not os.path.isdir(path.parent) or os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on a long name)
        raise InputError(f"--out: {path} is not a file in a folder that exists")


def _deliver(arguments: argparse.Namespace, scored: Scored, remarks: Sequence[str | None]) -> None:
    scenario, baseline = scored.scenario, baseline_name(scored.scenario)
    if arguments.out is not None:
        output = OUTPUTS[arguments.out.suffix.lower()]
        with naming("--out"):
            require_affordable(output.cost(scored), scenario)
        write_atomically(arguments.out, output.write(scored, Context(link=_local_link(scored))))
    if arguments.json:
        print(to_json(scored).decode(), end="")
        return
    check = reality_check(scenario, scored.waveform)
    lines = [
        f"SINR {scored.sinr_db:.2f} dB, {readings.gain(check.gain_db, baseline)}.",
        readings.missing_baseline(scenario, None),
        f"Reality check: {summary(check)}",
        *remarks,
        arguments.out and f"Saved {arguments.out}",
    ]
    print(*filter(None, lines), sep="\n")


def _reproduce(arguments: argparse.Namespace) -> int:
    scenario, size = (_scenario(arguments.scenario), reproduction.FULL if arguments.full else reproduction.SHORT)
    if (obstacle := reproduction.cycsdr_obstacle(scenario)) is not None:
        print(f"stap-designer: CycSDR is left out. {obstacle}", file=sys.stderr)
    with terminal.monitored() as monitor:
        rows = published.summary(scenario, reproduction.reproduction_plan(scenario, size).run(monitor=monitor))
    extents = {f"figure {each.figures}": each.extent(size) for each in reproduction.EXPERIMENTS.values()}
    if arguments.json:
        print(json.dumps({"scenario": scenario.model_dump(), "extents": extents, "rows": rows}, indent=2))
    else:
        for title, table in readings.reproduction_tables(rows).items():
            print(f"{title}:", table.to_string(index=False), "", sep="\n")
        print(*(f"{figure.capitalize()}: {extent}." for figure, extent in extents.items()), sep="\n")
    return _INTERRUPTED if monitor.cancelled() else 0
