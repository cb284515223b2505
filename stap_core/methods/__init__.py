"""The design methods. `settings.METHODS` lists them."""

from stap_core.methods.method import MAX_ALPHABET
from stap_core.methods.paper.algorithm2_randomization import randomize
from stap_core.methods.paper.algorithm3_cycle import Proposed
from stap_core.methods.refined.chips.energy_only import ENERGY_ONLY_EVALUATIONS, energy_constrained
from stap_core.methods.refined.options import Effort, Goal
