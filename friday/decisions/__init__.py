"""The four decisions. Each is a model for the one solver, and a `OpenDecision` for the one executor."""
