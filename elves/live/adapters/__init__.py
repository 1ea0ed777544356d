"""Connects a real group's agents to the outside: calendars, phones, push services and links."""
