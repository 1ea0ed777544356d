"""One person's proxy and its reasoning.

Internal: docs/architecture.md lists what is public.
"""
