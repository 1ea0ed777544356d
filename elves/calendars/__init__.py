"""Reaches people's calendars: where they are, how to fetch one, and how to write a new start back.

`elves.formats.calendars` reads what is fetched.
"""
