"""The paper's six experiments, and its published values."""
