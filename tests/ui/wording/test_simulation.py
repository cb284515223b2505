import numpy as np
import pandas as pd
import pytest

from stap_core import Detections, Requirement
from stap_core.physics.codes import classical_code
from stap_core.physics.processing import Processing
from stap_core.simulation.maps import Map
from stap_core.simulation.monte_carlo import trials
from stap_core.simulation.scene import TEXTBOOK, Imperfections
from stap_core.simulation.simulator import Simulator
from stap_ui.charts.simulation import detections_chart, map_chart
from stap_ui.wording import simulation
from tests.scenarios import FARMLAND

NEED = Requirement()


def tried(imperfections):
    simulator = Simulator(FARMLAND, classical_code(FARMLAND), Processing(bins=3, training_cells=200), imperfections)
    return trials({"code": simulator}, NEED, 40, 0).run().iloc[-1].to_dict()


@pytest.mark.slow
def test_the_conclusion_names_only_the_causes_that_the_trials_show():
    row = tried(TEXTBOOK)
    text = simulation.conclusion(row, NEED, TEXTBOOK)
    assert all(words in text for words in ("SINR held", "learning the threshold"))
    assert "harder" not in text
    assert simulation.channel_errors(row) is None
    ideal = simulation.conclusion(row, Requirement(training_cells="known"), TEXTBOOK)
    assert ideal.startswith(f"The verdict takes the clutter as known, which gives {row['known_sinr_db']:.1f} dB")
    as_promised = row | {"detection_rate": row["verdict_detection_rate"]}
    assert "threshold" not in simulation.conclusion(as_promised, NEED, TEXTBOOK)
    worse = row | {"measured_sinr_db": row["predicted_sinr_db"] - 3, "detection_rate": 0}
    text = simulation.conclusion(worse, NEED, Imperfections(texture_db=10))
    assert all(words in text for words in ("did not hold", "harder", "The lower SINR"))


@pytest.mark.slow
def test_the_known_clutters_figure_says_that_it_ignores_channel_errors():
    row = tried(Imperfections(phase_error_deg=10))
    assert row["measured_known_sinr_db"] < row["measured_sinr_db"]
    assert simulation.channel_errors(row)
    assert "SINR with the clutter known but not the channel errors, measured" in simulation.figures(row)


def test_a_map_says_where_the_false_detections_are_that_it_does_not_show():
    found = Map(np.arange(3.0), np.zeros((49, 3)), np.zeros((0, 2)), [], np.array([-90, -25, 24, 25]))
    assert map_chart("", FARMLAND, found, [], "m/s").reading.endswith("Off this map: 2 nearer and 1 farther.")


def test_detections_are_drawn_in_the_users_unit():
    table = pd.DataFrame({"first_sample": [1], "velocity_mps": [10.0]})
    figure = detections_chart(Detections(table, np.array([-20.0, 20]), np.zeros((3, 2)), 9, 1, 4, ()), "km/h").figure
    assert "km/h" in figure.layout.xaxis.title.text
    assert [list(trace.x) for trace in figure.data] == [[-72, 72], [36]]
