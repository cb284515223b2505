"""Score any code in a scenario."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from stap_core.analysis import patterns
from stap_core.analysis.cautions import cautions_for
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.survey import checked_detection
from stap_core.basics.numerics import single_threaded
from stap_core.errors import InputError, excerpt
from stap_core.physics.arrays import transmit_steering
from stap_core.physics.codes import (
    Code,
    Family,
    at_energy,
    baseline_name,
    classical_code,
    classical_name,
    classical_sequence,
    peak_sidelobe_db,
    shape_of,
    spelled,
)
from stap_core.physics.models import model_of
from stap_core.result import Evaluation, Scored
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario

CodeLike = Scored | Code | str | ArrayLike
# Values rounded to three digits still count as constant in modulus.
_MODULUS_TOLERANCE = 0.02


def evaluate(
    scenario: Scenario,
    code: CodeLike,
    *,
    family: Family | None = None,
    sequence: str | None = None,
    requirement: Requirement | None = None,
) -> Evaluation:
    """Score any code in a scenario: its exact SINR at the scenario's energy, its sidelobes and its evenness.

    Args:
        scenario: The radar, the target and the interference.
        code: A `Result`, an `Evaluation` or the `.waveform` of one, which know their family. Or a classical
            code's name, such as "Barker". Or complex samples: transmitters × chips, or transmitters × pulses. They may
            be transposed, or stacked column by column as vec(S), or one row, which is then steered.
        family: Of bare samples: "chip" (fast time) by default, or "pulse" (slow time). Samples that fit both warn.
        sequence: That a bare pulse code weights. By default Barker, or P4 at other lengths.
        requirement: Adds `.detection`, which is what the code detects at every speed.

    Example:
        >>> from stap_core import Settings, design, evaluate, load_scenario
        >>> farmland = load_scenario("farmland")
        >>> result = design(farmland, Settings(alphabet=16, effort="quick"))
        >>> evaluate(farmland.replace({"physical.wind_mps": 10}), result).sinr_db < result.sinr_db
        True
    """
    fitted, notes = _fitted(scenario, code, family, sequence)
    model, modelled = model_of(scenario, fitted)
    require_affordable(model.evaluation_cost(), scenario)
    with single_threaded():
        detection = None if requirement is None else checked_detection(scenario, fitted, requirement)
        sinr_db = model.sinr_db(modelled)
    return Evaluation(
        scenario=scenario,
        family=fitted.family,
        sequence=fitted.sequence,
        sinr_db=sinr_db,
        peak_sidelobe_db=peak_sidelobe_db(scenario, fitted),
        real=fitted.samples.real.tolist(),
        imag=fitted.samples.imag.tolist(),
        notes=(*notes, *cautions_for(scenario, detection, requirement)),
        requirement=requirement,
        detection=detection,
    )


def ambiguity(scenario: Scenario, code: CodeLike) -> patterns.Ambiguity:
    """The ambiguity function of one pulse, as it is radiated toward the target.

    Args:
        scenario: The radar and the target.
        code: As for `evaluate`.

    Returns:
        `.delays_chips`, `.dopplers_hz` and `.values_db`, which is Dopplers × delays with its peak at 0 dB. A code of
        over 129 chips gives the peak of each few delays.

    Example:
        >>> from stap_core import Scenario, ambiguity
        >>> ambiguity(Scenario(), "Barker").values_db.shape
        (65, 25)
    """
    return patterns.ambiguity(scenario, code_for(scenario, code))


def code_for(scenario: Scenario, code: CodeLike | None) -> Code:
    """Fitted to the scenario. None is the plain sequence."""
    return classical_code(scenario) if code is None else _fitted(scenario, code, None, None)[0]


def _fitted(scenario: Scenario, code: CodeLike, family: Family | None, sequence: str | None) -> tuple[Code, list[str]]:
    known = code.waveform if isinstance(code, Scored) else code
    if isinstance(known, str):
        known = classical_code(scenario, classical_name(known) or known)
    if isinstance(known, Code):
        if family not in (None, known.family):
            raise InputError(f"family: this is a {known.family} code (got {excerpt(family)})")
        return fit_to(scenario, known.samples, known.family, sequence or known.sequence)
    fitted, notes = fit_to(scenario, known, family or "chip", sequence)
    if family is None and fits(np.shape(known), shape_of(scenario, "pulse")):
        warnings.warn(
            'These samples fit both families, and were read as a chip code. Pass the result itself, or family="chip" '
            'or family="pulse".',
            stacklevel=3,
        )
    return fitted, notes


def fits(shape: tuple[int, ...], code_shape: tuple[int, int]) -> bool:
    """Whether an array of this shape is a whole code, its transpose or one row."""
    length = code_shape[1]
    return shape in (code_shape, code_shape[::-1], (length,), (1, length), (length, 1))


def misfit_message(shape: tuple[int, ...], code_shape: tuple[int, int], family: Family = "chip") -> str:
    return (
        f"the code is {' × '.join(map(str, shape)) or 'one number'}, but the scenario needs {code_shape[0]} × "
        f"{code_shape[1]} (transmitters × {family}s), its transpose, or one sequence of {code_shape[1]} {family}s"
    )


def fit_to(
    scenario: Scenario, code: ArrayLike, family: Family = "chip", sequence: str | None = None
) -> tuple[Code, list[str]]:
    """The code with a row per transmitter, at the scenario's energy, and what was done to get there."""
    sequence, shape = _checked_sequence(scenario, family, sequence), shape_of(scenario, family)
    try:
        samples = np.asarray(code, complex)
    except (TypeError, ValueError):
        raise InputError("the code must be a rectangular array of numbers") from None
    if not fits(samples.shape, shape) and samples.squeeze().shape == (shape[0] * shape[1],):
        samples = samples.reshape(shape, order="F")
    if not fits(samples.shape, shape):
        hint = ". If it is a pulse code, say so" if samples.shape == shape_of(scenario, "pulse") else ""
        raise InputError(misfit_message(samples.shape, shape, family) + hint)
    if not np.isfinite(samples).all():
        raise InputError("the code holds a value that is not finite")
    largest = max(np.abs(samples.real).max(), np.abs(samples.imag).max())
    if largest < np.finfo(float).tiny:
        raise InputError("the code is all zeros")
    samples, notes = samples / largest, []
    evenness = np.abs(samples).min() / np.abs(samples).max()
    if evenness < 1 - _MODULUS_TOLERANCE:
        notes.append(
            f"The modulus is not constant: the weakest {family} has {evenness:.0%} of the strongest's amplitude."
        )
    if samples.shape != shape and samples.size == shape[1]:
        samples = np.outer(transmit_steering(scenario).conj(), samples)
        notes.append("One sequence: steered at the target, like Barker.")
    elif samples.shape != shape:
        samples = samples.T
        notes.append("Transposed: the columns were taken as transmitters.")
    return Code.of(at_energy(scenario, samples, family), sequence), notes


def _checked_sequence(scenario: Scenario, family: str, sequence: str | None) -> str | None:
    if family not in ("chip", "pulse"):
        raise InputError(f"family: must be chip or pulse (got {excerpt(family)})")
    if family == "chip":
        if sequence is not None:
            raise InputError("sequence: only a pulse code has one")
        return None
    name = spelled(sequence or baseline_name(scenario))
    classical_sequence(scenario, name)  # refuses one that does not exist at this length
    return name
