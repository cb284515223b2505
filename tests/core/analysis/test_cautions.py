import pytest

from stap_core import InputError, Requirement, evaluate, load_scenario
from stap_core.analysis.cautions import cautions_for
from stap_core.scenario.parts import rounded_pulse
from stap_core.scenario.presets import PRESETS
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
    assert words in " ".join(cautions_for(FARMLAND.replace(changes)))
    assert cautions_for(FARMLAND) == cautions_for(PAPER) == cautions_for(load_scenario("aesa")) == []


@pytest.mark.parametrize(
    ("preset", "changes", "words"),
    [
        (
            "farmland",
            {"physical.tx_element.gain_dbi": 31.6},
            "A transmit antenna with this beam has at most about 17 dBi",
        ),
        ("farmland", {"physical.rx_element.gain_dbi": 15}, "gain of one antenna, not of the array"),
        ("farmland", {"radar.tx_spacing_wavelengths": 0.5}, "The transmit antennas would overlap"),
        ("drone", {"radar.bandwidth_hz": 600e6}, "crosses 4.6 range cells in one burst"),
    ],
)
def test_what_no_real_radar_could_do_is_named(preset, changes, words):
    scenario = load_scenario(preset)
    assert (words in " ".join(cautions_for(scenario.replace(changes))), words in " ".join(cautions_for(scenario))) == (
        True,
        False,
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_no_preset_has_an_impossible_antenna_or_a_target_that_leaves_its_cell(preset):
    assert [each for each in cautions_for(PRESETS[preset]) if "antenna" in each or "crosses" in each] == []


def test_a_pulse_that_was_rounded_is_named_and_one_that_is_too_short_gets_a_remedy():
    radar = FARMLAND.replace({"radar.bandwidth_hz": 1.5e6, "radar.code_length": "1 us"}).radar
    assert "rounded to 2 chips, which last 1.33 µs and carry 1.25 dB more" in rounded_pulse(radar, "1 us")
    assert rounded_pulse(FARMLAND.radar, "13 us") is rounded_pulse(FARMLAND.radar, 13) is None
    with pytest.raises(InputError, match="Make it 2 µs, or raise the bandwidth to 2 MHz"):
        FARMLAND.replace({"radar.code_length": "1 us"})
