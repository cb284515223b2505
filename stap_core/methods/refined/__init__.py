"""Our own search, and the proof of how good its result is."""
