"""Learns from people's answers, plans whom to ask and for how long, and scores such plans on a history."""
