"""Scenario files: who is in the group, what is on the calendar, and what happens."""
