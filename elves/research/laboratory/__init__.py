"""Experiments from the page: a bundled scenario is run with other settings, and set beside the last such run."""
