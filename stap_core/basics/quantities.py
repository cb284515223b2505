"""Numbers as people type them, such as "10 GHz", "2k", "250 kt" and "3,5", and as engineers write them."""

import math
import re
import unicodedata

import numpy as np

from stap_core.errors import InputError, excerpt

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?:(?:(?P<factor>[\d.,]+) ?[x×*] ?)?10\^(?P<power>[+-]?\d{1,3})"
    r"|(?P<digits>[.,]?\d[\d.,' ]*?)(?:e(?P<exponent>[+-]?\d{1,3}))?) ?(?P<unit>[^\d\s.,+-][^.,]{0,24})?\.?",
    re.IGNORECASE,
)
_MULTIPLIERS = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9, "T": 1e12}
_FOOT_M, _MILE_M, _NAUTICAL_MILE_M, _HOUR_S = 0.3048, 1609.344, 1852, 3600
_SHARES = {"%": 0.01, "percent": 0.01}
# For each kind of field, the units that people use for it, in lower case, and their sizes. All others are refused.
_UNITS: dict[str, dict[str, float]] = {
    "m": {
        "m meter meters metre metres": 1,
        "km kilometer kilometers kilometre kilometres": 1e3,
        "cm": 0.01,
        "mm": 0.001,
        "ft foot feet": _FOOT_M,
        "kft": 1e3 * _FOOT_M,
        "mi mile miles": _MILE_M,
        "nm nmi": _NAUTICAL_MILE_M,
    },
    "m/s": {
        "m/s mps m/sec": 1,
        "cm/s": 0.01,
        "km/s": 1e3,
        "km/h km/hr km/hour kmh kph kmph": 1e3 / _HOUR_S,
        "kt kts kn knot knots nm/h nmi/h": _NAUTICAL_MILE_M / _HOUR_S,
        "mph mi/h": _MILE_M / _HOUR_S,
        "ft/s fps": _FOOT_M,
    },
    "s": {"s sec": 1, "ms msec": 1e-3, "us μs usec μsec": 1e-6, "ns nsec": 1e-9},
    "Hz": {"hz hertz pps": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12},
    "W": {"w watt watts": 1, "kw": 1e3, "gw": 1e9, "uw μw": 1e-6},
    "deg": {"deg degree degrees °": 1, "rad radian radians": 180 / math.pi, "mrad": 0.18 / math.pi},
    "m²": {"m2 m^2 sqm": 1},
    "wavelengths": {"λ lambda wl": 1},
    **dict.fromkeys(("0 to 1", "per cell", "relative"), _SHARES),
}
# What a refusal lists, where that is more than the first spellings above.
_OFFERED = {
    "Hz": "Hz, kHz, MHz, GHz, THz",
    "W": "µW, mW, W, kW, MW, GW, dBW, dBm",
    "m²": "m², dBsm",
    "wavelengths": "wavelengths",
    **{unit: "a plain number or %" for unit, sizes in _UNITS.items() if sizes is _SHARES},
}
_DECIBELS = {("W", "dbw"): 1, ("W", "dbm"): 1e-3, ("m²", "dbsm"): 1}  # and what 0 dB is
_PREFIXES = {"Hz": ("k", "M", "G", "T"), "W": ("k", "M", "G"), "m": ("k",)}


class Ambiguous(InputError):
    """The spelling could be any of `readings`."""

    def __init__(self, message: str, readings: tuple[float, ...] = ()) -> None:
        super().__init__(message)
        self.readings = readings


def read_quantity(text: str, unit: str, low: float = -math.inf, high: float = math.inf, whole: bool = False) -> float:
    """The value in `unit`, which a bare number is taken to be in. The limits only settle ambiguous spellings."""
    plain = re.sub(r"10(?=[⁻⁰¹²³⁴-⁹])", "10^", text)
    plain = " ".join(unicodedata.normalize("NFKC", plain).replace("−", "-").replace("–", "-").replace("’", "'").split())
    if not plain:
        raise InputError("it is empty")
    parts = _NUMBER.fullmatch(plain) if len(plain) < 80 else None
    numbers = _numbers(parts["digits"] or parts["factor"] or "1") if parts else []
    if parts is None or not numbers:
        raise InputError(f"{excerpt(text)} is not a number")
    written = [float(f"{parts['sign']}{number}e{parts['exponent'] or parts['power'] or 0}") for number in numbers]
    readings = sorted({float(f"{each:.15g}") for value in written for each in _converted(value, parts["unit"], unit)})
    possible = [each for each in readings if low <= each <= high and (each.is_integer() or not whole)]
    if len(possible) > 1:
        options = " or ".join(show_quantity(each, unit) for each in possible)
        raise Ambiguous(f"{excerpt(text)} could be {options}. Which do you mean?", tuple(possible))
    if not math.isfinite(value := (possible or readings)[-1]):
        raise InputError(f"{excerpt(text)} is too large")
    return int(value) if whole and value.is_integer() else value


def show_quantity(value: float | None, unit: str, digits: int = 7) -> str:
    """With an SI prefix where engineers use one. Other units stand in the field's label."""
    if value is None:
        return ""
    if unit == "per cell":
        return f"{value:.{digits}g}".replace("e-0", "e-")
    if unit not in _PREFIXES:
        return str(value) if isinstance(value, int) else plain_number(value, digits)
    steps = min(int(math.log10(max(abs(value), 1)) // 3), len(_PREFIXES[unit]))
    return f"{plain_number(value / 1000**steps, digits)} {_PREFIXES[unit][steps - 1] if steps else ''}{unit}"


def readable(value: float, unit: str = "") -> str:
    """For a refusal, such as "1 µW" or "10,000 m/s". It keeps the digits that tell a value from the limit beside it."""
    prefixes = {1000.0**step: prefix for step, prefix in enumerate(_PREFIXES.get(unit, ()), start=1)}
    prefixes |= {1: ""} | ({1e-3: "m", 1e-6: "µ"} if unit in ("W", "s") else {})
    size = max((each for each in prefixes if each <= abs(value) < 1e6 * each), default=1)
    number = re.sub(r"e\+?(-?)0*", r"e\1", f"{value / size:z,.15g}")
    return f"{number} {prefixes[size]}{unit}".rstrip()


def plain_number(value: float, digits: int = 3) -> str:
    """To so many significant digits, and with an exponent only where the zeros would be too many to count."""
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-7 < abs(rounded) < 1e13:
        return f"{rounded:.{digits}g}"
    return np.format_float_positional(rounded + 0.0, trim="-")


def _numbers(digits: str) -> list[str]:
    """Every reading of these digits and marks, spelled with a decimal point."""
    digits, readings = digits.strip(), []
    for group, decimal in ((",", "."), (".", ","), (" ", "."), (" ", ","), ("'", ".")):
        whole_part = rf"(?:\d*|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)"
        if re.fullmatch(rf"{whole_part}(?:\{decimal}\d*)?", digits, re.ASCII) and digits != decimal:
            readings.append(digits.replace(group, "").replace(decimal, "."))
    if re.fullmatch(r"\d*\.\d*", digits):  # the pages write a decimal point, so a lone point is one
        return readings[:1]
    if re.fullmatch(r"[1-9]\d*,000", digits):  # nobody types three zeros after a decimal comma
        return readings[:1]
    return readings


def _converted(value: float, typed: str | None, unit: str) -> list[float]:
    typed = (typed or "").replace(" per ", "/").replace(" ", "")
    name, sizes = typed.lower(), _UNITS.get(unit, {})
    if name in ("", unit.lower().replace(" ", "")) or (unit.isalpha() and f"{name}s" == unit):
        return [value]
    if unit.startswith("dB") and name in ("db", "dbi"):
        return [value]
    if typed in _MULTIPLIERS and not unit.startswith(("dB", "deg", "m/s")):
        return [value * _MULTIPLIERS[typed]]
    if (unit, name) == ("W", "mw"):  # the one place where letter case matters
        return [value * size for spelling, size in (("mW", 1e-3), ("MW", 1e6)) if typed in (spelling, "mw", "Mw")]
    if (unit, name) in _DECIBELS:
        return [_DECIBELS[unit, name] * 10 ** min(value / 10, 300)]
    for spellings, size in sizes.items():
        if name in spellings.split():
            return [value * size]
    usual = _OFFERED.get(unit) or ", ".join(each.split()[0].replace("nm", "NM") for each in sizes) or unit
    raise InputError(f"{excerpt(typed)} is not a unit for this field, which takes {usual}")
