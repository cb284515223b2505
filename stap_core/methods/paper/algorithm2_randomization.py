"""Algorithm 2: polyphase codes drawn from a relaxed solution (35), and picked by (36) or (37)."""

from collections.abc import Iterator

import numpy as np

from stap_core.basics.numerics import Complex, Integers, complex_normal
from stap_core.methods.paper.options import CycleOptions
from stap_core.methods.paper.relaxation import Relaxation
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.codes import quantize
from stap_core.running.monitor import Monitor


def randomize(model: ChipModel, relaxation: Relaxation, options: CycleOptions, monitor: Monitor) -> Integers:
    """The best of the draws."""
    best, best_score = np.zeros(0, int), -np.inf
    for draw, indices in enumerate(draws(relaxation, options), start=1):
        if (
            new := score(model, relaxation, model.polyphase(indices, options.alphabet), options.selection)
        ) > best_score:
            best, best_score = indices, new
        monitor.report(draw / options.draws, f"Draw {draw} of {options.draws}")
        if monitor.cancelled():
            break
    return best.reshape(model.shape)


def draws(relaxation: Relaxation, options: CycleOptions) -> Iterator[Integers]:
    """They depend on the seed alone, so alphabets and selections share them."""
    rng = np.random.default_rng([options.seed, 2])
    for gaussian in complex_normal(rng, options.draws, len(relaxation.factor)):
        yield quantize(gaussian @ relaxation.factor.conj(), options.alphabet)


def score(model: ChipModel, relaxation: Relaxation, code: Complex, selection: int) -> float:
    """The SINR behind the relaxed solution's filter, (36), or behind the code's own best filter, (37)."""
    return relaxation.filter.sinr(code.conj()[None]) if selection == 1 else model.fit(code).sinr[0]
