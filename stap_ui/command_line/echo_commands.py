"""The commands that make and read raw echoes."""

import argparse
import json
import os

import stap_core
from stap_core import InputError, Scenario, Settings
from stap_core.basics import single_threaded
from stap_core.evaluation import code_for
from stap_core.loading import naming, read_bytes
from stap_core.physics import Code, Processing
from stap_core.running import current_limits, reading_echoes, require_affordable
from stap_core.simulation import Imperfections, Simulator, trials, usual_movers, usual_trials
from stap_ui.command_line import delivery, inputs, terminal
from stap_ui.formats.documents import open_scenario
from stap_ui.formats.echoes import writers
from stap_ui.formats.echoes.reader import ScenarioNeeded, read_echoes
from stap_ui.wording import simulation

_DETECT_OPTIONS = *Processing.model_fields, "false_alarm_probability", "loading_db"


def simulate(arguments: argparse.Namespace) -> int:
    inputs.check_destination(arguments.out, writers.SUFFIXES)
    seed, scenario = Settings.parse({"seed": arguments.seed}).seed, inputs.scenario_of(arguments)
    need, evaluation = inputs.requirement_of(arguments), inputs.evaluation_of(arguments, scenario)
    imperfections = Imperfections.parse(inputs.given(arguments, Imperfections.model_fields))
    processing = need.processing().replace({"training_cells": arguments.training_cells})
    simulator = Simulator(scenario, evaluation.waveform, processing, imperfections, seed)
    plan = trials(
        {"code": simulator}, need, usual_trials(simulator) if arguments.trials is None else arguments.trials, seed
    )
    require_affordable(plan.cost, scenario, "--trials", "--training")
    if (warning := simulation.too_little_ground(simulator)) is not None:
        inputs.say(warning)
    if arguments.out is not None:
        with single_threaded():
            recording = simulator.record(movers := usual_movers(scenario), need)
        delivery.write_atomically(arguments.out, writers.echoes_file(recording, movers, arguments.out.suffix.lower()))
    with terminal.monitored() as monitor:
        rows = plan.run(monitor=monitor).drop(columns="code", errors="ignore").to_dict("records")
    if arguments.json:
        figures = {"ideal_sinr_db": evaluation.sinr_db, "seed": seed, **(rows[-1] if rows else {"trials": 0})}
        print(json.dumps({**figures, "has_enough_ground": warning is None, "by_training": rows}, indent=2))
    elif rows:
        print(f"The ideal filter reaches {evaluation.sinr_db:.2f} dB. {simulation.method(simulator)}")
        print(f"Over {rows[-1]['trials']} trials, with one standard error:")
        print(*(f"  {name}: {value}" for name, value in simulation.figures(rows[-1]).items()), sep="\n")
    return inputs.INTERRUPTED if monitor.cancelled() else 0


def detect(arguments: argparse.Namespace) -> None:
    try:
        _detect(arguments)
    except MemoryError:  # the machine may have less than the limit allows
        raise InputError(f"{arguments.echoes}: there is not enough free memory for it. Save fewer samples") from None


def _detect(arguments: argparse.Namespace) -> None:
    def code_in(radar: Scenario) -> Code:
        code = inputs.code_of(arguments, radar) if arguments.code else arguments.sequence
        return code_for(radar, code) if isinstance(code, str) else code.fitted(radar)[0]

    inputs.check_destination(arguments.out, writers.DETECTION_SUFFIXES)
    scenario = arguments.scenario and open_scenario(arguments.scenario)
    with naming(arguments.echoes):
        with reading_echoes():
            if os.path.isfile(arguments.echoes):  # noqa: PTH113  (Path.is_file raises on a long name)
                current_limits().require_file(arguments.echoes.stat().st_size)
            data = read_bytes(arguments.echoes)
        sent = code_in if arguments.code or arguments.sequence else None
        try:
            recording = read_echoes(data, arguments.echoes.name, scenario, sent, compressed=arguments.compressed)
        except ScenarioNeeded as error:
            raise InputError(f"{error}. Give it with --scenario, and what was sent with --code") from None
    del data  # which may be a large share of the memory
    found = stap_core.detect(recording, **inputs.given(arguments, _DETECT_OPTIONS))
    try:
        if arguments.out is not None:
            delivery.write_atomically(arguments.out, writers.detections_file(found, arguments.out.suffix.lower()))
    finally:  # a full disk must not cost the result
        if arguments.json:
            print(writers.detections_file(found, ".json").decode(), end="")
        else:
            print(simulation.summary_of(found))
            if len(found.table):
                print(found.table.round(2).to_string(index=False))
