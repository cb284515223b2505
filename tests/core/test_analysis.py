import numpy as np
import pytest
from scipy import stats

from stap_core import InputError, Settings, design, evaluate
from stap_core.analysis import detection, patterns
from stap_core.analysis.reality import reality_check
from stap_core.physics.codes import ORTHOGONAL, baseline_name, classical_code, classical_names, peak_sidelobe_db
from stap_core.physics.models import model_for
from stap_ui.formats.workspace import Workspace
from stap_ui.wording.reality import findings, summary
from tests.dense import DenseModel, vec
from tests.scenarios import PAPER, SLOW, SMALL, random_code


def of_length(length):
    return PAPER.replace({"radar.code_length": length, "target.azimuth_deg": 20})


# Barker: 20·log10(1/L) by definition. Frank and P4: the project's NumPy prototype.
@pytest.mark.parametrize(
    ("name", "length", "expected_db"),
    [*(("Barker", n, -20 * np.log10(n)) for n in (2, 3, 4, 5, 7, 11, 13)), ("Frank", 16, -21.07), ("P4", 64, -24.36)],
)
def test_peak_sidelobes(name, length, expected_db):
    scenario = of_length(length)
    assert peak_sidelobe_db(scenario, classical_code(scenario, name)) == pytest.approx(expected_db, abs=0.005)


@pytest.mark.parametrize(
    ("name", "length"), [("Frank", 25), ("P3", 16), ("P4", 15), ("Zadoff–Chu", 13), ("Zadoff–Chu", 12)]
)
def test_chirp_codes_have_a_flat_spectrum(name, length):
    spectrum = np.abs(np.fft.fft(classical_code(of_length(length), name)[0]))
    assert spectrum == pytest.approx(np.full(length, spectrum[0]))


def test_the_mimo_set_is_orthogonal_and_radiates_evenly():
    code = classical_code(PAPER, ORTHOGONAL)
    np.testing.assert_allclose(code @ code.conj().T, np.eye(4) / 4, atol=1e-12)
    np.testing.assert_allclose(patterns.beampattern(PAPER, code).values_db, 0, atol=1e-9)


def test_lengths_without_a_barker_code_use_p4():
    scenario = of_length(12)
    assert baseline_name(scenario) == baseline_name(scenario, "Frank") == classical_names(scenario)[0] == "P4"
    with pytest.raises(InputError, match="no Barker code"):
        classical_code(scenario, "Barker")


def test_patterns_of_a_steered_barker_code():
    scenario = of_length(13)
    code = classical_code(scenario)
    assert np.interp(20, *patterns.beampattern(scenario, code)) == pytest.approx(10 * np.log10(4))
    assert patterns.integrated_sidelobe_db(scenario, code) == pytest.approx(10 * np.log10(12 / 169))  # 12 unit lobes
    delays, dopplers_hz, surface_db = patterns.ambiguity(scenario, code)
    lags, cut_db = patterns.autocorrelation(scenario, code)
    assert delays.tolist() == lags.tolist()
    np.testing.assert_allclose(10 ** (surface_db[dopplers_hz == 0][0] / 10), 10 ** (cut_db / 10), atol=1e-12)


def test_the_spectrum_of_a_tone_peaks_at_the_tone():
    tone = np.tile(np.exp(2j * np.pi * 0.125 * np.arange(64)), (4, 1))
    frequencies_hz, values_db = patterns.spectrum(PAPER.replace({"radar.code_length": 64}), tone)
    assert frequencies_hz[values_db.argmax()] == pytest.approx(125e3, rel=0.02)


def test_filter_response_matches_the_dense_filter():
    dense, code = DenseModel(SMALL), random_code(SMALL)
    sines, dopplers, values_db = patterns.filter_response(model_for(SMALL), code)
    points = [(10, 30), (85, 100), (120, 170)]
    direct_db = [
        20 * np.log10(abs(np.vdot(dense.filter(code), dense.V(dopplers[i], 0, sines[k]) @ vec(code))))
        for i, k in points
    ]
    assert np.diff([values_db[point] for point in points]) == pytest.approx(np.diff(direct_db), abs=1e-3)


def test_detection_check_values():
    # Marcum's Q function for a steady target; Pfa^(1/(1 + SINR)) for Swerling 1.
    assert detection.required_sinr_db(detection.Requirement()) == pytest.approx(13.18, abs=0.005)
    assert detection.detection_probability(16, 1e-4, "swerling1") == pytest.approx(0.798, abs=5e-4)
    rice = stats.rice.sf(np.sqrt(-2 * np.log(1e-5)), np.sqrt(20))
    assert detection.detection_probability(10, 1e-5, "steady") == pytest.approx(rice)


@pytest.mark.parametrize("fluctuation", ["steady", "swerling1"])
@pytest.mark.parametrize(("hits", "false_alarms"), [(0.2, 0.1), (0.9999, 1e-15), (0.5, 1e-6)])
def test_required_sinr_inverts_the_detection_probability(fluctuation, hits, false_alarms):
    need = detection.Requirement(
        detection_probability=hits, false_alarm_probability=false_alarms, fluctuation=fluctuation
    )
    assert detection.detection_probability(
        detection.required_sinr_db(need), false_alarms, fluctuation
    ) == pytest.approx(hits)


def test_slowest_detected_speeds_count_from_the_notch():
    scenario = PAPER.replace({"target.azimuth_deg": -25})
    model, code = model_for(scenario), classical_code(scenario)
    closing, opening = detection.slowest_detected(model, code, 13)
    offsets = np.array([closing, -opening])
    assert model.sinr_curve_db(code, scenario.notch_velocity_mps + offsets) == pytest.approx([13, 13], abs=0.01)
    assert (model.sinr_curve_db(code, scenario.notch_velocity_mps + 0.9 * offsets) < 13).all()
    assert detection.slowest_detected(model, code, 40) == (None, None)
    assert detection.slowest_detected(model, code, -40) == (0, 0)


def test_reality_check_finds_the_loss_in_wide_clutter_and_its_remedy_removes_it():
    settings = Settings(alphabet=2, effort="quick")
    code = design(SLOW, settings).code
    check = reality_check(SLOW, code)
    assert check.trends["rings"].x.tolist() == list(range(13))
    assert check.gain_db > 7
    assert check.trends["rings"].gain_db[-1] < -1
    assert "disappears once clutter fills" in summary(check)
    remedied = Workspace(scenario=SLOW).replace(findings(check)[0].changes).scenario
    assert check.trends["rings"].code_db[-1] == pytest.approx(evaluate(remedied, code).sinr_db, abs=1e-4)
    assert reality_check(remedied, design(remedied, settings).code).trends["rings"].gain_db[-1] > -1e-6


def test_reality_check_of_the_baseline_finds_nothing_and_says_how_far_it_looked():
    scenario = PAPER.replace({"radar.code_length": 128})
    check = reality_check(scenario, classical_code(scenario))
    assert findings(check) == []
    assert f"{check.trends['rings'].x[-1]:.0f} of the 127 possible" in summary(check)
