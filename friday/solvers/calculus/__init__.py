"""Transfer-of-control strategies and what they are worth: section 3 of the paper, with no meeting in sight."""
