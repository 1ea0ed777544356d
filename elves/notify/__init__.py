"""Sends one message to a person, by a push service or by mail, and says whether it arrived."""
