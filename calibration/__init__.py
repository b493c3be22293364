"""Runs, results and their review."""
