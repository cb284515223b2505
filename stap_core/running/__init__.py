"""Costs and limits, progress and cancellation, and work on many cores."""
