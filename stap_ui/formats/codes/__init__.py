"""Reading someone's code. Start at `reader.py`."""
