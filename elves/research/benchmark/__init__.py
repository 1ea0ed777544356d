"""A benchmark that can be cited: worlds, seeds, a score and rivals, frozen under a version."""
