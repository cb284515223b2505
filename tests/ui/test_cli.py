import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from stap_ui.cli import main
from stap_ui.outputs import OUTPUTS
from stap_ui.paper import reproduction
from tests.scenarios import DATA, FARMLAND, SMALL

COMMON = {"format", "scenario", "settings", "alphabet", "indices", "sinr_db", "peak_sidelobe_db", "seconds"}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.json").write_text(SMALL.model_dump_json())
    (tmp_path / "phases.csv").write_text("0,90,180,0,0\n")

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "extra"),
    [
        ("", {"bound_db"}),
        (
            "--effort quick --band-mps -9 -3 --max-sidelobe-db -8",
            {"band_mean_db", "band_worst_db", "sidelobe_limit_met"},
        ),
        ("--method paper --rank 2 --draws 5 --selection 1", {"relaxed_sinr_db", "history_db"}),
        ("--method cycsdr", {"relaxed_sinr_db", "history_db"}),
    ],
)
def test_design_prints_one_json_object_that_evaluate_confirms(run, options, extra):
    status, out, err = run(f"design small.json --alphabet 3 --seed 4 --json --out result.json {options}")
    result = json.loads(out)
    assert (status, err) == (0, "")
    assert COMMON | extra <= result.keys()
    assert json.loads(run("evaluate small.json result.json --json")[1])["sinr_db"] == pytest.approx(result["sinr_db"])


def test_out_picks_the_format_by_extension(run, tmp_path):
    starts = {
        ".json": b"{",
        ".html": b"<!doctype",
        ".csv": b"transmitter",
        ".mat": b"MATLAB 5",
        ".npz": b"PK",
        ".sigmf": b"stap-code/",
        ".tar": b"stap-code/",
        ".py": b"from stap_core",
    }
    for suffix in OUTPUTS:
        assert run(f"design small.json --effort quick --out code{suffix.upper()}")[0] == 0
        assert (tmp_path / f"code{suffix.upper()}").read_bytes().startswith(starts[suffix])


@pytest.mark.slow
def test_plain_output_has_the_gain_the_check_and_the_bound(run):
    _, out, _ = run("design slow-vehicle --alphabet 2")
    assert all(words in out for words in ("above Barker", "Sensitivity check", "No binary chip code can beat this one"))
    assert "One sequence: steered" in run("evaluate small.json phases.csv --units deg")[1]


def test_a_limit_that_is_not_met_is_said_on_standard_error(run, tmp_path):
    (tmp_path / "one.json").write_text('{"radar": {"transmitters": 1}}')
    status, out, err = run("design one.json --effort quick --max-sidelobe-db -50 --json")
    assert (status, json.loads(out)["sidelobe_limit_met"]) == (0, False)
    assert "no such code was found" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design nowhere", "one of: paper-published"),
        ("design phases.csv", "phases.csv: line 1"),
        ("design small.json --alphabet 1", "alphabet"),
        ("design small.json --alphabet two", "--alphabet"),
        ("design small.json --seed -1", "seed"),
        ("design small.json --max-sidelobe-db nan", "max_sidelobe_db"),
        ("design small.json --band-mps 30 3", "reversed"),
        ("design small.json --rank 2", "--rank: applies to --method paper or cycsdr"),
        ("design small.json --method paper --band-mps 3 9", "--band-mps: applies to --method refined"),
        ("design small.json --out result.xlsx", "must end in"),
        ("design small.json --out missing/result.json", "folder"),
        ("evaluate small.json phases.csv", "--units"),
        ("evaluate paper-published phases.csv --units deg", "is 1 × 5, but the scenario needs 4 × 13"),
        ("evaluate small.json .", "cannot be read"),
        ("design farmland --method paper --family pulse", "only the refined method designs pulse codes"),
        ("design small.json --sequence P4", "--sequence: applies to --family pulse"),
        ("design farmland --sequence Frank", "no Frank sequence of 13 chips"),
        ("design farmland --sequence Gold", "must be one of Barker"),
        ("design x-band --family chip", "use a pulse code"),
        ("simulate small.json phases.csv --units deg --training 9", "cannot train a filter of 24 weights"),
        ("simulate small.json phases.csv --units deg --trials 0", "trials: must be from 2"),
        ("simulate small.json phases.csv --units deg --out echoes.csv", "must end in one of .npz, .mat"),
        ("evaluate farmland Barker --oversampling 3", "must be 1, 2 or 4"),
        ("evaluate x-band Barker", "Barker"),
        ("cover farmland Barker --swath-m 2000 9000", "swath_m: 2 km is nearer than the height"),
        ("cover farmland Barker --swath-m 9000 300000", "swath_m: 300 km is beyond the horizon"),
        ("cover farmland Barker --scan-deg 20 -20", "scan_deg"),
        ("cover small.json Barker", "a map needs real ground"),
        ("serve --port 70000", "--port"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.slow
def test_reproduce_ends_in_the_table(run, monkeypatch):
    whole_plan = reproduction.reproduction_plan
    monkeypatch.setattr(reproduction, "reproduction_plan", lambda scenario, size: whole_plan(scenario, size, ["ranks"]))
    rows = json.loads(run("reproduce --scenario small.json --json")[1])["rows"]
    assert [row["quantity"] for row in rows] == ["Binary code, rank 1", "Binary code, rank 2"]
    assert f"{rows[0]['ours']:.2f} dB" in run("reproduce --scenario small.json")[1]


@pytest.mark.slow
def test_the_core_and_the_command_line_import_no_dashboard_library():
    check = "import sys, stap_ui.command_line.arguments; print({'streamlit', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


def test_too_few_patches_are_said_on_standard_error(run, tmp_path):
    (tmp_path / "coarse.json").write_text('{"clutter": {"patches": 11}}')
    status, out, err = run("design coarse.json --effort quick --json")
    assert (status, json.loads(out)["scenario"]["clutter"]["patches"]) == (0, 11)
    assert "gaps" in err
    assert "set clutter.patches to" in err


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".json", ".csv", ".mat", ".npz"])
def test_a_pulse_code_is_the_default_on_real_ground_and_reads_back(run, suffix):
    result = json.loads(run(f"design farmland --effort quick --sequence zadoff-chu --json --out code{suffix}")[1])
    assert (result["family"], result["sequence"], len(result["indices"][0])) == ("pulse", "Zadoff–Chu", 16)
    assert result["sinr_db"] < result["bound_db"] <= result["any_waveform_bound_db"]
    assert json.loads(run(f"evaluate farmland code{suffix} --json")[1])["sinr_db"] == pytest.approx(result["sinr_db"])


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "load"), [(".npz", np.load), (".mat", loadmat)])
def test_simulate_measures_repeats_and_saves_the_echoes(run, tmp_path, suffix, load):
    result = json.loads(run("design farmland --effort quick --json --out code.json")[1])
    line = f"simulate farmland code.json --training 128 --trials 30 --seed 3 --json --out echoes{suffix}"
    status, out, err = run(line)
    figures = json.loads(out)
    assert (status, err, figures["training_cells"], out) == (0, "", 128, run(line)[1])
    assert figures["ideal_sinr_db"] == pytest.approx(result["sinr_db"])
    assert figures["measured_sinr_db"] == pytest.approx(result["sinr_db"] - 2.9, abs=0.5)  # Reed, Mallett and Brennan
    assert 0.8 < figures["detection_rate"] <= 1
    saved = load(tmp_path / f"echoes{suffix}")
    assert (saved["echoes"].shape[1:], saved["burst"].shape) == ((16, 4), (16, 4, 13))


def test_simulate_says_where_there_is_too_little_ground(run):
    status, out, err = run("simulate small.json phases.csv --units deg --trials 4")
    assert status == 0
    assert "too little ground" in err
    assert "SINR, measured" in out


def test_the_goal_mdv_adds_a_detection_that_evaluate_and_simulate_confirm(run):
    status, out, _ = run(
        "design farmland --goal mdv --period 4 --max-loss-db 4 --effort quick --json --out result.json"
    )
    result = json.loads(out)
    ours = result["detection"]
    assert (status, result["format"], ours["training_cells"], ours["period"]) == (0, 5, 200, 4)
    assert ours["max_loss_db"] <= 4
    assert (result["recommendation"], result["processor"]["fft_size"], result["processor"]["bins"]) == (
        "code",
        16,
        ours["bins"],
    )
    assert result["mdv_bound_mps"] < ours["mdv_mps"] < ours["baseline"]["mdv_mps"]
    again = json.loads(run("evaluate farmland result.json --training 200 --json")[1])["detection"]
    assert [again[name] for name in ("bins", "mdv_mps")] == pytest.approx([ours["bins"], ours["mdv_mps"]])
    measured = json.loads(run(f"simulate farmland result.json --bins {ours['bins']} --trials 4 --json")[1])
    assert [measured["weights"], measured["predicted_sinr_db"]] == pytest.approx([ours["weights"], ours["sinr_db"]])
    text = run("evaluate farmland result.json --training known --slowest-mps 1")[1]
    assert all(words in text for words in ("sees targets down to", "ideal, with the clutter known", "Missed by"))


def test_without_the_new_flags_a_result_stays_in_format_2(run):
    result = json.loads(run("design farmland --effort quick --json")[1])
    assert (result["format"], "detection" in result, "goal" in result["settings"]) == (2, False, False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design x-band --training 200", "cannot train a filter of 512 weights"),
        ("design farmland --training lots", "training_cells"),
        ("design farmland --period 4", "applies only to the goal mdv"),
        ("design farmland --goal mdv --method paper", "--goal"),
        ("simulate small.json phases.csv --units deg --bins 7", "bins: must be from 1 to 6"),
    ],
)
def test_impossible_detection_flags_are_refused(run, line, words):
    status, _, err = run(line)
    assert (status, words in err) == (2, True)


def test_a_classical_code_goes_by_its_name_unless_a_file_has_it(run, tmp_path):
    def period(name):
        return json.loads(run(f"evaluate farmland {name} --training 200 --json")[1])["detection"]["period"]

    assert (period("barker"), period("DDMA")) == (1, 4)
    (tmp_path / "DDMA").write_text("+++++--++-+-+")
    assert period("DDMA") == 1


def test_the_processors_flags_reach_the_verdict(run, tmp_path):
    (tmp_path / "crab.json").write_text(FARMLAND.replace_over_ground({"physical.crab_deg": 5}).model_dump_json())
    aligned, not_aligned = (
        json.loads(run(f"evaluate crab.json Barker --oversampling 1 --json {flag}")[1])["detection"]["mdv_mps"]
        for flag in ("", "--no-alignment")
    )
    assert (aligned, not_aligned) == pytest.approx((5.05, 8.36), rel=0.02)  # tests/data/reference_processor.json


def test_a_code_of_format_3_is_judged_with_oversampling_and_that_is_said(run):
    line = f"evaluate {DATA / 'format-3' / 'result.json'} {DATA / 'format-3' / 'result.json'} --training 200 --json"
    (_, unasked, said), (_, asked, silent) = run(line), run(f"{line} --oversampling 1")
    assert [json.loads(each)["requirement"]["oversampling"] for each in (unasked, asked)] == [4, 1]
    assert ("retuned" in said, "retuned" in silent) == (True, False)


@pytest.mark.slow
def test_cover_gives_its_places_as_json_a_table_and_a_report(run, tmp_path):
    line = "cover farmland P4 --swath-m 15000 25000 --revisit-s 1 --slowest-mps 6"
    found = json.loads(run(f"{line} --json --out places.csv")[1])
    assert (found["revisit_s"], found["is_met"], found["worst"]["range_m"]) == (0.016, False, 25_000)
    assert found["places"][0].keys() >= {"range_m", "azimuth_deg", "mdv_mps", "baseline_mdv_mps"}
    assert found["margin_db"] == min(each["margin_db"] for each in found["places"]) < 0
    assert found["places"][0]["baseline_margin_db"] > 0
    assert len((tmp_path / "places.csv").read_text("utf-8").splitlines()) == 1 + len(found["places"])
    out = run(f"{line} --out report.html")[1]
    assert "The worst place is at 25 km" in out
    assert "The worst place is at 25 km" in (tmp_path / "report.html").read_text("utf-8")


def test_what_a_file_leaves_out_or_was_made_for_is_said(run, tmp_path):
    (tmp_path / "silent.json").write_text('{"physical": {}}')
    assert "has the paper's: one of 35 dB at 30°" in run("evaluate silent.json Barker")[2]
    run("design farmland --effort quick --out code.json")
    assert "saved for another scenario, which differs in physical" in run("evaluate sea code.json")[1]
    assert "another scenario" not in run("evaluate farmland code.json")[1]


@pytest.mark.slow
def test_cover_prints_its_result_though_it_cannot_be_saved(run, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.replace", full_disk)
    status, out, err = run("cover farmland Barker --swath-m 19000 21000 --out map.csv")
    assert "MDV in m/s with this code" in out
    assert (status, err.count("\n")) == (2, 1)
    assert "No space left" in err
