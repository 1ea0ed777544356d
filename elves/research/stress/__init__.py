"""The real agents on a seeded network that does its worst, and the promises that must hold all the same."""
