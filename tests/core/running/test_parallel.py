from concurrent.futures import ThreadPoolExecutor

import loky
import pandas as pd
import pytest
from distributed import Client

from stap_core import Monitor, Settings, studies
from stap_core.running import parallel
from tests.scenarios import PAPER, SLOW, SMALL

QUICK = Settings(effort="quick")


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("pool_above_seconds", [0, 1e9], ids=["all cores", "one core"])
def test_a_cancelled_study_keeps_its_finished_rows(monkeypatch, pool_above_seconds):
    monkeypatch.setattr(parallel, "_WORTH_A_POOL_SECONDS", pool_above_seconds)
    seen = []
    table = studies.random_starts(SMALL, Settings(), range(200)).run(
        monitor=Monitor(seen.append, lambda: len(seen) >= 2)
    )
    assert 2 <= len(table) < 200
    assert len(seen[0].partial) == 1


@pytest.mark.slow
def test_cancel_drops_the_waiting_work_of_the_users_own_loky_executor(monkeypatch):
    with loky.ProcessPoolExecutor(1) as executor:
        futures, submit, seen = [], executor.submit, []
        monkeypatch.setattr(executor, "submit", lambda *work: futures.append(submit(*work)) or futures[-1])
        plan = studies.random_starts(PAPER, QUICK, range(100))
        plan.run(executor=executor, monitor=Monitor(seen.append, lambda: bool(seen)))
        assert sum(future.cancelled() for future in futures) > 50
        assert submit(abs, -1).result() == 1
