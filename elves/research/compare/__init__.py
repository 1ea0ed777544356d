"""Friday against the alternatives: the same lives under each policy, scored by what happened."""
