"""The simulated world: a calendar, and people who move, answer and forget.

It shares no code or parameters with Friday's model of a person, and tells Friday only what a device would.
"""
