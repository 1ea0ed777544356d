"""The application: the command line, scenario files, the simulated world, and the hosts that run agents.

`elves.api` is public. docs/architecture.md says what else is promised.
"""
