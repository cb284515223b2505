"""From a scenario and a code to an exact SINR."""
