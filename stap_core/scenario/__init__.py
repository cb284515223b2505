"""The radar, its platform, the target and the interference."""

from stap_core.scenario.ground import Element, Physical
from stap_core.scenario.parts import Clutter, Jammer, Platform, Radar, Target
from stap_core.scenario.whole import Scenario

__all__ = ["Clutter", "Element", "Jammer", "Physical", "Platform", "Radar", "Scenario", "Target"]
