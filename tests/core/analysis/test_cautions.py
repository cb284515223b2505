import pytest

from stap_core import Requirement, evaluate, load_scenario
from stap_core.analysis.cautions import cautions
from tests.scenarios import FARMLAND, PAPER

LONG_PULSE = FARMLAND.replace({"radar.code_length": 200, "physical.peak_power_w": 700})  # 200 µs of every 1,000
MICROSECOND_M = 149.896229


@pytest.mark.parametrize(("delay_us", "share"), [(50, 0.75), (200, 0), (700, 0), (900, 0.5), (1000, 1), (1150, 0.25)])
def test_the_share_of_an_echo_that_meets_a_pulse(delay_us, share):
    assert LONG_PULSE.replace({"target.range_m": delay_us * MICROSECOND_M}).clutter_model.heard_share == pytest.approx(
        1 - share, abs=1e-9
    )


def test_an_eclipse_reaches_the_notes_and_the_detection_but_not_the_results_own_sinr():
    scored = evaluate(LONG_PULSE, "P4", requirement=Requirement(training_cells=None))
    assert "33% of its echo arrives while the radar transmits, which costs 1.8 dB" in scored.notes[-1]
    assert scored.sinr_db - scored.detection.sinr_db == pytest.approx(1.76, abs=0.01)


def test_a_short_training_is_named():
    def notes(scenario, cells):
        return " ".join(evaluate(scenario, "Barker", requirement=Requirement(training_cells=cells, bins=4)).notes)

    assert notes(FARMLAND, 32) == ""
    assert "16 weights for 31 training cells" in notes(FARMLAND, 31)
    assert "Only 76 training cells exist, of the 200 wanted" in notes(FARMLAND.replace({"radar.prf_hz": 10_000}), 200)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"radar.carrier_hz": 16e9}, "VHF to X-band"),
        ({"physical.wind_mps": 15}, "up to 13.4"),
        ({"target.azimuth_deg": 30}, "steered"),
    ],
)
def test_a_model_used_beyond_its_ground_is_named(changes, words):
    assert words in " ".join(cautions(FARMLAND.replace(changes)))
    assert cautions(FARMLAND) == cautions(PAPER) == cautions(load_scenario("aesa")) == []
