"""Memory and time of a job, estimated from its sizes before anything is allocated.

Seconds are those of one nominal core and come from formulas, never from a clock, so the budgets derived from
them are the same on every machine. The coefficients count operations and arrays, rounded to fit measured runs.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from stap_core.physics import skeleton
from stap_core.physics.canceller import solve_flops
from stap_core.scenario import Scenario
from stap_core.settings import Settings

_FLOPS_PER_SECOND = 3e10
_CALL_SECONDS = 1e-4
_COMPLEX_BYTES = 16
_TYPICAL_CYCLES = 60
BOUND_LAYERS = 4
FORECAST_MOVES = 160
FORECAST_ECHOES = 3


class Cost(NamedTuple):
    seconds: float
    memory_bytes: float


class Budget(NamedTuple):
    """Evaluations for the refined search, from `least` to `most` as the landscape demands, and for its bound."""

    least: int
    most: int
    bound: int


class _Sizes(NamedTuple):
    transmitters: int
    length: int
    rings: int
    patches: int  # skeleton patches of all rings
    channels: int

    @classmethod
    def of(cls, scenario: Scenario) -> "_Sizes":
        rings = len(scenario.ring_lags)
        channels = skeleton.expected_size(scenario, with_transmit=False) + 1
        return cls(*scenario.code_shape, rings, rings * skeleton.expected_size(scenario), channels)


def in_sequence(costs: Iterable[Cost]) -> Cost:
    seconds, memory_bytes = zip(Cost(0, 0), *costs, strict=True)
    return Cost(sum(seconds), max(memory_bytes))


def evaluation_cost(scenario: Scenario, count: int = 1, targets: int = 1) -> Cost:
    """Setting up the model, then this many factorizations, each for a batch of targets."""
    one, batch = _fit(_Sizes.of(scenario)), _fit(_Sizes.of(scenario), echoes=targets)
    # Large batches are worked through in parts, so they need no more memory.
    return _together(_setup(scenario), Cost(batch.seconds, one.memory_bytes), count)


def filter_cost(scenario: Scenario) -> Cost:
    """The optimal filter is the one thing that has all L·M·N_R entries."""
    entries = scenario.radar.code_length * scenario.radar.pulses * scenario.radar.receivers
    sizes = _Sizes.of(scenario)
    work = Cost(8 * entries * (sizes.transmitters + sizes.channels) / _FLOPS_PER_SECOND, 4 * _COMPLEX_BYTES * entries)
    return _together(evaluation_cost(scenario), work, 1)


def search_budget(scenario: Scenario, settings: Settings) -> Budget:
    """Fixed counts, cut back where one evaluation is so dear that a design would take many minutes."""
    sizes = _Sizes.of(scenario)
    step_seconds = _search_step(sizes, settings.velocities_mps(scenario).size).seconds

    def affordable(seconds: float, each: float, floor: int, ceiling: int) -> int:
        return min(max(int(seconds / each), floor), ceiling)

    if settings.effort == "quick":
        count = affordable(3, step_seconds, 80, 160 if settings.max_sidelobe_db is None else 400)
        return Budget(count, count, 0)
    least = affordable(10, step_seconds, 400, 2500)
    most = affordable(20, step_seconds, least, 25_000)
    bound = affordable(5, _fit(sizes, layers=BOUND_LAYERS).seconds, 150, 600)
    return Budget(least, most, bound) if settings.effort == "normal" else Budget(20 * least, 20 * most, 4 * bound)


def design_cost(scenario: Scenario, settings: Settings, *, worst_case: bool = False) -> Cost:
    """One design. A refined search grows toward its worst case only on a rugged landscape."""
    work = _refined(scenario, settings, worst_case) if settings.method == "refined" else _cyclic(scenario, settings)
    return _together(_setup(scenario), work, 1)


def _refined(scenario: Scenario, settings: Settings, worst_case: bool) -> Cost:
    sizes, budget, speeds = (
        _Sizes.of(scenario),
        search_budget(scenario, settings),
        settings.velocities_mps(scenario).size,
    )
    step, proof = _search_step(sizes, speeds), _fit(sizes, layers=BOUND_LAYERS if budget.bound else 1)
    chips, band_width = sizes.transmitters * sizes.length, min(sizes.rings, sizes.length) * sizes.transmitters
    certificate_seconds = 100 * chips * band_width**2 / _FLOPS_PER_SECOND
    search_seconds = (budget.most if worst_case else budget.least) * step.seconds
    bound_seconds = budget.bound / 4 * proof.seconds + (1 + budget.bound / 60) * certificate_seconds
    steering_bytes = 4 * _COMPLEX_BYTES * speeds * scenario.radar.pulses * scenario.radar.receivers
    bound_bytes = proof.memory_bytes + _COMPLEX_BYTES * chips * (7 * band_width + 120)
    return Cost(search_seconds + bound_seconds, max(steering_bytes, step.memory_bytes, bound_bytes))


def _cyclic(scenario: Scenario, settings: Settings) -> Cost:
    sizes, rank, chips = _Sizes.of(scenario), settings.rank_for(scenario), math.prod(scenario.code_shape)
    if settings.method == "cycsdr":
        rank, code_step_seconds = min(chips, 12), 0.2 * (chips / 52) ** 3 + 0.02
    else:
        code_step_seconds = 4e-3 + 1500 * rank * chips * min(chips, 2 * sizes.patches) / _FLOPS_PER_SECOND
    filter_step = _fit(sizes._replace(rings=sizes.rings * rank, patches=sizes.patches * rank), echoes=rank)
    cycles = min(_TYPICAL_CYCLES * max(1, math.sqrt(1e-3 / settings.outer_tolerance) / 2), 2000)
    elements = chips * (5 * sizes.patches + 8 * rank) + settings.draws * rank
    return Cost(
        cycles * (filter_step.seconds + code_step_seconds) + settings.draws * _fit(sizes).seconds,
        filter_step.memory_bytes + _COMPLEX_BYTES * elements,
    )


def _together(setup: Cost, work: Cost, count: int) -> Cost:
    return Cost(setup.seconds + count * work.seconds, setup.memory_bytes + work.memory_bytes)


def _setup(scenario: Scenario) -> Cost:
    sizes, radar = _Sizes.of(scenario), scenario.radar
    probes, ground, space_time = (
        2 * skeleton.probe_count(scenario),
        scenario.clutter.patches,
        radar.pulses * radar.receivers,
    )
    flops = sizes.rings * probes * ground * (12 * min(probes, ground) + 600)
    flops += space_time * sizes.patches * (40 * min(space_time, sizes.patches) + 8 * radar.receivers)
    per_ring = sizes.patches / sizes.rings
    elements = 2 * probes * ground + sizes.patches * (5 * space_time + 6 * per_ring)
    elements += sizes.transmitters * (4 * sizes.channels * sizes.patches + 2 * sizes.rings * sizes.length)
    return Cost(2e-3 + sizes.rings * 3 * _CALL_SECONDS + flops / _FLOPS_PER_SECOND, _COMPLEX_BYTES * elements)


def _fit(sizes: _Sizes, layers: int = 1, echoes: int = 1) -> Cost:
    samples, streams = layers * sizes.length, sizes.rings * sizes.transmitters
    among_patches, among_data = solve_flops(samples, sizes.channels, sizes.patches)
    data = samples * sizes.channels
    system = 3 * sizes.patches**2 if among_patches <= among_data else data * (3 * sizes.patches + data)
    per_echo = sizes.channels * (streams * (samples + streams) + 4 * sizes.patches * sizes.transmitters)
    flops = min(among_patches, among_data) + 8 * (echoes * (per_echo + system) + 2 * samples * streams**2)
    elements = system + 3 * streams * (samples + streams) + 3 * echoes * sizes.channels * (samples + streams)
    return Cost(_CALL_SECONDS + flops / _FLOPS_PER_SECOND, _COMPLEX_BYTES * elements)


def _search_step(sizes: _Sizes, echoes: int) -> Cost:
    """One evaluation with its share of the tabu forecasts."""
    fit = _fit(sizes, echoes=echoes)
    moves = 2 * sizes.length * (sizes.transmitters + 1)
    forecast = min(moves, FORECAST_MOVES) * sizes.patches * min(echoes, FORECAST_ECHOES)
    flops = forecast * (sizes.patches + 30 * sizes.rings) + moves * sizes.transmitters * (2 * sizes.transmitters + 150)
    elements = FORECAST_MOVES * (3 * sizes.rings * sizes.patches + 8 * sizes.length) + 4 * moves * sizes.transmitters
    elements += 3 * sizes.length * sizes.patches
    # A search holds several scored codes at once, and a second system for its forecasts.
    return Cost(fit.seconds + flops / _FLOPS_PER_SECOND, 3 * fit.memory_bytes + _COMPLEX_BYTES * elements)
