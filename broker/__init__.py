"""Message transport: topics, the MQTT connection, the brokers and the journal. This package knows nothing of meetings.

Internal: docs/architecture.md lists what is public.
"""
