"""Carrying messages: topics, the MQTT link, the brokers, and the journal. It knows nothing of meetings.

Internal: docs/architecture.md lists what is public.
"""
