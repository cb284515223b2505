"""Which periods and numbers of bins are worth a search."""

import math

from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import divisors
from stap_core.errors import InputError
from stap_core.methods.refined.mdv.margins import Layout

_MOST_WEIGHTS = 128  # of a layout that is searched unasked: more are slow, and need a very long training


def layouts(surveyor: Surveyor, period: int | None) -> list[Layout]:
    """The likeliest first: the longest periods that the training supports well, each with its usual bins."""
    pulses, cells = surveyor.scenario.radar.pulses, surveyor.ground.training_cells or math.inf
    well_trained = min(cells / 2, _MOST_WEIGHTS)  # weights, whose learning then costs at most 3 dB
    if period is not None:
        if pulses % period:
            usable = ", ".join(map(str, divisors(pulses)))
            raise InputError(f"period: must divide the {pulses} pulses; use {usable} (got {period})")
        choices = _useful_bins(surveyor, period, well_trained) or surveyor.bin_choices(period)[:1]
        return [Layout(period, bins) for bins in choices]
    by_period: dict[int, list[int]] = {}
    for each in reversed(divisors(pulses)):
        is_far_shorter = 1.5 * each <= min(by_period, default=math.inf)  # or it would tell little more
        if is_far_shorter and (choices := _useful_bins(surveyor, each, well_trained)):
            by_period[each] = choices
    firsts = [Layout(each, choices[0]) for each, choices in by_period.items()]
    seconds = [Layout(each, choices[1]) for each, choices in by_period.items() if len(choices) > 1]
    return [*firsts[:3], *seconds[:2], *firsts[3:]] or [Layout(1, surveyor.bin_choices(1)[0])]


def thinly_trained(surveyor: Surveyor, longest_period: int) -> list[Layout]:
    """The next longer period that can be trained at all, if it is over twice as long.

    Its filter loses more in learning. That pays where the pulses have few divisors, and the others are all too short.
    """
    cells = surveyor.ground.training_cells or 2 * _MOST_WEIGHTS
    for period in divisors(surveyor.scenario.radar.pulses):
        if period > 2 * longest_period and (choices := _useful_bins(surveyor, period, min(cells, 2 * _MOST_WEIGHTS))):
            return [Layout(period, min(choices))]
    return []


def _useful_bins(surveyor: Surveyor, period: int, most_weights: float) -> list[int]:
    radar, requirement = surveyor.scenario.radar, surveyor.requirement
    try:
        choices = [bins for bins in surveyor.bin_choices(period) if bins * period * radar.receivers <= most_weights]
    except InputError:  # no room for the user's bins, or too few cells
        return []
    if requirement.bins or period == radar.pulses:
        return choices
    # One bin of a plain FFT leaves blind speeds between its filters. Bins that span every pulse would serve a code that
    # never repeats just as well.
    fewest = 2 if requirement.oversampling == 1 else 1
    return [bins for bins in choices if fewest <= bins < radar.pulses // period]
