"""Keeps requests in SQLite, and makes the checks that need more than one request."""
