"""The log as a person reads it on a terminal."""
