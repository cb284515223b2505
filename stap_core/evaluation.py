"""Score any code in a scenario."""

import numpy as np
from numpy.typing import ArrayLike

from stap_core.basics.numerics import Complex, single_threaded
from stap_core.errors import InputError
from stap_core.physics.codes import at_energy, peak_sidelobe_db, steered
from stap_core.physics.models import model_of
from stap_core.result import Evaluation
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario

# Values rounded to three digits still count as constant in modulus.
_MODULUS_TOLERANCE = 0.02


def fits(shape: tuple[int, ...], code_shape: tuple[int, int]) -> bool:
    """Whether an array of this shape is a whole code, its transpose or one sequence."""
    length = code_shape[1]
    return shape in (code_shape, code_shape[::-1], (length,), (1, length), (length, 1))


def misfit_message(shape: tuple[int, ...], code_shape: tuple[int, int]) -> str:
    return (
        f"the code is {' × '.join(map(str, shape)) or 'one number'}, but the scenario needs {code_shape[0]} × "
        f"{code_shape[1]} (transmitters × chips), its transpose, or one sequence of {code_shape[1]} chips"
    )


def fit_to(scenario: Scenario, code: ArrayLike) -> tuple[Complex, list[str]]:
    """The code as transmitters × chips at the scenario's energy, and what was done to get there."""
    try:
        samples = np.asarray(code, complex)
    except (TypeError, ValueError):
        raise InputError("the code must be a rectangular array of numbers") from None
    if not fits(samples.shape, scenario.code_shape):
        raise InputError(misfit_message(samples.shape, scenario.code_shape))
    if not np.isfinite(samples).all():
        raise InputError("the code holds a value that is not finite")
    largest = max(np.abs(samples.real).max(), np.abs(samples.imag).max())
    if largest < np.finfo(float).tiny:
        raise InputError("the code is all zeros")
    samples, notes = samples / largest, []
    evenness = np.abs(samples).min() / np.abs(samples).max()
    if evenness < 1 - _MODULUS_TOLERANCE:
        notes.append(f"The modulus is not constant: the weakest chip has {evenness:.0%} of the strongest's amplitude.")
    if samples.shape == scenario.code_shape:
        return at_energy(scenario, samples), notes
    if samples.size == scenario.radar.code_length:
        return steered(scenario, samples.ravel()), [*notes, "One sequence: steered at the target, like Barker."]
    return at_energy(scenario, samples.T), [*notes, "Transposed: the columns were taken as transmitters."]


def evaluate(scenario: Scenario, code: ArrayLike) -> Evaluation:
    """The exact SINR and peak sidelobe of complex samples, scaled to the scenario's energy.

    `code` is transmitters × chips, its transpose, or one sequence, which is steered at the target.
    """
    samples, notes = fit_to(scenario, code)
    model, modelled = model_of(scenario, samples)
    require_affordable(model.evaluation_cost(), scenario)
    with single_threaded():
        sinr_db = model.sinr_db(modelled)
    return Evaluation(
        scenario=scenario,
        sinr_db=sinr_db,
        peak_sidelobe_db=peak_sidelobe_db(scenario, samples),
        real=samples.real.tolist(),
        imag=samples.imag.tolist(),
        notes=tuple(notes),
    )
