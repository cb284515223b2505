"""A simulated radar: raw echoes from random scatterers, a processor that must learn the clutter, and trials of both."""

from stap_core.simulation.maps import Map, scene_maps, shown_speed_mps, usual_movers
from stap_core.simulation.monte_carlo import MOST_TRIALS, kelly_detection_probability, trials, usual_trials
from stap_core.simulation.processor import kelly_threshold
from stap_core.simulation.recording import BURST_AXES, ECHO_AXES, as_compressed
from stap_core.simulation.scene import TEXTBOOK, Imperfections, Mover
from stap_core.simulation.simulator import SWATH_CELLS, Simulator
