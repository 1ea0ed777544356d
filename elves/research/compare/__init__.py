"""Friday against the alternatives: the same simulated people under each policy, scored by what happened."""
