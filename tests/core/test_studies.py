from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client

from stap_core import Monitor, Settings, design, evaluate, studies
from stap_core.running import parallel
from stap_ui.charts.paper import FIGURES
from stap_ui.paper import published, reproduction
from tests.scenarios import PAPER, SLOW, SMALL

QUICK = Settings(effort="quick")


def test_every_executor_gives_the_same_table(monkeypatch):
    plan = studies.sweep(SLOW, QUICK, "clutter.patch_power_db", [-10, 0, 10, 20])
    alone = plan.run()
    assert len(alone) == 8
    with ThreadPoolExecutor(2) as threads:
        pd.testing.assert_frame_equal(plan.run(executor=threads), alone, check_exact=True)
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as dask:
        pd.testing.assert_frame_equal(plan.run(executor=dask.get_executor()), alone, check_exact=True)
    monkeypatch.setattr(parallel, "_WORTH_A_POOL_SECONDS", 0)
    pd.testing.assert_frame_equal(plan.run(), alone, check_exact=True)


@pytest.mark.parametrize("pool_above_seconds", [0, 1e9], ids=["all cores", "one core"])
def test_a_cancelled_study_keeps_its_finished_rows(monkeypatch, pool_above_seconds):
    monkeypatch.setattr(parallel, "_WORTH_A_POOL_SECONDS", pool_above_seconds)
    seen = []
    table = studies.random_starts(SMALL, Settings(), range(200)).run(
        monitor=Monitor(seen.append, lambda: len(seen) >= 2)
    )
    assert 2 <= len(table) < 200
    assert len(seen[0].partial) == 1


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


def test_all_experiments_run_on_a_users_scenario_and_draw_while_filling_in(monkeypatch):
    monkeypatch.setattr(reproduction, "LONG_CASES", dict.fromkeys(reproduction.LONG_CASES, (3, 6)))
    seen = []
    table = reproduction.reproduction_plan(SMALL, reproduction.Size(2, 1, 1, 2, (0.5, 0.02), 1)).run(
        monitor=Monitor(seen.append)
    )
    rows = published.summary(SMALL, table)
    assert {row["figure"] for row in rows} == {1, 2, 3, 4, 5, 6}
    assert all(row["paper"] is None for row in rows)
    for key, draw in FIGURES.items():
        growing = [rows for each in seen if len(rows := each.partial[each.partial.experiment == key])]
        earliest, whole = (draw(SMALL, rows.dropna(axis=1, how="all")) for rows in (growing[0], growing[-1]))
        assert len(whole) >= 2
        assert all(len(chart.table()) and chart.reading for chart in [*earliest, *whole])


def test_the_long_cases_land_near_the_papers_values():
    table = reproduction.reproduction_plan(PAPER, reproduction.SHORT, ["long"]).run()
    rows = published.summary(PAPER, table)
    assert [row["paper"] for row in rows] == [27.98, 20.78]  # the paper, section V
    assert all(abs(row["difference"]) < 0.3 and row["refined"] > row["ours"] for row in rows)
