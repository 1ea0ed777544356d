"""The application: the command line, scenario files, the simulated world, and the hosts that run agents.

The names in `__all__` are the public API. docs/architecture.md says what else is promised.
"""
