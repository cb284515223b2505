"""What codes detect behind a real processor, and how far that can be trusted."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stap_core.analysis import sensitivity
from stap_core.analysis.patterns import speed_grid_mps
from stap_core.analysis.performance import Performance
from stap_core.analysis.requirement import Requirement
from stap_core.analysis.sensitivity import SensitivityCheck
from stap_core.analysis.survey import Surveyor, TooFewCells
from stap_core.basics.numerics import Reals, single_threaded
from stap_core.evaluation import CodeLike, code_for
from stap_core.physics.codes import Code, baseline_name
from stap_core.running.limits import require_affordable
from stap_core.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd


class Assessment(NamedTuple):
    """One code behind the user's processor."""

    detection: Performance
    speeds_mps: Reals  # over the ground; none if the filter cannot be trained
    curve_db: Reals  # the expected SINR at each
    code: Code

    @property
    def sinr_db(self) -> float:
        return self.detection.sinr_db

    def sinr_curve(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import

        return pd.DataFrame({"speed_mps": self.speeds_mps, "sinr_db": self.curve_db})


def assess(
    scenario: Scenario,
    codes: Mapping[str, CodeLike | None],
    requirement: Requirement | None = None,
    baseline: str | None = None,
    speeds_mps: ArrayLike | None = None,
) -> dict[str, Assessment]:
    """The SINR against speed, and the speeds that are detected, for codes side by side.

    Args:
        scenario: The radar, the target and the interference.
        codes: By label, each as `evaluate` takes it. None stands for the plain sequence.
        requirement: What must be detected, and the training cells. By default `Requirement()`.
        baseline: The classical code that the loss counts against. By default Barker, or P4.
        speeds_mps: Of the curves, over the ground. By default half the blind speed each way.

    Returns:
        For each label, a record with `.detection` (`margin_db`, `mdv_mps`, `detected_share`, `missed_mps`,
        `max_loss_db` and the expected `sinr_db`) and `.sinr_curve()`, a table of `speed_mps` and `sinr_db`.

    Example:
        >>> from stap_core import assess, load_scenario
        >>> barker = assess(load_scenario("farmland"), {"Barker": None}, speeds_mps=[3])["Barker"]
        >>> round(barker.detection.mdv_mps, 1), barker.sinr_curve().sinr_db.round().tolist()
        (5.1, [10.0])
    """
    surveyor = Surveyor(scenario, requirement or Requirement(), baseline)
    fitted = {label: code_for(scenario, code) for label, code in codes.items()}
    require_affordable(surveyor.cost(*fitted.values()), scenario)
    speeds = speed_grid_mps(scenario) if speeds_mps is None else np.atleast_1d(np.asarray(speeds_mps, float))
    with single_threaded():
        return {label: assessed(surveyor, code, speeds) for label, code in fitted.items()}


def assessed(surveyor: Surveyor, code: Code, speeds_mps: Reals) -> Assessment:
    try:
        survey = surveyor.best_survey(code)
    except TooFewCells:
        # This raises again if not even the baseline can be trained.
        return Assessment(
            surveyor.beside_the_baseline(surveyor.nothing_detected(code)), speeds_mps[:0], speeds_mps[:0], code
        )
    curve_db = survey.filter.curve_db(surveyor.scenario.notch_velocity_mps + speeds_mps)
    return Assessment(surveyor.detection(code), speeds_mps, curve_db, code)


def check_sensitivity(
    scenario: Scenario,
    code: CodeLike,
    requirement: Requirement | None = None,
    baseline: str | None = None,
    detection: Performance | None = None,
) -> SensitivityCheck:
    """Whether a code's gain over the baseline survives other ranges, wind, crab, a simpler processor and phase errors.

    Args:
        scenario: That the code was made for.
        code: As `evaluate` takes it.
        requirement: Gives the processor. By default `Requirement()`. A code that lowers the MDV is tried at that speed.
        baseline: The classical code to compare with. By default Barker, or P4.
        detection: Of this code for this requirement and baseline, if it is known already.

    Returns:
        A record with `.gain_db`, `.losses` (for each condition that ends the gain, the nearest value at which it does),
        `.ghost_db` and `.table()`, whose columns are `condition`, `value`, `sinr_db` and `baseline_sinr_db`.
        For a code that lowers the MDV the gain is that lead, and the table adds `mdv_mps` and `baseline_mdv_mps`.

    Example:
        >>> from stap_core import Settings, check_sensitivity, design, load_scenario
        >>> farmland = load_scenario("farmland")
        >>> result = design(farmland, Settings(goal="mdv", alphabet=16, effort="quick"))
        >>> sorted(set(check_sensitivity(farmland, result).table().condition))
        ['alignment', 'azimuth', 'crab', 'phase_error', 'range', 'velocity', 'wind']
    """
    need, fitted = requirement or Requirement(), code_for(scenario, code)
    surveyor = Surveyor(scenario, need, baseline)
    require_affordable(surveyor.cost(fitted).times(sensitivity.SURVEYS), scenario)
    with single_threaded():
        detection = detection or assessed(surveyor, fitted, np.zeros(1)).detection
    if not detection.is_trainable:  # so only the ideal filter can tell anything about it
        return check_sensitivity(scenario, fitted, need.replace({"training_cells": None, "bins": None}), baseline)
    return sensitivity.sensitivity_check(
        sensitivity.Case.of(scenario, fitted, need, baseline_name(scenario, baseline), detection)
    )
