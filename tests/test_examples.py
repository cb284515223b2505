import ast
import runpy

import pytest

import stap_core
from tests.scenarios import DATA

EXAMPLES = {
    DATA.parents[1] / "examples" / name: words
    for name, words in {
        "paper_result.py": "refined: 7.9 dB over Barker",
        "own_method.py": "mine",
        "own_radar.py": "Twice the receivers",
        "size_a_radar.py": "Its map agrees: True",
        "whole_area.py": "Met everywhere: False",
        "echoes_to_detections.py": "margin_db",
    }.items()
}


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((DATA.parents[1] / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_an_example_runs_and_imports_only_public_names(path, tmp_path, monkeypatch, capsys):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("stap"):
            assert (node.module, {each.name for each in node.names} - set(stap_core.__all__)) == ("stap_core", set())
        assert not isinstance(node, ast.Import) or not any(each.name.startswith("stap") for each in node.names)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(path, run_name="__main__")
    assert EXAMPLES[path] in capsys.readouterr().out
