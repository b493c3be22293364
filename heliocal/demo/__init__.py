"""The demo lab, made from simulated campaigns."""
