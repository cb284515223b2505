import json
import math

import pytest

from stap_core import Requirement, advise, cover, evaluate, load_scenario
from stap_ui.cli import main
from tests.scenarios import FARMLAND, SMALL_GROUND


def test_farmland_is_ranked_with_the_code_among_the_changes(capsys):
    assert main(["advise", "farmland", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    found, remarks = ({each["name"]: each[column] for each in printed["options"]} for column in ("mdv_mps", "remark"))
    assert (printed["recommendation"], remarks["pulses"]) == ("code", "The burst grows from 0.016 to 0.032 s.")
    assert remarks["receivers"] == "The receive antenna grows from 0.6 to 1.2 m."
    assert found["as-is"] == pytest.approx(5.08, rel=0.005)  # tests/data/reference_processor.json
    assert found["receivers"] < found["rx-spacing"] < found["code"] < found["pulses"] < found["training"]
    margins_db = {each["name"]: each["margin_db"] for each in printed["options"]}
    assert list(margins_db.values()) == sorted(margins_db.values(), reverse=True)
    assert margins_db["power"] > margins_db["as-is"] == margins_db["code"] > 0  # with the code in use, not with Barker
    assert found["unlimited-code"] < found["code"]
    assert {"prf", "training", "alternating-halves", "tx-spacing-and-code"} < found.keys()


def test_a_grating_lobe_shows_as_such():
    option = advise(FARMLAND.replace({"radar.rx_spacing_wavelengths": 1})).set_index("name").loc["rx-spacing"]
    assert (option.detected_share, "jammer falls on a grating lobe" in option.remark) == (0, True)


def test_applying_a_plain_change_gives_its_figure():
    for option in (
        advise(SMALL_GROUND)
        .query("name in ('prf', 'training', 'pulses', 'power', 'rx-spacing', 'receivers')")
        .itertuples()
    ):
        scenario = SMALL_GROUND.replace_over_ground(option.scenario_changes)
        need = Requirement().replace(option.requirement_changes)
        plain = evaluate(scenario, [1] * scenario.radar.pulses, family="pulse", requirement=need)
        assert (plain.detection.mdv_mps or math.nan) == pytest.approx(option.mdv_mps, nan_ok=True)


def test_equal_arrays_are_told_to_keep_the_plain_sequence_why_and_what_helps(capsys, tmp_path):
    (path := tmp_path / "equal.json").write_text(
        FARMLAND.replace({"radar.tx_spacing_wavelengths": 0.25}).model_dump_json()
    )
    main(["advise", str(path)])
    first = capsys.readouterr().out.splitlines()[0]
    assert first.startswith("Keep the plain Barker sequence. A code needs a transmit array much wider")
    assert "What helps most: twice the receivers" in first


def test_a_change_that_makes_the_scan_too_slow_says_so():
    need = Requirement(scan_deg=(-30, 30), revisit_s=0.1)
    remark = advise(SMALL_GROUND, need).set_index("name").remark["pulses"]
    beams = math.ceil(1 / (2 * math.sin(math.radians(need.sector_for(SMALL_GROUND)))))
    assert beams * 6 / SMALL_GROUND.radar.prf_hz == pytest.approx(0.06)
    assert "The revisit time grows from 0.06 to 0.12 s, which is too long." in remark


@pytest.mark.slow
def test_over_an_area_each_row_has_the_worst_place_and_those_that_miss_the_revisit_time_come_last(capsys, tmp_path):
    (path := tmp_path / "small.json").write_text(SMALL_GROUND.replace({"radar.transmitters": 1}).model_dump_json())
    main(["advise", str(path), "--swath-m", "6000", "9000", "--revisit-s", "0.007", "--slowest-mps", "30", "--json"])
    options = json.loads(capsys.readouterr().out)["options"]
    need = Requirement(swath_m=(6000, 9000), slowest_mps=30)
    as_is = next(each for each in options if each["name"] == "as-is")
    assert as_is["margin_db"] == pytest.approx(cover(load_scenario(path), None, need).margin_db)
    assert (options[-1]["name"], options[-1]["margin_db"] > as_is["margin_db"], options[-1]["is_met"]) == (
        "pulses",
        True,
        False,
    )
