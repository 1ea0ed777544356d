"""Studies of Friday: the comparison with other policies, the paper's figures, and the stress test."""
