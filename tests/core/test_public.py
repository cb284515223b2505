"""The first promise: what programs may import stays where it is."""

import doctest
import importlib
import inspect
import json

import pytest

import stap_core
from stap_core import studies
from tests.released import surface
from tests.scenarios import DATA

PUBLIC = {
    "stap_core": "Evaluation InputError Monitor Progress Requirement Result Scenario Settings SolverError StapError "
    "design evaluate load_scenario studies Detections Recording advise assess check_sensitivity detect link_budget "
    "simulate cover",
    "stap_core.errors": "InputError SolverError StapError",
    "stap_core.result": "Evaluation Result",
    "stap_core.scenario": "Clutter Jammer Platform Radar Scenario Target",
    "stap_core.settings": "Settings",
    "stap_core.studies": "compare_alphabets doppler_redesign random_starts sidelobe_tradeoff sweep",
}


@pytest.mark.parametrize(("module", "names"), PUBLIC.items())
def test_public_names_stay_importable(module, names):
    assert set(names.split()) <= set(dir(importlib.import_module(module)))


RELEASED, TODAY = json.loads((DATA / "released.json").read_text()), surface()


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_released_arguments_keep_their_names_places_and_defaults_and_new_ones_are_optional(name):
    released, today = RELEASED["arguments"][name], TODAY["arguments"][name]
    # A record's format number rises with each new format.
    assert [each for each in released if today.get(each) != released[each] and each != "format"] == []
    assert [each for each in today.keys() - released.keys() if today[each][1] == "required"] == []


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_released_attributes_stay(name):
    assert set(RELEASED["attributes"][name]) - set(TODAY["attributes"][name]) == set()


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_released_flags_take_what_they_took_and_new_ones_are_optional(command):
    released, today = RELEASED["flags"][command], TODAY["flags"][command]
    for flag, (count, is_required, choices) in released.items():
        assert today[flag][:2] == [count, is_required], flag
        assert not today[flag][2] or (choices and set(choices) <= set(today[flag][2])), flag
    assert [flag for flag in today.keys() - released.keys() if today[flag][1]] == []


def test_released_routes_stay():
    assert set(RELEASED["routes"]) <= set(TODAY["routes"])


DOCUMENTED = {
    name: getattr(module, name) for module in (stap_core, studies) for name in module.__all__ if name != "studies"
}
ONLY_RETURNED_OR_RAISED = {"Evaluation", "Result", "InputError", "SolverError", "StapError"}


@pytest.mark.slow
@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_public_name_documents_its_arguments_and_its_example_runs(name):
    text = inspect.getdoc(DOCUMENTED[name])
    if name not in ONLY_RETURNED_OR_RAISED:
        assert [each for each in inspect.signature(DOCUMENTED[name]).parameters if f"    {each}: " not in text] == []
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert (failed, attempted > 1) == (0, True)
