"""The first promise: what programs may import stays where it is."""

import doctest
import importlib
import inspect

import pytest

import stap_core
from stap_core import studies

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
