import numpy as np
import pytest

from stap_core.analysis import patterns
from stap_core.physics.codes import Code, classical_code
from stap_core.physics.models import chip_model_for
from tests.dense import DenseModel, vec
from tests.scenarios import PAPER, SMALL, of_length, random_code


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
    frequencies_hz, values_db = patterns.spectrum(PAPER.replace({"radar.code_length": 64}), Code.of(tone))
    assert frequencies_hz[values_db.argmax()] == pytest.approx(125e3, rel=0.02)


def test_filter_response_matches_the_dense_filter():
    dense, code = DenseModel(SMALL), random_code(SMALL)
    sines, dopplers, values_db = patterns.filter_response(chip_model_for(SMALL).optimal_filter(code), Code.of(code))
    points = [(10, 30), (85, 100), (120, 170)]
    direct_db = [
        20 * np.log10(abs(np.vdot(dense.filter(code), dense.V(dopplers[i], 0, sines[k]) @ vec(code))))
        for i, k in points
    ]
    assert np.diff([values_db[point] for point in points]) == pytest.approx(np.diff(direct_db), abs=1e-3)


def test_doppler_sidelobes():
    # A long plain burst has those of a sinc; one that lights the target every fourth pulse has full copies.
    long = PAPER.replace({"radar.pulses": 128})
    assert patterns.doppler_sidelobe_db(long, classical_code(long)) == pytest.approx(-13.26, abs=0.01)
    assert patterns.doppler_sidelobe_db(PAPER, classical_code(PAPER, "DDMA")) == pytest.approx(0, abs=1e-9)
