"""The search for chip codes, and their bound."""
