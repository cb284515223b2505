"""A detection's claims, checked at many speeds of our own choosing."""

import numpy as np

from stap_core.analysis.requirement import required_sinr_db
from stap_core.physics.codes import classical_code
from stap_core.physics.models import filter_of

SPEEDS = 1501
_CLOSE_DB = 0.01


def assert_detection_holds(scenario, code, requirement, detection):
    required_db, fastest_mps = required_sinr_db(requirement), requirement.fastest_for(scenario)
    speeds_mps = np.sort(np.random.default_rng(0).uniform(-fastest_mps, fastest_mps, SPEEDS))
    ours = filter_of(scenario, code, requirement.processing(detection.bins))
    theirs = filter_of(scenario, classical_code(scenario), requirement.processing(detection.baseline.bins))
    azimuths_deg = scenario.target.azimuth_deg + np.array([0, -1, 1]) * requirement.sector_for(scenario)
    notches_mps = scenario.ground_velocities_mps(np.radians(azimuths_deg))
    curves_db = np.array(
        [ours.curve_db(at + speeds_mps, each) for at, each in zip(notches_mps, azimuths_deg, strict=True)]
    )
    worst_db = curves_db.min(axis=0)

    is_named = np.zeros(SPEEDS, bool)
    for low, high in detection.missed_mps:
        is_named |= (low <= speeds_mps) & (speeds_mps <= high)
    assert (worst_db[~is_named] > required_db - _CLOSE_DB).all()
    assert (worst_db[is_named] < required_db + 10 * _CLOSE_DB).all()
    assert abs((worst_db >= required_db).mean() - detection.detected_share) < 0.05
    if detection.mdv_mps is not None:
        assert (worst_db[np.abs(speeds_mps) >= detection.mdv_mps] > required_db - _CLOSE_DB).all()
    baseline_db = theirs.curve_db(notches_mps[0] + speeds_mps)
    assert (baseline_db - curves_db[0])[baseline_db >= required_db].max(initial=0) < detection.max_loss_db + _CLOSE_DB
