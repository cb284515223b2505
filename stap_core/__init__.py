"""Polyphase transmit codes for airborne MIMO radar.

The names in `__all__`, here and in `studies`, are the public interface. All else may change.
"""

from stap_core import studies
from stap_core.analysis.budget import link_budget
from stap_core.analysis.requirement import Requirement
from stap_core.designer import design
from stap_core.echoes import simulate
from stap_core.errors import InputError, SolverError, StapError
from stap_core.evaluation import ambiguity, evaluate
from stap_core.judging.advice import advise
from stap_core.judging.assessment import assess, check_sensitivity
from stap_core.judging.coverage import cover
from stap_core.judging.sizing import size_radar
from stap_core.loading import load_scenario
from stap_core.problem import Problem
from stap_core.result import Evaluation, Result
from stap_core.running.monitor import Monitor, Progress
from stap_core.scenario import Scenario
from stap_core.settings import Settings
from stap_core.simulation.detections import Detections, detect
from stap_core.simulation.recording import Recording

__all__ = [
    "Detections",
    "Evaluation",
    "InputError",
    "Monitor",
    "Problem",
    "Progress",
    "Recording",
    "Requirement",
    "Result",
    "Scenario",
    "Settings",
    "SolverError",
    "StapError",
    "advise",
    "ambiguity",
    "assess",
    "check_sensitivity",
    "cover",
    "design",
    "detect",
    "evaluate",
    "link_budget",
    "load_scenario",
    "simulate",
    "size_radar",
    "studies",
]
