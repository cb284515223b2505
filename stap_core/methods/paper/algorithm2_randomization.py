"""The paper's Algorithm 2: polyphase codes drawn from a relaxed solution, and the two ways to pick one."""

import numpy as np

from stap_core.basics.numerics import Integers
from stap_core.methods.method import Outcome
from stap_core.methods.paper.algorithm3_cycle import CodeStep, Relaxation, relax
from stap_core.physics.codes import quantize
from stap_core.physics.model import SignalModel
from stap_core.result import CANCELLED
from stap_core.running.monitor import Monitor
from stap_core.settings import Settings


def randomize(model: SignalModel, relaxation: Relaxation, settings: Settings, monitor: Monitor) -> Integers:
    """The best of the draws. They depend on the seed alone, so alphabets and selections share them."""
    rng = np.random.default_rng([settings.seed, 2])
    rank = len(relaxation.factor)
    gaussians = rng.normal(size=(settings.draws, 2 * rank)).view(complex)
    best, best_score = np.zeros(0, int), -np.inf
    for draw, gaussian in enumerate(gaussians, start=1):
        indices = quantize(gaussian @ relaxation.factor.conj(), settings.alphabet)
        code = model.polyphase(indices, settings.alphabet)
        score = relaxation.filter.sinr(code.conj()[None]) if settings.selection == 1 else model.fit(code).sinr[0]
        if score > best_score:
            best, best_score = indices, score
        monitor.report(draw / settings.draws, f"Draw {draw} of {settings.draws}")
        if monitor.cancelled():
            break
    return best.reshape(model.shape)


def relax_and_randomize(code_step: CodeStep, model: SignalModel, settings: Settings, monitor: Monitor) -> Outcome:
    """Algorithm 3 from end to end, with either code step."""
    relaxation = relax(model, settings, code_step, monitor.part(0, 0.9))
    indices = randomize(model, relaxation, settings, monitor.part(0.9, 1))
    stop_reason = CANCELLED if monitor.cancelled() else relaxation.stop_reason
    return Outcome(indices, relaxation.history, stop_reason, relaxed_sinr_db=relaxation.history.values_db[-1])
