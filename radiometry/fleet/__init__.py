"""Calibrations over the years: changes, findings, statistics and due dates."""
