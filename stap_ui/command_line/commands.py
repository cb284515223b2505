"""What each command does."""

import argparse
import json
import os
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

import stap_core
from stap_core import (
    Evaluation,
    InputError,
    Result,
    Scenario,
    Settings,
    design,
)
from stap_core.analysis.cautions import cautions, eclipse
from stap_core.analysis.requirement import IDEAL, Requirement
from stap_core.assessment import check_cost
from stap_core.basics.numerics import single_threaded
from stap_core.loading import naming, read_bytes
from stap_core.physics.codes import baseline_name, classical_code
from stap_core.physics.models import optimal_filter_of
from stap_core.result import Scored
from stap_core.running.limits import describe_duration, require_affordable
from stap_core.settings import METHODS, fields_read_by
from stap_core.simulation.maps import usual_movers
from stap_core.simulation.scene import Imperfections
from stap_core.simulation.simulator import Simulator
from stap_core.simulation.trials import trials, usual_trials
from stap_ui.command_line import launcher, terminal
from stap_ui.formats import echoes
from stap_ui.formats.codes.reader import BY_CONVENTION, evaluate_read, read_code
from stap_ui.formats.codes.readings import Choices, ReadCode
from stap_ui.formats.codes.recordings import with_its_partners
from stap_ui.formats.documents import open_scenario, to_json
from stap_ui.formats.exports import Context
from stap_ui.formats.files import write_atomically
from stap_ui.formats.link import LINK_PARAMETER, Codes, Link, OwnCode, encode_link, fitted
from stap_ui.formats.workspace import Workspace
from stap_ui.outputs import OUTPUTS
from stap_ui.paper import published, reproduction
from stap_ui.wording import advice, readings, simulation, verdict
from stap_ui.wording.sensitivity import summary

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130  # exit statuses
_LONGEST_CHECK_SECONDS = 15  # nobody asked for it, so it may not hold up the prompt


def _scenario(source: str) -> Scenario:
    scenario = open_scenario(source)
    if (warning := readings.coarse_patches(scenario)) is not None:
        remedy = " and ".join(f"{path} to {value:g}" for path, value in readings.enough_patches(scenario).items())
        print(f"stap-designer: {warning} For the same total power, set {remedy}.", file=sys.stderr)
    for caution in cautions(scenario):
        print(f"stap-designer: {caution}", file=sys.stderr)
    return scenario


def _requirement(arguments: argparse.Namespace) -> Requirement | None:
    given = {name: value for name in Requirement.model_fields if (value := getattr(arguments, name)) is not None}
    return Requirement.parse(given) if given else None


def serve(arguments: argparse.Namespace) -> None:
    if arguments.port is not None and not 0 < arguments.port < 2**16:
        raise InputError(f"--port: must be from 1 to 65535 (got {arguments.port})")
    launcher.serve(arguments.address, arguments.port, open_browser=not arguments.no_browser)


def design_code(arguments: argparse.Namespace) -> int:
    scenario = _scenario(arguments.scenario)
    given = {
        name: value for name, value in vars(arguments).items() if name in Settings.model_fields and value is not None
    }
    method = given.get("method", Settings().method)
    for name in sorted(given.keys() - fields_read_by(method)):
        takers = " or ".join(other for other in METHODS if name in fields_read_by(other))
        raise InputError(f"--{name.replace('_', '-')}: applies to --method {takers}, not {method}")
    settings = Settings.parse(given | {"requirement": _requirement(arguments)})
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
    return INTERRUPTED if result.cancelled else 0


def evaluate(arguments: argparse.Namespace) -> None:
    _check_destination(arguments.out)
    evaluation = _evaluation(arguments, _requirement(arguments))
    _deliver(arguments, evaluation, [each for each in evaluation.notes if each not in cautions(evaluation.scenario)])


def _evaluation(arguments: argparse.Namespace, requirement: Requirement | None = None) -> Evaluation:
    scenario = _scenario(arguments.scenario)
    with naming(arguments.code):
        choices = Choices(*(getattr(arguments, name) for name in Choices._fields))
        read = read_code(with_its_partners(arguments.code), scenario, arguments.code.name, choices, by_convention=True)
    for note in read.notes:
        if note.startswith(BY_CONVENTION):
            print(f"stap-designer: {note} See --rows, --columns and --family.", file=sys.stderr)
    return evaluate_read(scenario, read, requirement)


def simulate(arguments: argparse.Namespace) -> int:
    _check_destination(arguments.out, echoes.SUFFIXES)
    seed = Settings.parse({"seed": arguments.seed}).seed
    requirement = Requirement.parse({"false_alarm_probability": arguments.false_alarms})
    evaluation = _evaluation(arguments)
    scenario = evaluation.scenario
    given = {name: value for name in Imperfections.model_fields if (value := getattr(arguments, name)) is not None}
    simulator = Simulator(
        scenario, evaluation.waveform, arguments.training, arguments.bins, Imperfections.parse(given), seed
    )
    count = usual_trials(simulator) if arguments.trials is None else arguments.trials
    plan = trials({"code": simulator}, requirement, count, seed)
    require_affordable(plan.cost, scenario, "--trials", "--training")
    if (warning := simulation.too_little_ground(simulator)) is not None:
        print(f"stap-designer: {warning}", file=sys.stderr)
    if arguments.out is not None:
        with single_threaded():
            recording = simulator.record(movers := usual_movers(scenario), requirement)
        write_atomically(arguments.out, echoes.echoes_file(recording, movers, arguments.out.suffix.lower()))
    with terminal.monitored() as monitor:
        rows = plan.run(monitor=monitor).drop(columns="code", errors="ignore").to_dict("records")
    if arguments.json:
        figures = {"ideal_sinr_db": evaluation.sinr_db, "seed": seed, **(rows[-1] if rows else {"trials": 0})}
        print(json.dumps({**figures, "has_enough_ground": warning is None, "by_training": rows}, indent=2))
    elif rows:
        print(f"The model's optimal filter reaches {evaluation.sinr_db:.2f} dB. {simulation.method(simulator)}")
        print(f"Over {rows[-1]['trials']} trials, with one standard error:")
        print(*(f"  {name}: {value}" for name, value in simulation.figures(rows[-1]).items()), sep="\n")
    return INTERRUPTED if monitor.cancelled() else 0


def detect(arguments: argparse.Namespace) -> None:
    _check_destination(arguments.out, echoes.DETECTION_SUFFIXES)
    with naming(arguments.echoes):
        recording = echoes.read_echoes(read_bytes(arguments.echoes), arguments.echoes.name)
    options = {
        name: getattr(arguments, name) for name in ("training_cells", "bins", "false_alarm_probability", "loading_db")
    }
    found = stap_core.detect(recording, **options)
    if arguments.out is not None:
        write_atomically(arguments.out, echoes.detections_file(found, arguments.out.suffix.lower()))
    if arguments.json:
        print(echoes.detections_file(found, ".json").decode(), end="")
    else:
        print(
            simulation.summary_of(found),
            *[found.table.round(2).to_string(index=False)] * bool(len(found.table)),
            sep="\n",
        )


def advise(arguments: argparse.Namespace) -> int:
    scenario, need = _scenario(arguments.scenario), _requirement(arguments) or Requirement()
    with terminal.monitored() as monitor:
        options = stap_core.advise(scenario, need, monitor=monitor)
    if arguments.json:
        print(json.dumps({"options": json.loads(options.to_json(orient="records"))}, indent=2))
    elif not monitor.cancelled():
        plain = f"Keep the plain {baseline_name(scenario)} sequence. {advice.why_no_code(scenario, need)}"
        print("A code helps this radar." if advice.is_code_worth_it(options) else plain, advice.best_change(options))
        print("The slowest speed from which every target is seen (MDV):")
        for option in options.itertuples():
            print(f"  {option.title:<36} {advice.outcome(option):<15} {option.remark}".rstrip())
    return INTERRUPTED if monitor.cancelled() else 0


def _local_link(scored: Scored) -> str:
    """Opens while the dashboard runs on this machine."""
    if isinstance(scored, Result):
        link = Link(
            Workspace(scenario=scored.scenario, settings=scored.settings, requirement=scored.requirement or IDEAL),
            codes=Codes(indices=scored.indices, is_full_design=True),
        )
    else:
        own = OwnCode.of(ReadCode(scored.code, (), scored.family, scored.sequence))
        link = Link(Workspace(scenario=scored.scenario, requirement=scored.requirement or IDEAL), codes=Codes(own=own))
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
    """Each part is printed as soon as it exists, so that a later one that is slow or too large costs nothing."""
    try:
        if arguments.json:
            print(to_json(scored).decode(), end="", flush=True)
        else:
            lines = (
                [_gain(scored), eclipse(scored.scenario)]
                if scored.detection is None
                else _detected(scored, vars(arguments).get("slowest_mps"))
            )
            print(
                *filter(None, [*lines, readings.missing_baseline(scored.scenario, None), *remarks]),
                sep="\n",
                flush=True,
            )
    finally:  # also if the reader, such as `head`, has left
        if arguments.out is not None:
            _save(scored, arguments.out)
    if not arguments.json:
        if arguments.out is not None:
            print(f"Saved {arguments.out}", flush=True)
        print(f"Sensitivity check: {_check(scored)}")


def _save(scored: Scored, path: Path) -> None:
    output, context = OUTPUTS[path.suffix.lower()], Context(None, scored.requirement or IDEAL, _local_link(scored))
    with naming("--out"):
        require_affordable(output.cost(scored, context), scored.scenario)
        data = output.write(scored, context)
    write_atomically(path, data)


def _check(scored: Scored) -> str:
    scenario = scored.scenario
    case = scenario, scored.waveform, scored.requirement or IDEAL, baseline_name(scenario), scored.detection
    try:
        require_affordable(cost := check_cost(*case), scenario)
        if cost.seconds > _LONGEST_CHECK_SECONDS:
            return f"left out, as it would take about {describe_duration(cost.seconds)}. A report has it."
        return summary(stap_core.check_sensitivity(*case))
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
    return f", {readings.gain(gain_db, baseline_name(scored.scenario))}."


def _detected(scored: Scored, slowest_mps: float | None) -> list[str | None]:
    scenario, baseline = scored.scenario, baseline_name(scored.scenario)
    ours, need = scored.detection, scored.requirement
    assert ours and ours.baseline and need
    is_best_found = isinstance(scored, Result) and scored.settings.goal == "mdv" and not scored.cancelled
    columns = verdict.table_column(ours, need), verdict.table_column(ours.baseline, need)
    met = f"Every target from {slowest_mps} m/s is seen: {'met' if ours.meets(need) else 'not met'}."
    return [
        verdict.verdict(scenario, ours, baseline, need, is_best_found=is_best_found),
        advice.why_no_code(scenario, need) if is_best_found and not verdict.is_worth_a_code(ours) else None,
        *verdict.warnings(scenario, {"This code": ours, baseline: ours.baseline}, need),
        *(f"  {name}: {value} ({baseline}: {columns[1][name]})" for name, value in columns[0].items()),
        None if slowest_mps is None else met,
        f"Behind the ideal filter: SINR {scored.sinr_db:.2f} dB.",
    ]


def reproduce(arguments: argparse.Namespace) -> int:
    scenario = _scenario(arguments.scenario)
    size = reproduction.FULL if arguments.full else reproduction.SHORT
    for omission in reproduction.omissions(scenario, reproduction.EXPERIMENTS):
        print(f"stap-designer: {omission}", file=sys.stderr)
    with terminal.monitored() as monitor:
        rows = published.summary(scenario, reproduction.reproduction_plan(scenario, size).run(monitor=monitor))
    extents = {f"figure {each.figures}": each.extent(size) for each in reproduction.EXPERIMENTS.values()}
    if arguments.json:
        print(json.dumps({"scenario": scenario.model_dump(), "extents": extents, "rows": rows}, indent=2))
    else:
        for title, table in readings.reproduction_tables(rows).items():
            print(f"{title}:", table.to_string(index=False), "", sep="\n")
        print(*(f"{figure.capitalize()}: {extent}." for figure, extent in extents.items()), sep="\n")
    return INTERRUPTED if monitor.cancelled() else 0
