"""Speeds in the unit that the user chose."""

import math

from stap_core.basics import plain_number
from stap_ui.formats.workspace import SpeedUnit

PER_MPS: dict[SpeedUnit, float] = {"m/s": 1, "km/h": 3.6, "kt": 3600 / 1852}


def speed(speed_mps: float, unit: SpeedUnit) -> str:
    return f"{number(speed_mps, unit)} {unit}"


def slowest(mdv_mps: float | None, unit: SpeedUnit) -> str:
    """An MDV. Tables have NaN where there is none."""
    return "none" if mdv_mps is None or math.isnan(mdv_mps) else speed(mdv_mps, unit)


def span(low_mps: float, high_mps: float, unit: SpeedUnit) -> str:
    """With signs, and without the unit."""
    return " to ".join(f"{'+' if end > 0 else ''}{number(end, unit)}" for end in (low_mps, high_mps))


def number(speed_mps: float, unit: SpeedUnit) -> str:
    return plain_number(PER_MPS[unit] * speed_mps).replace("-", "−")
