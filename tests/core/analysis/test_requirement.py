import numpy as np
import pytest
from scipy import stats

from stap_core.analysis.requirement import Requirement, detection_probability, required_sinr_db


def test_detection_check_values():
    # Marcum's Q function for a steady target; Pfa^(1/(1 + SINR)) for Swerling 1.
    assert required_sinr_db(Requirement()) == pytest.approx(13.18, abs=0.005)
    assert detection_probability(16, 1e-4, "swerling1") == pytest.approx(0.798, abs=5e-4)
    rice = stats.rice.sf(np.sqrt(-2 * np.log(1e-5)), np.sqrt(20))
    assert detection_probability(10, 1e-5, "steady") == pytest.approx(rice)


@pytest.mark.parametrize("fluctuation", ["steady", "swerling1"])
@pytest.mark.parametrize(("hits", "false_alarms"), [(0.2, 0.1), (0.9999, 1e-15), (0.5, 1e-6)])
def test_required_sinr_inverts_the_detection_probability(fluctuation, hits, false_alarms):
    need = Requirement(detection_probability=hits, false_alarm_probability=false_alarms, fluctuation=fluctuation)
    assert detection_probability(required_sinr_db(need), false_alarms, fluctuation) == pytest.approx(hits)
