"""The decision that a step of a job needs: whom to ask, for how long, whether to extend, and when to decide alone."""
