"""The algorithms of Tang, Tuck and Stoica."""
