"""The group file, which lists real people: how to reach them, their calendars, and their time zones."""
