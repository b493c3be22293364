"""Checks on the record of a station in service: DNI coincidence, clear-noon ratios and steps."""
