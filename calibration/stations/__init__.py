"""Stations in service: their deployments, and the checks on their records."""
