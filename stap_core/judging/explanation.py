"""Why a change moved the margin: through the target's echo, the jammers, the ground, or the processor and waveform."""

import math
from typing import NamedTuple

from stap_core.analysis import budget
from stap_core.analysis.places import Place, steered_to
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import Surveyor, TooFewCells
from stap_core.basics.numerics import single_threaded
from stap_core.judging.verdict import Verdict
from stap_core.physics.models import filter_of
from stap_core.physics.processing import Processing
from stap_core.running.monitor import UNWATCHED, Monitor

_NO_GROUND_DB = -200


class Parts(NamedTuple):
    """In dB. A positive part helps."""

    echo: float
    jammers: float
    ground: float
    processor: float  # with its waveform


@single_threaded()
def parts_of_the_change(
    before: Verdict, after: Verdict, is_one_code: bool, at_the_target: bool = False, *, monitor: Monitor = UNWATCHED
) -> Parts:
    """They add up to the change of the margin, or with `at_the_target` to that of the target's SINR.

    Jammers and ground are counted behind one processor and one waveform on both sides: the code where it has stayed,
    and otherwise the plain sequence. So a new code or processor never passes for a change of the ground.
    """
    processor = before.requirement.model_dump(include=set(Processing.model_fields))
    old, new = (
        _parts(each, each.requirement.replace(processor), is_one_code, at_the_target, monitor)
        for each in (before, after)
    )
    return Parts(*(now - then for then, now in zip(old, new, strict=True)))


def _parts(verdict: Verdict, need: Requirement, with_the_code: bool, at_the_target: bool, monitor: Monitor) -> Parts:
    """Of one verdict's margin. The jammers and then the ground are left out, at its hardest target."""
    assert verdict.standing
    total_db = verdict.in_use.sinr_db if at_the_target else verdict.standing.margin_db or 0
    place, waveform = verdict.scenario, verdict.in_use if with_the_code else verdict.plain
    if verdict.has_area and not at_the_target:
        place = Place.of(place, verdict.standing.range_m, verdict.standing.azimuth_deg)
    code, surveyor = (
        steered_to(place, waveform.code, verdict.scenario),
        Surveyor(place, need, verdict.baseline, monitor),
    )
    offset_db, bins = 0 if at_the_target else surveyor.required_db, waveform.detection.bins
    try:
        has_its_bins = not need.is_ideal and need.processing() == verdict.requirement.processing()
        survey = surveyor.survey(code, bins if has_its_bins else None)
    except TooFewCells:
        echo_db = budget.echo_db(place, place.target.azimuth_deg) - offset_db
        return Parts(echo_db, 0, 0, total_db - echo_db)
    seen = surveyor.with_margin(survey)
    speed_mps, azimuth_deg = place.speed_over_ground_mps, place.target.azimuth_deg
    if not at_the_target and seen.worst_mps is not None and seen.worst_azimuth_deg is not None:
        speed_mps, azimuth_deg = seen.worst_mps, seen.worst_azimuth_deg
    velocity_mps = place.ground_velocities_mps(math.radians(azimuth_deg)) + speed_mps
    unjammed = place.model_copy(update={"jammers": ()})
    in_noise = unjammed.replace({place.clutter_model.strength_field: _NO_GROUND_DB})
    processing = need.processing(seen.bins)
    filters = (
        survey.filter,
        filter_of(unjammed, code, processing, surveyor.ground.under(unjammed)),
        filter_of(in_noise, code, processing),
    )
    as_it_is_db, unjammed_db, in_noise_db = (float(each.curve_db(velocity_mps, azimuth_deg)[0]) for each in filters)
    echo_db = budget.echo_db(place, azimuth_deg) - offset_db
    jammers_db, ground_db = as_it_is_db - unjammed_db, unjammed_db - in_noise_db
    return Parts(echo_db, jammers_db, ground_db, total_db - echo_db - jammers_db - ground_db)
