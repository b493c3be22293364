"""The review bench: a result's points on screen, exclusions, and what they changed."""
