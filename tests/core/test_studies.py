import pytest

from stap_core import InputError, Monitor, Settings, design, evaluate, studies
from stap_core.physics import optimal_filter_of
from tests.scenarios import SLOW, SMALL, SMALL_GROUND

QUICK = Settings(effort="quick")


@pytest.mark.slow
def test_compare_shares_the_draws_and_refined_never_falls():
    table = studies.compare_alphabets(SLOW, QUICK).run().pivot(index="alphabet", columns="code", values="sinr_db")
    assert table.index.tolist() == [2**power for power in range(1, 10)]
    assert table[studies.REFINED].is_monotonic_increasing
    assert (table[studies.SELECTIONS[2]] >= table[studies.SELECTIONS[1]] - 1e-9).all()
    assert (
        table.loc[8, studies.SELECTIONS[1]] == design(SLOW, Settings(method="paper", alphabet=8, selection=1)).sinr_db
    )


@pytest.mark.parametrize("settings", [QUICK, Settings(method="paper")], ids=["refined", "paper"])
def test_doppler_redesign_is_a_design_at_each_speed(settings):
    rows = studies.doppler_redesign(SMALL, settings, [2, 4], [-0.3, 0.1]).run().set_index(["doppler", "code"])
    there = SMALL.replace({"target.velocity_mps": 0.1 * SMALL.blind_speed_mps})
    assert rows.sinr_db[0.1, "D = 4"] == pytest.approx(design(there, settings).sinr_db)
    assert rows.sinr_db[0.1].max() == pytest.approx(rows.sinr_db[0.1, studies.ENERGY_ONLY])


def test_a_sweep_keeps_a_fixed_code_only_where_it_fits():
    code = design(SMALL, QUICK).code
    table = studies.sweep(SMALL, QUICK, "radar.code_length", [5, 6], {"Mine": code}).run()
    assert table.code.tolist() == [studies.REDESIGNED, "Mine", "Barker", studies.REDESIGNED, "P4"]
    assert table.sinr_db[1] == pytest.approx(evaluate(SMALL, code).sinr_db)


def test_the_tradeoff_never_rises_as_the_limit_tightens():
    scenario = SLOW.replace({"radar.transmitters": 1})
    table = studies.sidelobe_tradeoff(scenario, QUICK, [-5, -12, -18, -40]).run()
    assert table.met.tolist() == [True, True, True, False]
    assert table.sinr_db[:3].is_monotonic_decreasing
    assert (table.peak_sidelobe_db <= table.limit_db)[:3].all()


def test_a_sweep_takes_any_array_that_evaluate_takes():
    code = design(SMALL, QUICK).code
    given = {"One row": code[0], "Transposed": code.T, "Lists": code.tolist()}
    table = studies.sweep(SMALL, QUICK, "radar.pulses", [SMALL.radar.pulses], given).run().set_index("code")
    for label, samples in given.items():
        assert table.sinr_db[label] == pytest.approx(evaluate(SMALL, samples).sinr_db)


def test_a_sweep_fits_an_array_at_each_value():
    row = design(SMALL, QUICK).code[:1]
    table = studies.sweep(SMALL, QUICK, "radar.transmitters", [1, 3], {"Mine": row}).run()
    expected_db = [evaluate(SMALL.replace({"radar.transmitters": count}), row).sinr_db for count in (1, 3)]
    assert table.sinr_db[table.code == "Mine"].tolist() == pytest.approx(expected_db)


def test_a_baseline_is_named_in_any_letter_case():
    table = studies.sweep(SMALL, QUICK, "radar.pulses", [6], baseline="zadoff-chu").run()
    assert table.code.tolist() == [studies.REDESIGNED, "Zadoff–Chu"]


def test_a_wrong_rank_is_refused_on_real_ground_too():
    with pytest.raises(InputError, match="rank: must be at most"):
        studies.compare_alphabets(SMALL_GROUND, Settings(rank=100))


def test_all_alphabets_share_the_least_bound_for_free_phases():
    table = studies.compare_alphabets(SMALL, Settings(effort="quick", draws=2), [2, 4, 8, 16]).run()
    refined = table[table.code == studies.REFINED].set_index("alphabet")
    assert refined.bound_db[2] <= refined.bound_db[4] == refined.bound_db[8] == refined.bound_db[16]
    assert (refined.sinr_db <= refined.bound_db).all()


def test_over_a_band_a_larger_alphabet_is_never_worse():
    wanted = QUICK.replace({"band_mps": (2, 12)})
    codes = studies.alphabet_codes(SLOW, wanted, [2**power for power in range(1, 8)], Monitor())
    del codes[studies.ENERGY_ONLY]
    means_db = [optimal_filter_of(SLOW, each).curve_db(wanted.velocities_mps(SLOW)).mean() for each in codes.values()]
    assert means_db == sorted(means_db)
    assert means_db[0] < means_db[-1]
