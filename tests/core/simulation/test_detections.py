import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stap_core import InputError, Recording, Requirement, Settings, design, detect, load_scenario, simulate
from stap_core.physics.codes import DDMA, ORTHOGONAL, Code, classical_code
from stap_core.physics.processing import Processing
from stap_core.simulation.monte_carlo import kelly_detection_probability
from stap_core.simulation.scene import Mover
from stap_core.simulation.simulator import Simulator
from stap_core.simulation.target_search import TargetSearch
from tests.budget import before_a_release
from tests.echo_maker import BARKER, chirp, fields, recording
from tests.scenarios import FARMLAND, SMALL_GROUND, between, random_code, seeds

CODES = {
    "plain": lambda: (classical_code(FARMLAND), 4),
    "pulse code": lambda: (design(FARMLAND, Settings(goal="mdv", alphabet=16, effort="quick")).waveform, 1),
    "chip code": lambda: (Code.of(random_code(FARMLAND)), 3),
    "orthogonal": lambda: (classical_code(FARMLAND, ORTHOGONAL), 3),
    "DDMA": lambda: (classical_code(FARMLAND, DDMA), 3),
}


@st.composite
def small_radars(draw):
    """A radar's fields and its burst, which is steered and may be coded over the pulses."""
    pulses, transmitters = draw(st.sampled_from([8, 12, 16])), draw(st.sampled_from([1, 2, 4]))
    azimuth_deg, length = draw(st.sampled_from([0, 12, -25])), draw(st.integers(4, 20))
    rng, period = np.random.default_rng(draw(seeds)), draw(st.sampled_from([1, 2, 4]))
    shapes = [BARKER, chirp(length), np.ones(length), np.ones(1), chirp(2 * length, 2), np.exp(7j * rng.random(length))]
    steered = np.exp(-4j * np.pi * np.sin(np.radians(azimuth_deg)) * np.arange(transmitters))
    weights = steered * np.exp(0.5j * rng.normal(size=(period, transmitters)) * (transmitters > 1))
    burst = np.tile(weights, (pulses // period, 1))[..., None] * shapes[draw(st.integers(0, len(shapes) - 1))]
    return fields(pulses, draw(st.integers(1, 5)), transmitters, azimuth_deg), burst


@pytest.mark.slow
@settings(max_examples=15)
@given(small_radars(), st.integers(5, 300), between(-48, 48), between(20, 90), seeds)
def test_one_target_of_any_strength_gives_one_detection_at_its_range_and_speed(radar, first, speed_mps, snr_db, seed):
    table = detect(recording(*radar, [(first, speed_mps, snr_db)], 360, seed), false_alarm_probability=1e-7).table
    assert len(table) == 1
    assert abs(table.first_sample[0] - first) <= 1
    assert abs(table.velocity_mps[0] - speed_mps) <= max(1.5, 1.5 * table.speed_error_mps[0])


@pytest.mark.slow
@pytest.mark.parametrize("smoothing", [before_a_release(1), 3, before_a_release(6)], ids="{} samples alike".format)
def test_noise_gives_no_more_detections_than_the_set_rate_allows(smoothing):
    """The rate is per test. A peak is sought over all speeds, which makes about three tests of each Doppler cell."""
    counts = []

    @settings(max_examples=20)
    @given(small_radars(), seeds)
    def count(radar, seed):
        noise = recording(*radar, [], 360, seed, smoothing)
        found = detect(noise, false_alarm_probability=1e-4)
        counts.append((len(found.table), 3 * 1e-4 * noise.range_cells * radar[0]["radar"]["pulses"]))

    count()
    found, allowed = np.sum(counts, axis=0)
    assert 0 < found <= allowed + 2 * np.sqrt(allowed)


@pytest.mark.slow
def test_a_target_just_over_the_threshold_is_found_as_often_as_kellys_test_would():
    """The reference is that test's own law, for a target 0.3 dB weaker. Three bins of eight hold 91% of this one."""
    places, snr_db, found = np.arange(40, 4000, 40), 13.5, 0
    for seed in range(3):
        echoes = recording(fields(), BARKER, [(first, 25, snr_db) for first in places], 4060, seed)
        found += np.isin(places, detect(echoes).table.first_sample).mean() / 3
    expected_db = snr_db - 0.3 + 10 * np.log10((200 + 2 - 12) / 201)
    assert found > kelly_detection_probability(expected_db, 200, 12, Requirement()) > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("name", CODES)
def test_a_strong_target_is_reported_once_without_its_sidelobes_and_ghosts(name):
    code, bins = CODES[name]()
    movers = [Mover(0, 23.7, 20), Mover(9, -31, 5)]
    echoes = Simulator(FARMLAND, code, Processing(bins=bins, training_cells=200)).record(movers, Requirement())
    found, middle = detect(echoes), echoes.range_cells // 2
    within_reach = found.table[found.table.first_sample.between(middle - 13, middle + 22)]
    assert (within_reach.first_sample - middle).tolist() == [0, 9]
    # Each of DDMA's four transmitters is a quarter of the blind speed from the next.
    np.testing.assert_allclose(within_reach.velocity_mps, [-13.8, 6.5] if name == "DDMA" else [23.7, -31], atol=2)
    assert any("37.5 m/s apart" in each for each in found.notes) == (name == "DDMA")


def test_with_the_first_range_a_detection_has_its_range_and_its_speed_over_its_own_ground():
    scenario = load_scenario("forward-looking").replace({"physical.target_rcs_m2": 300})
    echoes = simulate(scenario, targets=[(-20, 30)])
    first = detect(echoes).table.iloc[0]
    assert first.range_m == pytest.approx(scenario.target.range_m - 20 * scenario.ring_spacing_m)
    assert first.speed_over_ground_mps == pytest.approx(30, abs=0.3)
    assert "range_m" not in detect(Recording(scenario, echoes.echoes, echoes.burst)).table


def test_a_speed_is_rougher_near_the_clutter():
    scenario = FARMLAND.replace({"physical.target_rcs_m2": 30})
    table = detect(simulate(scenario, targets=[(-9, 4), (9, 40)])).table.sort_values("velocity_mps")
    slow, fast = table[abs(table.range_m - 20_000) < 2000].speed_error_mps
    assert slow > 1.5 * fast


def test_noise_alone_passes_the_threshold_about_as_often_as_was_set():
    noise = np.random.default_rng(0).normal(size=(4000, 1, 3, 2)).view(complex)[..., 0]
    one_look = SMALL_GROUND.replace({"radar.pulses": 1, "radar.code_length": 2, "radar.transmitters": 1})
    found = detect(Recording(one_look, noise, np.ones((1, 1, 1))), training_cells=12, false_alarm_probability=0.01)
    assert 25 < found.table.first_sample.nunique() < 70
    assert found.notes == ()


def test_a_short_or_loaded_training_is_said():
    found = detect(recording(fields(), BARKER, [(50, 30, 30)], samples=112), loading_db=3)
    assert found.table.first_sample[0] == 50
    assert found.notes[0].startswith("Only 74 training cells exist")
    assert "not exact" in found.notes[1]


def test_two_targets_in_neighbouring_cells_of_compressed_echoes_are_both_found():
    table = detect(recording(fields(), np.ones(1), [(120, 20, 30), (121, -30, 25)])).table
    np.testing.assert_allclose(table[["first_sample", "velocity_mps"]], [[120, 20], [121, -30]], atol=0.6)


SCANNED, SLOPE = fields(receivers=8, transmitters=2, azimuth_deg=20), chirp(40)
STEERED = np.exp(-4j * np.pi * np.sin(np.radians(20)) * np.arange(2))[:, None] * np.tile(SLOPE, (8, 1, 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("misread", "hint"),
    [
        (lambda echoes: (echoes.conj(), STEERED), "echoes are conjugated"),
        (lambda echoes: (echoes, STEERED.conj()), "other slope"),
        (lambda echoes: (echoes.swapaxes(1, 2), STEERED), "are swapped"),
        (lambda echoes: (recording(SCANNED, STEERED[..., :1], [(120, -20, 20)]).echoes, STEERED), "compressed already"),
    ],
)
def test_where_nothing_is_found_another_reading_that_finds_a_target_is_named(misread, hint):
    true = recording(SCANNED, STEERED, [(120, -20, 20)])
    found = detect(Recording(true.scenario, *misread(true.echoes)))
    assert found.table.empty
    assert any(hint in note and "sample 120" in note for note in found.notes)


def test_too_few_gates_and_echoes_without_noise_are_refused_for_what_they_are():
    with pytest.raises(InputError, match="have 16 range cells"):
        detect(recording(fields(), BARKER, samples=28))
    noiseless = recording(fields(), np.ones(10), [(80, 20, 400)])
    with pytest.raises(InputError, match="no noise"):
        detect(noiseless)


def over_still_ground(targets, receivers=4, noise=1.0):
    """The ground is 30 dB over unit noise, and the targets' SNRs are over that noise too."""
    about, rng = fields(16, receivers), np.random.default_rng(1)
    heard, only_noise = recording(about, BARKER, targets, 300), recording(about, BARKER, [], 300).echoes
    ground = 6 * np.convolve(rng.normal(size=(288, 2)).view(complex)[:, 0], BARKER)[:, None, None]
    return replace(heard, echoes=heard.echoes + ground - (1 - noise) * only_noise)


@pytest.mark.parametrize("receivers", [1, 4])
@pytest.mark.parametrize(
    ("place", "gain", "spike", "note"),
    [
        (np.s_[90, 5, 0], 1, 40, "first at sample 90 of pulse 5"),
        (np.s_[90:110, 5], 1, 1e5, "at 20 of the samples"),
        (np.s_[205, 3], 1, 300, "first at sample 205 of pulse 3"),
        (np.s_[90:130, 5], 0, 0, "dropped or zeroed, from sample 90 of pulse 5"),
        (np.s_[90:130], 0, 0, "dropped or zeroed, from sample 90 of pulse 0"),
    ],
)
def test_a_spike_or_a_gap_is_named_and_leaves_the_target_alone(receivers, place, gain, spike, note):
    faulty = over_still_ground([(200, 30, 25)], receivers)
    faulty.echoes[place] = gain * faulty.echoes[place] + spike
    given, found = faulty.echoes.copy(), detect(faulty)
    np.testing.assert_allclose(found.table[["first_sample", "velocity_mps"]], [[200, 30]], atol=0.8)
    assert any(note in each for each in found.notes)
    np.testing.assert_array_equal(faulty.echoes, given)


@pytest.mark.parametrize(
    ("place", "value", "note"),
    [(np.s_[90, 5:7], 300, "Sample 90 holds"), (np.s_[:, 5], 0, "zeroed, from sample 0 of pulse 5")],
)
def test_a_fault_that_cannot_be_mended_is_named(place, value, note):
    faulty = over_still_ground([(200, 30, 25)])
    faulty.echoes[place] = value
    assert note in detect(faulty).notes[0]


@pytest.mark.slow
@settings(max_examples=25)
@given(small_radars(), between(15, 90), seeds)
def test_sound_echoes_are_blamed_for_no_fault(radar, snr_db, seed):
    notes = detect(recording(*radar, [(120, 20, snr_db)], 360, seed)).notes
    assert not re.search("(?i)spike|gap|may be wrong|no noise", " ".join(notes))


SCRAMBLED = np.exp(7j * np.random.default_rng(1).random(20))


@pytest.mark.parametrize("snr_db", [30, 70])
@pytest.mark.parametrize(
    ("sent", "given", "meaning"),
    [
        (BARKER, BARKER[::-1], "reversed in time"),
        (SCRAMBLED, SCRAMBLED.conj(), "is conjugated"),
        (SCRAMBLED, SCRAMBLED[::-1].conj(), "reversed and conjugated"),
    ],
)
def test_a_matched_filter_given_as_the_burst_is_named(sent, given, meaning, snr_db):
    true = recording(fields(), sent, [(520, 20, snr_db)], 700)
    hint = detect(replace(true, burst=np.tile(given, (8, 1, 1)))).notes[-1]
    assert (meaning in hint, "sample 520" in hint) == (True, True)


@pytest.mark.parametrize("receivers", [1, 4])
@pytest.mark.parametrize("targets", [[], [(120, 30, 40)], [(120, 30, 20), (200, -10, 50)]])
def test_loading_finds_only_the_movers_over_still_ground_without_noise(targets, receivers):
    table = detect(over_still_ground(targets, receivers, noise=0), loading_db=0).table.sort_values("first_sample")
    np.testing.assert_allclose(table[["first_sample", "velocity_mps"]], np.reshape(targets, (-1, 3))[:, :2], atol=0.6)


@pytest.mark.slow
@pytest.mark.parametrize("targets", [before_a_release([]), [(120, 20, 28)]], ids=["read in other ways too", "a target"])
def test_detect_keeps_within_the_memory_that_it_estimates(targets):
    import pandas  # noqa: F401  (its import would count)

    long = recording(fields(4, 1), BARKER, targets, 30_000)
    tracemalloc.start()
    try:
        detect(long, false_alarm_probability=1e-9)
        peak_bytes = tracemalloc.get_traced_memory()[1] + long.echoes.nbytes
    finally:
        tracemalloc.stop()
    assert 0.5 < peak_bytes / TargetSearch(long, Requirement(), None).cost().memory_bytes < 1
