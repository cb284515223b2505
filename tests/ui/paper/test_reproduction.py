import pytest

from stap_core import Monitor
from stap_ui.charts.paper import FIGURES
from stap_ui.paper import published, reproduction
from tests.scenarios import FARMLAND, SMALL


@pytest.mark.slow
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


def test_on_real_ground_a_long_case_beyond_the_limits_is_left_out_and_named():
    (omission,) = reproduction.omissions(FARMLAND, ["long"])
    assert omission.startswith("The case of 4 transmitters × 128 chips is left out")
    assert len(reproduction.reproduction_plan(FARMLAND, reproduction.SHORT, ["long"]).tasks) == 5
