"""`make bench`: speed and memory, each as a ratio to its budget or to a baseline from the same run."""
