"""The four decisions. Each is a model for the one solver, and a `Matter` for the one executor."""
