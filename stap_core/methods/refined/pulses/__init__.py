"""The search for pulse codes, and the bound on every waveform."""
