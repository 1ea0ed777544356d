"""What Friday reads and writes: scenario files, calendars, input from the page, and the log."""
