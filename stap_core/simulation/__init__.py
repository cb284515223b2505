"""A simulated radar: raw echoes from random scatterers, a processor that must learn the clutter, and trials of both."""
