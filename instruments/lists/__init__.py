"""Instrument lists in spreadsheets: one row for each calibration of each instrument."""
