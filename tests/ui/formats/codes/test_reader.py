import io
import json
import pickle
import zipfile
from contextlib import suppress

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from stap_core import InputError
from stap_core.basics.numerics import phasors
from stap_core.evaluation import fit_to
from stap_core.physics.codes import at_energy, classical_code
from stap_core.running.limits import LOCAL
from stap_ui.formats.codes import hdf5
from stap_ui.formats.codes.reader import read_code
from stap_ui.formats.codes.readings import Choices, UnitsNeeded
from tests.scenarios import FARMLAND, PAPER
from tests.ui.formats.codes.forms import saved, table
from tests.ui.formats.damage import damaged

SCENARIO = PAPER.replace({"radar.transmitters": 3, "radar.code_length": 5, "target.azimuth_deg": 15})
INDICES = np.array([[0, 1, 5, 15, 2], [3, 3, 0, 9, 14], [7, 0, 1, 2, 11]])
DEGREES, SAMPLES = INDICES * 22.5, phasors(INDICES, 16)


def read(data, name="", scenario=SCENARIO, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_code(data, scenario, name, Choices(**options), by_convention=True).fitted(scenario)[0].samples


def mat73(**variables):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        for name, values in variables.items():
            is_complex = isinstance(values, np.ndarray) and np.iscomplexobj(values)
            file[name] = np.rec.fromarrays([values.T.real, values.T.imag], names="real,imag") if is_complex else values
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


HEADED = "Phase (deg)\n" + table(DEGREES)
FRAME = pd.DataFrame(DEGREES)
GOOD = {
    "plain": (table(DEGREES), {"units": "deg"}),
    "radians to five digits": (table(np.radians(DEGREES), "\t", "{:.5g}".format), {"units": "rad"}),
    "indices": (table(INDICES, "  "), {"units": "index", "alphabet": 16}),
    "indices by their header": ("# INDICES, D = 16\n" + table(INDICES), {}),
    "transposed": ("TX1 [°],TX2 [°],TX3 [°]\n" + table(DEGREES.T), {}),
    "byte-order mark": (HEADED.encode("utf-8-sig"), {}),
    "utf-16": (HEADED.replace("\n", "\r\n").encode("utf-16"), {}),
    "utf-16 unmarked": (HEADED.encode("utf-16-be"), {}),
    "code page": (("Phasen für Sender\n°\n" + table(DEGREES)).encode("cp1252"), {}),
    "decimal commas": ("sep=;\nDegrees;;\n" + table(DEGREES, ";").replace(".", ","), {}),
    "quoted decimal commas": ("deg\n" + table(DEGREES, cell=lambda value: f'"{value:g}"'.replace(".", ",")), {}),
    "titles and blank rows": ("Trial 7,,\nExported,2026\n,,\n\n" + HEADED.replace("\n", "\n\n") + "End\n", {}),
    "comments": ("# in degrees\n" + table(DEGREES).replace("\n", "  # a row\n"), {}),
    "row labels": ("deg\n" + "".join(f"Tx {n}," + table([row]) for n, row in enumerate(DEGREES)), {}),
    "pandas": (FRAME.to_csv(), {"units": "deg"}),
    "pandas without labels": (FRAME.to_csv(index=False), {"units": "deg"}),
    "numbered chips": (FRAME.T.add_prefix("deg_").rename_axis("chip").to_csv(), {}),
    "remarks on the right": (FRAME.T.add_prefix("deg_").assign(chip=range(5), note="ok").to_csv(index=False), {}),
    "columns out of order": (FRAME.T.add_prefix("deg_").iloc[:, [2, 0, 1]].to_csv(index=False), {}),
    "units on the values": (table(DEGREES, cell="{:g}°".format), {}),
    "complex with i": (table(SAMPLES, cell="{:.5f}".format).replace("j", "I"), {}),
    "complex as numpy saves it": (saved(np.savetxt, 7 * SAMPLES), {}),
    "complex as matlab shows it": (
        table(SAMPLES, "   ", lambda z: f"{z.real:.5f} {'+-'[int(z.imag < 0)]} {abs(z.imag):.5f}i"),
        {},
    ),
    "a python list": (f"# deg\n{DEGREES.tolist()}", {}),
    "a matlab matrix": ("S = [" + table(DEGREES, " ").strip().replace("\n", "; ") + "];", {"units": "deg"}),
    "as numpy prints it": (str(SAMPLES), {}),
    "another angle in a comment": ("# indices, alphabet=16, azimuth_deg=15, d = 2\n" + table(INDICES), {}),
    "a footer": ("Tx1 deg,Tx2 deg,Tx3 deg\n" + table(DEGREES.T) + "SINR,20.5\n", {}),
    "npz with other things": (saved(np.savez, s=SAMPLES[0], S=SAMPLES, d=2.0, about={"a": 1}), {}),
    "half turns": ("phase [rad/pi]\n" + table(INDICES / 8), {}),
    "json": (json.dumps({"Alphabet": 16, "indices": INDICES.tolist(), "other": 1}), {}),
    "npy": (saved(np.save, SAMPLES.T), {}),
    "npz": (saved(np.savez_compressed, indices=INDICES, alphabet=16), {}),
    "npz with units": (saved(np.savez, table=DEGREES, units="degrees", other=np.ones(9)), {}),
    "mat v5": (saved(savemat, {"phase_deg": DEGREES}, do_compression=True), {}),
    "mat v7.3": (mat73(S=SAMPLES), {}),
}


@pytest.mark.parametrize(("data", "options"), GOOD.values(), ids=GOOD)
def test_files_as_people_save_them(data, options):
    np.testing.assert_allclose(read(data, **options), at_energy(SCENARIO, SAMPLES), atol=2e-5)


@pytest.mark.parametrize(
    "text",
    [
        "+1 +1 +1 −1 +1",
        "+++-+",
        "Barker 5\n1\n1\n1\n-1\n1\n",
        "rad\n0\n0\n0\n3,14159\n0\n",
        "I,Q\n0,1\n0,1\n0,1\n0,-1\n0,1",
    ],
)
def test_one_sequence_is_steered_like_barker(text):
    assert abs(np.vdot(read(text), classical_code(SCENARIO).samples)) == pytest.approx(1)


def test_a_square_table_has_transmitters_in_its_rows():
    square, samples = SCENARIO.replace({"radar.code_length": 3}), SAMPLES[:, :3]
    for data in (table(samples), mat73(code=samples)):
        np.testing.assert_allclose(read(data, scenario=square), at_energy(square, samples), atol=1e-5)


def test_a_modulus_that_varies_is_reported():
    assert "not constant" in fit_to(SCENARIO, SAMPLES * [1, 1, 0.5, 1, 1])[1][0]
    assert fit_to(SCENARIO, SAMPLES.round(3))[1] == []


@pytest.mark.parametrize(
    "text",
    [
        table(DEGREES),
        table(INDICES % 2),
        "deg or rad\n" + table(DEGREES),
        "Target at 10 deg\n" + table(DEGREES),
        "# tilt (deg): 0\n" + table(DEGREES),
        "indices\n" + table(INDICES),
        "radar\n" + table(INDICES),
    ],
)
def test_ambiguous_units_are_asked_for(text):
    with pytest.raises(UnitsNeeded):
        read(text)


BAD = {
    "empty": (" \n", "empty"),
    "words": ("hello\nworld", "no numbers"),
    "ragged": (HEADED.replace(",315", ""), "line 3 has 4 values where other rows have 5"),
    "cut short": (HEADED[:-12], "line 4 has"),
    "not a number": (HEADED.replace("315", "3l5"), "line 3, column 5: '3l5'"),
    "bad first cell": (HEADED.replace("\n0,", "\nO,"), "line 2, column 1"),
    "not finite": (HEADED.replace("315", "NaN"), "line 3, column 5"),
    "a gap": (HEADED.replace("202.5", ""), "line 3, column 4: the cell is empty"),
    "a spreadsheet's error": (HEADED.replace("\n0,", "\n#DIV/0!,"), "line 2, column 1"),
    "an empty column": ("chip,a deg,b deg,c deg\n" + table(np.c_[range(5), DEGREES.T[:, :2]]), "is 5 × 2"),
    "a heading is no transmitter": (FRAME[:2].to_csv(), "is 2 × 5"),
    "a damaged first row is no heading": ("45,x,x,x,x\n" + table(DEGREES[1:]), "line 1, column 2"),
    "signs as indices": ('{"alphabet": 8, "indices": [1, 1, 1, -1, 1]}', "-1 is not an index"),
    "wrong shape": (table(DEGREES[:2]), "is 2 × 5, but the scenario needs 3 × 5"),
    "index too high": ("index, alphabet=8\n" + table(INDICES), "row 1, column 4: 15 is not an index"),
    "zeros": (table(0 * SAMPLES), "all zeros"),
    "ragged json": ('{"alphabet": 2, "indices": [[0, 1], [0]]}', "indices: row 2"),
    "newer json": ('{"format": 6, "alphabet": 2, "indices": []}', "newer"),
    "infinite array": (saved(np.save, np.where(INDICES == 9, np.inf, DEGREES)), "row 2, column 4"),
    "cut npy": (saved(np.save, SAMPLES)[:-9], "cut short"),
    "cut npz": (saved(np.savez, code=SAMPLES)[:-40], "damaged or cut short"),
    "cut mat": (saved(savemat, {"code": SAMPLES})[:-40], "cut short"),
    "cut mat v7.3": (mat73(code=SAMPLES)[:900], "damaged or cut short"),
    "two candidates": (saved(np.savez, a=SAMPLES, b=SAMPLES.conj()), "2 ways"),
    "a link out of the file": (mat73(code=h5py.ExternalLink("other.mat", "/code")), "no array"),
}


@pytest.mark.parametrize(("data", "message"), BAD.values(), ids=BAD)
def test_bad_files_name_the_place(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    trap = np.array([Trap()])
    for data in (saved(np.save, trap), saved(np.savez, code=trap), pickle.dumps(trap)):
        with pytest.raises(InputError):
            read(data, "code.npy")
    assert not (tmp_path / "sprung").exists()


def test_files_that_unpack_too_large_are_refused(monkeypatch):
    monkeypatch.setenv("STAP_HOSTED", "1")
    zeros, sparse = np.zeros(3_000_000), io.BytesIO()
    with h5py.File(sparse, "w") as file:
        file.create_dataset("code", (10**5, 10**5), "f8", chunks=(10, 10))
    for data in (
        saved(np.savez_compressed, code=zeros),
        saved(savemat, {"code": zeros}, do_compression=True),
        sparse.getvalue(),
    ):
        with pytest.raises(InputError, match="unpacks to more than the limit of 20 MB"):
            read(data)
    with pytest.raises(InputError, match="limit of 5 MB"):
        read(b"1," * 3_000_000)


def test_a_damaged_spreadsheet_is_called_one():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    with pytest.raises(InputError, match="spreadsheet file is damaged"):
        read(stream.getvalue())


ORIGINALS = [data.encode() if isinstance(data, str) else data for data, _ in GOOD.values()]
TABLE_LIKE = st.text('0123456789.,;\t\n -+eij()"#[]x°', max_size=60).map(str.encode)


@pytest.mark.slow
@settings(max_examples=1000)
@given(st.binary() | TABLE_LIKE | damaged(ORIGINALS), st.sampled_from([None, "deg", "index"]))
def test_any_bytes_end_in_a_code_or_our_error(data, units):
    with suppress(InputError):
        code = read(data, units=units)
        assert code.shape == (3, 5)
        assert np.linalg.norm(code) == pytest.approx(1)


@pytest.mark.parametrize("storage", ["external", "virtual"])
@pytest.mark.parametrize("outside", ["type", "value"])
def test_no_dataset_is_read_from_another_file(tmp_path, storage, outside):
    word = np.frombuffer(b"string", "u1")
    word.tofile(tmp_path / "local.bin")
    with h5py.File(tmp_path / "local.h5", "w") as local:
        local["word"] = word
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        group = file.create_group("code")
        group.attrs["OCTAVE_NEW_FORMAT"] = 1
        group.update({name: value for name, value in {"type": "matrix", "value": [1, 2]}.items() if name != outside})
        if storage == "external":
            group.create_dataset(outside, (1,), "S6", external=[(str(tmp_path / "local.bin"), 0, 6)])
        else:
            layout = h5py.VirtualLayout((6,), "u1")
            layout[:] = h5py.VirtualSource(str(tmp_path / "local.h5"), "word", (6,))
            group.create_virtual_dataset(outside, layout)
    # A type of "string" would have turned the numbers into text.
    assert hdf5.read(stream.getvalue(), LOCAL)["code"].tolist() == ([1, 2] if outside == "type" else [])


def test_phases_may_be_chosen_to_be_in_cycles():
    read = read_code(b"0, 0.25, 0.5, 0.75" + b", 0.125" * 9, FARMLAND, "code.csv", Choices(units="cycles"))
    np.testing.assert_allclose(read.samples[0, :4], [1, 1j, -1, -1j], atol=1e-12)
    assert "phases in cycles" in read.notes[0]


def test_a_sequence_may_be_named_with_a_hyphen():
    data = saved(savemat, {"code": np.ones((4, 16), complex), "family": "pulse", "sequence": "Zadoff-Chu"})
    assert read_code(data, FARMLAND, "code.mat").sequence == "Zadoff–Chu"
