"""From a scenario and a code to an exact SINR."""

from stap_core.physics.arrays import GEOMETRY, transmit_steering
from stap_core.physics.codes import (
    CLASSICAL_NAMES,
    DDMA,
    SEQUENCE_NAMES,
    Code,
    Family,
    SequenceName,
    baseline_name,
    classical_code,
    classical_name,
    classical_names,
    classical_sequence,
    peak_sidelobe_db,
    sequence_names,
    shape_of,
    spelled,
)
from stap_core.physics.interpolative import patches_needed
from stap_core.physics.models import chip_model_for, model_of, optimal_filter_of
from stap_core.physics.processing import PROCESSOR_NUMBERS, PROCESSOR_SWITCHES, USUAL_TRAINING_CELLS, Processing
