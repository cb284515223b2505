"""Files as radar toolchains and spreadsheets write them: each kind is read right, or refused for its true cause."""

import gzip
import hashlib
import io
import json
import lzma
import re
import zipfile
from contextlib import suppress

import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

from stap_core import InputError, evaluate
from stap_core.basics.numerics import phasors
from stap_core.physics.codes import classical_sequence
from stap_ui.cli import main
from stap_ui.formats import exports
from stap_ui.formats.codes.readings import AmbiguousFile, ChoiceNeeded
from stap_ui.formats.codes.recordings import archive_of
from tests.scenarios import FARMLAND, PAPER
from tests.ui.formats.codes.forms import BINARY_FORMS, FORMS, Sample, by_step, saved, table
from tests.ui.formats.codes.test_forms import BARKER, is_code, read

STEPS = np.random.default_rng(2).integers(64, size=(4, 16))
WEIGHTS, DEGREES = phasors(STEPS, 64), STEPS * 5.625
SAMPLE = Sample(STEPS, 64, "pulse")
SWITCHED = np.tile(np.eye(4), 4)  # one transmitter at a time
SQUARE = FARMLAND.replace({"radar.code_length": 16})  # as many chips as pulses
CHIRP = np.exp(1j * np.pi * (np.arange(13) - 6) ** 2 / 13)


def mat(**variables):
    return saved(savemat, variables)


def sheet(rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(list(row))
    for place, value in cells.items():
        book.active[place] = value
    return saved(book.save)


def mat73(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


def sparse_group(file):
    matrix, group = sparse.csc_array(SWITCHED), file.create_group("on")
    group.attrs["MATLAB_sparse"] = 4
    group.update(data=matrix.data, ir=matrix.indices, jc=matrix.indptr)


def cell_array(file):
    rows = [file.create_dataset(f"#refs#/{name}", data=row).ref for name, row in zip("dbca", WEIGHTS, strict=True)]
    file.create_dataset("rows", data=rows, dtype=h5py.ref_dtype)


def recording(name="r.sigmf-data", **about):
    data = BARKER.astype("<c8").tobytes()
    about = {"datatype": "cf32_le", "sha512": hashlib.sha512(data).hexdigest().upper(), **about}
    meta = json.dumps({"global": {f"core:{key}": value for key, value in about.items()}}).encode()
    return [("r/._r.sigmf-meta", b"\0\5\26\7"), ("r/r.sigmf-meta", meta), (f"r/{name}", data)]


def zipped(stream, files):
    with zipfile.ZipFile(stream, "w") as archive:
        for member in files:
            archive.writestr(*member)


PULSE = {"family": "pulse"}
SETTINGS = by_step(SAMPLE, **{"tx{}": STEPS})
PULSE_CODES = {
    "a comment on degrees": ("# times 5.625 for degrees\n" + SETTINGS.to_csv(), {"alphabet": 64}, WEIGHTS),
    "a heading that the user overrules": (SETTINGS.add_suffix("_deg").to_csv(), {"alphabet": 64}, WEIGHTS),
    "hexadecimal cells": (SETTINGS.map("0x{:02X}".format).to_csv(), {"alphabet": 64}, WEIGHTS),
    "chirps": (FORMS["a row per value"](SAMPLE._replace(step="chirp"))[1], {}, WEIGHTS),
    "Pulse 0 Deg": (",".join(f"Pulse {n} Deg" for n in range(16)) + "\n" + table(DEGREES), {}, WEIGHTS),
    "a variable each": (mat(**{f"tx{n + 1}": WEIGHTS[n] for n in (2, 0, 3, 1)}), PULSE, WEIGHTS),
    "a literal each": ("".join(f"ant{n}_deg = {row.tolist()}\n" for n, row in enumerate(DEGREES)), PULSE, WEIGHTS),
    "a cell each": (mat(rows=np.array([*WEIGHTS, None], object)[:4]), PULSE, WEIGHTS),
    "a cell each, v7.3": (mat73(cell_array), PULSE, WEIGHTS),
    "sparse": (mat(on=sparse.csc_array(WEIGHTS * SWITCHED)), PULSE, WEIGHTS * SWITCHED),
    "sparse, v7.3": (mat73(sparse_group), {**PULSE, "units": "complex"}, SWITCHED),
    "sparse, SciPy": (saved(sparse.save_npz, sparse.csr_array(WEIGHTS * SWITCHED)), PULSE, WEIGHTS * SWITCHED),
}


@pytest.mark.parametrize(("data", "choices", "weights"), PULSE_CODES.values(), ids=PULSE_CODES)
@pytest.mark.parametrize("scenario", [FARMLAND, SQUARE], ids=["13 chips", "16"])
def test_pulse_codes(data, choices, weights, scenario):
    assert is_code(read(data, scenario=scenario, **choices), scenario, weights, "pulse")


BARKERS = {
    "oversampled": mat(x=BARKER.repeat(4)[:, None] + 0j, fs=4e6),
    "oversampled, as text": "# sample_rate = 3 MHz\n" + table(BARKER.repeat(3)[:, None]),
    "a far-off note": sheet([BARKER.tolist()] * 4, XFD900000="seen"),
    "SigMF, gzip": gzip.compress(archive_of(recording())),
    "SigMF, xz": lzma.compress(archive_of(recording())),
    "SigMF, zip": saved(zipped, recording()),
    "SigMF with a dataset": archive_of(recording("capture.bin", dataset="capture.bin")),
}


@pytest.mark.parametrize("data", BARKERS.values(), ids=BARKERS)
def test_chip_codes(data):
    assert is_code(read(data), PAPER, BARKER)


def test_a_sample_rate_that_differs_is_noted():
    assert "sample rate is 2.5 MHz" in " ".join(read(archive_of(recording(sample_rate=2.5e6))).notes)


def test_a_title_does_not_choose_the_family():
    with pytest.raises(AmbiguousFile) as asked:
        read("Phases of the pulse we send\n" + table(DEGREES), scenario=SQUARE, units="deg")
    assert [(each.code.family, each.is_usual) for each in asked.value.readings] == [("chip", True), ("pulse", False)]


@pytest.mark.parametrize("given", [{"sequence": "lfm"}, {"sequence_chips": CHIRP}, {"x": 2j * CHIRP}])
def test_a_sequence_is_known_by_its_name_or_its_samples(given):
    assert read(mat(code=WEIGHTS, family="pulse", **given)).sequence == "LFM"
    np.testing.assert_allclose(classical_sequence(PAPER, "LFM") * 13**0.5, CHIRP)


FIRST_ROW = [["phase (deg)"], DEGREES[0, :13].tolist()]
REFUSED = {
    "an unknown sequence": (mat(code=WEIGHTS, family="pulse", sequence="Gold"), "must be one of Barker"),
    "unknown samples": (mat(code=WEIGHTS, family="pulse", sequence_chips=CHIRP**2), "'sequence_chips' is none of"),
    "a sequence in prose": ("# sent on Frank's\n" + FORMS["pandas"](SAMPLE)[1], "mentions Frank"),
    "spreadsheet errors": (sheet([*FIRST_ROW, *[["#REF!"] * 13] * 3]), "line 3, column 1: '#REF!'"),
    "the same as text": ("deg\n" + table([FIRST_ROW[1]]) + ("#VALUE!," * 13 + "\n") * 3, "line 3, column 1"),
    "rows of n/a": ("deg\n" + table([FIRST_ROW[1]]) + ("n/a," * 13 + "\n") * 3, "line 3, column 1"),
    "formulas without values": (sheet([*FIRST_ROW, *[["=A2+9"] * 13] * 3]), "no stored value"),
    "numbers at brackets": ("".join(f"set({n}, 0, 90, 0, 0, 90)\n" for n in range(13)), "touches a bracket"),
    "Lua": ("".join(f"dev.phase({n}, 0, 16, 32)\n" for n in range(16)), "Lua"),
    "C": ("static const int steps[1][2] = {\n{0, 1}};", "C header"),
    "YAML": ("phases:\n- 0\n- 90\n", "YAML"),
    "JSON without a family": (json.dumps({"alphabet": 64, "indices": STEPS.tolist()}), "only if it is a pulse code"),
    "oversampled without a rate": (mat(x=BARKER.repeat(4) + 0j), "can be read in"),
    "oversampled and smooth": (mat(x=np.exp(0.01j * np.arange(52) ** 2), fs=4e6), "oversampled 4 times"),
    "a wrong checksum": (archive_of(recording(sha512="00")), "checksum"),
    "far too much": ("1" * 9_000_000, "far more values"),
}


@pytest.mark.parametrize(("data", "message"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


GROUND = {"platform": {"height_m": 3000}, "target": {"range_m": 20000, "velocity_mps": 3}, "physical": {}}
SCENARIOS = {
    "jammer.json": (json.dumps({**GROUND, "jammers": {"doa_deg": 30, "jnr_db": 35}}).encode(), None),
    "units.json": (json.dumps({**GROUND, "radar": {"carrier_hz": "1 GHz"}}).encode(), None),
    "export.mat": (exports.to_mat(evaluate(FARMLAND, BARKER)), None),
    "radar.yaml": (b"physical: {}\n", "must be JSON"),
    "radar.xlsx": (sheet([["radar.pulses", 8]]), "must be JSON"),
    "power.json": (b'{"physical": {"peak_power_dbm": 70}}', "That is in W: convert the value"),
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario_files(name, tmp_path, capsys):
    (tmp_path / name).write_bytes(SCENARIOS[name][0])
    (tmp_path / "code.txt").write_text(table([BARKER]))
    main(["evaluate", str(tmp_path / name), str(tmp_path / "code.txt"), "--json"])
    out, err = capsys.readouterr()
    if message := SCENARIOS[name][1]:
        assert message in err
    else:
        assert json.loads(out)["sinr_db"] == pytest.approx(evaluate(FARMLAND, BARKER).sinr_db)


KEYWORDS = (
    "deg degrees ° rad radians pi pi/2 multiples of in units turns index indices alphabet D 8 64 family chip chips "
    "pulse chirp sequence Barker P4 LFM tx transmitter phase amplitude real imag I Q time sample rate fs , ; (deg)"
)
TEXT_FORMS = {
    name: form
    for name, form in (FORMS | BINARY_FORMS).items()
    if isinstance(form(Sample(STEPS % 2, 2, "chip"))[1], str)
}
del TEXT_FORMS["Octave's text"], TEXT_FORMS["I and Q without headings"]


@pytest.mark.slow
def test_words_added_to_a_file_give_the_same_code_or_a_question():
    were_read = []

    @settings(max_examples=400)
    @given(
        st.sampled_from(list(TEXT_FORMS)),
        st.sampled_from([(4, 13, "chip"), (1, 13, "chip"), (4, 16, "pulse")]),
        st.lists(st.sampled_from(KEYWORDS.split()), min_size=1, max_size=6).map(" ".join),
        st.sampled_from(["# {}\n{}", "% {}\n{}", "Trial: {}\n{}", "{}\n{}", "{1}\n# {0}"]),
    )
    def add(form, shape, words, place):
        assume(place != "{}\n{}" or not re.search(r"\d|pi", words))  # which would be a row of numbers, and no title
        alphabet = 2 if form in BINARY_FORMS else 16
        name, text = TEXT_FORMS[form](Sample(STEPS[: shape[0], : shape[1]] % alphabet, alphabet, shape[2]))
        were_read.append(False)
        with suppress(AmbiguousFile, ChoiceNeeded):
            before, after = (read(each, name, family=shape[2]) for each in (text, place.format(words, text)))
            assert after.fitted(PAPER)[0] == before.fitted(PAPER)[0]
            were_read[-1] = True

    add()
    assert np.mean(were_read) > 0.6  # or a reader that always asks would pass
