import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stap_core import InputError, Monitor, Requirement, Settings, design, evaluate, load_scenario, studies
from stap_core.analysis.requirement import IDEAL, required_sinr_db
from stap_core.analysis.survey import Surveyor
from stap_core.designer import restore
from stap_core.methods.refined.mdv.margins import Layout
from stap_core.methods.refined.mdv.mdv_search import MdvSearch
from stap_core.methods.refined.mdv.objective import Objective
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import classical_sequence, quantize
from tests.fine_grid import assert_detection_holds
from tests.scenarios import FARMLAND, PAPER, between, random_weights, seeds, wide_radars

QUICK = Settings(goal="mdv", alphabet=16, effort="quick")
# The MDVs asked of normal effort with 16 phases; benchmarks/targets.py tries that. The first four are those of an
# independent plain search on the fixed bank.
TARGETS_MPS = {
    "farmland": (FARMLAND, 2.70),
    "crab of 5°": (FARMLAND.replace_over_ground({"physical.crab_deg": 5}), 2.72),
    "forward-looking": (load_scenario("forward-looking"), 2.63),
    "x-band": (load_scenario("x-band"), 2.23),
    "1 kW": (FARMLAND.replace({"physical.peak_power_w": 1000}), 7.9),
    "40 km": (FARMLAND.replace({"target.range_m": 40_000}), 16.6),
}
radars = st.fixed_dictionaries(
    {
        "radar.transmitters": st.integers(1, 6),
        "radar.receivers": st.integers(2, 5),
        "radar.pulses": st.sampled_from([16, 8, 12, 13, 24, 40]),
        "radar.tx_spacing_wavelengths": between(0.5, 4),
        "radar.prf_hz": st.sampled_from([1000, 700, 3000]),
        "platform.speed_mps": between(30, 150),
        "target.range_m": between(8000, 40_000),
        "target.azimuth_deg": between(-8, 8),
        "physical.peak_power_w": st.sampled_from([1e4, 2e3, 1e5]),
        "physical.crab_deg": between(-15, 15),
        "physical.wind_mps": between(0.5, 10),
    }
).map(FARMLAND.replace_over_ground)


def has_an_mdv_below_the_steered_beams(scenario, seed, alphabet, loss_db, cells):
    """It also asserts all that must hold of any design."""
    requirement = Requirement(training_cells=cells)
    wanted = QUICK.replace({"seed": seed, "alphabet": alphabet, "max_loss_db": loss_db, "requirement": requirement})
    result = design(scenario, wanted)
    found = result.detection
    assert_detection_holds(scenario, result.waveform, requirement, found)
    assert found.max_loss_db <= loss_db
    assert result.sinr_db <= result.any_waveform_bound_db
    beam = np.exp(2j * np.pi / alphabet * quantize(transmit_steering(scenario).conj(), alphabet))
    burst = np.outer(beam, np.ones(scenario.radar.pulses))
    steered = evaluate(scenario, burst, family="pulse", requirement=requirement).detection
    assert found.rank <= steered.rank or found.rank == pytest.approx(steered.rank, abs=1e-9)  # It may be that beam.
    if result.mdv_bound_mps is not None:
        assert 0 < result.mdv_bound_mps <= found.mdv_mps
    return result.mdv_bound_mps is not None and found.beats(steered)


alphabets, training_cells = st.sampled_from([16, 8, 64]), st.sampled_from([200, 60, None])


@pytest.mark.slow
@settings(max_examples=8)
@given(radars, seeds, alphabets, st.sampled_from([6, 2, 10]), training_cells)
def test_on_any_radar_nothing_is_missed_the_loss_is_kept_and_the_steered_beam_is_never_better(
    scenario, seed, alphabet, loss_db, cells
):
    has_an_mdv_below_the_steered_beams(scenario, seed, alphabet, loss_db, cells)


@pytest.mark.slow
def test_most_radars_with_a_wide_transmit_array_get_an_mdv_between_the_bound_and_the_steered_beams():
    outcomes = []

    @settings(max_examples=7)
    @given(wide_radars, seeds, alphabets, st.sampled_from([6, 10]), st.sampled_from([200, None]))
    def try_one(changes, seed, alphabet, loss_db, cells):
        scenario = FARMLAND.replace_over_ground(changes)
        outcomes.append(has_an_mdv_below_the_steered_beams(scenario, seed, alphabet, loss_db, cells))

    try_one()
    assert np.mean(outcomes) > 0.7


@pytest.mark.slow
@pytest.mark.parametrize(("scenario", "target_mps"), TARGETS_MPS.values(), ids=TARGETS_MPS)
def test_quick_effort_comes_within_a_tenth_of_the_targets(scenario, target_mps):
    detection = design(scenario, QUICK).detection
    assert detection.mdv_mps <= 1.1 * target_mps
    assert detection.max_loss_db <= 6


def test_the_bound_is_where_the_bound_on_the_sinr_crosses_the_required_one():
    result = design(FARMLAND, QUICK)
    at_bound = design(FARMLAND.replace({"target.velocity_mps": result.mdv_bound_mps}), Settings(effort="quick"))
    assert at_bound.any_waveform_bound_db == pytest.approx(required_sinr_db(Requirement()), abs=0.4)
    assert result.mdv_bound_mps == pytest.approx(1.7, abs=0.07)


@pytest.mark.parametrize("layout", [Layout(16, 1), Layout(4, 3), Layout(4, 4), Layout(1, 2)])
@pytest.mark.parametrize(
    ("counts_speeds", "need"),
    [(False, {}), (True, {"aligned": False}), (False, {"training_cells": None, "bins": 1, "oversampling": 2})],
)
def test_the_gradient_matches_differences(layout, counts_speeds, need):
    scenario = FARMLAND.replace({"radar.prf_hz": 4000, "physical.crab_deg": 10, "physical.peak_power_w": 1e5})
    objective = Objective(
        Surveyor(scenario, Requirement(**need)), classical_sequence(scenario, "Barker"), layout, 1, counts_speeds, 8
    )
    objective.aim_at(6)
    weights, step = (random_weights(scenario, seed)[:, : layout.period] for seed in (1, 2))
    ahead, behind = (objective.value(weights + size * step) for size in (1e-6, -1e-6))
    assert np.vdot(objective.smooth(weights)[1], step).real == pytest.approx(
        (ahead - behind) / 2e-6, rel=2e-3, abs=1e-4
    )


def test_where_nothing_beats_the_baseline_the_result_is_the_steered_beam():
    result = design(FARMLAND.replace({"radar.transmitters": 1, "physical.peak_power_w": 4e4}), QUICK)
    assert not np.ptp(result.indices)
    assert "keep the plain sequence" in result.stop_reason
    assert result.detection.mdv_mps == result.detection.baseline.mdv_mps


def test_without_any_mdv_the_share_is_raised():
    scenario = FARMLAND.replace({"physical.peak_power_w": 2000})
    requirement = Requirement(fastest_mps=scenario.blind_speed_mps)
    detection = design(scenario, QUICK.replace({"requirement": requirement})).detection
    assert detection.mdv_mps is None
    assert detection.detected_share > detection.baseline.detected_share + 0.03


def test_the_users_period_and_bins_are_kept_and_a_link_gives_the_same_figures():
    wanted = QUICK.replace({"period": 4, "requirement": {"bins": 4, "training_cells": 500}})
    result = design(FARMLAND, wanted)
    assert (result.detection.period, result.detection.bins, result.detection.weights) == (4, 4, 64)
    assert result.detection.mdv_mps < 0.7 * result.detection.baseline.mdv_mps
    assert restore(FARMLAND, wanted, result.indices).detection == result.detection


def test_a_seed_repeats_whatever_the_targets_speed_and_cancel_keeps_the_best():
    scenario = PAPER.replace({"radar.pulses": 8, "target.power_db": 5})
    first, again = (design(scenario.replace({"target.velocity_mps": each}), QUICK) for each in (3, 20))
    assert first.indices == again.indices
    assert first.family == "pulse"
    cancelled = design(scenario, QUICK, monitor=Monitor(cancelled=lambda: True))
    assert (cancelled.cancelled, cancelled.recommendation) == (True, None)
    assert cancelled.detection.period == 1


def test_more_loss_allowed_buys_a_lower_mdv():
    table = studies.loss_tradeoff(FARMLAND, QUICK.replace({"requirement": IDEAL}), [2, 9]).run()
    assert (table.max_loss_db <= table.allowed_db).all()
    assert table.mdv_mps[1] < 0.9 * table.mdv_mps[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"period": 5}, "period: must divide the 16 pulses"),
        ({"period": 16, "requirement": {"training_cells": 64}}, "cannot train a filter of 64 weights"),
        ({"family": "chip"}, "family: the goal mdv designs pulse codes"),
        ({"method": "paper"}, "goal: only the refined method"),
        ({"band_mps": [1, 2]}, "band_mps"),
        ({"goal": "sinr", "period": 4}, "period: applies only to the goal mdv"),
    ],
)
def test_what_does_not_go_with_the_goal_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        design(FARMLAND, QUICK.replace(changes))


def test_a_rounding_that_breaks_a_limit_is_tried_again(monkeypatch):
    repaired, roundings = MdvSearch._repaired, []

    def spoiled_at_first(search, start, indices):
        roundings.append(indices)
        # The first is the weakest code there is: it sends nothing toward the target.
        return repaired(search, start, indices) if roundings[1:] else 0 * indices + [[0], [8], [0], [8]]

    monkeypatch.setattr(MdvSearch, "_repaired", spoiled_at_first)
    detection = design(FARMLAND, QUICK).detection
    assert len(roundings) > 1
    assert detection.max_loss_db <= 6
    assert detection.mdv_mps < 0.6 * detection.baseline.mdv_mps


def test_a_quick_search_makes_few_more_evaluations_than_it_was_costed_for():
    """A prime number of pulses, few phases and a short training once took fourteen times the estimate."""
    scenario = FARMLAND.replace({"radar.pulses": 37, "physical.peak_power_w": 1500, "target.azimuth_deg": 8})
    wanted = QUICK.replace({"alphabet": 4, "requirement": {"training_cells": 100}})
    search = MdvSearch(Surveyor(scenario, wanted.detection_goal), wanted, Monitor())
    search.run()
    assert 0 < search._spent < 3 * search._planned


@pytest.mark.parametrize(
    ("scenario", "need"),
    [
        (FARMLAND.replace({"target.range_m": 52_000}), {"fastest_mps": 100}),
        (FARMLAND.replace({"target.azimuth_deg": 45, "physical.peak_power_w": 1e8}), {"sector_deg": 45}),
    ],
    ids=["beyond half the blind speed", "a sector that reaches the arrays' axis"],
)
def test_an_unusual_requirement_gets_a_verdict(scenario, need):
    result = design(scenario, QUICK.replace({"requirement": need}))
    assert_detection_holds(scenario, result.waveform, result.requirement, result.detection)


@pytest.mark.parametrize(("pulses", "most_mps"), [(26, 2.7), (29, 3.0)])
def test_a_period_with_over_half_as_many_weights_as_cells_is_searched_where_the_others_are_too_short(pulses, most_mps):
    """An explicit period of 26 gave 2.54 m/s, and Barker gives 4.08. With 29 pulses Barker gives 3.85."""
    detection = design(FARMLAND.replace({"radar.pulses": pulses}), QUICK).detection
    assert (detection.period, detection.mdv_mps <= most_mps, detection.max_loss_db <= 6) == (pulses, True, True)


@pytest.mark.slow
def test_a_short_binary_period_gets_a_code_for_most_seeds():
    """A first rounding of so few phases mostly gives the steered beam."""
    short = QUICK.replace({"alphabet": 2, "period": 4})
    results = [design(FARMLAND, short.replace({"seed": seed})) for seed in range(5)]
    assert sum(each.recommendation == "code" for each in results) >= 3
