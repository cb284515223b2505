"""Plotly figures, each with a one-line reading and its data. Shared by the pages and the report."""
