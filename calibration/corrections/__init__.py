"""Correction sets, methods side by side, and applying a calibration to field data."""
