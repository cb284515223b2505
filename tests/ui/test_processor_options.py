"""An option of the processor is declared once, and then found wherever a user looks for it."""

import inspect

import pytest

from stap_core import Recording, Requirement, detect, evaluate, simulate
from stap_core.physics import PROCESSOR_NUMBERS, Processing
from stap_ui.command_line.arguments import make_parser
from stap_ui.formats.echoes.reader import read_echoes
from stap_ui.formats.echoes.writers import echoes_file
from stap_ui.formats.editing import edit, first_screen
from stap_ui.formats.processor import processor_of
from stap_ui.wording.levers import field_paths
from tests.scenarios import FARMLAND
from tests.ui.app import open_app

OPTIONS = set(Processing.model_fields)
UNUSUAL = Requirement(training_cells=90, bins=2, oversampling=2, aligned=False)


@pytest.mark.parametrize(
    "command", ["design x", "evaluate x y", "cover x y", "advise x", "size x", "simulate x y", "detect x"]
)
def test_each_option_has_a_flag(command):
    assert vars(make_parser().parse_args(command.split())).keys() >= OPTIONS


def test_each_option_is_an_argument_for_echoes():
    assert all(inspect.signature(each).parameters.keys() >= OPTIONS for each in (Recording, detect))


def test_each_option_has_an_input_and_each_number_a_lever():
    app = open_app("scenario", first_screen())
    inputs = {each.key.partition("@")[0] for each in [*app.text_input, *app.toggle]}
    assert inputs >= {f"requirement.{name}" for name in OPTIONS}
    levers = field_paths(edit(first_screen(), {"requirement.bins": 2}))
    assert set(levers) >= {f"requirement.{name}" for name in PROCESSOR_NUMBERS}


def test_each_option_is_saved_with_a_result_and_with_echoes():
    wanted = dict(UNUSUAL.processing())
    assert processor_of(evaluate(FARMLAND, "Barker", requirement=UNUSUAL)).items() >= wanted.items()
    recording = read_echoes(echoes_file(simulate(FARMLAND, None, UNUSUAL), [], ".npz"), "echoes.npz")
    assert {name: getattr(recording, name) for name in OPTIONS} == wanted
