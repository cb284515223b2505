"""The commands that design and judge codes."""

import argparse
import json
import sys

import stap_core
from stap_core import InputError, Settings, design
from stap_core.analysis import cautions_for
from stap_core.judging import CODE, Coverage, Payload, mapped, require_an_area, sized
from stap_core.physics import baseline_name
from stap_core.settings import METHODS, fields_read_by
from stap_ui.command_line import delivery, inputs, launcher, terminal
from stap_ui.command_line.inputs import INTERRUPTED
from stap_ui.computations import Shown
from stap_ui.formats.processor import processor_fields
from stap_ui.outputs import OUTPUTS
from stap_ui.paper import published, reproduction
from stap_ui.text import table_csv
from stap_ui.wording import advice, readings, sizing, speeds, verdict
from stap_ui.wording import coverage as area_words

COVERAGE_SUFFIXES, SIZING_SUFFIXES = (".json", ".csv", ".html"), (".json", ".html")


def serve(arguments: argparse.Namespace) -> None:
    if arguments.port is not None and not 0 < arguments.port < 2**16:
        raise InputError(f"--port: must be from 1 to 65535 (got {arguments.port})")
    launcher.serve(arguments.address, arguments.port, open_browser=not arguments.no_browser)


def design_code(arguments: argparse.Namespace) -> int:
    scenario = inputs.scenario_of(arguments)
    given = inputs.given(arguments, Settings.model_fields)
    method = given.get("method", Settings().method)
    for name in sorted(given.keys() - fields_read_by(method)):
        takers = " or ".join(other for other in METHODS if name in fields_read_by(other))
        raise InputError(f"--{name.replace('_', '-')}: applies to --method {takers}, not {method}")
    settings = Settings.parse(given | {"requirement": inputs.requirement_if_asked(arguments)})
    if settings.sequence is not None and settings.family_for(scenario) == "chip":
        raise InputError("--sequence: applies to --family pulse")
    inputs.check_destination(arguments.out, OUTPUTS)
    with terminal.monitored() as monitor:
        result = design(scenario, settings, monitor=monitor)

    limit = readings.sidelobe_limit(result)
    if result.sidelobe_limit_met is False:
        inputs.say(str(limit))
    recipe = readings.recipe(scenario, settings, cancelled=result.cancelled)
    remarks = [
        f"{recipe}, in {result.seconds:.2f} s. {result.stop_reason}",
        readings.bound(result),
        readings.band(result),
    ]
    if result.relaxed_sinr_db is not None:
        remarks.append(f"Before randomization: {result.relaxed_sinr_db:.2f} dB.")
    if result.sidelobe_limit_met:
        remarks.append(limit)
    if arguments.out is None:
        remarks += ["Indices, one row per transmitter:", *(" ".join(map(str, row)) for row in result.indices)]
    delivery.deliver(arguments, result, remarks)
    return INTERRUPTED if result.cancelled else 0


def evaluate(arguments: argparse.Namespace) -> None:
    inputs.check_destination(arguments.out, OUTPUTS)
    evaluation = inputs.evaluation_of(arguments, inputs.scenario_of(arguments), inputs.requirement_if_asked(arguments))
    said = cautions_for(evaluation.scenario, None, evaluation.requirement)
    quality = (
        f"Integrated sidelobes: {evaluation.integrated_sidelobe_db:.2f} dB. "
        f"Peak-to-average power: {evaluation.peak_to_average_db:.2f} dB."
    )
    delivery.deliver(arguments, evaluation, [quality, *(each for each in evaluation.notes if each not in said)])


def advise(arguments: argparse.Namespace) -> int:
    scenario, need = inputs.scenario_of(arguments), inputs.requirement_of(arguments)
    with terminal.monitored() as monitor:
        options = stap_core.advise(scenario, need, monitor=monitor)
    recommendation = next(iter(options.recommendation[options.name == CODE]), None) if len(options) else None
    recommendation = recommendation if isinstance(recommendation, str) else None
    if arguments.json:
        listed = json.loads(options.to_json(orient="records"))
        print(json.dumps({"options": listed, "recommendation": recommendation}, indent=2))
    elif not monitor.cancelled():
        plain = f"Keep the plain {baseline_name(scenario)} sequence. {advice.why_no_code(scenario, need)}"
        opening = {"code": "A code helps this radar.", "plain": plain, None: "No code could be designed."}[
            recommendation
        ]
        print(opening, advice.best_change(options, "m/s"))
        for option in options.itertuples():
            print(f"  {option.title:<36} {advice.outcome(option, 'm/s'):<44} {option.remark}".rstrip())
    return INTERRUPTED if monitor.cancelled() else 0


def cover(arguments: argparse.Namespace) -> int:
    inputs.check_destination(arguments.out, COVERAGE_SUFFIXES)
    scenario, need = inputs.scenario_of(arguments), inputs.requirement_of(arguments)
    require_an_area(scenario, need)
    evaluation = inputs.evaluation_of(arguments, scenario, need)
    shown = delivery.shown_of(evaluation)
    with terminal.monitored() as monitor:
        coverage = mapped(shown.verdict, monitor=monitor)
    if monitor.cancelled():
        return INTERRUPTED
    text = json.dumps(_coverage_fields(coverage), indent=2)
    try:
        if arguments.json:
            print(text)
        else:
            _print_coverage(shown, coverage)
        sys.stdout.flush()
    finally:  # also if the reader, such as `head`, has left
        if arguments.out is not None and arguments.out.suffix.lower() == ".html":
            delivery.save(evaluation, arguments.out, has_charts=arguments.charts, coverage=coverage)
        elif arguments.out is not None:
            is_table = arguments.out.suffix.lower() == ".csv"
            delivery.write_atomically(arguments.out, table_csv(coverage.places) if is_table else f"{text}\n".encode())
    return 0


def _print_coverage(shown: Shown, coverage: Coverage) -> None:
    print(verdict.headline(shown.over(coverage)), area_words.causes_of_the_misses(coverage))
    for title, is_plain in {"this code": False, shown.verdict.baseline: True}.items():
        places = coverage.side(plain=is_plain)
        grid = places.assign(km=(places.range_m / 1e3).round(2), deg=places.azimuth_deg.round(1))
        print(
            f"\nMDV in m/s with {title}, which meets the requirement at {places.is_met.sum()} of {len(places)} places:"
        )
        table = grid.pivot_table("mdv_mps", "km", "deg", dropna=False)
        print(table.to_string(na_rep="none", float_format=lambda mdv_mps: speeds.number(mdv_mps, "m/s")))


def _coverage_fields(coverage: Coverage) -> dict[str, object]:
    found, worst = coverage.verdict, json.loads(coverage.worst.to_json(double_precision=15))
    return {
        "bins": coverage.bins,
        "baseline_bins": coverage.baseline_bins,
        "revisit_s": coverage.revisit_s,
        "is_met": coverage.is_met,
        "margin_db": worst["margin_db"],
        "worst": worst,
        "recommendation": found.recommendation,
        "processor": processor_fields(found.scenario, found.requirement, found.in_use.detection),
        "places": json.loads(coverage.places.to_json(orient="records", double_precision=15)),
    }


def size(arguments: argparse.Namespace) -> int:
    inputs.check_destination(arguments.out, SIZING_SUFFIXES)
    scenario, need = inputs.scenario_of(arguments), inputs.requirement_of(arguments)
    payload = Payload.parse(inputs.given(arguments, Payload.model_fields))
    with terminal.monitored() as monitor:
        found = sized(scenario, need, payload, monitor=monitor)
    records = {"scenario": found.scenario.model_dump(mode="json"), "requirement": need.model_dump(mode="json")}
    text = json.dumps(
        {name: value for name, value in found._asdict().items() if name != "scenario"} | records, indent=2
    )
    print(text if arguments.json else f"{sizing.outcome(found, payload.spare_db)}\n{sizing.radar(found)}", flush=True)
    if arguments.out is not None and arguments.out.suffix.lower() == ".html":
        plain = stap_core.evaluate(found.scenario, baseline_name(found.scenario), requirement=need)
        delivery.save(plain, arguments.out, has_charts=arguments.charts)
    elif arguments.out is not None:
        delivery.write_atomically(arguments.out, f"{text}\n".encode())
    return 0 if found.is_finished else INTERRUPTED


def reproduce(arguments: argparse.Namespace) -> int:
    scenario = inputs.scenario_of(arguments)
    size = reproduction.FULL if arguments.full else reproduction.SHORT
    for omission in reproduction.omissions(scenario, reproduction.EXPERIMENTS):
        inputs.say(omission)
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
