"""Raw echoes, out of the simulator and in from anywhere."""
