"""What a finished code does: its patterns, its detection performance and its weak spots."""
