"""Every form and kind of file: each comes back as it was written, or ends in a question."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from stap_core import InputError
from stap_core.evaluation import fit_to
from stap_ui.cli import main
from stap_ui.formats.codes import octave
from stap_ui.formats.codes.reader import read_code
from stap_ui.formats.codes.readings import AmbiguousFile, Choices, UnitsNeeded
from tests.scenarios import PAPER, seeds
from tests.ui.formats.codes.forms import BINARY_FORMS, FORMS, Sample, saved, table

BARKER = np.array([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1])
DEGREES = 90 - 90 * BARKER
TWO = PAPER.replace({"radar.transmitters": 2})
# The true answer to a question about the units. No other form may raise one.
UNITS = {"multiples of pi": "pi", "labelled rows": "deg"} | dict.fromkeys(("indices", "bits", "hexadecimal"), "index")


def read(data, name="", scenario=PAPER, **choices):
    return read_code(data.encode() if isinstance(data, str) else data, scenario, name, Choices(**choices))


def is_code(found, scenario, samples, family="chip"):
    expected = fit_to(scenario, samples, family)[0].samples
    fitted = found.fitted(scenario)[0].samples
    return found.family == family and np.allclose(fitted, expected, atol=0.01 * np.abs(expected).max())


@pytest.mark.slow
@pytest.mark.parametrize("form", [*FORMS, *BINARY_FORMS])
@settings(max_examples=50)
@given(
    st.sampled_from([1, 2, 2, 3, 4]),
    st.sampled_from([2, 3, 4, 7, 13]),
    st.sampled_from(["chip", "pulse"]),
    st.booleans(),
    st.sampled_from([2, 4, 16]),
    seeds,
)
def test_a_code_comes_back_or_is_asked_about_and_is_never_another(
    form, transmitters, length, family, is_one_row, alphabet, seed
):
    rng, alphabet = np.random.default_rng(seed), 2 if form in BINARY_FORMS else alphabet
    sizes = (
        {"radar.code_length": length, "radar.pulses": int(rng.choice([length, 5]))}
        if family == "chip"
        else {"radar.pulses": length, "radar.code_length": int(rng.choice([length, 5]))}
    )
    scenario = PAPER.replace({"radar.transmitters": transmitters, **sizes})
    rows = 1 if is_one_row or form == "I and Q without headings" else transmitters
    sample = Sample(rng.integers(alphabet, size=(rows, length)), alphabet, family)
    answers = _answers(form, sample, scenario, {})
    assert any(is_code(each, scenario, sample.complex, family) for each in answers)


def _answers(form, sample, scenario, choices):
    """The code that is read, or each one that a question offers. A question about units gets the truth alone."""
    name, data = (FORMS | BINARY_FORMS)[form](sample)
    truly = {"units": UNITS.get(form), "alphabet": sample.alphabet if UNITS.get(form) == "index" else None}
    try:
        return [read(data, name, scenario, **choices)]
    except AmbiguousFile as question:
        open_readings = [each for each in question.readings if each.code is None and "units" not in choices]
        answered = [_answers(form, sample, scenario, each.choices | truly) for each in open_readings]
        return [each.code for each in question.readings if each.code] + [code for each in answered for code in each]
    except UnitsNeeded:
        return [] if "units" in choices else _answers(form, sample, scenario, truly)
    except InputError:
        return []


@pytest.mark.slow
@pytest.mark.parametrize(
    "form", [*sorted(FORMS.keys() - {"struct", "cf32", "cs8, interleaved", "raw, of no stated type"}), "signs", "bits"]
)
def test_a_code_of_an_ordinary_shape_needs_no_question(form):
    alphabet = 2 if form in BINARY_FORMS else 16
    sample = Sample(np.random.default_rng(1).integers(alphabet, size=(4, 13)), alphabet, "chip")
    name, data = (FORMS | BINARY_FORMS)[form](sample)
    assert is_code(read(data, name), PAPER, sample.complex)


def beside_a_string():
    """A sound file with a second variable of the class that MATLAB gives strings, tables and dates."""

    def element(kind, content):
        return np.array([kind, len(content)], "<u4").tobytes() + content.ljust(-(-len(content) // 8) * 8, b"\0")

    reference = saved(savemat, {"x": np.array([[3707764736], [2], [1], [1], [1], [1]], np.uint32)})[128:]
    names = b"".join(element(1, name) for name in (b"title", b"MCOS", b"string"))
    return saved(savemat, {"b": BARKER}) + element(
        14, element(6, np.array([17, 0], "<u4").tobytes()) + names + reference
    )


BARKER_AS = {
    "two columns of whole numbers": pd.DataFrame({"chip": range(1, 14), "phase_deg": DEGREES}).to_csv(index=False),
    "time and phase": pd.DataFrame({"Time (µs)": 0.5 * np.arange(13), "Phase (deg)": DEGREES}).to_csv(index=False),
    "amplitude and phase": pd.DataFrame({"Phase (deg)": DEGREES, "Amplitude": 1}).to_csv(index=False),
    "in-phase and quadrature": pd.DataFrame({"Quadrature": 0, "In-phase": BARKER}).to_csv(index=False),
    "a row of units": "time,phase\nus,deg\n" + table(np.c_[range(13), DEGREES]),
    "parts in rows": f"re,{table([BARKER])}im,{table([0 * BARKER])}",
    "a Series": pd.Series(DEGREES, name="deg").to_csv(),
    "a Series without a name": pd.Series(BARKER).to_csv(),
    "a Series, printed": repr(pd.Series(DEGREES, name="phase_deg")),
    "a literal, continued and transposed": "b = [1 1 1 1 1 ... the head\n  -1 -1 1 1 -1 1 -1 1]';  % Barker 13",
    "a literal times pi": f"phi = pi * {(DEGREES // 180).tolist()}",
    "a wrapped array": f"np.array({np.array2string(BARKER * 1.0, 30, separator=', ')}, dtype=np.float32)",
    "a heading in turns": "phase (cycles)\n" + table(DEGREES[:, None] / 360),
    "steps of a quarter turn": "# multiples of pi/2\n" + table([DEGREES / 90]),
    "radians from -pi to pi": "# rad, -pi to pi\n" + table([np.radians(DEGREES)]),
    "bits in groups": "0 0000 1100 1010",
    "beside a string": beside_a_string(),
    "only in a struct": saved(savemat, {"run": {"b": BARKER}}),
}


@pytest.mark.slow
@pytest.mark.parametrize("data", BARKER_AS.values(), ids=BARKER_AS)
@pytest.mark.parametrize("scenario", [PAPER, TWO], ids=["four transmitters", "two"])
def test_barker_as_programs_write_it(data, scenario):
    assert is_code(read(data, scenario=scenario), scenario, BARKER)


def test_small_literals_and_hexadecimal():
    five, turning = PAPER.replace({"radar.code_length": 5}), [1, -1j, -1, 1j, 1]
    assert is_code(read("[1 -1j -1 1j 1]", scenario=five), five, turning)
    assert is_code(read("0, -pi/2, π, np.pi / 2, 2*pi", scenario=five), five, turning)
    assert is_code(read("0x1F35", family="chip"), PAPER, -BARKER)


def test_what_is_not_used_is_named():
    notes = " ".join(
        read("Trial 7\nchip,phase_deg,weight\n" + table(np.c_[range(13), DEGREES, DEGREES]) + "Total,13").notes
    )
    assert all(words in notes for words in ("'Trial 7'", "'weight'", "'Total | 13'"))
    notes = " ".join(read(saved(savemat, {"result": {"code": BARKER}, "x0": -BARKER})).notes)
    assert "Took the variable 'result.code'. Skipped: 'x0'" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"exp(1j*pi*{BARKER.tolist()})", "is a formula"),
        (f"{BARKER.tolist()} + 1", "is a formula"),
        ("array([1, 1, 1, ..., 1, -1, 1])", "not printed"),
        ("[1 1 1 1", "never closed"),
        ("chip,phase_deg\n" + table(np.c_[range(13)], cell="{},".format), "none as the code"),
        ("I,Q\nn/a,0\n" + table(np.c_[BARKER, 0 * BARKER][1:]), "line 2, column 1"),
        ("Columns 8 through 13\n1 1 -1 1 -1 1", "1 was due"),
        ("re,phase\n" + table(np.c_[BARKER, BARKER]), "without its partner"),
    ],
)
def test_what_cannot_be_read_is_refused_for_the_true_reason(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_command_line_names_the_flags_that_answer_its_question(tmp_path, capsys):
    np.savez(path := tmp_path / "two.npz", first=BARKER, second=np.ones(13))
    assert main(["evaluate", "paper-published", str(path)]) == 2
    assert "--variable first" in capsys.readouterr().err
    assert main(["evaluate", "paper-published", str(path), "--variable", "first", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["peak_sidelobe_db"] == pytest.approx(-22.28, abs=0.01)


def test_a_bare_square_table_keeps_its_documented_reading_on_the_command_line_and_says_so(tmp_path, capsys):
    (scenario := tmp_path / "square.json").write_text('{"radar": {"code_length": 4}}')
    samples = np.exp(1j * np.random.default_rng(0).normal(size=(4, 4)))
    np.save(path := tmp_path / "square.npy", samples)
    for flags, expected in {(): samples, ("--rows", "chips"): samples.T}.items():
        main(["evaluate", str(scenario), str(path), "--json", *flags])
        out, err = capsys.readouterr()
        np.testing.assert_allclose(json.loads(out)["real"], expected.real / 4)
        assert ("each row is a transmitter" in err) == (not flags)


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_what_octave_really_writes(tmp_path):
    script = """
        run.code = exp(1i*pi/8*reshape(1:52, 4, 13)); run.title = 'x'; other = {1, int8([1 2; 3 4])}; r = 0:3;
        save text.mat run other r; save -hdf5 hdf5.mat run other r; save -v7 v7.mat run other r
        code = run.code; save -v4 v4.mat code; csvwrite('code.csv', code); code
    """
    shown = subprocess.run(
        ["octave", "--no-init-file", "--eval", script], cwd=tmp_path, check=True, capture_output=True
    )
    expected = np.exp(1j * np.pi / 8 * np.arange(1, 53).reshape(13, 4).T)
    for name, data in {"": shown.stdout, **{path.name: path.read_bytes() for path in tmp_path.iterdir()}}.items():
        assert is_code(read(data, name), PAPER, expected), name


def test_octaves_text_survives_trailing_spaces():
    text = "# name: code \n# type: matrix \n# rows: 1 \n# columns: 3 \n 1 1 -1 \n"
    np.testing.assert_array_equal(octave.read(text)["code"], [[1, 1, -1]])


@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
@pytest.mark.parametrize(("heading", "step_deg"), [("(deg)", 1), ("(x5.625 deg)", 5.625), ("[steps of 22.5°]", 22.5)])
@pytest.mark.parametrize(("across", "down"), [("pulse ", "Tx "), ("Tx", "pulse ")])
def test_headings_with_spaces_and_scaled_units_hold_under_any_delimiter(delimiter, heading, step_deg, across, down):
    degrees = 22.5 * np.random.default_rng(0).integers(16, size=(4, 16))
    table = (degrees if down == "Tx " else degrees.T) / step_deg
    rows = [["name", *(f"{across}{number} {heading}" for number in range(table.shape[1]))]]
    rows += [[f"{down}{number}", *(f"{value:g}" for value in row)] for number, row in enumerate(table)]
    found = read("\n".join(map(delimiter.join, rows)))
    assert is_code(found, PAPER, np.exp(1j * np.radians(degrees)), "pulse")
