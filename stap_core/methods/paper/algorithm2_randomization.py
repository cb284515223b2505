"""Algorithm 2: polyphase codes drawn from a relaxed solution (35), and picked by (36) or (37)."""

import numpy as np

from stap_core.basics.numerics import Integers, complex_normal
from stap_core.methods.paper.options import CycleOptions
from stap_core.methods.paper.relaxation import Relaxation
from stap_core.physics.chip_model import ChipModel
from stap_core.physics.codes import quantize
from stap_core.running.monitor import Monitor


def randomize(model: ChipModel, relaxation: Relaxation, options: CycleOptions, monitor: Monitor) -> Integers:
    """The best of the draws. They depend on the seed alone, so alphabets and selections share them."""
    rng = np.random.default_rng([options.seed, 2])
    gaussians = complex_normal(rng, options.draws, len(relaxation.factor))
    best, best_score = np.zeros(0, int), -np.inf
    for draw, gaussian in enumerate(gaussians, start=1):
        indices = quantize(gaussian @ relaxation.factor.conj(), options.alphabet)
        code = model.polyphase(indices, options.alphabet)
        score = relaxation.filter.sinr(code.conj()[None]) if options.selection == 1 else model.fit(code).sinr[0]
        if score > best_score:
            best, best_score = indices, score
        monitor.report(draw / options.draws, f"Draw {draw} of {options.draws}")
        if monitor.cancelled():
            break
    return best.reshape(model.shape)
