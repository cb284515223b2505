import io
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sigmf
from scipy.io import loadmat

from stap_core import InputError, Settings, design, evaluate
from stap_ui.formats import exports
from stap_ui.formats.codes.reader import evaluate_read, read_code
from stap_ui.formats.exports import Context
from stap_ui.formats.files import write_atomically
from stap_ui.outputs import OUTPUTS
from stap_ui.text import table_csv
from tests.dense import DenseModel
from tests.scenarios import SMALL, random_code

HOSTILE_NAME = """=1+1 </title><script>alert(1)</script> "\"" ''' \\"""


@pytest.mark.parametrize("suffix", [".json", ".csv", ".mat", ".npz"])
@pytest.mark.parametrize("shape", [(3, 7), (1, 2), (2, 2), (4, 4)])
@pytest.mark.parametrize("is_designed", [True, False])
def test_every_export_we_read_comes_back_to_the_same_sinr(suffix, shape, is_designed):
    scenario = SMALL.replace({"radar.transmitters": shape[0], "radar.code_length": shape[1], "target.azimuth_deg": 9})
    uneven = random_code(scenario) * np.arange(1, shape[1] + 1)
    scored = design(scenario, Settings(alphabet=7, effort="quick")) if is_designed else evaluate(scenario, uneven)
    read = read_code(OUTPUTS[suffix].write(scored, Context()), shape, f"code{suffix}")
    assert evaluate_read(scenario, read).sinr_db == pytest.approx(scored.sinr_db, abs=1e-8)


@pytest.mark.parametrize(("write", "load"), [(exports.to_npz, np.load), (exports.to_mat, loadmat)])
def test_the_filter_has_the_axes_it_declares(write, load):
    scored = evaluate(SMALL, random_code(SMALL))
    variables = load(io.BytesIO(write(scored)))
    assert variables["filter_axes"].item() == "pulse, chip, receiver"
    np.testing.assert_allclose(variables["filter"], DenseModel(SMALL).filter(scored.code).reshape(6, 5, 4), atol=1e-6)


def test_sigmf_is_valid_and_holds_the_samples(quick_result, tmp_path):
    with tarfile.open(fileobj=io.BytesIO(exports.to_sigmf(quick_result))) as archive:
        archive.extractall(tmp_path, filter="data")
    collection = sigmf.fromfile(str(next(tmp_path.rglob("*.sigmf-collection"))))
    collection.verify_stream_hashes()
    assert len(collection.get_stream_names()) == 4
    for antenna, row in enumerate(quick_result.code):
        recording = collection.get_SigMFFile(stream_index=antenna)
        recording.validate()
        assert recording.get_global_field("core:datatype") == "cf32_le"
        np.testing.assert_allclose(recording.read_samples(), row, atol=1e-7)


def test_the_snippet_repeats_the_result_and_a_name_stays_text():
    scenario = SMALL.replace({"name": HOSTILE_NAME})
    for scored in (design(scenario, Settings(method="paper", seed=3)), evaluate(scenario, random_code(scenario))):
        names = {}
        exec(exports.to_snippet(scored), names)
        np.testing.assert_allclose(names["result"].code, scored.code, atol=1e-12)
        assert names["scenario"] == scenario


def test_a_name_stays_text_in_the_report_and_in_csv(quick_result):
    named = quick_result.replace({"scenario.name": HOSTILE_NAME})
    report = OUTPUTS[".html"].write(named, Context()).decode()
    assert "<script>alert" not in report
    assert "&lt;script&gt;alert" in report
    table = pd.read_csv(io.BytesIO(table_csv(pd.DataFrame({"@name": [HOSTILE_NAME], "value": [-1.5]}))))
    assert table.to_dict("list") == {"'@name": ["'" + HOSTILE_NAME], "value": [-1.5]}


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "result.json"
    path.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="No space"):
        write_atomically(path, b"new")
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes and links")
def test_a_write_follows_a_link_and_keeps_the_permissions(tmp_path):
    real, link = tmp_path / "real.json", tmp_path / "link.json"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)
