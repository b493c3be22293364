"""Instruments, their models and their calibration history."""
