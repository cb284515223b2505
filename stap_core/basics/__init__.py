"""What everything else is built from: arrays and decibels, validated records, and tolerant text."""

from stap_core.basics.numerics import Complex, Reals, phasors, single_threaded, steering, to_db
from stap_core.basics.quantities import plain_number, read_quantity, readable, show_quantity
from stap_core.basics.records import FORMAT, Document, Name, Real, Record, Whole, leaves, unit_of
from stap_core.basics.text import decode_text, parse_json, without_comments
