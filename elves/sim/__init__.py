"""Runs a scenario: the simulated world, its controls, and the score of what happened."""
