"""Echoes in the forms in which people save them. Each has one target at sample 120 that closes at 20 m/s."""

import io
import json
from contextlib import suppress
from dataclasses import replace
from unittest.mock import Mock

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

from stap_core import InputError, Requirement, Scenario, Settings, design, detect, evaluate
from stap_core.physics.codes import DDMA, Code, classical_code
from stap_core.physics.processing import Processing
from stap_core.running import limits
from stap_core.simulation.maps import scene_maps, usual_movers
from stap_core.simulation.scene import Mover
from stap_core.simulation.simulator import Simulator
from stap_ui.cli import main
from stap_ui.formats import exports
from stap_ui.formats.echoes.reader import read_echoes
from stap_ui.formats.echoes.writers import detections_file, echoes_file
from tests.echo_maker import BARKER, fields, recording
from tests.scenarios import DATA, FARMLAND, random_code
from tests.ui.formats.codes.forms import saved
from tests.ui.formats.damage import damaged

FOR_MDV = Settings(goal="mdv", alphabet=16, effort="quick")
ABOUT = fields(pulses=8, receivers=3)
TRUE = recording(ABOUT, BARKER, [(120, 20, 28)], samples=200)
CUBE, COMPRESSED = TRUE.echoes, recording(ABOUT, np.ones(1), [(120, 20, 28)], samples=200).echoes
GOOD = {"echoes": CUBE, "burst": TRUE.burst, "scenario_json": json.dumps(ABOUT)}
PARTS = (1000 * np.stack([CUBE.real, CUBE.imag], axis=-1)).astype(np.int16)
WITHOUT_PRF = ABOUT | {"radar": {name: value for name, value in ABOUT["radar"].items() if name != "prf_hz"}}


def npz(**changes):
    return saved(np.savez, **{name: value for name, value in (GOOD | changes).items() if value is not None})


def mat(**changes):
    return saved(savemat, {name: value for name, value in (GOOD | changes).items() if value is not None})


def as_octave_text():
    def matrix(name, values):
        rows = "\n".join(f" ({each.real!r},{each.imag!r})" for each in values.ravel("F").astype(complex).tolist())
        return f"# name: {name}\n# type: complex matrix\n# ndims: 3\n {' '.join(map(str, values.shape))}\n{rows}\n\n\n"

    text = GOOD["scenario_json"]
    about = f"# name: scenario_json\n# type: sq_string\n# elements: 1\n# length: {len(text)}\n{text}\n\n\n"
    return f"# Created by Octave 9.4.0\n{matrix('echoes', CUBE)}{matrix('burst', TRUE.burst)}{about}".encode()


FORMS = {
    "as documented": npz,
    "axes that the sizes settle": lambda: mat(echoes=CUBE.transpose(2, 0, 1)),
    "axes that are named": lambda: mat(echoes=CUBE.transpose(1, 2, 0), echoes_axes="pulses, channels, range"),
    "I and Q as fields": lambda: npz(echoes=PARTS.view([("i", np.int16), ("q", np.int16)])[..., 0]),
    "I and Q on an axis": lambda: npz(echoes=PARTS),
    "I and Q as variables": lambda: mat(echoes=None, I=PARTS[..., 0], Q=PARTS[..., 1]),
    "offset binary": lambda: npz(echoes=(PARTS.astype(int) + 2**15).astype(np.uint16)),
    "one pulse as the burst": lambda: npz(burst=BARKER),
    "a burst padded to the interval": lambda: mat(burst=np.pad(TRUE.burst, [(0, 0), (0, 0), (0, 187)])),
    "compressed, with a burst of one sample": lambda: mat(echoes=COMPRESSED, burst=np.ones((8, 1, 1))),
    "compressed, and flagged": lambda: npz(echoes=COMPRESSED, compressed=True),
    "the scenario as a struct": lambda: mat(scenario_json=None, scenario=ABOUT),
    "all in a struct": lambda: saved(savemat, {"data": GOOD}),
    "the PRF as a variable": lambda: npz(scenario_json=json.dumps(WITHOUT_PRF), prf_hz=2000),
    "Octave's text": as_octave_text,
}


def assert_the_target_alone(table):
    assert (table.first_sample.tolist(), table.velocity_mps[0]) == ([120], pytest.approx(20, abs=1))


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_target_alone(form):
    assert_the_target_alone(detect(read_echoes(FORMS[form](), "echoes")).table)


def test_a_field_that_is_left_out_and_a_rate_that_differs_are_named():
    assert "radar.prf_hz = 1000" in read_echoes(npz(scenario_json=json.dumps(WITHOUT_PRF)), "echoes").notes[0]
    stated = read_echoes(npz(prf_hz=4000), "echoes")
    assert (stated.scenario.radar.prf_hz, "prf_hz of 4 kHz" in stated.notes[0]) == (4000, True)
    assert read_echoes(npz(), "echoes").notes == ()


def test_a_stated_sample_rate_stretches_the_chips():
    about = ABOUT | {"radar": ABOUT["radar"] | {"bandwidth_hz": 1e6, "code_length": 13}}
    twice = recording(ABOUT, BARKER.repeat(2), [(120, 20, 28)], samples=300).echoes
    found = detect(read_echoes(npz(echoes=twice, scenario_json=json.dumps(about), sample_rate_hz=2e6), "echoes"))
    assert_the_target_alone(found.table)
    assert "sample rate of 2 MHz" in found.notes[0]


@pytest.mark.parametrize("flags", ["--code Barker", "--sequence barker", "--code sent.txt", ""])
def test_a_bare_cube_needs_only_the_radar(flags, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("cube.npy", CUBE)
    (tmp_path / "sent.txt").write_text("+++++--++-+-+")
    (tmp_path / "radar.json").write_text(Scenario.parse(ABOUT).model_dump_json())
    assert (main(["detect", "cube.npy"]), "--scenario" in capsys.readouterr().err) == (2, True)
    assert main(f"detect cube.npy --scenario radar.json --json {flags}".split()) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [each["first_sample"] for each in printed["detections"]] == [120]
    assert any("Barker of 13 chips was assumed" in each for each in printed["notes"]) == (not flags)


def test_on_ones_own_machine_only_the_memory_limits_a_file_of_echoes(monkeypatch):
    for name in ("LOCAL", "HOSTED"):
        monkeypatch.setattr(limits, name, replace(getattr(limits, name), file_bytes=1000, unpacked_bytes=1000))
    assert read_echoes(npz(), "echoes").range_cells == 188
    monkeypatch.setenv("STAP_HOSTED", "1")
    with pytest.raises(InputError, match="over the limit"):
        read_echoes(npz(), "echoes")


@pytest.mark.parametrize("save", [npz, mat])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"echoes_axes": "pulse, sample, height"}, "must name the axes sample, pulse, receiver"),
        ({"echoes": CUBE[..., :2]}, "does not fit the scenario"),
        ({"echoes": None}, "the variable echoes is missing"),
        ({"echoes": np.where(np.arange(200)[:, None, None] == 7, np.nan, CUBE)}, "24 values are NaN.*at sample 7"),
        ({"echoes": CUBE[:28]}, "have 16 range cells"),
        ({"echoes": CUBE.real}, "must be complex"),
        ({"scenario_json": "{"}, "scenario_json: line 1"),
        ({"echoes": np.ones_like(CUBE)}, "they have no noise"),
    ],
)
def test_bad_echoes_name_the_cause(save, changes, message):
    with pytest.raises(InputError, match=message):
        detect(read_echoes(save(**changes), "echoes"))


_SMALL = {"echoes": CUBE[:15, :, :].astype(np.complex64)}


@settings(max_examples=200)
@given(st.binary() | damaged([npz(**_SMALL)]))
def test_any_bytes_end_in_a_recording_or_our_error(data):
    with suppress(InputError):
        assert read_echoes(data, "echoes.npz").range_cells > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make_code", "bins", "suffix"),
    [
        (lambda: design(FARMLAND, FOR_MDV).waveform, 1, ".npz"),
        (lambda: Code.of(random_code(FARMLAND)), 3, ".mat"),
        (lambda: classical_code(FARMLAND, DDMA), 3, ".npz"),
    ],
)
def test_saved_echoes_give_the_detections_that_the_page_showed(make_code, bins, suffix, tmp_path, capsys):
    simulator, movers = (
        Simulator(FARMLAND, make_code(), Processing(bins=bins, training_cells=150, oversampling=2), seed=5),
        (*usual_movers(FARMLAND), Mover(3, 40)),
    )
    shown, echoes = scene_maps([simulator], movers, Requirement())[1], simulator.record(movers, Requirement())
    (path := tmp_path / f"echoes{suffix}").write_bytes(echoes_file(echoes, movers, suffix))
    assert main(["detect", str(path), "--json", "--out", str(tmp_path / "found.mat")]) == 0
    listed = json.loads(capsys.readouterr().out)["detections"]
    assert listed
    rows = [[each["first_sample"] - echoes.range_cells // 2, each["speed_over_ground_mps"]] for each in listed]
    np.testing.assert_allclose(rows, shown.detections)


@pytest.mark.parametrize("folder", ["format-2", "format-3", "format-4", "format-5"])
def test_stored_echoes_open(folder):
    data = (DATA / folder / "echoes.npz").read_bytes()
    first, stored = detect(read_echoes(data, "echoes.npz")).table.iloc[0], np.load(io.BytesIO(data))
    true_mps = stored["target_velocity_mps"][stored["target_first_sample"] == first.first_sample]
    assert (first.velocity_mps, "range_m" in first) == (pytest.approx(true_mps.item(), abs=3), folder >= "format-4")


@pytest.mark.slow
def test_echoes_built_from_an_export_and_the_manual_alone():
    """By path lengths in three dimensions, as docs/files.md gives the geometry, with none of the project's steering."""
    scenario = FARMLAND.replace_over_ground({"target.azimuth_deg": 9})
    exported = np.load(io.BytesIO(exports.to_npz(design(scenario, FOR_MDV))))
    about = json.loads(exported["scenario_json"].item())
    radar, wavelength_m = about["radar"], 299_792_458 / about["radar"]["carrier_hz"]
    burst = exported["code"].T[:, :, None] * exported["sequence_chips"]
    range_m, height_m, azimuth = about["target"]["range_m"], about["platform"]["height_m"], np.radians(9)
    out_m = np.sqrt(range_m**2 - height_m**2)
    sight = np.array([out_m * np.sin(azimuth), out_m * np.cos(azimuth), -height_m]) / range_m  # x is toward the nose

    def detected(antenna_order):
        rng = np.random.default_rng(0)
        echoes = rng.normal(size=(400, radar["pulses"], radar["receivers"], 2)).view(complex)[..., 0]
        for pulse, sent in enumerate(burst):
            target_m = sight * (range_m - 31.0 * pulse / radar["prf_hz"])  # closing at 31 m/s
            for transmitter, chips in enumerate(sent[::antenna_order]):
                there_m = np.linalg.norm(target_m - [exported["tx_positions_m"][transmitter], 0, 0])
                back_m = np.linalg.norm(target_m - np.outer(exported["rx_positions_m"], [1, 0, 0]), axis=1)
                echoes[123 : 123 + chips.size, pulse] += 3 * np.outer(
                    chips, np.exp(-2j * np.pi * (there_m + back_m) / wavelength_m)
                )
        file = saved(np.savez, echoes=echoes, burst=burst, scenario_json=exported["scenario_json"])
        return detect(read_echoes(file, "mine.npz")).table

    table = detected(antenna_order=1)
    assert (table.first_sample.tolist(), table.velocity_mps[0]) == ([123], pytest.approx(31, abs=1))
    assert not (detected(antenna_order=-1).margin_db > table.margin_db[0] - 3).any()


SQUARE = fields(pulses=6, receivers=6)
SWAPPED = recording(SQUARE, BARKER, samples=40).echoes.swapaxes(1, 2)
AXES = ["sample", "receiver", "pulse"]


def hdf5(variables, attributes=(), on="/", **options):
    stream = io.BytesIO()
    with h5py.File(stream, "w", **options) as file:
        file.update(variables)
        file[on].attrs.update(attributes)
    return stream.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        lambda about: mat(**about, echoes_axes=np.array(AXES, object)),
        lambda about: mat(**about, echoes_axes=AXES),
        lambda about: npz(**about, echoes_axes=AXES),
        lambda about: npz(**about, echoes_axes=np.array(AXES, "S")),
        lambda about: hdf5(about | {"echoes_axes": AXES}),
        lambda about: hdf5(about, {"axes": AXES}, on="echoes"),
        lambda about: hdf5(about, {"DIMENSION_LABELS": AXES}, on="echoes"),
    ],
)
def test_axes_may_be_named_in_a_list(save):
    data = save({"echoes": SWAPPED, "burst": BARKER, "scenario_json": json.dumps(SQUARE)})
    np.testing.assert_array_equal(read_echoes(data, "echoes").echoes, SWAPPED.swapaxes(1, 2))


@pytest.mark.parametrize(("on", "user_block_bytes"), [("/", 0), ("echoes", 512), ("/", 4096)])
def test_hdf5_may_have_attributes_and_a_user_block(on, user_block_bytes):
    attributes = {"PRF": [4000.0], "scenario_json": json.dumps(WITHOUT_PRF), "first_range_m": 900, "author": "me"}
    data = hdf5({"echoes": CUBE, "burst": BARKER}, attributes, on, userblock_size=user_block_bytes)
    read = read_echoes(data, "echoes.h5")
    assert (read.scenario.radar.prf_hz, read.first_range_m) == (4000, 900)
    np.testing.assert_array_equal(read.echoes, CUBE)


@pytest.mark.parametrize("matrix", [CUBE[..., 0], CUBE[..., 0].T])
def test_one_receiver_may_be_a_matrix_of_any_name(matrix):
    data = saved(savemat, {"rx": matrix, "times": np.arange(200.0), "positions": np.ones((8, 3))})
    read = read_echoes(data, "rx.mat", Scenario.parse(fields(pulses=8, receivers=1)))
    np.testing.assert_array_equal(read.echoes, CUBE[..., :1])


@pytest.mark.parametrize("export", [exports.to_npz, exports.to_mat])
def test_a_saved_code_is_not_taken_for_echoes(export):
    with pytest.raises(InputError, match=r"a saved code, not raw echoes.*Open / save"):
        read_echoes(export(evaluate(FARMLAND, BARKER)), "code")


def test_a_mat_file_holds_only_doubles_and_ascii():
    named = replace(TRUE, scenario=TRUE.scenario.replace({"name": "Zadoff–Chu"}), echoes=CUBE.astype(np.complex64))
    for data in echoes_file(replace(named, bins=3), [Mover(0, 20)], ".mat"), detections_file(detect(named), ".mat"):
        for name, values in loadmat(io.BytesIO(data)).items():
            assert name.startswith("__") or values.dtype in (float, complex) or values.item().isascii(), name


def test_the_result_is_printed_even_if_it_cannot_be_saved(tmp_path, capsys):
    (path := tmp_path / "echoes.npz").write_bytes(npz())
    (out := tmp_path / "found.csv").symlink_to(tmp_path / "gone" / "found.csv")
    assert main(["detect", str(path), "--json", "--out", str(out)]) == 2
    printed, error = capsys.readouterr()
    assert json.loads(printed)["detections"][0]["first_sample"] == 120
    assert ("cannot be written" in error, error.count("\n")) == (True, 1)


def test_a_file_that_is_too_large_is_not_read_and_a_lack_of_memory_is_one_line(tmp_path, capsys, monkeypatch):
    (path := tmp_path / "echoes.npz").write_bytes(npz())
    monkeypatch.setattr("stap_ui.command_line.echo_commands.read_bytes", Mock(side_effect=MemoryError))
    assert (main(["detect", str(path)]), "not enough free memory" in capsys.readouterr().err) == (2, True)
    monkeypatch.setenv("STAP_MEMORY_MB", "0.1")
    assert (main(["detect", str(path)]), "over the limit" in capsys.readouterr().err) == (2, True)
