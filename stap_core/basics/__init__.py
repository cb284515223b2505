"""What everything else is built from: arrays and decibels, validated records, and tolerant text."""

from stap_core.basics.numerics import Complex, Reals, phasors, single_threaded, steering, to_db
from stap_core.basics.quantities import plain_number, read_quantity, readable, show_quantity
from stap_core.basics.records import FORMAT, Document, Name, Real, Record, Whole, leaves, unit_of
from stap_core.basics.text import decode_text, parse_json, without_comments

__all__ = [
    "FORMAT",
    "Complex",
    "Document",
    "Name",
    "Real",
    "Reals",
    "Record",
    "Whole",
    "decode_text",
    "leaves",
    "parse_json",
    "phasors",
    "plain_number",
    "read_quantity",
    "readable",
    "show_quantity",
    "single_threaded",
    "steering",
    "to_db",
    "unit_of",
    "without_comments",
]
