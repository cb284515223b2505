"""What a finished code does: its patterns, its detection performance and its weak spots."""

from stap_core.analysis import budget, patterns, sensitivity
from stap_core.analysis.budget import brennan_rank, noise_only_sinr_db
from stap_core.analysis.causes import Cause
from stap_core.analysis.cautions import cautions_for
from stap_core.analysis.patterns import Surface, clutter_ridge, wrap_doppler
from stap_core.analysis.performance import THIN_DB, WORTH_A_CODE, Performance
from stap_core.analysis.requirement import (
    IDEAL,
    Fluctuation,
    Requirement,
    detection_probability,
    required_sinr_db,
)
from stap_core.analysis.sensitivity import SURVEYS, Condition, SensitivityCheck, Trend, ground_depth_m
from stap_core.analysis.survey import Surveyor, TooFewCells
