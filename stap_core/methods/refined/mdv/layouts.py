"""Which periods and numbers of bins are worth a search."""

import math
from contextlib import suppress

from stap_core.analysis.survey import Surveyor
from stap_core.basics.numerics import divisors
from stap_core.errors import InputError
from stap_core.methods.refined.mdv.margins import Layout

_MOST_WEIGHTS = 128  # of a layout that is searched unasked: more are slow, and need a very long training


def layouts(surveyor: Surveyor, period: int | None) -> list[Layout]:
    """The likeliest first: the longest periods that the training supports well, each with its usual bins."""
    pulses = surveyor.scenario.radar.pulses
    if period is not None:
        if pulses % period:
            usable = ", ".join(map(str, divisors(pulses)))
            raise InputError(f"period: must divide the {pulses} pulses; use {usable} (got {period})")
        return [Layout(period, bins) for bins in _useful_bins(surveyor, period) or surveyor.bin_choices(period)[:1]]
    by_period: dict[int, list[int]] = {}
    for each in reversed(divisors(pulses)):
        if 1.5 * each <= min(by_period, default=math.inf):  # a period close to the last one would tell little more
            with suppress(InputError):  # no room for the user's bins, or too few cells
                if choices := _useful_bins(surveyor, each):
                    by_period[each] = choices
    firsts = [Layout(each, choices[0]) for each, choices in by_period.items()]
    seconds = [Layout(each, choices[1]) for each, choices in by_period.items() if len(choices) > 1]
    return [*firsts[:3], *seconds[:2], *firsts[3:]] or [Layout(1, surveyor.bin_choices(1)[0])]


def _useful_bins(surveyor: Surveyor, period: int) -> list[int]:
    radar, requirement = surveyor.scenario.radar, surveyor.requirement
    most = min((surveyor.ground.training_cells or math.inf) / 2, _MOST_WEIGHTS) / (period * radar.receivers)
    choices = [bins for bins in surveyor.bin_choices(period) if bins <= most]
    if requirement.bins or period == radar.pulses:
        return choices
    # One bin of a plain FFT leaves blind speeds between its filters. Bins that span every pulse would serve a code that
    # never repeats just as well.
    fewest = 2 if requirement.oversampling == 1 else 1
    return [bins for bins in choices if fewest <= bins < radar.pulses // period]
