"""Does a real radar do its job, and what would? The verdict, its map, the advice and sizing, on top of the solver."""
