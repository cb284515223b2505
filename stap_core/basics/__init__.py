"""What everything else is built from: arrays and decibels, validated records, and tolerant text."""
