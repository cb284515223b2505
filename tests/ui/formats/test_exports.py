import io
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sigmf
from scipy.io import loadmat

from stap_core import InputError, Settings, design, evaluate
from stap_ui.charts.code import phase_chart, phase_table
from stap_ui.command_line.delivery import write_atomically
from stap_ui.computations import LabelledCode
from stap_ui.formats import exports
from stap_ui.formats.codes.reader import evaluate_read, read_code
from stap_ui.formats.codes.readings import ReadCode
from stap_ui.outputs import OUTPUTS, Context
from stap_ui.text import table_csv
from tests.dense import DenseModel
from tests.scenarios import DATA, FARMLAND, SMALL, random_code

HOSTILE_NAME = """=1+1 </title><script>alert(1)</script> "\"" ''' \\"""


@pytest.mark.slow
@pytest.mark.parametrize("family", ["chip", "pulse"])
@pytest.mark.parametrize("shape", [(3, 7), (1, 2), (2, 2), (4, 4)])
@pytest.mark.parametrize("is_designed", [True, False])
def test_every_file_offered_for_a_code_reads_back_to_the_same_sinr(family, shape, is_designed):
    sizes = {"radar.transmitters": shape[0], "radar.code_length": shape[1], "radar.pulses": shape[1]}
    scenario, sequence = SMALL.replace({**sizes, "target.azimuth_deg": 9}), "Zadoff–Chu" if family == "pulse" else None
    if is_designed:
        scored = design(scenario, Settings(alphabet=7, effort="quick", family=family, sequence=sequence))
    else:
        scored = evaluate(
            scenario, random_code(scenario) * np.arange(1, shape[1] + 1), family=family, sequence=sequence
        )
    waveform = LabelledCode("Code", scored.waveform)
    files = {f"code{suffix}": output.write(scored, Context()) for suffix, output in OUTPUTS.items()}
    files["chart.csv"] = table_csv(phase_chart(waveform).table())
    if is_designed:
        files["table.tsv"] = phase_table(waveform).to_csv(sep="\t").encode()
    sinrs_db = {name: evaluate_read(scenario, read_code(data, scenario, name)).sinr_db for name, data in files.items()}
    assert sinrs_db == pytest.approx(dict.fromkeys(files, scored.sinr_db), abs=1e-4)


def test_the_sigmf_download_opens_as_it_is_with_every_antenna(quick_result, tmp_path):
    (path := tmp_path / "code.sigmf").write_bytes(exports.to_sigmf(quick_result))
    np.testing.assert_allclose(sigmf.fromfile(str(path)).read_samples().T, quick_result.code, atol=1e-7)
    subprocess.run([sys.executable, "-m", "sigmf.validate", path], check=True)


def test_matlab_gets_doubles(quick_result):
    variables = loadmat(io.BytesIO(exports.to_mat(quick_result)))
    assert variables["indices"].dtype == variables["alphabet"].dtype == float


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_the_documented_lines_work_in_octave(tmp_path):
    result = design(SMALL.replace({"target.azimuth_deg": 9}), Settings(alphabet=7, effort="quick"))
    (tmp_path / "code.mat").write_bytes(exports.to_mat(result))
    lines = re.search(r"```matlab\n(.*?)```", (DATA.parents[1] / "docs" / "files.md").read_text("utf-8"), re.DOTALL)[1]
    script = f"{lines}\nassert(filter(1, 1, 5) == 5); save -v6 out.mat phases w"
    subprocess.run(["octave", "--no-init-file", "--eval", script], cwd=tmp_path, check=True)
    computed = loadmat(tmp_path / "out.mat")
    np.testing.assert_allclose(np.exp(1j * computed["phases"]), result.code / abs(result.code))
    np.testing.assert_allclose(computed["w"].ravel(), DenseModel(result.scenario).filter(result.code), atol=1e-6)


@pytest.mark.parametrize(("write", "load"), [(exports.to_npz, np.load), (exports.to_mat, loadmat)])
def test_the_filter_has_the_axes_it_declares(write, load):
    scored = evaluate(SMALL, random_code(SMALL))
    variables = load(io.BytesIO(write(scored)))
    assert variables["filter_axes"].item() == "pulse, chip, receiver"
    np.testing.assert_allclose(variables["filter"], DenseModel(SMALL).filter(scored.code).reshape(6, 5, 4), atol=1e-6)


@pytest.mark.parametrize("write", [exports.to_sigmf, exports.to_sigmf_collection])
def test_sigmf_unpacks_to_a_valid_recording_per_antenna(write, quick_result, tmp_path):
    with tarfile.open(fileobj=io.BytesIO(write(quick_result))) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # which came with Python 3.11.4
        archive.extractall(tmp_path)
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


@pytest.mark.parametrize("suffix", OUTPUTS)
def test_every_export_says_which_end_antenna_0_is(suffix, quick_result):
    data, words = OUTPUTS[suffix].write(quick_result, Context()), "Antenna 0 is the rearmost"
    assert words.encode() in data or words.encode("utf-32-le") in data


def test_a_pulse_codes_sigmf_has_its_timing_and_stays_within_full_scale(tmp_path):
    scored = evaluate(SMALL.replace({"radar.energy": 900}), [1, 1j, -1, 1, 1, 1], family="pulse")
    (path := tmp_path / "code.sigmf").write_bytes(exports.to_sigmf(scored))
    recording = sigmf.fromfile(str(path))
    recording.validate()
    starts = [(each["core:sample_start"], each["core:global_index"]) for each in recording.get_captures()]
    assert (starts, recording.get_global_field("stap:prf_hz")) == ([(5 * n, 1000 * n) for n in range(6)], 1000)
    assert 0.99 < np.abs(recording.read_samples()).max() < 1


@pytest.mark.parametrize(
    ("turn", "words"), [(np.conj, "conjugated"), (np.flipud, "transmitters reversed"), (np.array, None)]
)
def test_a_code_in_another_tools_convention_is_pointed_out(turn, words):
    code = design(FARMLAND, Settings(alphabet=16, effort="quick")).code
    notes = " ".join(evaluate_read(FARMLAND, ReadCode(turn(code), (), "pulse")).notes)
    assert words in notes if words else notes == ""
