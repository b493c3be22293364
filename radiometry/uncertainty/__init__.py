"""Uncertainty by the GUM: budgets of results, rounding, and calculators for planning."""
