"""How long to calibrate an RSI: duration studies and the planner; and the sweep analysis."""
