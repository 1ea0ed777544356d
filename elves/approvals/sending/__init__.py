"""Sends messages and calls webhooks, and serves the links by which people answer."""
