"""The agents that stand for real people and their calendars. Like every agent, they do no I/O."""
